import numpy as np
import pytest

import reserving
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


@pytest.mark.parametrize("timing", ["advance", "arrears"])
def test_undated_yearly_annuities_show_no_experience_in_a_quarter(desk, timing):
    (desk.folder / "table.csv").write_text(
        "age,qx\n" + "".join(f"{age},0.02\n" for age in range(110)) + "110,1\n"
    )
    closes = [None]
    for day, amount in (("2026-12-31", 1000), ("2027-03-31", 1000 * 0.98**0.25)):
        # The amount falls as the lives that it stands for die.
        (desk.folder / "lives.csv").write_text(
            f"id,sex,birth_date,amount,timing\n1,F,1960-05-01,{amount},{timing}\n"
        )
        line = {"name": "Lives", "lives": "lives.csv", "table": "table.csv", "scenarios": 1000}
        desk.write(line, valuation_date=day, regime="2016")
        closes.append(reserving.close(desk.book, previous=closes[-1], workers=1))
    steps = {step.name: step.best_estimate for step in closes[-1].walk.steps}
    assert steps["expected payments"] == pytest.approx(-250, rel=0.03)
    assert abs(steps["experience"]) < 10
