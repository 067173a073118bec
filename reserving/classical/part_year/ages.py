"""Move what the actuary gave at some ages, in months, to the ages of a triangle's columns."""

import numpy as np
from numpy.typing import ArrayLike

from reserving.classical.part_year.curve import LEAST_FACTOR, growth_curve
from reserving.support.arrays import Floats
from reserving.triangles import Triangle
from reserving.triangles.growth import GrowthCurve


def factors_at(triangle: Triangle, starts: ArrayLike, factors: ArrayLike, months: int) -> Floats:
    """Give a factor for each of the triangle's steps, from `factors` of `months` from `starts`.

    A step that they cover in part takes the rest from the triangle's own development, and one that
    they do not touch is NaN. A factor that is NaN is left to the triangle too.
    """
    given = np.log(np.maximum(np.asarray(factors, float), LEAST_FACTOR))
    starts, given = np.asarray(starts, float)[~np.isnan(given)], given[~np.isnan(given)]
    columns = triangle.column_months.astype(float)
    inside = np.clip(columns, starts[:, None], starts[:, None] + months) - starts[:, None]
    touched = (np.diff(inside) > 0).any(axis=0)
    if months == triangle.development_months and np.isin(inside, (0, months)).all():
        return np.where(touched, np.exp(given @ np.diff(inside) / months), np.nan)

    # One pattern holds the given steps, with the triangle's own growth around and between them.
    ends = columns[[0, -1]]
    outside = ends[(ends < starts.min()) | (ends > starts.max() + months)]
    ages = np.unique([*starts, *(starts + months), *outside])
    steps = np.diff(np.log(growth_curve(triangle).share(ages)))
    steps[np.searchsorted(ages, starts)] = given
    pattern = GrowthCurve.fit(ages, np.exp(np.append(0, steps).cumsum()), triangle.origin_months)
    return np.where(touched, np.exp(np.diff(np.log(pattern.share(columns)))), np.nan)


def pattern_at(triangle: Triangle, shares: Floats, ages: Floats) -> Floats:
    """Give a cumulative pattern, known at `ages`, at the triangle's `future_months` and beyond."""
    wanted = np.arange(
        triangle.future_months[0],
        ages[-1] + triangle.development_months,
        triangle.development_months,
    )
    if np.array_equal(wanted, ages):
        return shares
    paying = shares > 0
    curve = GrowthCurve.fit(ages[paying], shares[paying], triangle.origin_months)
    silent_until = ages[~paying].max(initial=0)
    return np.where(wanted > silent_until, curve.share(wanted), 0)
