"""Estimate the current origin of a short diagonal, which no earlier origin was seen so young."""

import math
from typing import Literal, NamedTuple

import numpy as np

from reserving.classical.factors import Factors
from reserving.support.arrays import Floats
from reserving.triangles import Triangle
from reserving.triangles.earning import level_or_seasonal, season_is_known, seasonal_sd
from reserving.triangles.growth import GrowthCurve
from reserving.triangles.trend import trend_of

_CURVE_DOUBT = 0.2
"""No year-end pattern shows the first months, so the curve may miss this share of their log."""
_GROWTH_DOUBT = 0.02


class FirstYear(NamedTuple):
    """This is the amount that the whole current origin is expected to reach by its year end."""

    amount: float
    log_variance: float
    lasting_variance: float
    """This part of the variance reaches the ultimate, if later years make up for an odd first."""
    own_weight: float
    """The origin's own claims have this weight, and the earlier years the rest."""
    leans_on: Literal["premium", "the earlier years' amounts"]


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
    usual = trend_of(firsts[:-1], triangle.age[:-1].astype(float))

    months = triangle.elapsed_months[-1:]
    (below,), (curve_sd,) = curve.below_first(months.astype(float))
    level_share, scale = months[0] / 12, _dispersion(factors)
    developed = math.exp(below) * earned / level_share
    leans_on: Literal["premium", "the earlier years' amounts"] = (
        "premium" if priced else "the earlier years' amounts"
    )
    own_variance = curve_sd**2 + (_CURVE_DOUBT * (below - math.log(level_share))) ** 2
    own_variance += _GROWTH_DOUBT**2 * (1 - level_share)
    if usual is None:
        if not triangle.usable[-1, 0]:
            return None
        variance = min(own_variance + scale / triangle.latest[-1], 1)
        return FirstYear(triangle.latest[-1] / developed, variance, variance, 1.0, leans_on)

    expected = usual.log_value + math.log(exposure[-1])
    lasts = _lasting_share(triangle, exposure, usual.sd)
    season = 0.0 if season_is_known(triangle) else seasonal_sd(triangle)
    if not triangle.usable[-1, 0]:
        variance, lasting = (share * usual.sd**2 + season**2 / 2 for share in (1, lasts))
        return FirstYear(math.exp(expected), variance, lasting, 0.0, leans_on)
    own_variance += scale * (1 - developed) / (math.exp(expected) * developed)
    gap = math.log(triangle.latest[-1] / developed) - expected
    moved, doubt = level_or_seasonal(gap, own_variance + usual.sd**2, season)
    # A gap that no usual season or noise explains is a change in the business, or in its level.
    if abs(gap - moved) > 3 * math.sqrt(own_variance + usual.sd**2):
        moved, doubt = level_or_seasonal(gap, own_variance + usual.sd**2, abs(gap))
    trust = usual.sd**2 / (usual.sd**2 + own_variance)
    shift = moved + trust * (gap - moved)
    variance, lasting = (
        min(share * trust * own_variance + (1 - trust) ** 2 * doubt, 1) for share in (1, lasts)
    )
    weight = shift / gap if gap else trust
    amount = math.exp(expected + shift)
    if (factors.factor >= 1).all():  # Where amounts never fall, neither does this one.
        amount = max(amount, triangle.latest[-1] / earned)
    return FirstYear(amount, variance, lasting, weight, leans_on)


def _lasting_share(triangle: Triangle, exposure: Floats, first_sd: float) -> float:
    """Give the share of the first year end's scatter, in variance, that is left at the third."""
    if len(triangle.developments) < 3:
        return 1.0
    thirds = np.where(triangle.usable & ~triangle.short_cells, triangle.amounts, 0)[:, 2] / exposure
    later = trend_of(thirds, triangle.age - 2.0) if (thirds > 0).sum() >= 4 else None
    return 1.0 if later is None else float(np.clip((later.sd / first_sd) ** 2, 0.1, 1))


def _dispersion(factors: Factors) -> float:
    """Give the variance of a payment per unit of its mean, from the first steps' link ratios."""
    growth = float(np.abs(factors.factor[:3] - 1).sum())
    return float(factors.variance[:3].sum()) / max(growth, 0.05)
