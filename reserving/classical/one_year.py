"""Next year as Mack's model predicts it, and as it turned out: the back-test's baseline."""

import math

import numpy as np

from reserving.classical.projection import diagonals_per_year, plain_projection, project
from reserving.classical.variance import unresolved_variance
from reserving.support.errors import InputError
from reserving.triangles import Triangle


def next_year(triangle: Triangle) -> tuple[float, float]:
    """Give the mean and standard error of the next twelve months' payments."""
    projection, diagonals = project(triangle), diagonals_per_year(triangle)
    mean = np.sum(projection.earned_after(diagonals) - projection.latest)
    variance = unresolved_variance(projection, 0, projection.column_after(diagonals))[-1]
    return float(mean), math.sqrt(variance)


def realised_one_year(triangle: Triangle, next_triangle: Triangle) -> float:
    """Give the year's payments plus the reserve re-estimated a year later, on the same origins.

    A new origin or development in `next_triangle` is outside the opening reserve, and is ignored.
    """
    rows, columns = triangle.amounts.shape
    # A step beyond the opening triangle needs no link.
    steps = np.arange(len(next_triangle.developments) - 1)
    before = project(triangle)
    after = plain_projection(next_triangle, np.where(steps < columns - 1, np.nan, 1.0))
    due = before.column_after(diagonals_per_year(triangle))
    if (
        next_triangle.origins[:rows] != triangle.origins
        or next_triangle.developments[:columns] != triangle.developments
        or not np.array_equal(np.minimum(after.column[:rows], columns - 1), due)
    ):
        raise InputError(
            f"{next_triangle.source} is not {triangle.source} a year later. It must start with the "
            "same origins and developments, and hold exactly twelve more months."
        )
    ultimate = np.where(
        after.column[:rows] < columns,
        after.amounts[:rows, columns - 1] + (next_triangle.latest - after.latest)[:rows],
        next_triangle.amounts[:rows, columns - 1],
    )
    return float(np.sum(triangle.earned * np.nan_to_num(ultimate) - triangle.latest))
