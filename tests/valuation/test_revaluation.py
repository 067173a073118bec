import pytest

from reserving.valuation.figures import gather
from tests.samples import run_job
from tests.valuation.lines import line, result, valued
from tests.valuation.test_booked_and_net import net_of

PAID, INCURRED = line(noise=0.02)
NEW = {"rates": "4%", "timing": "end", "regime": "uk", "confidence": 0.9, "expenses": 0.05}


@pytest.mark.parametrize(
    ("capital", "options"),
    [
        (True, {"tail": 1.05, "booked": 1300, "quota_share": [0, 0, 0.1, 0.2, 0.3]}),
        (True, {"net": net_of(PAID), "incurred": INCURRED}),
        (False, {}),
    ],
)
def test_a_new_curve_needs_no_fit_and_gives_the_same_as_a_cold_run(capital, options):
    kept = valued(PAID, capital, rates=0.01, **options).kept()
    before, after = (
        run_job(PAID, model="link", scenarios=400, **options, **terms) for terms in ({}, NEW)
    )
    assert before.simulated() == after.simulated()
    assert gather(after.revalue(kept)) == result(PAID, capital=capital, **options, **NEW)


@pytest.mark.parametrize(
    "change",
    [
        {"tail": 1.1},
        {"scenarios": 500},
        {"booked": 1},
        {"last": 2},
        {"incurred": INCURRED},
        {"override": "agreed"},
    ],
)
def test_what_is_kept_is_not_for_other_assumptions(change):
    assert run_job(PAID, **change).simulated() != run_job(PAID).simulated()
