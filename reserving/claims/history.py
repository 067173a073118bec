"""Claims at each year end: as listed, and as the methods see them."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from reserving.support.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class ClaimListing:
    """A listing has a row for each claim and a column for each of `years`.

    A claim's amounts are zero until it is listed.
    """

    source: str
    names: NDArray[np.str_]
    origin: Ints
    years: Ints
    day: date
    """The date of the last column: a year end, or a month end inside the last year."""
    paid: Floats
    incurred: Floats
    open: Flags
    elapsed: float = 1.0
    """The share of the last year that has passed."""
    events: int = 0
    """So many rows are the sum of several claims of one event."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class OriginExposure:
    origins: Ints
    volume: Floats
    index: Floats
    """A claim over its origin's index is in the money of the threshold."""
    is_indexed: bool = True


@dataclass(frozen=True, eq=False)
class ClaimHistory:
    """A history holds the claims that have entered, in their own money, with their origins."""

    names: NDArray[np.str_]
    owner: Ints
    """Each claim's place in `origins`. Claims are in this order."""
    years: Ints
    paid: Floats
    incurred: Floats
    open: Flags
    origins: Ints
    exposure: Floats
    index: Floats
    threshold: float
    elapsed: float = 1.0
    """The share of the last year that has passed. Ages count that year as if it were whole."""

    @classmethod
    def of(cls, listing: ClaimListing, exposure: OriginExposure, threshold: float) -> Self:
        owner = np.searchsorted(exposure.origins, listing.origin).clip(0, len(exposure.origins) - 1)
        whole = cls(
            listing.names,
            owner,
            listing.years,
            listing.paid,
            listing.incurred,
            listing.open,
            exposure.origins,
            exposure.volume,
            exposure.index,
            threshold,
            listing.elapsed,
        )
        return whole._part(exposure.origins[owner] == listing.origin, whole.year, whole.year)

    def at(self, year: int, last_origin: int | None = None) -> Self:
        """Give the history as it stood at an earlier year end."""
        return self._part(True, year, year if last_origin is None else last_origin)

    def as_if(self) -> Self:
        """Give the history in the money of an index of 1."""
        paid = self.paid / self.index[self.owner, None]
        return replace(self, paid=paid, incurred=self.sizes, index=np.ones(len(self.index)))

    def _part(self, among: Flags | bool, year: int, last_origin: int) -> Self:
        then, begun = self.years <= year, self.origins <= last_origin
        kept = np.flatnonzero(among & begun[self.owner] & self.reached[:, then].any(axis=1))
        # In a fixed order, so that the order of a file's rows changes no figure.
        kept = kept[np.lexsort((self.names[kept], self.owner[kept]))]
        cells = np.ix_(kept, np.flatnonzero(then))
        return type(self)(
            self.names[kept],
            self.owner[kept],
            self.years[then],
            self.paid[cells],
            self.incurred[cells],
            self.open[cells],
            self.origins[begun],
            self.exposure[begun],
            self.index[begun],
            self.threshold,
            self.elapsed if year == self.year else 1.0,
        )

    @property
    def year(self) -> int:
        return int(self.years[-1])

    @property
    def whole_years(self) -> int:
        """The number of columns that are year ends. Only those are learnt from."""
        return len(self.years) if self.elapsed == 1 else len(self.years) - 1

    @property
    def last_move(self) -> int:
        """The column at which the last whole year's move ends."""
        return max(self.whole_years - 1, 0)

    @cached_property
    def earned(self) -> Floats:
        """The share of each origin's accidents that has happened."""
        return np.where(self.origins == self.year, self.elapsed, 1.0)

    @cached_property
    def lags(self) -> Floats:
        """How much younger each origin's accidents are, in years, than at the end of this year.

        The current origin's have so far all fallen early in its year, so they lag half as much.
        """
        return (1 - self.elapsed) * np.where(self.origins == self.year, 0.5, 1.0)

    @cached_property
    def ages(self) -> Ints:
        """Each origin's age now. An origin is 0 at the end of its own year."""
        return self.year - self.origins

    @cached_property
    def claim_ages(self) -> Ints:
        return self.years - self.origins[self.owner, None]

    @cached_property
    def sizes(self) -> Floats:
        """Each claim's incurred amount at each year end, over its origin's index."""
        return self.incurred / self.index[self.owner, None]

    @cached_property
    def paid_shares(self) -> Floats:
        """The share of each claim's incurred amount that is paid. It is 1 for a closed claim."""
        owed = self.open & (self.incurred > 0)
        return np.divide(self.paid, self.incurred, np.ones(owed.shape), where=owed).clip(0, 1)

    @property
    def reached(self) -> Flags:
        return self.sizes >= self.threshold * (1 - 1e-12)

    @cached_property
    def entered(self) -> Flags:
        """Whether each claim had reached the threshold by each year end.

        Earlier years are listed only because the claim grew later, so nothing may use them.
        """
        return np.logical_or.accumulate(self.reached, axis=1)

    @cached_property
    def entry(self) -> Ints:
        """The column in which each claim entered."""
        return self.entered.argmax(axis=1)

    @property
    def entry_age(self) -> Ints:
        return self.years[self.entry] - self.origins[self.owner]

    @cached_property
    def watched(self) -> Flags:
        """Whether an entry would be seen as one, by origin and age.

        A claim in the listing's first year may have entered at any earlier age.
        """
        age = np.arange(self.ages.max() + 1)
        year = self.origins[:, None] + age
        return (year < self.years[0] + self.whole_years) & (year >= self.years[0] + (age > 0))

    def by_origin(self, amounts: Floats) -> Floats:
        """Sum amounts by origin. Their first axis is by claim."""
        starts = np.searchsorted(self.owner, np.arange(1, len(self.origins)))
        return np.array([part.sum(axis=0) for part in np.split(amounts, starts)])

    def entries(self, counted: Flags | bool = True) -> Floats:
        """Count the entries by origin and age, with NaN where they cannot be seen."""
        counts = np.zeros(self.watched.shape)
        np.add.at(counts, (self.owner, self.entry_age), counted)
        return np.where(self.watched, counts, np.nan)
