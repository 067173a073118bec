import numpy as np
import pytest

from reserving.capital.liability import Liability
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.payment_dates import sliding_payments


def lives(first, period):
    times = tuple(np.arange(first, 5, period))
    figures = {"payments": (100,) * len(times), "best_estimate": 400, "standard_scr": 20}
    gross = Liability(kind="annuities", model="table", times=times, **figures)
    return {"Lives": LineLiability(gross=gross, curve={})}


@pytest.mark.parametrize(
    ("period", "was", "now", "months", "warns"),
    [
        (1, 1, 1, 3, True),
        (1, 0, 0, 6, True),
        (0.5, 0.5, 0.5, 3, True),
        (1, 1, 0.75, 3, False),
        (1, 0.25, 1, 3, False),
        (1, 1, 1, 12, False),
        (0.25, 0.25, 0.25, 3, False),
        (1 / 12, 0, 0, 3, False),
    ],
)
def test_payments_that_never_fall_due_are_warned_of(period, was, now, months, warns):
    found = sliding_payments(lives(was, period), lives(now, period), {"Lives": months})
    assert ["next_payment_date" in each for each in found] == ([True] if warns else [])
