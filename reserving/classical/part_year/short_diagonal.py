"""Place a short last diagonal within the year-end pattern, and restate factors at its true ages."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from reserving.classical.factors import Factors, estimate_factors
from reserving.classical.part_year.curve import LEAST_FACTOR, growth_curve
from reserving.classical.part_year.first_year import FirstYear, first_year
from reserving.support.arrays import Flags, Floats
from reserving.triangles import Triangle

_SHARE_DOUBT = 0.015
"""The share of a step that has passed may be this far from what every curve gives."""
_LEAST_SHARE = 0.02
_LEAST_TRUST = 0.01
_FEWEST_LINKS = 3
_OWN_MISS, _PER_STEP = 0.005, 0.5
"""Steps share the curve's miss but for this much, and count this much less with each step apart."""


@dataclass(frozen=True)
class ShortDiagonal:
    """A short diagonal has passed a share of each step. Its arrays run over the steps."""

    passed: Floats
    """The diagonal has passed this share of the step's log factor, and of its variance."""
    doubt: Floats
    """This is the variance of the log growth that is left, from the doubt in that share."""
    short_link: Floats
    """This is the log of the link that ends on the diagonal, or NaN if it cannot be used."""
    weight: Floats
    """A short link, scaled up to a whole step, counts as this share of a whole link."""
    first_year: FirstYear | None
    first_rest: float
    """This is the log growth of a whole origin from the diagonal to its first year end."""

    def completed(self, factors: Factors) -> Factors:
        """Give a step that has no whole link, as the last has none, the factor of its short one."""
        lacking = ~factors.estimated & ~np.isnan(self.short_link)
        variance, volume = factors.variance.copy(), factors.volume.copy()
        for step in (np.flatnonzero(lacking[1:]) + 1).tolist():
            older, newer = variance[max(step - 2, 0)], variance[step - 1]
            variance[step] = min(newer**2 / older, older, newer) if older > 0 else 0.0
            volume[step] = volume[step - 1] / max(factors.links[step - 1], 1) * self.passed[step]
        return replace(
            factors,
            factor=np.where(lacking, np.exp(self.short_link / self.passed), factors.factor),
            variance=variance,
            volume=volume,
            links=np.where(lacking, 1, factors.links),
            estimated=factors.estimated | lacking,
        )

    def rest(self, factor: Floats) -> Floats:
        """Give the log growth from each column's true age to its year end, on these factors."""
        logs = np.log(np.maximum(factor, LEAST_FACTOR))
        return np.append(self.first_rest, (1 - self.passed) * logs)

    def at_true_ages(self, factors: Factors) -> Factors:
        """Restate year-end factors as those from the valuation date to its anniversaries.

        Each is the rest of one step and the start of the next, in variance as in growth.
        """
        whole, rest = np.maximum(factors.factor, LEAST_FACTOR), self.rest(factors.factor)
        factor = whole * np.exp(-np.diff(rest))

        def mixed(before: Floats, own: Floats) -> Floats:
            return np.append(0, (1 - self.passed[:-1]) * before[:-1]) + self.passed * own

        # Mack's variance is per unit of the amount at the start of a step, which has moved.
        relative, power = factors.variance / whole**2, 2 - factors.power
        variance = factor**2 * mixed(
            relative * whole ** (self.passed * power), relative * np.exp(-rest[:-1] * power)
        )
        error = factor**2 * mixed(relative / factors.volume, relative / factors.volume)
        return replace(
            factors,
            factor=factor,
            variance=variance,
            volume=np.divide(variance, error, out=factors.volume.copy(), where=error > 0),
            estimated=factors.estimated & np.append(True, factors.estimated[:-1]),
        )


@lru_cache(maxsize=8)
def short_diagonal(triangle: Triangle) -> ShortDiagonal:
    """Measure the short diagonal of a triangle that has one."""
    factors, curve = estimate_factors(triangle.amounts, triangle.links), growth_curve(triangle)
    steps = len(factors.factor)
    short_link, noise = np.full(steps, np.nan), np.zeros(steps)
    whole = np.log(np.maximum(factors.factor, LEAST_FACTOR))
    usable = triangle.usable
    for origin, step in np.argwhere(triangle.short_links & usable[:, :-1] & usable[:, 1:]):
        start, stop = triangle.amounts[origin, step : step + 2]
        short_link[step] = np.log(stop / start)
        noise[step] = factors.variance[step] / start / np.exp(2 * whole[step])

    passed, sd = curve.passed(triangle.future_months[1:].astype(float))
    passed = np.maximum(passed, _LEAST_SHARE)
    doubt = (sd**2 + _SHARE_DOUBT**2) * whole**2
    trust = np.divide(doubt, doubt + passed * noise, out=np.zeros(steps), where=doubt > 0)
    shown = (factors.links >= _FEWEST_LINKS) & ~np.isnan(short_link) & (whole != 0)
    misses = short_link[shown] / whole[shown] - passed[shown]
    passed += _shown_by_others(shown, misses, (passed * noise)[shown] / whole[shown] ** 2)
    passed = np.clip(passed, _LEAST_SHARE, 1)
    # A step that only a short link has entered is taken to grow no more than the last whole one.
    for step in np.flatnonzero(~factors.estimated[1:] & (np.abs(short_link[1:]) > 0)) + 1:
        size = abs(short_link[step])
        if len(before := np.flatnonzero(factors.estimated[:step])):
            passed[step] = max(passed[step], size / (size + abs(whole[before[-1]])))

    current = first_year(triangle, factors, curve)
    if current and triangle.latest[-1] > 0:
        first_rest = np.log(current.amount / triangle.latest[-1])
    else:
        first_rest = -curve.below_first(triangle.future_months[:1].astype(float))[0][0]
    # Where links hardly vary, a short one's miss is the curve's, and says little of its factor.
    weight = passed * np.maximum(1 - trust, _LEAST_TRUST)
    return ShortDiagonal(passed, doubt, short_link, weight, current, float(first_rest))


def _shown_by_others(shown: Flags, misses: Floats, noise: Floats) -> Floats:
    """Give what to add to each step's share, from how the other steps' short links miss the curve.

    A step's own link has no say, or an origin with a low one would be taken to catch up. Nor has a
    miss that is too large to be the curve's.
    """
    apart = np.abs(np.arange(len(shown))[:, None] - np.flatnonzero(shown))
    credible = np.exp(-(misses**2) / (noise + _SHARE_DOUBT**2) / 2)
    weights = np.where(apart > 0, _PER_STEP ** (apart - 1.0), 0) * credible / (noise + _OWN_MISS**2)
    return weights @ misses / (weights.sum(axis=1) + _SHARE_DOUBT**-2)
