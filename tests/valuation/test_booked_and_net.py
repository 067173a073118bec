from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from reserving import InputError
from reserving.valuation.figures import gather
from tests.samples import run_job
from tests.valuation.lines import line, result, valued

PAID, INCURRED = line(noise=0.02)


def net_of(triangle, share=0.7):
    return replace(triangle, amounts=share * triangle.amounts, premium=None, source="net.csv")


def test_a_booked_reserve_is_placed_and_scales_the_scr_and_nothing_else():
    plain = valued(PAID, capital=True, rates=0.03)
    amount = plain.reserves.quantile(0.8)
    found, before = result(PAID, capital=True, rates=0.03, booked=amount), gather(plain)
    assert found.booked.percentile == approx(80, abs=0.01)
    assert found.booked.scr == approx(before.one_year.scr * amount / before.ultimate.mean)
    assert (found.one_year, found.risk_margin) == (before.one_year, before.risk_margin)
    assert "Booked reserve, at percentile 80.0" in str(found)


def test_a_booked_file_is_matched_by_origin(write):
    medians = {origin.origin: origin.ultimate.median for origin in result(PAID).origins[1:]}
    rows = "".join(f"AY {origin},{amount}\n" for origin, amount in reversed(medians.items()))
    found = result(PAID, booked=write("Accident year,Booked\n" + rows))
    assert found.booked.amount == approx(sum(medians.values()))
    assert [o.percentile for o in found.booked.origins] == [None, *[approx(50, abs=0.01)] * 4]
    assert found.booked.scr is None
    assert "leaves out origin 2022" in " ".join(found.warnings)
    assert result(PAID, booked=medians).booked == found.booked


def test_a_booked_ultimate_is_a_warning():
    assert "not an ultimate" in " ".join(result(PAID, booked="4500").warnings)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2023,1\n2024,1\n2025,1\n", "no booked reserve for origin 2026"),
        ("2023,1\n2023,1\n", "appears twice"),
        ("2031,1\n2023,1\n", "'2031' is not in paid.csv"),
        ("2023,\n2024,1\n", "origin 2023 has no booked reserve"),
        (None, "neither a number nor a file"),
    ],
)
def test_a_bad_booked_reserve_is_refused(write, rows, message):
    with pytest.raises(InputError, match=message):
        run_job(PAID, booked=write("origin,booked\n" + rows) if rows else "1,250")


def test_the_risk_adjustment_is_on_the_present_value():
    plain = result(PAID, capital=True, confidence="99.5%")
    adjustment = plain.risk_adjustment
    assert adjustment.confidence_level.level == 0.995
    assert adjustment.confidence_level.value == approx(
        plain.ultimate.q995 - plain.ultimate.mean, rel=0.1
    )
    assert adjustment.cost_of_capital.value == plain.risk_margin.value
    discounted = result(PAID, capital=True, confidence=0.995, rates="15%", timing="end")
    ratio = discounted.risk_adjustment.confidence_level.value / adjustment.confidence_level.value
    assert 1.15**-4 < ratio < 1 / 1.15


def test_a_quota_share_leaves_exactly_its_share():
    found = result(PAID, capital=True, rates=0.03, quota_share="30%", expenses=0.05)
    assert found.basis.reinsurance == "gross"
    assert found.net.ceded == approx(0.3 * found.best_estimate)
    assert found.net.best_estimate == approx(0.75 * found.best_estimate)
    assert found.net.scr == approx(0.7 * found.one_year.scr)
    assert f"{found.net.best_estimate:,.0f}" in str(found)


def test_a_quota_share_by_origin_weights_each_origin():
    ceded = [0.5, 0, 0.2, 1, 1]
    options = {"paid": PAID, "rates": 0.03, "tail": 1.05, "tail_se": 0.01}
    found = result(INCURRED, capital=True, quota_share=ceded, **options)
    assert found.net.ceded == approx(np.dot(ceded, [o.best_estimate for o in found.origins]))
    assert 0 < found.net.scr < 0.6 * found.one_year.scr


@pytest.mark.parametrize("model", ["link", "paid-incurred"])
def test_a_net_triangle_is_a_second_fit_on_the_same_basis(model):
    net = replace(
        net_of(INCURRED), measure="incurred", companion=replace(net_of(PAID), measure="paid")
    )
    if model == "paid-incurred":
        net = replace(
            net_of(PAID), measure="paid", companion=replace(net_of(INCURRED), measure="incurred")
        )
    options = {"tail": 1.05, "rates": 0.03, "exclude": ["2023:2"], "earned": 0.5}
    found = result(INCURRED, paid=PAID, net=net, model=model, **options)
    assert found.net.best_estimate == approx(0.7 * found.best_estimate)
    assert found.net_triangle.basis.reinsurance == "net"
    assert found.net.scr is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"net": net_of(PAID, 1.01)}, "net is above gross at origin 2022, development 1"),
        ({"net": net_of(PAID, 0.0007)}, "another unit"),
        ({"net": net_of(line(8)[0])}, "same origins"),
        ({"net": replace(net_of(PAID), measure="incurred")}, "holds incurred amounts"),
        ({"net": net_of(PAID), "quota_share": 0.3}, "given twice"),
        ({"quota_share": 0.3, "reinsurance": "net"}, "nothing more can be ceded"),
    ],
)
def test_a_net_that_cannot_be_is_refused_before_sampling(options, message):
    with pytest.raises(InputError, match=message):
        run_job(PAID, **options)


def test_a_net_of_ibnr_only_is_never_set_against_a_whole_reserve():
    with pytest.raises(InputError, match="holds both"):
        run_job(INCURRED, paid=PAID, net=net_of(INCURRED))
