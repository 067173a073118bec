"""Statistics of weighted scenarios."""

import numpy as np

from reserving.support.arrays import Floats, Ints


def quantile(values: Floats, weights: Floats, level: float | Floats) -> Floats:
    return np.asarray(np.interp(level, *ranked(values, weights)))


def ranked(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Give the level of each value, and the values, in rising order."""
    # Sorting is several times quicker than finding the order.
    if np.ptp(weights) == 0:
        return ranks(weights), np.sort(values)
    order = np.argsort(values)
    return ranks(weights[order]), values[order]


def percentile(values: Floats, weights: Floats, outcome: float) -> float:
    """Find where an outcome falls among the values, from 0 to 100."""
    return min(50 * float(weights @ (np.sign(outcome - values) + 1)), 100.0)


def systematic(weights: Floats, size: int, offset: float = 0.5) -> Ints:
    """Pick `size` indices, evenly spaced along the cumulative weights."""
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative, (np.arange(size) + offset) / size * cumulative[-1])


def ranks(weights: Floats) -> Floats:
    return (np.cumsum(weights) - weights / 2) / weights.sum()
