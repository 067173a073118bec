"""The arithmetic of a layer, on arrays. No limit is `math.inf`."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from reserving.support.arrays import Floats, Ints


def layer(amounts: ArrayLike, limit: ArrayLike, retention: ArrayLike) -> Floats:
    """Give the part of each amount in `limit` xs `retention`."""
    return np.clip(np.subtract(amounts, retention, dtype=float), 0.0, np.asarray(limit))


def annual_limit(limit: float, aal: float = math.inf, reinstatements: int | None = None) -> float:
    """Give the most that a year can recover. `None` reinstatements are unlimited."""
    return aal if reinstatements is None else min(aal, (reinstatements + 1) * limit)


def sums(group: ArrayLike, amounts: ArrayLike, groups: int = 0) -> Floats:
    """Give the total of each group, numbered from 0."""
    return np.bincount(group, amounts, groups).astype(float, copy=False)  # type: ignore[arg-type]


def running_totals(amounts: Floats, year: Ints) -> Floats:
    """Give the total of each claim and the earlier ones of its year. `year` is sorted."""
    # Doubling the reach keeps one year's huge claim from rounding another year's totals.
    totals, reach = np.array(amounts, dtype=float), 1
    while reach < len(year) and (same := year[reach:] == year[:-reach]).any():
        totals[reach:] += np.where(same, totals[:-reach], 0.0)
        reach *= 2
    return totals


def increments(totals: Floats, year: Ints) -> Floats:
    """Give the inverse of `running_totals`."""
    steps = totals.copy()
    steps[1:] -= np.where(year[1:] == year[:-1], totals[:-1], 0.0)
    return steps


def reinstated(
    recovered: ArrayLike, limit: ArrayLike, rates: Sequence[float], whole: bool = False
) -> Floats:
    """Give the reinstatement premium as a share of the initial one, once so much is recovered.

    With `whole`, a reinstatement is charged in full when it is first touched.
    """
    used = np.divide(recovered, limit)
    share = np.zeros(used.shape)
    for earlier, rate in enumerate(rates):
        share += rate * (used > earlier + 1e-9 if whole else layer(used, 1.0, earlier))
    return share
