"""A triangle as the link-ratio models see it: single links, and known sums of the others."""

from typing import NamedTuple

import numpy as np

from reserving.models.base import unit_free
from reserving.models.year_ends import PartLinks
from reserving.support.arrays import Flags, Floats, Ints
from reserving.triangles import Triangle


class Sums(NamedTuple):
    """Sums are the known totals of links that are not seen singly, each within one origin.

    With reversion `w`, `total + w total_slope` is the origin's links times
    `coefficient + w coefficient_slope`, plus the origin's level where `has_level` is 1.
    """

    origin: Ints
    has_level: Floats
    coefficient: Floats
    coefficient_slope: Floats
    total: Floats
    total_slope: Floats

    def at(self, reversion: Floats, mix: Floats) -> tuple[Floats, Floats]:
        """Return each draw's coefficients and totals."""
        return (
            self.coefficient + reversion[:, None, None] * self.coefficient_slope,
            mix @ self.total.T + reversion[:, None] * (mix @ self.total_slope.T),
        )

    def spans(self, reversion: Floats) -> Floats:
        """Return how much of each link is in each draw's totals, by (draw, sum, step)."""
        return self.coefficient + reversion[:, None, None] * self.span_slope

    @property
    def span_slope(self) -> Floats:
        return self.coefficient_slope + self.has_level[:, None]

    def joined(self, other: "Sums") -> "Sums":
        return Sums._make(map(np.concatenate, zip(self, other, strict=True)))


class Layout:
    """A layout arranges a triangle's log amounts and links for a chain.

    Its arrays run over (origin, step), and step `j` links development `j` to the next.
    `values`, `link` and the totals of sums have one more axis: the log amounts, then the terms
    that `explain` adds. A draw's `mix`, which is 1 and then minus its slopes, combines them.
    """

    def __init__(
        self, triangle: Triangle, premium: Floats | None, part: PartLinks | None = None
    ) -> None:
        self.usable = usable = triangle.usable
        self.origins, self.steps = len(usable), usable.shape[1] - 1
        self.seen = triangle.links & usable[:, :-1] & usable[:, 1:]
        self.part = part or PartLinks(np.zeros(self.seen.shape), np.ones(self.seen.shape))
        self.started = np.asarray(usable.any(axis=1))
        self.first = usable.argmax(axis=1)
        self.last = self.steps - usable[:, ::-1].argmax(axis=1)
        """The latest usable development, or the very last for an origin that has none."""
        self.cut = _cut(usable, triangle.dropped_links)
        """The steps whose growth says nothing: a dropped link, with any gap that it lies in."""

        # Measured from the first usable cell, which later diagonals leave as it is.
        exposure = np.zeros(self.origins) if premium is None else np.log(premium)
        logs = np.log(triangle.amounts, where=usable, out=np.zeros(usable.shape))
        self.offset = exposure + (logs - exposure[:, None])[usable][0]
        self.logs = unit_free((logs - self.offset[:, None]) * usable)
        self.values = self.logs[..., None]

        calendar = np.arange(self.steps) - triangle.age[:, None]
        self.diagonal = calendar - calendar.min()
        self.diagonals = int(self.diagonal.max()) + 1
        self.next_diagonal = int(-calendar.min())
        """The first diagonal after the valuation date."""

    def explain(self, on_first: Floats, on_links: Floats) -> None:
        """Add the terms that slopes multiply, by (origin, slope) and by (origin, step, slope)."""
        terms = np.concatenate([on_first[:, None], on_links], axis=1).cumsum(axis=1)
        self.values = np.dstack([self.logs, unit_free(terms) * self.usable[..., None]])

    @property
    def link(self) -> Floats:
        links = np.diff(self.values, axis=1)
        links[..., 0] += unit_free(self.part.shift)
        return links * self.seen[..., None]

    def between(self, start: Ints, stop: Ints) -> Floats:
        """Return the signs of the links that lead from each `start` to its `stop`."""
        step = np.arange(self.steps)
        return (step < stop[:, None]) * 1.0 - (step < start[:, None])

    def levels(self, last: Ints) -> Sums:
        """Return what each origin's cells, from its first usable one to `last`, say of its level.

        The level is the first development's log amount plus `w` times all the links.
        """
        origin = np.flatnonzero(self.started)
        first, last = self.first[origin], last[origin]
        span = self.between(first, last)
        # Unusable cells hold 0, so the steps across a gap add up to its growth.
        lost = np.einsum(
            "ij,ijk->ik", span * self.cut[origin], np.diff(self.values, axis=1)[origin]
        )
        return Sums(
            origin,
            np.ones(len(origin)),
            self.between(0 * first, first),
            span * ~self.cut[origin] - 1,
            self.values[origin, first],
            self.values[origin, last] - self.values[origin, first] - lost,
        )

    def gaps(self) -> Sums:
        """Return the growth across each run of unusable cells."""
        origin, development = np.nonzero(self.usable)
        gap = np.flatnonzero((np.diff(origin) == 0) & (np.diff(development) > 1))
        gap = gap[~self.cut[origin[gap], development[gap]]]
        origin, start, stop = origin[gap], development[gap], development[gap + 1]
        coefficient = self.between(start, stop)
        total = self.values[origin, stop] - self.values[origin, start]
        return Sums(origin, 0.0 * origin, coefficient, 0 * coefficient, total, 0 * total)

    def by_diagonal(self, values: Floats) -> Floats:
        """Rearrange (..., origin, step) as (..., step, diagonal), with 0 where there is no link."""
        turned = np.zeros((*values.shape[:-2], self.steps, self.diagonals))
        turned[..., np.arange(self.steps), self.diagonal] = values
        return turned

    def along_diagonals(self, values: Floats, origin: Ints) -> Floats:
        """Rearrange (..., row, step) as (..., row, diagonal). `origin` names each row's origin."""
        turned = np.zeros((*values.shape[:-1], self.diagonals))
        turned[..., np.arange(len(origin))[:, None], self.diagonal[origin]] = values
        return turned


def _cut(usable: Flags, dropped: Flags | None) -> Flags:
    """Mark each dropped link, and the other steps of any gap that it lies in."""
    run = usable.cumsum(axis=1)[:, :-1]
    cut = np.zeros(run.shape, dtype=bool)
    for origin, step in np.argwhere(dropped) if dropped is not None else ():
        cut[origin] |= run[origin] == run[origin, step]
    return cut
