"""Estimate the current origin of a short diagonal, which no earlier origin was seen so young."""

import math
from typing import Literal, NamedTuple

import numpy as np

from reserving.classical.factors import Factors
from reserving.support.arrays import Floats
from reserving.triangles import Triangle
from reserving.triangles.earning import level_or_seasonal, season_is_known, seasonal_sd
from reserving.triangles.growth import GrowthCurve
from reserving.triangles.odd_values import odd_ones
from reserving.triangles.trend import Trend, trend_of

_CURVE_DOUBT = 0.2
"""No year-end pattern shows the first months, so the curve may miss this share of their log."""
_GROWTH_DOUBT = 0.02
_EARLY_STEPS = 3
_MADE_UP_SD = 0.3
_FEWEST_FOR_ODD = 5
_LEAST_LARGE = 0.1
"""A first amount counts as large only if its log is this far above the trend."""


class FirstYear(NamedTuple):
    """This is the amount that the whole current origin is expected to reach by its year end."""

    amount: float
    scatter: float
    """This is the variance of its log that comes from the scatter of first years."""
    season_doubt: float
    """This is the variance of its log that comes from a season that cannot be seen."""
    made_up: float
    """Later links make up for this share of an odd first year."""
    own_weight: float
    """The origin's own claims have this weight, and the earlier years the rest."""
    leans_on: Literal["premium", "the earlier years' amounts"]

    @property
    def log_variance(self) -> float:
        return min(self.scatter + self.season_doubt, 1)

    @property
    def lasting_variance(self) -> float:
        """This part of the variance reaches the ultimate, in a model whose links make up for it."""
        return min((1 - self.made_up) ** 2 * self.scatter + self.season_doubt, 1)

    @property
    def added_to_mack(self) -> float:
        """Mack's variance of the links holds their making up, which offsets the amount's error."""
        return min(max(1 - 2 * self.made_up, 0) * self.scatter + self.season_doubt, 1)


def first_year(triangle: Triangle, factors: Factors, curve: GrowthCurve) -> FirstYear | None:
    """Weigh the claims to date, grossed up by the curve, against what earlier years lead to expect.

    The answer is None if the latest origin is not in its first year, or nothing sets its level.
    """
    if triangle.age[-1] > 0 or triangle.nil[-1]:
        return None
    premium, earned = triangle.premium, float(triangle.earned[-1])
    exposure, priced = np.ones(len(triangle.origins)), False
    if premium is not None and premium[-1] > 0 and (premium[:-1] > 0).any():
        exposure, priced = np.where(premium > 0, premium, np.inf), True
    firsts = np.where(triangle.usable, triangle.amounts, 0)[:, 0] / exposure

    months = triangle.elapsed_months[-1:]
    (below,), (curve_sd,) = curve.below_first(months.astype(float))
    level_share, scale = months[0] / 12, _dispersion(factors)
    developed = math.exp(below) * earned / level_share
    own = firsts[-1] / developed
    usual = trend_of(_without_large(firsts[:-1], own), triangle.age[:-1].astype(float))
    leans_on: Literal["premium", "the earlier years' amounts"] = (
        "premium" if priced else "the earlier years' amounts"
    )
    own_variance = curve_sd**2 + (_CURVE_DOUBT * (below - math.log(level_share))) ** 2
    own_variance += _GROWTH_DOUBT**2 * (1 - level_share)
    if usual is None:
        if not triangle.usable[-1, 0]:
            return None
        scatter = own_variance + scale / triangle.latest[-1]
        return FirstYear(triangle.latest[-1] / developed, scatter, 0.0, 0.0, 1.0, leans_on)

    expected = usual.log_value + math.log(exposure[-1])
    made_up = _made_up(triangle, factors, firsts, usual)
    season = 0.0 if season_is_known(triangle) else seasonal_sd(triangle)
    if not triangle.usable[-1, 0]:
        return FirstYear(math.exp(expected), usual.sd**2, season**2 / 2, made_up, 0.0, leans_on)
    own_variance += scale * (1 - developed) / (math.exp(expected) * developed)
    gap = math.log(triangle.latest[-1] / developed) - expected
    moved, doubt = level_or_seasonal(gap, own_variance + usual.sd**2, season)
    # A gap that no usual season or noise explains is a change in the business, or in its level.
    if abs(gap - moved) > 3 * math.sqrt(own_variance + usual.sd**2):
        moved, doubt = level_or_seasonal(gap, own_variance + usual.sd**2, abs(gap))
    trust = usual.sd**2 / (usual.sd**2 + own_variance)
    shift = moved + trust * (gap - moved)
    weight = shift / gap if gap else trust
    amount = math.exp(expected + shift)
    if (factors.factor >= 1).all():  # Where amounts never fall, neither does this one.
        amount = max(amount, triangle.latest[-1] / earned)
    scatter, season_doubt = trust * own_variance, (1 - trust) ** 2 * doubt
    return FirstYear(amount, scatter, season_doubt, made_up, weight, leans_on)


def _without_large(firsts: Floats, own: float) -> Floats:
    """Clear the earlier first amounts that lie far above the others' trend, as a large claim does.

    Those that run up to last year may be a new level instead. They stay unless the current
    origin's `own` claims, grossed up, are nearer to the old level.
    """
    years = np.flatnonzero(firsts > 0)
    if len(years) < _FEWEST_FOR_ODD:
        return firsts
    logs = np.log(firsts[years])
    early, late = np.triu_indices(len(years), 1)
    growth = np.median((logs[late] - logs[early]) / (years[late] - years[early]))
    levels = logs - growth * years
    level = np.median(levels)
    large = odd_ones(levels) & (levels > level + _LEAST_LARGE)
    if own <= 0 or math.log(own) - growth * len(firsts) > (level + levels[-1]) / 2:
        large &= ~np.logical_and.accumulate(large[::-1])[::-1]
    kept = firsts.copy()
    kept[years[large]] = 0
    return kept


def _made_up(triangle: Triangle, factors: Factors, firsts: Floats, usual: Trend) -> float:
    """Give the share of a first year's log distance from its trend that the next links take back.

    That is all of their growth's share if the distance is noise in payments, and none if it is the
    origin's level. The slope of the links on that distance is weighed against halfway between.
    """
    usable, slope, variance = triangle.usable, 0.0, 0.0
    whole = triangle.links & usable[:, :-1] & usable[:, 1:] & (firsts > 0)[:, None]
    steps = np.flatnonzero(whole[:, :_EARLY_STEPS].sum(axis=0) >= 4)
    for step in steps:
        rows = np.flatnonzero(whole[:, step])
        distance = np.log(firsts[rows]) + usual.growth * triangle.age[rows]
        links = np.log(triangle.amounts[rows, step + 1] / triangle.amounts[rows, step])
        distance, links = distance - distance.mean(), links - links.mean()
        spread = float(distance @ distance) + 1e-12
        own = float(distance @ links) / spread
        slope += own
        variance += np.sum((links - own * distance) ** 2) / (len(rows) - 2) / spread
    most = 1 - 1 / max(float(factors.factor[:_EARLY_STEPS].prod()), 1)
    trust = _MADE_UP_SD**2 / (_MADE_UP_SD**2 + variance) if len(steps) else 0.0
    return float(np.clip(most / 2 - trust * (slope + most / 2), 0, most))


def _dispersion(factors: Factors) -> float:
    """Give the variance of a payment per unit of its mean, from the first steps' link ratios.

    A link carries the noise of the amount that it starts from too, so Mack's variance of a factor
    `f` is `f (f - 1)` times that.
    """
    early = factors.factor[:_EARLY_STEPS]
    growth = float(np.abs(early * (early - 1)).sum())
    return float(factors.variance[:_EARLY_STEPS].sum()) / max(growth, 0.05)
