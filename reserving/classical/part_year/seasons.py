"""Find a season in the early links of quarters or months, which the chain ladder averages away.

Where business swells and falls within a year, one quarter's accidents lie early in it and another's
late. So each season has first links of its own.
"""

from dataclasses import replace

import numpy as np

from reserving.classical.projection import Projection
from reserving.support.arrays import Flags, Floats, Ints
from reserving.triangles import Triangle
from reserving.triangles.odd_values import odd_ones

_BY_CHANCE = 0.01


def by_season(triangle: Triangle, projection: Projection) -> Projection:
    """Project each origin's first year on the factors of its own season.

    Nothing changes unless the first links differ by season, by more than chance would make them.
    """
    if triangle.origin_months == 12 or len(triangle.developments) < 2:
        return projection
    amounts, usable, season = triangle.amounts, triangle.usable, triangle.elapsed_months % 12
    links = _usual_links(triangle, triangle.links & usable[:, :-1] & usable[:, 1:])
    first = links[:, 0]
    if not _differ(np.log(amounts[first, 1] / amounts[first, 0]), season[first]):
        return projection
    projected = projection.amounts.copy()
    for step in np.flatnonzero(triangle.column_months[1:] <= 12):
        usual = projection.factors.factor[step]
        for origin in np.flatnonzero(triangle.age <= step):
            if usual > 0 and (alike := links[:, step] & (season == season[origin])).any():
                before, after = amounts[alike, step : step + 2].sum(axis=0)
                projected[origin, step + 1 :] *= after / before / usual
    return replace(projection, amounts=projected)


def seasonal_shift(triangle: Triangle, projection: Projection) -> float:
    """Give the change in the reserve that `by_season` makes."""
    moved = by_season(triangle, projection).amounts - projection.amounts
    return float(projection.earned @ moved[:, -1])


def _usual_links(triangle: Triangle, links: Flags) -> Flags:
    """Leave out the first year's links that are odd for their season.

    One large claim would otherwise hide the season from the test, or pass for its season's factor.
    """
    usual, season = links.copy(), triangle.elapsed_months % 12
    for step in np.flatnonzero(triangle.column_months[1:] <= 12):
        for each in np.unique(season):
            rows = np.flatnonzero(links[:, step] & (season == each))
            before, after = triangle.amounts[rows, step : step + 2].T
            usual[rows, step] = ~odd_ones(np.log(after / before))
    return usual


def _differ(values: Floats, groups: Ints) -> bool:
    """Say whether the groups' means differ, by the F test."""
    from scipy.special import fdtrc

    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    among, left = len(sizes) - 1, len(values) - len(sizes)
    if among < 1 or left < 1:
        return False
    means = (np.bincount(group, values) / sizes)[group]
    between, within = np.sum((means - values.mean()) ** 2), np.sum((values - means) ** 2)
    return bool(fdtrc(among, left, (between / among) / (within / left + 1e-12)) < _BY_CHANCE)
