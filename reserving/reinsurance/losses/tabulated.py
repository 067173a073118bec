"""Laws given by a table: a list of values, or an event loss table."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator
from scipy import special

from reserving.reinsurance.keys import Amount, ProgrammeKeys, Share
from reserving.reinsurance.losses.sizes import Size
from reserving.reinsurance.reading.events import Events
from reserving.support.arrays import Floats

_FEW_EVENTS = 100
"""Up to this many, each event's own quantiles are points of the table."""


class Discrete(ProgrammeKeys, Size):
    values: list[Amount]
    probabilities: list[Share]

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        if len(self.values) != len(self.probabilities):
            raise ValueError("give as many probabilities as values.")
        if abs(sum(self.probabilities) - 1) > 1e-6:
            raise ValueError(f"the probabilities add up to {sum(self.probabilities):g}. Make it 1.")
        return self

    @property
    def atoms(self) -> Floats:
        return np.sort(self.values)

    def knots(self) -> Floats:
        return self.atoms

    def survival(self, amounts: ArrayLike) -> Floats:
        return self._tails()[np.searchsorted(self.atoms, np.asarray(amounts), side="right")]

    def exceeded(self, levels: ArrayLike) -> Floats:
        return self.atoms[np.searchsorted(-self._tails()[1:], np.negative(levels))]

    def _tails(self) -> Floats:
        falling = np.array(self.probabilities)[np.argsort(self.values)][::-1]
        return np.append(falling.cumsum()[::-1] / falling.sum(), 0.0)


@dataclass(frozen=True)
class Tabulated(Size):
    """A survival function that is linear between points."""

    points: Floats
    levels: Floats

    def knots(self) -> Floats:
        return self.points

    def survival(self, amounts: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(amounts), self.points, self.levels))

    def exceeded(self, levels: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(levels), self.levels[::-1], self.points[::-1]))


def event_law(events: Events) -> Size:
    """Give the law of what one event costs. Events are drawn by their rates."""
    weights, fixed = events.rate / events.rate.sum(), events.sd == 0
    if fixed.all():
        return Discrete(values=events.mean.tolist(), probabilities=weights.tolist())
    points, tails = _betas(Events(*(each[~fixed] for each in events._replace(rate=weights))))
    # Events with no SD are steps. They join afterwards, so that no beta is evaluated at each.
    order = np.argsort(events.mean[fixed])
    steps, over = events.mean[fixed][order], weights[fixed][order][::-1].cumsum()[::-1]
    grid = np.unique(np.concatenate([points, steps, steps * (1 - 1e-9)]))
    stepped = np.append(over, 0.0)[np.searchsorted(steps, grid, side="right")]
    return Tabulated(grid, np.minimum.accumulate(np.interp(grid, points, tails) + stepped))


def _betas(events: Events) -> tuple[Floats, Floats]:
    """Tabulate the chance of exceeding each amount, if events cost beta shares of exposure."""
    top, share = events.exposure, events.mean / events.exposure
    k = share * (1 - share) / (events.sd / top) ** 2 - 1
    a, b = share * k, (1 - share) * k
    points: list[Floats] = [np.linspace(0, top.max(), 100)]
    points.append(np.geomspace(events.mean.min() / 1000, top.max(), 1200))
    if top.size <= _FEW_EVENTS:
        levels = special.ndtr(np.linspace(-5, 5, 20 + 2000 // top.size))[:, None]
        points.append((top * special.betaincinv(a, b, levels)).ravel())
    grid = np.unique(np.concatenate(points))
    tails = [events.rate @ special.betainc(b, a, np.maximum(1 - x / top, 0)) for x in grid]
    return grid, np.array(tails)
