from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from reserving import InputError
from reserving.capital.recentring import lognormal_liability
from reserving.capital.terms import read_terms
from reserving.options.common import Capital
from reserving.valuation.figures import gather
from tests.samples import run_job
from tests.selection.lines import claims
from tests.valuation.lines import line, result, valued
from tests.valuation.test_booked_and_net import net_of

PAID, INCURRED = line(noise=0.02)
ON_MODEL = {"ultimate": [{"weights": {"model": 1}}]}
TYPED = {
    "paid": {"factors": {12: 2.0, 24: 1.5, 36: 1.2, 48: 1.1}},
    "loading": [{"origin": "2022", "amount": 40, "reason": "A reopened claim"}],
}


def typed_flows(kept=(1, 1, 1, 1, 1)):
    """The payments of TYPED by year."""
    flows, factors = np.zeros(4), [2.0, 1.5, 1.2, 1.1]
    for latest, column, share in zip(PAID.latest, (4, 3, 2, 1, 0), kept, strict=True):
        flows[: 4 - column] += share * np.diff(latest * np.cumprod([1, *factors[column:]]))
    flows[0] += 40 * kept[0]
    return flows


@pytest.mark.parametrize("options", [{"tail": 1.05}, {"incurred": INCURRED, "quota_share": 0.3}])
def test_all_weight_on_the_model_gives_the_models_figures(options):
    valuation = valued(PAID, True, rates=0.03, selections=ON_MODEL, **options)
    for name in ("best_estimate", "scr", "risk_margin", "payments", "one_year", "parts"):
        assert getattr(valuation.selecting.liability, name) == getattr(valuation.liability, name)
    found, plain = gather(valuation), result(PAID, capital=True, rates=0.03, **options)
    assert found.selection.reserve == approx(plain.ultimate.mean)
    assert found.selection.cash_flows == approx(plain.cash_flows)
    assert 40 < found.selection.percentile < 60
    assert found.selection_net == plain.net
    assert (found.best_estimate, found.one_year) == (plain.best_estimate, plain.one_year)


@pytest.mark.parametrize("recentre", ["scale", "shift"])
def test_a_selection_by_formula_to_the_net_provision_and_the_margin(recentre):
    terms = {"rates": 0.03, "timing": "end", "margin": "proportional", "regime": "2016"}
    ceding = {"quota_share": 0.3, "expenses": 0.05}
    found = result(PAID, capital=True, selections=TYPED, recentre=recentre, **terms, **ceding)
    flows, discount = typed_flows(), 1.03 ** -np.arange(1, 5)
    best = flows @ discount
    scr = found.one_year.scr * (best / found.best_estimate if recentre == "scale" else 1)
    later = np.array([flows[t:] @ discount[: 4 - t] for t in range(4)])
    margin = 0.06 * scr * later / best @ discount
    selection, net = found.selection, found.selection_net
    assert (selection.best_estimate, selection.scr) == approx((best, scr))
    assert selection.risk_margin == approx(margin)
    assert (net.best_estimate, net.scr) == approx((0.75 * best, 0.7 * scr))
    assert net.reserve_risk_margin == approx(0.7 * margin)


def test_a_quota_share_by_origin_nets_each_origins_selection():
    found = result(PAID, selections=TYPED, quota_share=[0.5, 0, 0, 0.2, 0.4])
    assert found.selection_net.best_estimate == approx(typed_flows((0.5, 1, 1, 0.8, 0.6)).sum())


def test_a_net_triangle_takes_the_gross_choices_or_its_own():
    net = net_of(PAID)
    shares = net.latest / PAID.latest
    found = result(PAID, selections=TYPED, net=net)
    assert found.selection_net.best_estimate == approx(typed_flows(shares).sum())
    assert any("scaled from the gross one" in warning for warning in found.warnings)
    own = result(PAID, selections=TYPED, net=net, net_selections={})
    assert own.selection_net.best_estimate == approx(own.net_triangle.classical.reserve)


def test_a_method_that_the_net_triangle_lacks_is_scaled_from_gross():
    choices = {"ultimate": [{"weights": {"incurred-chain-ladder": 1}}]}
    found = result(PAID, selections=choices, incurred=INCURRED, net=net_of(PAID))
    assert 0.5 < found.selection_net.best_estimate / found.selection.reserve < 1


def test_a_net_table_s_own_incurred_serves_an_incurred_method():
    choices = {"ultimate": [{"weights": {"incurred-chain-ladder": 1}}]}
    paid, incurred = (
        replace(each, amounts=each.amounts * share, measure=name)
        for name, each, share in (("paid", PAID, 0.7), ("incurred", INCURRED, 0.8))
    )
    net = replace(paid, companion=incurred)
    found = result(PAID, selections=choices, incurred=INCURRED, net=net)
    gross_ultimate = found.selection.reserve + PAID.latest.sum()
    assert found.selection_net.best_estimate == approx(0.8 * gross_ultimate - paid.latest.sum())


def test_net_selections_can_use_the_gross_counts():
    table, _ = claims(count=200, years=5)
    net = table.assign(paid=0.7 * table.paid, incurred=0.7 * table.incurred)
    choices = {"ultimate": [{"weights": {"incurred-average-cost": 1}}]}
    job = run_job(table, model="link", selections=choices, net=net, net_selections=choices)
    gross, kept = (each.assumptions.choices.select() for each in (job, job.net))
    assert kept.reserve == approx(0.7 * gross.reserve)
    assert any("takes the claim counts" in each for each in job.net.model.triangle.warnings)


def test_the_percentile_is_the_booked_reserves_and_a_far_one_is_warned_of():
    ladder = result(PAID, selections={}).selection
    booked = {origin.origin: origin.reserve for origin in ladder.origins}
    placed = result(PAID, booked=booked).booked
    assert ladder.percentile == approx(placed.percentile, abs=0.5)
    assert ladder.origins[3].percentile == approx(placed.origins[3].percentile, abs=0.5)
    assert ladder.origins[0].percentile is None and not ladder.warnings
    for amount, words in ((-500, "under the 10th"), (900, "over the 90th")):
        warnings = result(PAID, selections={"loading": [{"amount": amount}]}).warnings
        assert any(words in warning for warning in warnings)


def test_a_failed_gate_gives_the_selection_no_capital():
    selection = result(PAID, selections=TYPED).selection
    assert (selection.scr, selection.risk_margin) == (None, None)


def test_a_new_selection_refits_and_simulates_nothing():
    options = {"model": "link", "scenarios": 400}
    job = run_job(PAID, selections=TYPED, **options)
    assert job.simulated() == run_job(PAID, **options).simulated()
    again = gather(job.revalue(valued(PAID, True).kept()))
    assert again == result(PAID, capital=True, selections=TYPED)


def test_a_longer_selected_tail_keeps_every_margin():
    choices = ON_MODEL | {"paid": {"tail": {"value": 1.2, "to_age": 240}}, "ultimate": []}
    valuation = valued(PAID, True, selections=choices)
    ours, models = valuation.selecting.liability, valuation.liability
    assert ours.risk_margin.by_method.keys() == models.risk_margin.by_method.keys()
    assert ours.run_off.scr[10] > 0
    assert ours.basis["Tail"] == "as selected, 1.2000 on paid"
    assert "last column" in models.basis["Leaves out"]
    assert "last column" not in ours.basis["Leaves out"]


def test_a_fault_is_raised_before_the_fit():
    with pytest.raises(InputError, match="names origin 2031"):
        run_job(PAID, selections={"loading": [{"origin": 2031, "amount": 1}]})


def test_a_stated_volatility_gives_a_lognormal():
    terms = read_terms(Capital())
    liability = lognormal_liability([600, 400], [0.5, 1.5], 0.12, terms, kind="", model="none")
    assert liability.scr == approx(351, abs=0.5)


@pytest.mark.parametrize(
    "options",
    [
        {"triangle": PAID, "tail": 1.05},
        {"triangle": INCURRED, "paid": PAID, "tail": 1.05},
        {"triangle": INCURRED, "pattern": [0.3, 0.6, 0.8, 0.9, 1]},
    ],
)
def test_half_the_weight_on_the_model_gives_half_way(options):
    ladder = "paid-chain-ladder" if options["triangle"] is PAID else "incurred-chain-ladder"
    half = {"ultimate": [{"weights": {"model": 0.5, ladder: 0.5}}]}
    ends, found = (result(selections=each, rates=0.03, **options) for each in ({}, half))
    middle = (ends.best_estimate + ends.selection.best_estimate) / 2
    assert found.selection.best_estimate == approx(middle)
    assert ends.selection.reserve == approx(ends.classical.reserve)
