"""Laws given by a table: a list of values, or an event loss table."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator
from scipy import special

from reserving.reinsurance.columns import amounts, optional, refuse
from reserving.reinsurance.keys import Amount, ProgrammeKeys, Share
from reserving.reinsurance.losses.sizes import Size
from reserving.support.arrays import Floats
from reserving.tables import Columns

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


def read_events(table: Columns, weight: float) -> tuple[float, Size]:
    """Give the yearly rate of all the events, and the law of one's cost.

    `weight` is that of the correlated standard deviation, against the independent one.
    """
    rate = amounts(table, "rate", "frequency", "annual rate")
    mean = amounts(table, "mean", "mean loss", "loss", "perspvalue")
    correlated = optional(table, "sd correlated", "stddevc")
    independent = optional(table, "sd independent", "stddevi")
    sd = optional(table, "sd", "standard deviation")
    if correlated is not None and independent is not None:
        sd = weight * correlated + (1 - weight) * independent
    elif sd is None:
        sd = independent if correlated is None else correlated
    refuse(table, np.full(len(table), not rate.any()), "rate", "no event has a rate. Give one.")
    if sd is None or not sd.any():
        return rate.sum(), Discrete(
            values=mean.tolist(), probabilities=(rate / rate.sum()).tolist()
        )
    exposure: Floats
    if table.find("floor area") and not table.find("exposure"):
        contents = optional(table, "contents")
        exposure = amounts(table, "floor area") * amounts(table, "building cost")
        exposure = exposure if contents is None else exposure + contents
    else:
        exposure = amounts(table, "exposure", "sum insured", "expvalue")
    refuse(
        table,
        (mean > exposure) | ((sd > 0) & (sd**2 >= mean * (exposure - mean))),
        "mean",
        "no beta law has this mean and standard deviation within the exposure. The variance "
        "must be under mean x (exposure - mean): lower it, or correct the exposure.",
    )
    return rate.sum(), _mixture(rate / rate.sum(), mean, sd, exposure)


def _mixture(weights: Floats, mean: Floats, sd: Floats, exposure: Floats) -> Tabulated:
    fixed = sd == 0
    top, share = exposure[~fixed], mean[~fixed] / exposure[~fixed]
    k = share * (1 - share) / (sd[~fixed] / top) ** 2 - 1
    a, b = share * k, (1 - share) * k
    points: list[Floats] = [
        mean[fixed],
        mean[fixed] * (1 - 1e-9),
        np.linspace(0, exposure.max(), 100),
    ]
    points.append(np.geomspace(mean[~fixed].min() / 1000, exposure.max(), 1200))
    if top.size <= _FEW_EVENTS:
        levels = special.ndtr(np.linspace(-5, 5, 20 + 2000 // top.size))[:, None]
        points.append((top * special.betaincinv(a, b, levels)).ravel())
    grid = np.unique(np.concatenate(points))
    tails = [
        weights[~fixed] @ special.betainc(b, a, np.maximum(1 - x / top, 0))
        + weights[fixed] @ (mean[fixed] > x)
        for x in grid
    ]
    return Tabulated(grid, np.minimum.accumulate(tails))
