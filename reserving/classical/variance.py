"""Mack's prediction error, and its release over time (Merz-Wüthrich).

Both come from one quantity: the variance that is still unresolved some diagonals from now. Today
it is Mack's. Each new diagonal settles its own links and adds volume to the factors, and the fall
over a year is that year's Merz-Wüthrich variance. So the years add up to Mack by construction.
"""

import numpy as np

from reserving.classical.projection import Projection
from reserving.support.arrays import Floats, Ints


def unresolved_variance(projection: Projection, diagonals: int, target: Ints) -> Floats:
    """Give the variance of each origin's amount at its `target` column, and then the total's.

    It is the variance expected to remain once `diagonals` more diagonals have been seen.
    """
    factors = projection.factors
    step = np.arange(projection.last_column)
    start = projection.amounts[:, :-1]
    seen = step < projection.column_after(diagonals)[:, None]
    before_target = step < target[:, None]

    # What one more unit at the end of a step adds to the earned amount at the target.
    growth = np.where(before_target, factors.factor, 1.0)
    later = np.ones_like(growth)
    later[:, :-1] = np.cumprod(growth[:, :0:-1], axis=1)[:, ::-1]
    effect = projection.earned[:, None] * later * (before_target & ~seen)

    added = np.abs(start) ** (2 - factors.power) * (seen & projection.informs & (start != 0))
    volume = factors.volume + added.sum(axis=0)
    process = (effect**2 * np.abs(start) ** factors.power) @ factors.variance
    if diagonals == 0:
        reached = projection.earned * projection.amounts[np.arange(len(target)), target]
        process += projection.level_variance * reached**2
    exposure = effect * start
    # Origins share the error in a factor, so their exposures add before they are squared.
    exposure = np.vstack([exposure, exposure.sum(axis=0)])
    return np.append(process, process.sum()) + exposure**2 @ (factors.variance / volume)
