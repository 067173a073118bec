"""Move what the actuary gave at some ages, in months, to the ages of a triangle's columns."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from reserving.classical.part_year.curve import LEAST_FACTOR, growth_curve
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.growth import GrowthCurve
from reserving.triangles.months import GRAINS
from reserving.triangles.reading.dating import has_counting_headings


def numbers_in(name: str) -> list[float]:
    """Give the numbers in the name of a development or a step, such as 12 and 24 in "12-24"."""
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", name)]


def factors_by_name(
    triangle: Triangle, names: Sequence[str], factors: Floats, source: str
) -> Floats:
    """Give a factor for each of the triangle's steps, or NaN, from those of steps that are named.

    A step is named by the age in months at which it starts, or by its number.
    """
    starts, months = steps_named(triangle, names, source)
    if months != triangle.development_months:
        raise InputError(
            f"{source} has factors for steps of {months} months, and the triangle is used in steps "
            f"of {triangle.development_months}. Give the --grain at which they were selected."
        )
    beyond = (starts >= triangle.column_months[-1]) & (np.nan_to_num(factors, nan=1) != 1)
    if beyond.any():
        raise InputError(
            f"{source} has a factor from development {names[int(beyond.argmax())]}, and the "
            f"triangle as it is used has {len(triangle.developments) - 1} steps, which end at "
            f"development {triangle.developments[-1]}. Leave it out, and give a tail with --tail."
        )
    return factors_at(triangle, starts, factors, months)


def steps_named(triangle: Triangle, names: Sequence[str], source: str) -> tuple[Floats, int]:
    """Give the age in months at which each named step starts, and the steps' length."""
    numbers, columns = [numbers_in(name) for name in names], triangle.column_months
    starts, own = np.array([each[0] for each in numbers]), triangle.development_months
    spacing = int(np.gcd.reduce(np.diff(np.sort(starts)).astype(int)))
    by_years = len(starts) > 1 and spacing % 12 == 0
    if has_counting_headings(triangle):
        first = float(triangle.developments[0])
        if not by_years and np.isin(starts - first, np.arange(len(columns) - 1)).all():
            return columns[0] + (starts - first) * own, own
    if spacing == 1 and (starts.min() <= 1 or len(starts) == len(columns) - 1):
        return columns[0] + (starts - starts.min()) * own, own
    lengths = {each[1] - each[0] for each in numbers if len(each) > 1}
    if len(lengths) == 1:
        months = lengths.pop()
    elif by_years:
        months = 12
    else:
        months = own if np.isin(starts, columns).all() or not spacing else spacing
    if months not in GRAINS or (len(starts) > 1 and spacing % months):
        raise InputError(
            f"{source}: the developments {', '.join(names[:3])} are neither the triangle's own nor "
            "ages in months. Label each factor with the age at which it starts, such as 12, 24."
        )
    # Ages that start at 0 count from the end of the first development.
    return starts + (months if starts.min() == 0 else 0), int(months)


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
        taken = np.diff(inside) > 0
        typed = np.asarray(factors, float)
        return np.where(touched, typed[~np.isnan(typed)] @ taken, np.nan)

    # One pattern holds the given steps, with the triangle's own growth around and between them.
    outside = columns[np.isin(inside, (0, months)).all(axis=0)]
    ages = np.unique([*starts, *(starts + months), *outside])
    steps = np.diff(np.log(growth_curve(triangle).share(ages)))
    steps[np.searchsorted(ages, starts)] = given
    pattern = GrowthCurve.fit(ages, np.exp(np.append(0, steps).cumsum()), triangle.origin_months)
    return np.where(touched, np.exp(np.diff(np.log(pattern.share(columns)))), np.nan)


def pattern_at(triangle: Triangle, shares: Floats, ages: Floats | None) -> Floats:
    """Give a cumulative pattern, known at `ages`, at the triangle's `future_months` and beyond.

    A pattern with no ages has one share for each of the triangle's headings.
    """
    if ages is None:
        ages = triangle.column_months[0] + np.arange(len(shares)) * float(
            triangle.development_months
        )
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
