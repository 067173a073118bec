"""Years of losses, past or simulated, in the one form that treaties apply to."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from reserving.reinsurance.layers import sums
from reserving.support.arrays import Flags, Floats, Ints


class Profile(NamedTuple):
    """The portfolio, in bands of sum insured."""

    sums_insured: Floats
    premiums: Floats


class Payments(NamedTuple):
    """These are payments by development year, in one row for each claim or one row for all."""

    shares: Floats
    indices: Floats
    """The index at each payment, over that of the claim's year."""


PAID_AT_ONCE = Payments(np.ones((1, 1)), np.ones((1, 1)))
_BY_CLAIM = ("year", "amount", "left", "source", "event", "risk", "sum_insured")


@dataclass(frozen=True)
class Losses:
    """These are the losses of many years. The arrays by claim are in order of date."""

    years: int
    sources: tuple[str, ...]
    year: Ints
    """From 0."""
    amount: Floats
    source: Ints
    left: Floats | None = None
    """The share of the year that is still to run, where dates matter."""
    event: Ints | None = None
    """The position of its event's first claim. None if each claim is an event."""
    risk: Ints | None = None
    """Its place among `risks`, or -1."""
    sum_insured: Floats | None = None
    risks: tuple[str, ...] = ()
    attritional: dict[str, Floats] = field(default_factory=dict)
    """Yearly totals, by source."""
    premium: Floats | float = 0.0
    profile: Profile | None = None
    payments: Payments = PAID_AT_ONCE

    @classmethod
    def none(cls, years: int, sources: Sequence[str], **rest: Any) -> Self:
        """Give years that have no claims yet."""
        whole, real = np.empty(0, int), np.empty(0)
        return cls(years, tuple(sources), whole, real, whole, **rest)

    def by_year(self, amounts: Floats) -> Floats:
        return sums(self.year, amounts, self.years)

    def totals(self, sources: Sequence[str] | None = None) -> Floats:
        """Give each year's losses, from all the sources or from some."""
        names = self.sources if sources is None else sources
        small = (total for name, total in self.attritional.items() if name in names)
        return sum(small, self.by_year(self.amounts_of(names)))

    def amounts_of(self, sources: Sequence[str]) -> Floats:
        """Give each claim's amount, or zero if it has another source."""
        seen = np.array([name in sources for name in self.sources])
        return self.amount if seen.all() else self.amount * seen[self.source]

    def only(self, claims: Flags | Ints, attritional_share: float = 1.0) -> Self:
        """Keep some of the claims, on a pattern that all share."""
        kept = {k: getattr(self, k)[claims] for k in _BY_CLAIM if getattr(self, k) is not None}
        if self.event is not None:
            kept["event"] = first_of_each(kept["event"])
        small = {name: attritional_share * total for name, total in self.attritional.items()}
        return replace(self, attritional=small, **kept)

    def paid_within(self, years: int) -> Self:
        """What is paid in the first developments, on a pattern that all share."""
        so_far = Payments(*(each[:, :years] for each in self.payments))
        share = float(so_far.shares.sum())
        small = {name: share * total for name, total in self.attritional.items()}
        return replace(self, amount=share * self.amount, attritional=small, payments=so_far)

    def repeated(self, years: int, times: int) -> Self:
        """Give the first years, over and over."""
        count = int(np.searchsorted(self.year, years))
        copy = np.repeat(np.arange(times), count)
        tiled = self.only(np.tile(np.arange(count), times))
        return replace(
            tiled,
            years=years * times,
            year=tiled.year + copy * years,
            event=None if tiled.event is None else tiled.event + copy * count,
            attritional={name: np.tile(t[:years], times) for name, t in self.attritional.items()},
        )


def first_of_each(labels: Ints) -> Ints:
    """Give each entry the position of the first one with its label."""
    _, first, which = np.unique(labels, return_index=True, return_inverse=True)
    return first[which]
