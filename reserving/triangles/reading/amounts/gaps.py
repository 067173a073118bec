"""Find the years that a table of payments does not cover, which must not count as zeros."""

import numpy as np

from reserving.support.arrays import Flags, Ints
from reserving.tables.places import cell_error
from reserving.triangles.reading.amounts.cells import Placed

_MANY_ROWS = 10
"""Years in which so many rows were to be expected are not empty by chance."""
_LEAST_CHANCE, _LEAST_CHANCE_AT_THE_START = 0.01, 0.1
"""Extracts often start late, so less evidence is needed against empty first years."""


def refuse_uncovered_years(placed: Placed, past: Flags, years_ago: Ints) -> list[str]:
    """Stop at whole years with no row, where the other years show that some were due.

    `years_ago` counts the whole years from each cell to the valuation date. Where chance could
    have left those years empty, give a warning.
    """
    counts = np.where(past, placed.counts, 0)
    empty = past & ~np.isin(years_ago, years_ago[counts > 0])
    if not empty.any():
        return []
    covered = past & ~empty
    # Each development has its usual number of rows, and each origin is busier or quieter than that.
    usual = counts.sum(axis=0) / np.maximum(covered.sum(axis=0), 1)
    sizes = counts.sum(axis=1) / np.maximum((covered * usual).sum(axis=1), 1)
    expected = np.outer(sizes, usual)[empty].sum()
    filled = (counts > 0).sum(axis=0) / (covered.sum(axis=0) + 1)
    chance = np.prod((1 - np.outer(np.minimum(sizes, 1), filled))[empty])
    starts_late = years_ago[empty].min() > years_ago[covered].max(initial=0)
    place = placed.name(*np.argwhere(empty)[0])
    fault = (
        f" is in a year with no row for any origin ({len(np.unique(years_ago[empty]))} such in "
        "all), so some payments may be missing. Add them, or remove the origins that they belong "
        "to. If nothing was paid, add a payment of 0 in each such year."
    )
    least = _LEAST_CHANCE_AT_THE_START if starts_late else _LEAST_CHANCE
    if expected >= _MANY_ROWS or chance < least:
        raise cell_error(place, fault)
    return [f"{place}{fault}"]
