"""Find the valuation diagonal, which parts the past from the future."""

from typing import NamedTuple

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints


class Diagonal(NamedTuple):
    age: Ints
    """An origin's age is its column on the diagonal.

    It is negative if the origin has not started.
    """
    origin_months: int
    development_months: int
    zero_filled: bool


def find_diagonal(
    amounts: Floats, number: Ints, grains: list[tuple[int, int]], *, incremental: bool, sparse: bool
) -> Diagonal:
    """Find the diagonal that the fewest cells contradict.

    `number` counts the origins' periods. `grains` lists the possible months in an origin and in a
    development, with the usual pair first. In `sparse` increments a blank is no payment.
    """
    found = []
    for rank, (origin_months, development_months) in enumerate(grains):
        slope = origin_months // development_months
        faults, age, zero_filled = _search(amounts, number * slope, incremental, sparse)
        last = amounts.shape[1] - 1
        # One step of the staircase could be a stray cell, so it does not prove a finer grain.
        if rank == 0 or ((age >= 0) & (age < last)).sum() >= 2:
            idle = _idle_cells(amounts, age) if incremental else 0
            found.append((faults, idle, rank, Diagonal(age, *grains[rank], zero_filled)))
    return min(found)[-1]


def _search(
    amounts: Floats, offset: Ints, incremental: bool, sparse: bool
) -> tuple[int, Ints, bool]:
    """Give the best diagonal's count of faults, its ages, and whether zeros fill its future."""
    period = offset[:, None] + np.arange(amounts.shape[1])
    blank = np.isnan(amounts)
    filled = ~blank & (amounts != 0)
    gap = blank & ~blank.all(axis=1, keepdims=True)
    missing = gap & (not sparse)
    vanished = (amounts == 0) & np.logical_or.accumulate(filled, axis=1) & (not incremental)

    # If blanks mark the future, every zero is real, unless the whole last diagonal falls to zero.
    faults = _faults(period, ~blank, missing)
    now = int(faults.argmin())
    unfilled = vanished[period == now].any() and not filled[period == now].any()
    if faults[now] == 0 and gap[period > now].any() and not unfilled:
        return 0, now - offset, False

    missing |= vanished
    faults = _faults(period, filled, missing)
    best = np.flatnonzero(faults == faults.min())
    # Where the amounts allow it, no origin is left in the future. Increments allow any date.
    whole = best[best >= offset[-1]] if not incremental else best[:0]
    now = int(whole[0] if len(whole) else best[0])
    return int(faults[now]), now - offset, bool((~blank & ~filled & (period > now)).any())


def _faults(period: Ints, present: Flags, missing: Flags) -> Ints:
    """Count, for each diagonal, the amounts after it and the latest amounts that it would lack."""
    count = int(period.max()) + 1
    after = present.sum() - np.bincount(period[present], minlength=count).cumsum()
    on_it = np.bincount(period[:, :-1][missing[:, :-1]], minlength=count)
    closed = np.bincount(period[missing[:, -1], -1], minlength=count).cumsum()
    return after + on_it + closed


def _idle_cells(amounts: Floats, age: Ints) -> float:
    """Count the periods that the origins would have gone without a payment, on this diagonal."""
    filled = np.nan_to_num(amounts) != 0
    last = np.where(filled, np.arange(amounts.shape[1]), -1).max(axis=1)
    return float((age - last)[last >= 0].sum())
