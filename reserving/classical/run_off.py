"""Expected payments and the release of variance, by future year, with or without a tail."""

import math

import numpy as np

from reserving.classical.projection import Projection
from reserving.classical.variance import unresolved_variance
from reserving.support.arrays import Floats
from reserving.triangles.tail import Tail


def run_off(projection: Projection, per_year: int, tail: Tail | None) -> tuple[Floats, Floats]:
    """Payments by year and origin, and variances by year and origin with the total's appended."""
    wait = projection.last_column - projection.column
    years = math.ceil(wait.max() / per_year) + (tail.years if tail else 0)
    dates = per_year * np.arange(max(years, 1) + 1)
    last = np.full(len(wait), projection.last_column)
    paid = np.array([projection.earned_after(date) for date in dates])
    unresolved = np.array([unresolved_variance(projection, date, last) for date in dates])

    if tail is not None:
        # Each origin's tail is paid evenly from the date that it reaches the last development.
        progress = np.clip((dates[:, None] - wait) / (tail.years * per_year), 0, 1)
        base = projection.earned * projection.amounts[:, -1]
        paid = paid + (tail.factor - 1) * base * progress
        process = (tail.sigma or 0.0) ** 2 * np.abs(base) * projection.earned * (1 - progress)
        # The factor is common to all origins, so the first one to run through it reveals it.
        unknown = 1 - np.max(progress * (base != 0), axis=1, keepdims=True)
        unresolved = (
            tail.factor**2 * unresolved
            + np.column_stack([process, process.sum(axis=1)])
            + unknown * ((tail.se or 0.0) * np.append(base, base.sum())) ** 2
        )
    # Rounding, or open amounts of opposite signs, can make a year's fall negative.
    unresolved = np.minimum.accumulate(unresolved, axis=0)
    return np.diff(paid, axis=0), unresolved[:-1] - unresolved[1:]
