"""What must hold however the options are combined."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from reserving.valuation.figures import gather
from tests.valuation.lines import line, valued

BASES = ["paid", "paid with incurred", "incurred", "incurred with paid", "pattern", "pair"]
CASES = st.fixed_dictionaries(
    {
        "basis": st.sampled_from(BASES),
        "origins": st.sampled_from([5, 8]),
        "tail": st.sampled_from([None, 0.97, 1, 1.08]),
        "years": st.integers(1, 4),
        "exclude": st.sampled_from([(), ("2023:2",), ("2024:3",)]),
        "earned": st.sampled_from([None, 0.5]),
        "rate": st.sampled_from([None, 0.04]),
        "timing": st.sampled_from(["mid", "end"]),
    }
)
pytestmark = pytest.mark.slow


def value(basis, origins, tail, years, rate, unit=1.0, **options):
    paid, incurred = line(origins, unit)
    triangle, more = {
        "paid": (paid, {}),
        "paid with incurred": (paid, {"incurred": incurred}),
        "incurred": (replace(incurred, measure="incurred"), {}),
        "incurred with paid": (incurred, {"paid": paid}),
        "pattern": (incurred, {"pattern": [0.2, 0.5, 0.7, 0.8, 0.9, 0.95, 1]}),
        "pair": (paid, {"incurred": incurred, "model": "paid-incurred"}),
    }[basis]
    if tail:
        more |= {"tail": tail, "tail_years": years, "tail_se": 0.01, "tail_sigma": 0}
    return valued(triangle, rates=None if basis == "incurred" else rate, **more, **options)


@settings(max_examples=60)
@given(CASES)
def test_the_ledger_ties_and_the_cash_flows_add_up(case):
    valuation = value(**case)
    found, flows = gather(valuation), valuation.flows
    assert found.basis.ibnr_only == (case["basis"] == "incurred")
    for part in (*found.origins, found):
        measured_from = part.latest if found.basis.ibnr_only else part.paid
        assert measured_from + part.ultimate.mean == approx(part.ultimate_amount)
        if part.case_reserve is not None:
            assert part.case_reserve + part.ibnr == approx(part.ultimate.mean, abs=1e-6)
    assert sum(found.cash_flows) == approx(found.ultimate.mean)
    assert flows.payments.sum(axis=1) == approx([o.ultimate.mean for o in found.origins], abs=1e-6)
    assert found.best_estimate == approx(flows.payments.sum(axis=0) @ flows.discount)
    assert valuation.reserves.total.std() == approx(found.ultimate.sd, rel=0.1)

    rng = np.random.default_rng(0)
    amounts = flows.expected * rng.lognormal(0, 0.1, (3, len(flows.expected)))
    steps = flows.tail.simulate(3, rng)
    assert flows.by_period(amounts, steps) @ flows.discount == approx(
        flows.value(amounts, steps).sum(axis=1)
    )


@settings(max_examples=15)
@given(CASES, st.sampled_from([1e-3, 1e6]))
def test_a_change_of_unit_scales_every_amount(case, unit):
    def amounts(found):
        by_origin = [
            getattr(origin, key) or 0
            for origin in found.origins
            for key in ("paid", "case_reserve", "ibnr", "ultimate_amount", "best_estimate")
        ]
        spread = [found.ultimate.sd, found.ultimate.q995, found.classical.reserve]
        return np.array([*by_origin, *spread, *found.cash_flows, found.benchmarks.cape_cod.reserve])

    one, other = gather(value(**case)), gather(value(**case, unit=unit))
    assert amounts(other) / unit == approx(amounts(one), rel=1e-6, abs=1e-6)
    assert other.loss_ratio == approx(one.loss_ratio)


@settings(max_examples=15)
@given(CASES.filter(lambda case: case["basis"] not in ("incurred", "pattern")))
def test_an_exclusion_never_changes_what_was_paid(case):
    found = gather(value(**case | {"exclude": ("2024:3", "2023:2")}))
    paid, incurred = line(case["origins"])
    assert [origin.paid for origin in found.origins] == approx(paid.latest)
    if case["basis"] != "paid":
        assert found.case_reserve == approx((incurred.latest - paid.latest).sum())
