"""The basis of a valuation: discounting, the tail, and when what is owed gets paid."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from reserving.classical.factors import estimate_factors
from reserving.classical.part_year.short_diagonal import short_diagonal
from reserving.classical.projection import diagonals_per_year
from reserving.classical.tails import decay_years
from reserving.options.valuing import Timing
from reserving.support.arrays import Floats, Ints
from reserving.triangles import Triangle
from reserving.triangles.tail import Tail, share_paid

_SETTLED = 0.995
"""Once paid reaches this share of incurred in the last column, the claims count as settled."""


class Discounter(Protocol):
    """A curve is anything that gives discount factors for times in years."""

    def discount(self, times: Floats) -> Floats: ...


def years_after(paid: Triangle, tail: Tail | None) -> int:
    """Count the years over which what is still owed at the last development gets paid."""
    return tail.years if tail else decay_years(paid) or 1


def settled_share(paid: Triangle, incurred: Triangle) -> float:
    """Return paid over incurred, in the origins that have reached the last development."""
    reached = incurred.age >= min(len(incurred.developments) - 1, incurred.age.max())
    whole, part = incurred.latest[reached].sum(), paid.latest[reached].sum()
    return float(part / whole) if 0 < part < _SETTLED * whole else 1.0


@dataclass(frozen=True)
class Settlement:
    """A settlement says when the ultimate of an incurred triangle gets paid."""

    pattern: Floats
    """The cumulative share paid, by development, to the end of the tail."""
    paid: Floats | None = None
    """The amounts paid to date, by origin. If None, they are inferred from the pattern."""

    @classmethod
    def of(
        cls, incurred: Triangle, paid: Triangle | None, pattern: Floats | None, tail: Tail | None
    ) -> Self:
        """Make a settlement from `pattern`, or else from the paid triangle's chain ladder.

        The tail is paid evenly after the last development, with the case reserves still open there.
        """
        within = 1 / max(tail.factor, 1) if tail else 1.0
        if pattern is None:
            assert paid is not None
            pattern, within = _paid_pattern(paid), within * settled_share(paid, incurred)
        if tail and within < 1:
            periods = tail.years * diagonals_per_year(incurred)
            last = len(incurred.developments) - 1
            development = np.arange(max(len(pattern), last + periods + 1))
            after = share_paid(tail, (development - last) * incurred.development_months)
            pattern = within * pattern.take(development, mode="clip") + (1 - within) * after
        return cls(pattern, paid.latest if paid else None)

    def reached(self, age: Ints) -> Floats:
        """Return the share paid by each age, which never falls and never passes 1."""
        return np.maximum.accumulate(np.clip(self.pattern, 0, 1)).take(age, mode="clip")


@dataclass(frozen=True)
class Basis:
    """A basis holds what a valuation assumes beside the fit: the curve, the tail and the timing."""

    curve: Discounter | None = None
    timing: Timing = "mid"
    tail: Tail | None = None
    settlement: Settlement | None = None
    retained: Floats | None = None
    """The share of each origin that a quota share leaves. None values the whole."""

    def discount(self, times: Floats) -> Floats:
        return np.ones(np.shape(times)) if self.curve is None else self.curve.discount(times)

    def horizon(self, triangle: Triangle, paired: bool) -> int:
        """Count the years that have payments or news, which a curve must therefore cover."""
        cells = np.bincount(triangle.future.origin).max(initial=0)
        periods = max(self.shares(triangle, paired).shape[1], int(cells))
        return max(-(-periods // diagonals_per_year(triangle)), self.tail.years if self.tail else 0)

    def shares(self, triangle: Triangle, paired: bool) -> Floats:
        """Spread over the periods whatever each origin owes beyond its own future cells.

        The shares run over (origin, period).
        """
        age, last = triangle.age[:, None], len(triangle.developments) - 1
        youngest = int(triangle.age[~triangle.nil].min(initial=last - 1))
        if self.settlement is not None:
            periods = max(len(self.settlement.pattern) - 1 - youngest, 1)
            shares = np.diff(self.settlement.reached(age + np.arange(periods + 1)))
        elif self.tail or paired:
            length = years_after(triangle, self.tail) * diagonals_per_year(triangle)
            beyond = age + np.arange(last + length - youngest + 1) - last
            paid: Floats = np.clip(beyond / length, 0, 1)
            if self.tail:
                paid = share_paid(self.tail, beyond * triangle.development_months)
            shares = np.diff(paid)
        else:
            return np.zeros((len(age), last - youngest))
        # What is still owed when its time has run out is paid in the next period.
        shares[shares.sum(axis=1) <= 0, 0] = 1
        return shares / shares.sum(axis=1, keepdims=True)


def _paid_pattern(paid: Triangle) -> Floats:
    """Estimate the cumulative share paid from every link, even those kept out of the fit.

    A link that the fit ignores still shows when the money was paid.
    """
    factors = estimate_factors(paid.amounts, ~np.isnan(np.diff(paid.amounts)))
    if paid.short_months:
        short = short_diagonal(paid)
        whole = ~np.isnan(np.diff(paid.amounts)) & ~paid.short_cells[:, 1:]
        factors = short.at_true_ages(short.completed(estimate_factors(paid.amounts, whole)))
    # A step that has no factor starts from nothing paid.
    back = np.divide(1, factors.factor, np.zeros(len(factors.factor)), where=factors.factor > 0)
    return np.append(np.cumprod((back * factors.estimated)[::-1])[::-1], 1)
