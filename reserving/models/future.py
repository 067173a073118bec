"""What a model forecasts, and in which order."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from reserving.support.arrays import Floats, Ints
from reserving.triangles import Triangle


@dataclass(frozen=True)
class Future:
    """The entries of a forecast, in the order in which they become known.

    Most are the triangle's future cells. A model of two triangles adds the companion's, and an
    uncertain inflation index adds one entry a year. All of them are news; `own` and `companion`
    say which are amounts.
    """

    origin: Ints
    development: Ints
    year: Ints
    """From 1."""
    own: Ints
    """Where the cells of `triangle.future` stand, in that order."""
    companion: Ints
    """Where the same cells of the companion stand. Empty for a model of one triangle."""
    ultimate: Ints
    """Where each open origin's ultimate stands: the last column, of the companion if any."""

    @classmethod
    def of(cls, triangle: Triangle, paired: bool = False, indexed: bool = False) -> Self:
        origin, development = triangle.future
        year = -((triangle.age[origin] - development) * triangle.development_months // 12)
        year_end = np.diff(year, append=0) != 0
        entries = 1 + paired + indexed * year_end
        own = np.cumsum(entries) - entries
        last = own[development == len(triangle.developments) - 1]
        origin, development, year = (np.repeat(x, entries) for x in (origin, development, year))
        return cls(origin, development, year, own, own + 1 if paired else own[:0], last + paired)

    def __len__(self) -> int:
        return len(self.year)

    def pick(self, own: Floats, companion: Floats | None = None) -> Floats:
        """The entries, from amounts by (origin, development). 0 stands for one not given."""
        entries = np.zeros(len(self))
        for places, amounts in ((self.own, own), (self.companion, companion)):
            if amounts is not None:
                entries[places] = amounts[self.origin[places], self.development[places]]
        return entries
