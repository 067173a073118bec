"""Expected payments and the release of variance, by future year, with or without a tail."""

import math

import numpy as np

from reserving.classical.projection import Projection, diagonals_per_year
from reserving.classical.tails import tail_progress
from reserving.classical.variance import unresolved_variance
from reserving.support.arrays import Floats
from reserving.triangles import Tail, Triangle


def run_off(triangle: Triangle, projection: Projection, tail: Tail | None) -> tuple[Floats, Floats]:
    """Give the payments and the variances by year and origin. The total's variance comes last."""
    per_year, wait = diagonals_per_year(triangle), projection.last_column - triangle.age.min()
    years = math.ceil(wait / per_year) + (tail.years if tail else 0)
    dates = per_year * np.arange(max(years, 1) + 1)
    last = np.full(len(triangle.age), projection.last_column)
    paid = np.array([projection.earned_after(date) for date in dates])
    unresolved = np.array([unresolved_variance(projection, date, last) for date in dates])

    if tail is not None:
        progress = np.array([tail_progress(triangle, tail, date) for date in dates])
        left = 1 - progress[0]
        base = projection.earned * projection.amounts[:, -1]
        paid = paid + (tail.factor - 1) * base * progress
        process = (tail.sigma or 0.0) ** 2 * np.abs(base) * projection.earned * (1 - progress)
        unknown = 1 - np.array([tail_revealed(triangle, tail, base, date) for date in dates])
        exposure = np.append(base * left, base @ left)
        # Only origins that have yet to start their tail have any other variance.
        unresolved = (
            tail.factor**2 * unresolved
            + np.column_stack([process, process.sum(axis=1)])
            + unknown[:, None] * ((tail.se or 0.0) * exposure) ** 2
        )
    # Rounding, or open amounts of opposite signs, can make a year's fall negative.
    unresolved = np.minimum.accumulate(unresolved, axis=0)
    return np.diff(paid, axis=0), unresolved[:-1] - unresolved[1:]


def tail_revealed(triangle: Triangle, tail: Tail, base: Floats, diagonals: int) -> float:
    """Give the share of the tail factor's variance that so many more diagonals settle.

    The factor is common to all origins, so the first one to run through it reveals it.
    """
    passed = tail_progress(triangle, tail, diagonals) - tail_progress(triangle, tail)
    return float(np.max(passed * (base != 0)))
