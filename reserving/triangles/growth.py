"""The growth curve, which gives the share developed between the ages at which it is known.

The delay from accident to payment has some distribution, and an origin's development is that
distribution averaged over its accident dates (Clark, 2003). A year-end pattern seldom settles which
distribution it is, so many are weighed by how well each fits, and their spread is kept.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from reserving.support.arrays import Floats, Ints

_DELAYS = np.append(0, np.geomspace(1e-4, 1e4, 2500))
"""Each distribution is tabulated at these multiples of its median delay."""
_MEDIANS = np.geomspace(0.02, 20, 350)
"""These are the median delays that are tried, in origin periods."""
_SHAPES = np.geomspace(0.45, 4.5, 21)
_USUAL_SHAPE, _SHAPE_LOG_SD = 1.3, 0.5
# No real line follows a curve closer than this share of a log factor, plus a trace.
_MISFIT, _TRACE = 0.03, 3e-5
_STRETCH = 1.25
"""A distribution's timing holds for a step up to this many times as large as it gives."""
_DEGREES_OF_FREEDOM = 4
_KEPT = 400


@cache
def _integrals() -> Floats:
    """Integrate each distribution function, by (family and shape, delay)."""
    from scipy.special import gammainc, gammaincinv, ndtr

    shape, delay = _SHAPES[:, None], _DELAYS[1:]
    paid = np.vstack(
        [
            -np.expm1(-np.log(2) * delay**shape),  # Weibull
            gammainc(shape**1.5, delay * gammaincinv(shape**1.5, 0.5)),
            ndtr(0.9 * shape * np.log(delay)),  # lognormal
            1 / (1 + delay ** (-1.5 * shape)),  # log-logistic
        ]
    )
    paid = np.pad(paid, ((0, 0), (1, 0)))
    slices = (paid[:, 1:] + paid[:, :-1]) / 2 * np.diff(_DELAYS)
    return np.pad(slices.cumsum(axis=1), ((0, 0), (1, 0)))


def _developed(kind: ArrayLike, median: ArrayLike, ages: Floats, accidents: float) -> Floats:
    """Give the share of an origin that its first `accidents` have paid, by (..., age).

    All times are in origin periods. `kind` picks rows of `_integrals`.
    """
    row, scale = np.asarray(kind)[..., None], np.asarray(median)[..., None]

    def integral(times: Floats) -> Floats:
        place = np.interp(times / scale, _DELAYS, np.arange(len(_DELAYS)))
        below = np.minimum(place.astype(int), len(_DELAYS) - 2)
        low, high = _integrals()[row, below], _integrals()[row, below + 1]
        return scale * (low + (high - low) * (place - below))

    return np.maximum(integral(ages) - integral(ages - accidents), 1e-12)


@dataclass(frozen=True)
class GrowthCurve:
    """A growth curve passes through a known pattern, and fills in every age between."""

    ages: Floats
    """The pattern is known at these months from the start of an origin."""
    log_shares: Floats
    origin_months: int
    kind: Ints
    median: Floats
    weight: Floats
    """The kinds and the medians are the distributions that fit best, and these their weights."""

    @classmethod
    def fit(
        cls,
        ages: ArrayLike,
        shares: ArrayLike,
        origin_months: int = 12,
        errors: ArrayLike = 0.0,
    ) -> Self:
        """Fit to the `shares` developed at `ages`. `errors` are those of the log factors."""
        ages, logs = np.asarray(ages, float), np.log(np.maximum(np.asarray(shares, float), 1e-12))
        kinds = np.arange(len(_integrals()))
        tried = _developed(kinds[:, None], _MEDIANS, ages[:16] / origin_months, 1)
        steps = np.diff(logs)
        spread = np.sqrt(np.square(errors) + (_MISFIT * steps) ** 2 + _TRACE**2)
        misses = (np.diff(np.log(tried)) - steps[:15]) / spread[:15]
        score = -(_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(misses**2 / _DEGREES_OF_FREEDOM).sum(-1)
        unusual = np.log(_SHAPES / _USUAL_SHAPE) / _SHAPE_LOG_SD
        score -= np.resize(unusual, len(kinds))[:, None] ** 2 / 2
        # Evenly spaced ranks of the weights stand for all the distributions that were tried.
        total = np.exp(score - score.max()).cumsum()
        ranks = (np.arange(_KEPT) + 0.5) / _KEPT * total[-1]
        chosen, count = np.unique(np.searchsorted(total, ranks), return_counts=True)
        kind, median = np.unravel_index(chosen, score.shape)
        return cls(ages, logs, origin_months, kind, _MEDIANS[median], count / _KEPT)

    def share(self, ages: ArrayLike) -> Floats:
        """Give the share developed at any ages. Past the last known age it stays as it is there."""
        ages = np.asarray(ages, float)
        flat = np.clip(ages.ravel(), 0, self.ages[-1])
        logs = self.log_shares[0] + self.below_first(flat)[0]
        if len(self.ages) > 1:
            step = self._step_of(flat)
            between = self.log_shares[step] + self.passed(flat)[0] * np.diff(self.log_shares)[step]
            logs = np.where(flat < self.ages[0], logs, between)
        return np.where(flat > 0, np.exp(logs), 0).reshape(ages.shape)

    def passed(self, ages: Floats) -> tuple[Floats, Floats]:
        """Give the share of its step's log factor that each age has passed, and the share's SD."""
        step = self._step_of(ages)
        start, stop = self.ages[step], self.ages[step + 1]
        opening = self._logs(start)
        part, whole = self._logs(ages) - opening, self._logs(stop) - opening
        # What a distribution leaves unexplained of a step is spread evenly over it.
        rest = np.maximum(np.abs(np.diff(self.log_shares))[step] - _STRETCH * whole, 0) + 1e-5
        shares = (part + rest * (ages - start) / (stop - start)) / (whole + rest)
        return self._mean_and_sd(np.clip(shares, 0, 1))

    def below_first(self, ages: Floats) -> tuple[Floats, Floats]:
        """Give the log of the amount at each age over that at the first known age, and its SD."""
        return self._mean_and_sd(self._logs(ages) - self._logs(self.ages[:1]))

    def growth_beyond(self, start: float, stop: float) -> float:
        """Give the factor between two ages by the distributions alone, as past the known ages."""
        return float(np.exp(self.weight @ np.diff(self._logs(np.array([start, stop])))[:, 0]))

    def from_first(self, months: float, ages: ArrayLike) -> Floats:
        """Give the part of the amount at each age that is from accidents in the first `months`.

        It is 1 up to that age, and falls to `months` over the origin's length: the business is
        taken as level.
        """
        return self.weight @ (
            self._of_first(months, ages) / self._of_first(self.origin_months, ages)
        )

    def paid_by_first(self, months: float, ages: ArrayLike) -> Floats:
        """Give the share of an origin that the accidents of its first `months` pay by each age."""
        return self.weight @ self._of_first(months, ages)

    def _of_first(self, months: float, ages: ArrayLike) -> Floats:
        times = np.asarray(ages, float) / self.origin_months
        return _developed(self.kind, self.median, times, months / self.origin_months)

    def _step_of(self, ages: Floats) -> Ints:
        return np.clip(np.searchsorted(self.ages, ages, "right") - 1, 0, len(self.ages) - 2)

    def _logs(self, ages: Floats) -> Floats:
        return np.log(self._of_first(self.origin_months, ages))

    def _mean_and_sd(self, values: Floats) -> tuple[Floats, Floats]:
        mean = self.weight @ values
        return mean, np.sqrt(self.weight @ (values - mean) ** 2)


def share_developed(
    ages: ArrayLike, known_ages: ArrayLike, known_shares: ArrayLike, origin_months: int = 12
) -> Floats:
    """Give the share of a whole origin that is developed at any ages, in months from its start.

    The pattern is `known_shares` at `known_ages`, such as 12, 24, 36, and is met exactly there.

    Examples
    --------
    >>> share_developed([12, 18, 24], [12, 24, 36, 48], [0.3, 0.7, 0.9, 0.97]).round(2).tolist()
    [0.3, 0.54, 0.7]
    """
    return GrowthCurve.fit(known_ages, known_shares, origin_months).share(ages)
