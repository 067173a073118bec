"""Costemale's measures of an option, and which options are worth a second look."""

import math

import numpy as np

from reserving.support.arrays import Flags, Floats

LEVEL = 0.995


def value_at_risk(sample: Floats, level: float = LEVEL) -> float:
    """Give the least outcome that `level` of the sample does not exceed."""
    rank = max(math.ceil(level * sample.size - 1e-9) - 1, 0)
    return float(np.partition(sample, rank)[rank])


def economic_value(cost_of_capital: float, capital_saved: float, balance: float) -> float:
    """Give the cost of the capital saved, plus the balance.

    `balance` is the mean of recoveries and commissions, less premiums.
    """
    return cost_of_capital * capital_saved + balance


def efficient(results: Floats, capitals: Floats) -> Flags:
    better = _no_worse(results, capitals)
    return ~np.any(better & ~better.T, axis=0)


def shortlisted(results: Floats, capitals: Floats, today: int = 0) -> Flags:
    return _no_worse(results, capitals)[:, today]


def _no_worse(results: Floats, capitals: Floats) -> Flags:
    """Say whether the row's option is as good as the column's on both, rounding aside."""
    slack = 1e-9 * max(np.abs(results).max(), np.abs(capitals).max())
    return (results[:, None] >= results - slack) & (capitals[:, None] <= capitals + slack)
