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
    uncertain inflation index adds one entry a year. `own` and `companion` say which are amounts.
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
    news: Ints
    """The places of the entries on which the posterior is updated. As a rule that is all of them.

    In a model that is anchored on the latest amounts, they are the last two diagonals of next year,
    the last of each later year, and the last column. The cells between say almost nothing more.
    """

    @classmethod
    def of(
        cls, triangle: Triangle, paired: bool = False, indexed: bool = False, anchored: bool = False
    ) -> Self:
        origin, development = triangle.future
        months = (development - triangle.age[origin]) * triangle.development_months
        year, is_last = -(-months // 12), development == len(triangle.developments) - 1
        is_news = is_last | (months % 12 == 0) | (months == 12 - triangle.development_months)
        year_end = np.diff(year, append=0) != 0
        is_news |= not anchored
        # How many entries each cell brings: the index's entry follows the last cell of a year.
        entries = np.full(len(year), 2 if paired else 1)
        if indexed:
            entries += year_end
        own = np.cumsum(entries) - entries
        last, news = own[is_last], np.flatnonzero(np.repeat(is_news, entries))
        origin, development, year = (np.repeat(x, entries) for x in (origin, development, year))
        if paired:
            return cls(origin, development, year, own, own + 1, last + 1, news)
        return cls(origin, development, year, own, own[:0], last, news)

    def __len__(self) -> int:
        return len(self.year)

    def entries_by(self, year: int) -> int:
        """Count the entries that are known after so many years."""
        return int(np.searchsorted(self.year, year, "right"))

    def news_by(self, year: int) -> int:
        """Count the entries of `news` that are known after so many years."""
        return int(np.searchsorted(self.news, self.entries_by(year)))

    @property
    def ultimate_in_news(self) -> Ints:
        """The place of each open origin's ultimate among the `news`."""
        return np.searchsorted(self.news, self.ultimate)

    def pick(self, own: Floats, companion: Floats | None = None) -> Floats:
        """Pick the entries from amounts by (origin, development). One that is not given is 0."""
        entries = np.zeros(len(self))
        for places, amounts in ((self.own, own), (self.companion, companion)):
            if amounts is not None:
                entries[places] = amounts[self.origin[places], self.development[places]]
        return entries
