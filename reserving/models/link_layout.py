"""A triangle as the link-ratio model sees it: single links, and known sums of the others."""

from typing import NamedTuple

import numpy as np

from reserving.models.base import unit_free
from reserving.support.arrays import Floats, Ints
from reserving.triangles import Triangle


class Sums(NamedTuple):
    """Known totals of links that are not seen singly, each within one origin.

    With reversion `w`, `total + w total_slope` is the origin's links times
    `coefficient + w coefficient_slope`, plus the origin's level where `has_level` is 1.
    """

    origin: Ints
    has_level: Floats
    coefficient: Floats
    coefficient_slope: Floats
    total: Floats
    total_slope: Floats

    def at(self, reversion: Floats) -> tuple[Floats, Floats]:
        """The coefficients and the totals, by draw."""
        return (
            self.coefficient + reversion[:, None, None] * self.coefficient_slope,
            self.total + reversion[:, None] * self.total_slope,
        )

    def joined(self, other: "Sums") -> "Sums":
        return Sums._make(map(np.concatenate, zip(self, other, strict=True)))


class Layout:
    """Arrays run over (origin, step); step `j` links development `j` to the next."""

    def __init__(self, triangle: Triangle, premium: Floats | None) -> None:
        self.usable = usable = triangle.usable
        self.origins, self.steps = len(usable), usable.shape[1] - 1
        self.seen = usable[:, :-1] & usable[:, 1:]
        self.started = usable.any(axis=1)
        self.first = usable.argmax(axis=1)
        self.last = self.steps - usable[:, ::-1].argmax(axis=1)
        """The latest usable development, or the very last for an origin that has none."""

        # Measured from the first usable cell, which later diagonals leave as it is.
        exposure = np.zeros(self.origins) if premium is None else np.log(premium)
        logs = np.log(triangle.amounts, where=usable, out=np.zeros(usable.shape))
        self.offset = exposure + (logs - exposure[:, None])[usable][0]
        self.logs = unit_free((logs - self.offset[:, None]) * usable)
        self.link = np.diff(self.logs) * self.seen

        calendar = np.arange(self.steps) - triangle.age[:, None]
        self.diagonal = calendar - calendar.min()
        self.diagonals = int(self.diagonal.max()) + 1

    def between(self, start: Ints, stop: Ints) -> Floats:
        """For each pair of developments, the signs of the links that lead from one to the other."""
        step = np.arange(self.steps)
        return (step < stop[:, None]) * 1.0 - (step < start[:, None])

    def levels(self, last: Ints) -> Sums:
        """What the cells from each origin's first usable one to `last` say of its level.

        The level is the first development's log amount plus `w` times all the links.
        """
        origin = np.flatnonzero(self.started)
        first, last = self.first[origin], last[origin]
        return Sums(
            origin,
            np.ones(len(origin)),
            self.between(0 * first, first),
            self.between(first, last) - 1,
            self.logs[origin, first],
            self.logs[origin, last] - self.logs[origin, first],
        )

    def gaps(self) -> Sums:
        """The growth across each run of unusable cells."""
        origin, development = np.nonzero(self.usable)
        gap = np.flatnonzero((np.diff(origin) == 0) & (np.diff(development) > 1))
        origin, start, stop = origin[gap], development[gap], development[gap + 1]
        return self.growth(origin, start, stop, self.logs[origin, stop] - self.logs[origin, start])

    def growth(self, origin: Ints, start: Ints, stop: Ints, total: Floats) -> Sums:
        """Plain sums of the links from `start` to `stop`."""
        coefficient = self.between(start, stop)
        return Sums(origin, 0 * total, coefficient, 0 * coefficient, total, 0 * total)

    def by_diagonal(self, values: Floats) -> Floats:
        """From (..., origin, step) to (..., step, diagonal), with 0 where there is no link."""
        turned = np.zeros((*values.shape[:-2], self.steps, self.diagonals))
        turned[..., np.arange(self.steps), self.diagonal] = values
        return turned

    def along_diagonals(self, values: Floats, origin: Ints) -> Floats:
        """From (..., row, step) to (..., row, diagonal), where each row is in one origin."""
        turned = np.zeros((*values.shape[:-1], self.diagonals))
        turned[..., np.arange(len(origin))[:, None], self.diagonal[origin]] = values
        return turned
