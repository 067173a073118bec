"""Statistics of weighted scenarios."""

import numpy as np

from reserving.support.arrays import Floats, Ints


def quantile(values: Floats, weights: Floats, level: float | Floats) -> Floats:
    order = np.argsort(values)
    return np.asarray(np.interp(level, ranks(weights[order]), values[order]))


def percentile(values: Floats, weights: Floats, outcome: float) -> float:
    """Where an outcome falls, from 0 to 100."""
    return min(50 * float(weights @ (np.sign(outcome - values) + 1)), 100.0)


def systematic(weights: Floats, size: int, offset: float = 0.5) -> Ints:
    """`size` indices, evenly spaced along the cumulative weights."""
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative, (np.arange(size) + offset) / size * cumulative[-1])


def ranks(weights: Floats) -> Floats:
    return (np.cumsum(weights) - weights / 2) / weights.sum()
