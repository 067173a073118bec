"""The growth curve of a triangle, and the timing that it gives to a partly earned origin."""

from functools import lru_cache

import numpy as np

from reserving.classical.factors import estimate_factors
from reserving.support.arrays import Floats
from reserving.triangles import Triangle
from reserving.triangles.growth import GrowthCurve

LEAST_FACTOR = 1e-6
"""A factor of zero or less has no logarithm, so it counts as this."""


@lru_cache(maxsize=8)
def growth_curve(triangle: Triangle) -> GrowthCurve:
    """Fit the growth curve to the chain ladder on whole links."""
    factors = estimate_factors(triangle.amounts, triangle.links)
    factor = np.maximum(factors.factor, LEAST_FACTOR)
    # A step with one link or none says little, whatever variance Mack's rule gives it.
    errors = np.sqrt(factors.factor_variance) / factor
    errors = np.where(factors.estimated, errors, 1e3)
    shares = np.append(1, factor).cumprod()
    return GrowthCurve.fit(
        triangle.column_months, shares / shares[-1], triangle.origin_months, errors
    )


def earned_by_column(triangle: Triangle) -> Floats:
    """Give the share of each future cell that is from accidents up to the valuation date.

    It is the earned share at the last development. Before that it is more, since the earned part
    of an origin is its oldest, and pays first.
    """
    shares = np.repeat(triangle.earned[:, None], len(triangle.developments), axis=1)
    months, ages = triangle.elapsed_months[-1], triangle.future_months
    if months >= triangle.origin_months or triangle.earned[-1] == 1 or len(ages) < 2:
        return shares
    curve = growth_curve(triangle)
    ahead, developed = curve.from_first(months, ages), np.maximum(curve.share(ages), 1e-12)
    ceiling = np.maximum(developed[-1] / developed, 1)
    shares[-1] = np.minimum(shares[-1] * np.minimum(ahead / ahead[-1], ceiling), 1)
    return shares
