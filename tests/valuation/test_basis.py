"""Each figure on its basis, on amounts so regular that the right value is known."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from reserving import InputError
from reserving.capital import Curve
from reserving.valuation.figures import gather
from reserving.valuation.warnings import far_from_chain_ladder
from tests.samples import run_job
from tests.valuation.lines import INCURRED, PAID, line, result, valued

PAID_5, INCURRED_5 = line()
TAIL = {"tail": 1.1, "tail_se": 0.02, "tail_years": 4}


def ultimates(triangle, pattern):
    return triangle.latest / pattern.take(triangle.age, mode="clip")


def said(found):
    return " ".join((*found.warnings, *found.notes))


def test_incurred_amounts_take_the_paid_ones_of_their_table():
    both = replace(INCURRED_5, measure="incurred", companion=replace(PAID_5, measure="paid"))
    found = result(both)
    assert (found.basis.amounts, found.basis.ibnr_only) == ("incurred", False)
    owed = ultimates(INCURRED_5, INCURRED).sum() - PAID_5.latest.sum()
    assert found.best_estimate == approx(owed, rel=0.02)
    assert found.classical.reserve == approx(owed, rel=0.02)
    assert found.best_estimate == result(INCURRED_5, paid=PAID_5).best_estimate
    assert found.loss_ratio == approx(found.ultimate_amount / 6250)


def test_ibnr_only_is_said_beside_every_figure():
    valuation = valued(replace(INCURRED_5, measure="incurred"), capital=True, segment=1)
    found = gather(valuation)
    assert found.basis.ibnr_only
    assert (found.paid, found.case_reserve, found.ibnr) == (None, None, approx(found.best_estimate))
    _, headlines, *tables = str(found).split("\n\n")
    assert all("IBNR only" in row for row in headlines.splitlines())
    assert all("IBNR" in table.splitlines()[0] for table in tables[:4])
    for figures in (found, valuation.reserves, valuation.one_year, valuation.run_off):
        assert set(figures.summary()["basis"]) == {"IBNR only"}
    assert "undertaking-specific" not in found.scr_by_method
    assert "needs paid amounts" in said(found)


def test_the_undertaking_specific_volatility_is_that_of_the_paid_amounts(tmp_path):
    def volatility(found):
        return found.scr_by_method["undertaking-specific"] / found.best_estimate

    # The first origin's case reserves are a ninth of its payments.
    (rules := tmp_path / "rules.toml").write_text("immaterial_remainder = 0.15")
    terms = {"capital": True, "segment": 1, "regulation": rules}
    on_paid, on_incurred = result(PAID_5, **terms), result(INCURRED_5, paid=PAID_5, **terms)
    assert volatility(on_incurred) == approx(volatility(on_paid))
    with_tail = result(PAID_5, tail=1.03, tail_se=0.02, **terms)
    assert volatility(with_tail) == approx(volatility(on_paid))
    unfinished = result(INCURRED_5, paid=PAID_5, capital=True, segment=1)
    assert "undertaking-specific" not in unfinished.scr_by_method
    assert "a first origin that has run off" in said(unfinished)


def test_the_basis_holds_what_the_user_or_the_file_states():
    found = result(replace(PAID_5, unit="EUR"), reinsurance="net", rates="3%", **TAIL)
    assert found.basis.headings() | {"Leaves out": ""} == {
        "Amounts": "not stated, and taken as paid",
        "Gross or net": "net",
        "Unit": "EUR",
        "Valuation date": "not stated",
        "Curve": "flat rate of 3%",
        "Tail": "factor 1.1000, standard error 0.0200, paid over 4 years",
        "Leaves out": "",
        "Read": "paid.csv: 5 annual origins by 5 annual developments, cumulative.",
    }
    assert all(words in str(found) for words in found.basis.headings().values())
    assert "the file says EUR" in said(result(replace(PAID_5, unit="EUR"), unit="USD"))


def test_a_tail_on_incurred_is_paid_over_its_years_with_the_open_case_reserves():
    found = result(INCURRED_5, paid=PAID_5, rates=0.05, **TAIL)
    cumulative = np.append(PAID, np.linspace(0.9, 1.1, 5)[1:])
    flows = np.zeros(8)
    for ultimate, age in zip(ultimates(INCURRED_5, INCURRED), INCURRED_5.age, strict=True):
        flows[: 8 - age] += ultimate * np.diff(cumulative[age:])
    assert found.cash_flows == approx(flows, rel=0.03)
    assert found.best_estimate == approx(flows @ 1.05 ** -(np.arange(8) + 0.5), rel=0.02)
    assert "over the tail, in the 4 year(s)" in said(found)


def test_a_tail_follows_a_pattern_too():
    found = result(INCURRED_5, pattern=[0.2, 0.5, 0.8, 0.9, 1], **TAIL)
    assert len(found.cash_flows) == 8
    assert found.cash_flows[-1] == approx(found.origins[-1].ultimate_amount / 1.1 * 0.1 / 4)


def test_a_tail_with_no_length_says_the_one_it_takes():
    found = result(PAID_5, tail=1.05)
    years = len(found.cash_flows) - 4
    assert years > 1
    assert f"paid over {years} years" in found.basis.tail


@pytest.mark.slow
@pytest.mark.parametrize("basis", ["paid", "incurred", "pair"])
def test_an_origin_past_the_last_column_has_used_up_part_of_its_tail(basis):
    paid, incurred = line(8)
    triangle, options = {
        "paid": (paid, {}),
        "incurred": (incurred, {"paid": paid}),
        "pair": (paid, {"incurred": incurred, "model": "paid-incurred"}),
    }[basis]
    found = result(triangle, **options, **TAIL | {"tail_years": 2})
    last = (paid if basis == "paid" else incurred).latest[:4]
    left = np.array([0, 0, 0.5, 1])
    finished = found.origins[:4]
    assert [o.ultimate.mean for o in finished] == approx(
        last * (1 + 0.1 * left) - paid.latest[:4], abs=1e-6
    )
    assert [o.ultimate.sd for o in finished] == approx(last * 0.02 * left, abs=1e-6)


def test_a_pairs_tail_takes_the_paid_chain_ladder_to_the_incurred_ultimate():
    found = result(PAID_5, incurred=INCURRED_5, model="paid-incurred", **TAIL)
    implied = 1.1 * INCURRED_5.latest[0] / PAID_5.latest[0]
    assert implied > 1.15
    assert found.classical.tail.factor == approx(implied)
    owed = 1.1 * ultimates(INCURRED_5, INCURRED).sum() - PAID_5.latest.sum()
    assert found.classical.reserve == approx(owed, rel=0.02)


def test_the_pair_pays_its_open_case_reserves_after_the_last_column():
    found = result(PAID_5, incurred=INCURRED_5, model="paid-incurred", **TAIL)
    assert found.ultimate_amount == approx(1.1 * ultimates(INCURRED_5, INCURRED).sum(), rel=0.01)
    assert found.cash_flows[-1] == approx(found.origins[-1].ultimate_amount * 0.2 / 1.1 / 4, 0.1)
    assert "Case reserves still open at the last development" in said(found)
    swapped = result(INCURRED_5, paid=PAID_5, model="paid-incurred", **TAIL)
    assert swapped.best_estimate == approx(found.best_estimate)


@pytest.mark.parametrize("options", [TAIL, TAIL | {"tail_se": 0}, {"pattern": [0.1] * 10}])
def test_an_scr_is_held_as_long_as_money_is_owed(options):
    valuation = valued(INCURRED_5, paid=PAID_5, capital=True, rates=0.03, **options)
    path = valuation.liability.run_off
    assert len(path.scr) == len(path.best_estimate) >= 8
    assert min(path.scr) > 0
    assert np.divide(path.scr, path.best_estimate)[4:] == approx(
        path.scr[3] / path.best_estimate[3]
    )
    assert valuation.run_off.scr == approx(path.scr)


def test_an_excluded_latest_cell_stays_paid_and_leaves_the_reserve():
    amounts = PAID_5.amounts.copy()
    amounts[3, 1] += 5000
    origin = result(replace(PAID_5, amounts=amounts), exclude=["2025:2"]).origins[3]
    assert origin.paid == amounts[3, 1]
    assert origin.ultimate.mean == approx(PAID_5.latest[3] * (0.9 / 0.55 - 1), rel=0.05)


def test_a_reserve_far_from_the_chain_ladder_names_its_origins():
    assert "far from the chain ladder" not in said(result(line(noise=0.03)[0]))
    amounts = PAID_5.amounts.copy()
    amounts[4, 0] *= 10
    found = result(replace(PAID_5, amounts=amounts))
    assert found.ultimate.mean < found.classical.reserve - 2 * found.classical.mack_se
    assert "The origins that differ most are 2026 (" in said(found)


@pytest.mark.parametrize(("share", "warned"), [(0.78, True), (0.82, False), (1.35, True)])
def test_a_quarter_from_the_chain_ladder_is_far_whatever_its_error(share, warned):
    valuation = valued(PAID_5)
    ladder = valuation.fit_summary.classical
    changes = {"reserve": share * valuation.reserves.mean, "mack_se": 1e6}
    ladder = ladder.model_copy(update={"classical": ladder.classical.model_copy(update=changes)})
    assert any(far_from_chain_ladder(valuation.reserves, [ladder])) == warned


def test_a_paid_reserve_below_the_case_reserves_is_a_warning():
    short = result(PAID_5, incurred=INCURRED_5)
    assert short.origins[0].ibnr == approx(-short.origins[0].case_reserve)
    assert "below the case reserves" in said(short)
    assert "below the case" not in said(result(PAID_5, incurred=INCURRED_5, tail=1.12))


def test_a_paid_triangle_that_starts_from_nothing_still_gives_a_pattern():
    paid = replace(PAID_5, amounts=PAID_5.amounts * [0, 1, 1, 1, 1])
    youngest = valued(INCURRED_5, paid=paid).flows.payments[-1]
    assert youngest / youngest.sum() == approx(np.diff([0, *PAID[1:]]) / 0.9, abs=0.01)


@pytest.mark.parametrize("options", [{}, TAIL, {"pattern": [0.5, 0.8, 1]}])
def test_a_triangle_with_no_future_is_refused_on_every_basis(options):
    finished = replace(PAID_5, amounts=np.nan_to_num(PAID_5.amounts, nan=900), age=PAID_5.age + 20)
    empty = replace(PAID_5, amounts=0 * PAID_5.amounts, premium=np.zeros(5))
    for triangle, message in ((finished, "nothing to project"), (empty, "no amount above zero")):
        with pytest.raises(InputError, match=message):
            run_job(triangle, **options)


def test_the_margin_is_discounted_without_the_volatility_adjustment():
    curve = replace(Curve.flat(0.05), unadjusted=Curve.flat(0.02))
    found = result(PAID_5, capital=True, rates=curve, regime="uk")
    years = np.arange(4)
    assert found.best_estimate == approx(found.cash_flows @ 1.05 ** -(years + 0.5))
    assert found.risk_margin.value == approx(0.04 * (found.run_off.scr @ 1.02 ** -(years + 1.0)))
    assert "rules), reserve risk alone" in str(found)


@pytest.mark.parametrize(("day", "warned"), [("2026-12-31", True), ("2026-06-30", False)])
def test_a_curve_of_another_date_is_a_warning(day, warned):
    curve = replace(Curve.flat(0.03), date=date(2026, 6, 30))
    dated = replace(PAID_5, valuation_date=date.fromisoformat(day))
    for job in (
        run_job(dated, rates=curve),
        run_job(PAID_5, rates=curve, valuation_date=day),
    ):
        assert ("curve is that of 2026-06-30" in " ".join(job.assumptions.warnings)) == warned


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs two triangles"),
        ({"incurred": INCURRED_5, "pattern": [0.5, 1]}, "--pattern"),
        ({"incurred": line(8)[1]}, "8 origins"),
    ],
)
def test_a_pair_that_is_not_one_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        run_job(PAID_5, model="paid-incurred", **options)
