from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import reserving
from reserving import Tail, Triangle
from reserving.cdr.mixture import Mixture
from reserving.cdr.one_year import revalue
from reserving.cdr.scenarios import simulate_diagonals
from reserving.cdr.update import Update
from reserving.engines import get_engine
from reserving.models import MODELS
from reserving.support.weighted import quantile, systematic
from tests.samples import EXPERT, run_job, simulated_triangle

CASES = [
    *((name, False) for name, model in MODELS.items() if not model.paired),
    ("ccl", True),
    ("csr", True),
]
TRIANGLE = simulated_triangle(7, seed=3, noise=0.08)


def fitted(triangle, name, priors):
    fit = run_job(triangle, priors=priors, model=name).fit()
    assert fit.gate.passed
    return fit


@cache
def valuation(name, expert):
    return fitted(TRIANGLE, name, EXPERT if expert else None).valuation()


def random_mixture(seed, components=20, cells=5):
    rng = np.random.default_rng(seed)
    factor = np.tril(rng.normal(0, 0.05, (components, cells, cells)), -1)
    factor += np.eye(cells) * rng.uniform(0.05, 0.2, (components, cells, 1))
    mean = rng.normal(12, 0.1, (components, cells))
    return Mixture(rng.dirichlet(np.ones(components)), mean, (factor**2).sum(axis=2), factor)


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_an_update_is_bayes_rule(seed, seen):
    mixture = random_mixture(seed)
    path = np.random.default_rng(seed).normal(12, 0.1, 5)
    log_weights, means = np.log(mixture.weight), []
    for k, (mean, factor) in enumerate(zip(mixture.mean, mixture.factor, strict=True)):
        cov = factor @ factor.T
        log_weights[k] += stats.multivariate_normal.logpdf(
            path[:seen], mean[:seen], cov[:seen, :seen]
        )
        gain = cov[-1, :seen] @ np.linalg.inv(cov[:seen, :seen])
        left = cov[-1, -1] - gain @ cov[:seen, -1]
        means.append(np.exp(mean[-1] + gain @ (path - mean)[:seen] + left / 2))
    wanted = [np.exp(path[0]), special.softmax(log_weights) @ means]
    targets = np.array([0, 4])
    assert Update(mixture, 0, seen, targets)(path[None]).expected[0] == pytest.approx(wanted, 1e-5)

    carried = np.zeros((1, len(mixture.weight)), np.float32)
    for cell in range(seen):
        stepwise = Update(mixture, cell, cell + 1, targets)(path[None], carried)
    assert stepwise.expected[0] == pytest.approx(wanted, 1e-5)


@pytest.mark.parametrize("gain", [60, 200])
def test_a_draw_that_the_diagonal_rules_out_counts_for_nothing(gain):
    factor = np.array([[[1, 0], [1, 0.1]], [[0.001, 0], [0.001 * gain, 0.1]]])
    mixture = Mixture(np.full(2, 0.5), np.zeros((2, 2)), (factor**2).sum(axis=2), factor)
    found = Update(mixture, 0, 1, np.array([1]))(np.ones((1, 1))).expected
    assert found[0, 0] == pytest.approx(np.exp(1 + 0.1**2 / 2), 1e-5)


def test_the_stan_extension_draws_from_each_draws_own_law():
    mixture = random_mixture(1, components=120, cells=3)
    logs, source = simulate_diagonals(mixture, get_engine("embedded"), 60_001, seed=1)
    noise = (mixture.whitener[source] @ (logs - mixture.mean[source])[..., None])[..., 0]
    assert len(logs) == 60_001
    assert noise.mean(axis=0) == pytest.approx(0, abs=0.015)
    assert np.cov(noise.T) == pytest.approx(np.eye(3), abs=0.02)
    assert np.bincount(source) == pytest.approx(500, rel=0.2)


@given(st.lists(st.integers(1, 30), min_size=2, max_size=20))
def test_systematic_sampling_repeats_whole_weights_exactly(counts):
    assert np.bincount(systematic(np.array(counts, dtype=float), sum(counts))).tolist() == counts


def test_a_weighted_quantile_undoes_importance_sampling():
    values = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000, 1.5, 2)
    weights = stats.norm.pdf(values) / stats.norm.pdf(values, 1.5, 2)
    assert quantile(values, weights, 0.995) == pytest.approx(2.5758, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "expert"), CASES)
def test_the_identities_hold(name, expert):
    valued = valuation(name, expert)
    ultimate, view, run_off = valued.reserves, valued.one_year, valued.run_off
    assert view.best_estimate == pytest.approx(ultimate.mean)
    assert view.mean == pytest.approx(view.best_estimate, abs=0.02 * view.sd)
    assert view.sd < ultimate.sd
    assert (run_off.cdr_sd**2).sum() == pytest.approx(ultimate.sd**2, rel=0.04)
    assert ultimate.total.mean() == pytest.approx(ultimate.mean, abs=0.02 * ultimate.sd)
    assert view.contributions.sum() == pytest.approx(view.scr)
    assert view.tvar() > view.quantile(0.995)
    equally_likely = view.draws.sum("origin").quantile(0.995)
    assert equally_likely - view.best_estimate == pytest.approx(view.scr, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "expert"), CASES)
def test_refitting_with_a_diagonal_gives_the_reweighted_best_estimate(name, expert):
    valued = valuation(name, expert)
    predictive, view = valued.fit.predictive, valued.one_year
    logs, _ = simulate_diagonals(predictive.next_year, get_engine("embedded"), 200, seed=7)
    totals = Update(predictive.next_year, 0, 6, predictive.last)(logs).expected.sum(axis=1)
    diagonal = np.exp(logs[np.argsort(totals)[-5]])
    reweighted = revalue(predictive, valued.flows, diagonal).sum()

    amounts = TRIANGLE.amounts.copy()
    amounts[tuple(axis[:6] for axis in TRIANGLE.future)] = diagonal
    later = Triangle.from_array(amounts, TRIANGLE.premium)
    # A small triangle has a default prior of its own, which one more diagonal would change.
    again = fitted(later, name, valued.model.priors)
    refitted = again.reserves().mean + (later.latest - TRIANGLE.latest).sum()
    error = valued.reserves.draw_means.std() / np.sqrt(view.tail_effective_size)
    assert reweighted == pytest.approx(refitted, abs=3 * error)
    assert refitted - view.best_estimate > 12 * error


@pytest.mark.slow
def test_the_closed_form_sd_is_that_of_the_simulated_reserves():
    ultimate = valuation("ccl", True).reserves
    assert ultimate.by_origin.std(axis=0) == pytest.approx(ultimate.moments()[1][:-1], rel=0.02)
    assert ultimate.total.std() == pytest.approx(ultimate.sd, rel=0.02)


@pytest.mark.slow
def test_uniform_priors_give_the_mean_of_the_plain_draws():
    valued = valuation("ccl", True)
    draws, logs = valued.fit.draws, np.log(TRIANGLE.amounts[0, -1] / TRIANGLE.premium[0])
    variance = draws["sigma"][:, -1:] ** 2
    rho = draws["rho"][:, None]
    means = np.exp(draws["level"] + variance * (1 + rho**2) / 2)
    means[:, 1:2] = np.exp(
        draws["level"][:, 1:2] + rho * (logs - draws["level"][:, :1]) + variance / 2
    )
    plain = (means * TRIANGLE.premium - TRIANGLE.latest)[:, 1:].sum(axis=1).mean()
    assert valued.reserves.mean == pytest.approx(plain, abs=0.03 * valued.reserves.sd)


def test_a_real_cell_of_zero_counts_but_teaches_nothing():
    valued = valuation("ccl", False)
    values = revalue(valued.fit.predictive, valued.flows, np.zeros(6))
    assert values[1] == -TRIANGLE.latest[1]
    assert values[2:] == pytest.approx(valued.one_year.origin_best_estimates[2:])


def test_valuing_a_share_of_the_scenarios_keeps_the_quantile(monkeypatch):
    fit = valuation("ccl", False).fit
    share = fit.one_year(scenarios=40_000)
    monkeypatch.setattr("reserving.cdr.scenarios._ALL_VALUED", 40_000)
    every = fit.one_year(scenarios=40_000)
    assert len(share.total) < len(every.total) / 3
    assert share.scr == pytest.approx(every.scr, rel=0.01)
    assert share.sd == pytest.approx(every.sd, rel=0.02)


@pytest.mark.parametrize("timing", ["mid", "end"])
def test_the_best_estimate_is_the_discounted_cash_flows(timing):
    fit = valuation("ccl", False).fit
    valued = fit.valuation(
        rates=0.05, timing=timing, tail=Tail(1.1, 0.05, years=2), scenarios=20_000
    )
    run_off, view = valued.run_off, valued.one_year
    discount = 1.05 ** -(np.arange(8) + (0.5 if timing == "mid" else 1))
    ultimate = fit.reserves().mean + TRIANGLE.latest.sum()
    assert run_off.cash_flows.sum() == pytest.approx(1.1 * ultimate - TRIANGLE.latest.sum())
    assert view.best_estimate == pytest.approx(run_off.cash_flows @ discount)
    assert run_off.best_estimate[2] == pytest.approx(run_off.cash_flows[2:] @ discount[:-2])
    assert view.mean == pytest.approx(view.best_estimate, abs=0.03 * view.sd)


def test_a_tail_adds_its_own_variance_and_it_all_runs_off():
    plain = valuation("ccl", False)
    tailed = plain.fit.valuation(tail=Tail(1.1, 0.08, years=9))
    mean, sd = plain.reserves.mean + TRIANGLE.latest.sum(), plain.reserves.sd
    product_variance = (mean**2 + sd**2) * (1.1**2 + 0.08**2) - (1.1 * mean) ** 2
    assert tailed.reserves.sd**2 == pytest.approx(product_variance)
    assert (tailed.run_off.cdr_sd**2).sum() == pytest.approx(product_variance, rel=0.04)


def test_an_incurred_triangle_is_paid_by_its_paid_triangle():
    shares = np.array([0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 1])
    paid = Triangle.from_array(np.where(np.isnan(TRIANGLE.amounts), np.nan, 500 * shares))
    fit = valuation("ccl", False).fit
    owed = fit.reserves().expected + TRIANGLE.latest - paid.latest
    wanted = owed[0] * 1.1**-0.5
    for origin in range(1, 7):
        left = np.diff(shares[6 - origin :])
        wanted += owed[origin] * (left / left.sum()) @ 1.1 ** -(np.arange(origin) + 0.5)
    valued = fit.valuation(paid=paid, rates=0.1, scenarios=2000)
    assert valued.reserves.mean == pytest.approx(owed.sum())
    assert valued.one_year.best_estimate == pytest.approx(wanted)
    with pytest.raises(reserving.InputError, match="--paid FILE"):
        run_job(TRIANGLE, value="incurred", rates=0.02)
