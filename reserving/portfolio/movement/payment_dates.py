"""Annuities whose payments stay as far ahead at each close, and so never fall due."""

from collections.abc import Mapping

import numpy as np

from reserving.capital.liability import Liability
from reserving.portfolio.line_liability import LineLiability
from reserving.support.messages import Message

_HALF_A_MONTH = 1 / 24


def sliding_payments(
    old: Mapping[str, LineLiability], new: Mapping[str, LineLiability], months: Mapping[str, int]
) -> list[Message]:
    """Warn of each line whose payment dates have moved on with the valuation date."""
    return [
        Message(
            f"{name}: its payment dates have moved on with the valuation date, so the walk takes "
            "its payments as spread evenly over the year. Give the lives a next_payment_date "
            "column, or their true frequency.",
            brief=f"{name}: its expected payments are an even share of a year's.",
        )
        for name, step in months.items()
        if has_slid(old[name], new[name], step)
    ]


def has_slid(old: LineLiability, new: LineLiability, months: int) -> bool:
    """Say whether a line's payment dates have moved on, between closes so many months apart."""
    if not (months % 12 and old.is_annuity and new.is_annuity):
        return False
    expected, found = _mean_wait(old.gross, months / 12), _mean_wait(new.gross, 0)
    return expected is not None and found is not None and abs(found - expected) > _HALF_A_MONTH


def _mean_wait(liability: Liability, start: float) -> float | None:
    """Give the mean time from `start` to the payments of the next year, if there are any."""
    waits = np.array(liability.times) - start
    # The year is set off from the month ends, so that rounding moves no payment in or out of it.
    offset = _HALF_A_MONTH / 2
    due = np.array(liability.payments) * ((offset < waits) & (waits <= 1 + offset))
    return float(due @ waits / due.sum()) if due.sum() > 0 else None
