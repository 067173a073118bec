from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from reserving import Tail, Triangle
from reserving.cdr.bridge import Span
from reserving.cdr.one_year import NextYear
from reserving.cdr.simulation import Simulation
from reserving.cdr.update import Update
from reserving.engines import get_engine
from reserving.support.cores import one_core
from tests.samples import EXPERT, run_job, simulated_triangle

PAID = simulated_triangle(7, seed=3, noise=0.08)
TAIL = Tail(1.1, 0.03, years=3)
pytestmark = pytest.mark.slow


@cache
def fit(name):
    triangle, priors = PAID, EXPERT if name == "csr" else None
    if name == "paid-incurred":
        case = np.exp(np.random.default_rng(0).normal(0, 0.03, (7, 7)) + 0.6 ** np.arange(7))
        incurred = Triangle.from_array(PAID.amounts * case, PAID.premium)
        triangle = replace(PAID, companion=incurred)
    return run_job(triangle, priors=priors, model=name, draws=150, override="short").fit()


def simulate(valued):
    stages = valued.fit.predictive, valued.flows, valued.reserves
    return Simulation.run(
        *stages, NextYear.simulate(*stages, get_engine("embedded"), 12_000, 0.995)
    )


@cache
def tailed():
    valued = fit("link").valuation(tail=TAIL)
    return valued, simulate(valued)


@pytest.mark.parametrize("name", ["ccl", "csr", "link", "paid-incurred"])
def test_bridged_cells_give_the_present_value_of_exact_ones(name):
    predictive, flows = fit(name).predictive, fit(name).valuation(rates=0.08).flows
    count, cells = predictive.mean.shape
    mixture = predictive.all_years(np.arange(count), np.full(count, 1 / count))
    noise = np.random.default_rng(1).standard_normal((count, cells, 1))
    logs = mixture.mean + (mixture.factor @ noise)[..., 0]
    for years in (1, 2, 3):
        stop = predictive.model.future.entries_by(years)
        exact = Update(mixture, 0, stop, np.arange(cells))(logs).expected
        growth = Span(predictive.bridge, years)(logs, exact[:, flows.last])
        wanted, found = (flows.value(x).sum(1) for x in (exact, flows.expected * np.exp(growth)))
        # Noise of this size moves an SD by a twentieth of a percent.
        assert np.sqrt(np.mean((found - wanted) ** 2)) < 0.03 * wanted.std()


def test_no_curve_and_no_count_of_cores_changes_what_is_simulated():
    with one_core():
        other = simulate(fit("link").valuation(tail=TAIL, rates=0.05, timing="end"))
    ours, theirs = (Simulation.from_bytes(each.to_bytes()) for each in (tailed()[1], other))
    np.testing.assert_equal(vars(ours.next_year), vars(tailed()[1].next_year))
    np.testing.assert_equal(vars(ours.next_year), vars(theirs.next_year))
    np.testing.assert_equal(tailed()[1].later_years, theirs.later_years)
    np.testing.assert_equal(ours.outcomes, theirs.outcomes)


def test_on_a_curve_the_yearly_variances_add_up_to_the_present_values():
    simulation, flows = tailed()[1], fit("link").valuation(tail=TAIL, rates=0.08).flows
    year, whole = simulation.one_year(flows), simulation.ultimate(flows)
    assert whole.mean == pytest.approx(year.best_estimate, abs=0.03 * whole.sd)
    assert (simulation.run_off(flows, year).cdr_sd ** 2).sum() == pytest.approx(whole.sd**2, 0.05)


def test_undiscounted_the_present_value_is_the_reserve():
    valued, simulation = tailed()
    levels = np.array([0.05, 0.5, 0.75, 0.99])
    found = simulation.ultimate(valued.flows).quantiles(levels)
    assert found == pytest.approx(valued.reserves.quantiles(levels), rel=1e-3)


def test_the_scr_runs_as_long_as_money_is_owed():
    valued, simulation = tailed()
    run_off = simulation.run_off(valued.flows, simulation.one_year(valued.flows))
    assert len(run_off.scr) == 6 + TAIL.years and not run_off.cdr_sd[6:].any()
    for scr in (run_off.scr, run_off.mean_path_scr):
        assert scr[6:] / run_off.best_estimate[6:] == pytest.approx(
            scr[5] / run_off.best_estimate[5]
        )


def test_the_identities_hold_for_a_pair():
    valued = fit("paid-incurred").valuation(scenarios=12_000)
    year, whole = valued.one_year, valued.reserves
    assert year.mean == pytest.approx(whole.mean, abs=0.03 * year.sd)
    assert (valued.run_off.cdr_sd**2).sum() == pytest.approx(whole.sd**2, rel=0.05)
    assert year.weights @ year.payments == pytest.approx(valued.flows.next_year.sum(), rel=0.01)
