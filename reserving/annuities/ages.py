"""Ages and durations from dates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reserving.support.arrays import Floats, Ints

Dates = NDArray[np.datetime64]


def elapsed(start: Dates, end: Any, months: int = 12) -> Floats:
    """Count the whole steps of `months`, plus the share of the current one that has gone by.

    An anniversary that the month lacks falls on its last day. From one month's end to another's
    is a whole number of months.
    """
    end = np.asarray(end, dtype="datetime64[D]")
    first, last = start.astype("datetime64[M]"), end.astype("datetime64[M]")
    day = start - first
    if months == 1:
        ends = (start + 1 == first + 1) & (end + 1 == last + 1)
        day = np.where(ends, np.timedelta64(30, "D"), day)

    def anniversary(steps: Ints) -> Dates:
        month = first + steps * months
        return np.minimum(month + day, (month + 1).astype("datetime64[D]") - 1)

    steps = (last - first).astype(int) // months
    steps -= anniversary(steps) > end
    before = anniversary(steps)
    return steps + (end - before) / (anniversary(steps + 1) - before)


def years_later(dates: Dates, years: Floats) -> Dates:
    """Move dates on by some years, or back. A day that the month lacks becomes its last."""
    months = np.round(12 * years).astype(int)
    first = dates.astype("datetime64[M]")
    moved = np.minimum(
        first + months + (dates - first), (first + months + 1).astype(dates.dtype) - 1
    )
    return moved + np.round((years - months / 12) * 365.25).astype(int)


def year_of(dates: Dates) -> Ints:
    return dates.astype("datetime64[Y]").astype(int) + 1970
