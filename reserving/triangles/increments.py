"""Tell increments from cumulative amounts by their look."""

import numpy as np

from reserving.arrays import Floats


def looks_incremental(past: Floats) -> bool:
    """Increments die away. Cumulative incurred amounts may fall too, but not to so little."""
    rows = _rows(past)
    steps = np.concatenate([np.diff(row) for row in rows] or [np.zeros(0)])
    if len(steps) < 3 or (steps < 0).sum() < max(2, 0.4 * (steps != 0).sum()):
        return False
    mature = [row for row in rows if len(row) >= max(map(len, rows)) / 2]
    return bool(np.median([row[-1] / row.max() for row in mature]) < 0.4)


def looks_cumulative(past: Floats) -> bool:
    steps = np.concatenate([np.diff(row) for row in _rows(past)] or [np.zeros(0)])
    return len(steps) >= 10 and bool((steps >= 0).mean() > 0.8)


def _rows(past: Floats) -> list[Floats]:
    # Recoveries are sometimes kept as a triangle of negative amounts.
    signed = past if np.nansum(past) >= 0 else -past
    rows = [row[~np.isnan(row)] for row in signed]
    return [row for row in rows if len(row) > 1 and row.max() > 0]
