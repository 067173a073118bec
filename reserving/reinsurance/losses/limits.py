"""Laws that are cut off above, and samples in which some claims stopped at a limit."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from reserving.reinsurance.losses.sizes import Parametric, Size
from reserving.support.arrays import Flags, Floats


@dataclass(frozen=True)
class Capped(Size):
    """A loss stops at its policy's limit, which is drawn from several whatever the loss."""

    size: Size
    limits: Floats
    """These rise. The last is infinite, for the policies that have none."""
    reaching: Floats
    """The share of the policies with at least each limit."""

    @classmethod
    def at(cls, size: Size, limits: ArrayLike) -> Size:
        """Cap a law at one limit, or at any of several that are equally likely."""
        each = np.sort(np.atleast_1d(np.asarray(limits, float)))
        if math.isinf(each[0]):
            return size
        tops = np.union1d(each, math.inf)
        return cls(size, tops, 1 - np.searchsorted(each, tops) / each.size)

    @property
    def tail(self) -> float:
        return self.size.tail if self.reaching[-1] else math.inf

    @property
    def atoms(self) -> Floats:
        return np.union1d(self.size.atoms[self.size.atoms < self._top], self.limits[:-1])

    @property
    def _top(self) -> float:
        return math.inf if self.reaching[-1] else self.limits[-2]

    def knots(self) -> Floats:
        knots = self.size.knots()
        return np.union1d(knots[knots < self._top], self.limits[:-1])

    def survival(self, amounts: ArrayLike) -> Floats:
        above = np.searchsorted(self.limits[:-1], np.asarray(amounts), side="right")
        return self.size.survival(amounts) * self.reaching[above]

    def exceeded(self, levels: ArrayLike) -> Floats:
        passing = self.survival(self.limits[:-1])
        first = np.searchsorted(-passing, np.negative(levels))
        with np.errstate(over="ignore"):
            whole = self.size.exceeded(np.minimum(np.divide(levels, self.reaching[first]), 1.0))
        return np.minimum(whole, self.limits[first])


@dataclass(frozen=True)
class Truncated(Size):
    """This is the law of a loss, given that it is no more than `top`."""

    size: Size
    top: float

    @classmethod
    def at(cls, size: Size, top: float) -> Size:
        return size if math.isinf(top) else cls(size, top)

    @property
    def atoms(self) -> Floats:
        return self.size.atoms[self.size.atoms <= self.top]

    def knots(self) -> Floats:
        knots = self.size.knots()
        return np.append(knots[knots < self.top], self.top)

    def survival(self, amounts: ArrayLike) -> Floats:
        beyond = self.size.survival(self.top)
        return np.maximum(self.size.survival(amounts) - beyond, 0.0) / (1 - beyond)

    def exceeded(self, levels: ArrayLike) -> Floats:
        beyond = self.size.survival(self.top)
        whole = self.size.exceeded(beyond + np.asarray(levels) * (1 - beyond))
        return np.minimum(whole, self.top)


class ClaimSample(NamedTuple):
    """These are the claims that a law is fitted to."""

    amounts: Floats
    censored: Flags
    """Such a claim stopped at a limit, so its loss is only known to be at least its amount."""
    maximum: float = math.inf
    """No loss can be larger."""

    @classmethod
    def of(cls, amounts: Floats) -> Self:
        return cls(amounts, np.zeros(amounts.size, bool))

    def log_likelihood(self, law: Parametric) -> float:
        total = law.log_likelihood(self.amounts[~self.censored])
        if math.isinf(self.maximum) and not self.censored.any():
            return total
        with np.errstate(all="ignore"):
            beyond = 0.0 if math.isinf(self.maximum) else law.survival(self.maximum)
            total += np.log(law.survival(self.amounts[self.censored]) - beyond).sum()
            total -= self.amounts.size * np.log1p(-beyond)
        return float(total) if np.isfinite(total) else -math.inf
