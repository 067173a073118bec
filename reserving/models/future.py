"""What a model forecasts, and in which order."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from reserving.support.arrays import Floats, Ints
from reserving.triangles import Triangle


@dataclass(frozen=True)
class Future:
    """The future lists the entries of a forecast, in the order in which they become known.

    Most are the triangle's future cells. A model of two triangles adds the companion's, and an
    uncertain inflation index adds one entry a year. All of them are news; `own` and `companion`
    say which are amounts.
    """

    origin: Ints
    development: Ints
    year: Ints
    """The future year in which each entry becomes known, counted from 1."""
    own: Ints
    """The places of the cells of `triangle.future`, in that order."""
    companion: Ints
    """The places of the companion's same cells. A model of one triangle has none."""
    ultimate: Ints
    """The place of each open origin's ultimate: its last cell, in the companion if any."""

    @classmethod
    def of(cls, triangle: Triangle, paired: bool = False, indexed: bool = False) -> Self:
        origin, development = triangle.future
        year = -((triangle.age[origin] - development) * triangle.development_months // 12)
        year_end = np.diff(year, append=0) != 0
        # How many entries each cell brings: the index's entry follows the last cell of a year.
        entries = np.full(len(year), 2 if paired else 1)
        if indexed:
            entries += year_end
        own = np.cumsum(entries) - entries
        last = own[development == len(triangle.developments) - 1]
        origin, development, year = (np.repeat(x, entries) for x in (origin, development, year))
        if paired:
            return cls(origin, development, year, own, companion=own + 1, ultimate=last + 1)
        return cls(origin, development, year, own, companion=own[:0], ultimate=last)

    def __len__(self) -> int:
        return len(self.year)

    def pick(self, own: Floats, companion: Floats | None = None) -> Floats:
        """Pick the entries from amounts by (origin, development). One that is not given is 0."""
        entries = np.zeros(len(self))
        for places, amounts in ((self.own, own), (self.companion, companion)):
            if amounts is not None:
                entries[places] = amounts[self.origin[places], self.development[places]]
        return entries
