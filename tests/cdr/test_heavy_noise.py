"""The one-year view under heavy noise, and at a fine grain, against plain simulation."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from benchmarks.one_chain import one_chain
from reserving.cdr import Basis, CashFlows, Predictive
from reserving.cdr.mixture import Mixture
from reserving.cdr.one_year import NextYear, revalue
from reserving.cdr.reserves import reserves
from reserving.cdr.update import Update
from reserving.engines import get_engine
from reserving.fitting.sampling import pooled
from reserving.models import Priors
from reserving.models.link import LinkModel
from tests.models import stated
from tests.models.test_link import RNG, square, upper
from tests.models.test_paid_incurred import pair, squares


def link(amounts, premium, diagonal=None):
    return LinkModel(upper(amounts[0], premium, diagonal), Priors(), "paid", "heavy")


def paid_incurred(amounts, premium, diagonal=None):
    return pair(*(upper(one, premium, diagonal) for one in amounts), noise="heavy")


SQUARES = {link: square(noise=0.15), paid_incurred: squares(noise=0.08)}


def predictive_of(model, draws):
    return Predictive.of(model, pooled(one_chain(model, draws, seed=1).posterior), seed=1)


def one_year(predictive):
    flows = CashFlows(predictive, Basis())
    stages = predictive, flows, reserves(predictive, flows)
    return NextYear.simulate(*stages, get_engine("embedded"), 40_000, 0.995).value(flows)


@cache
def fitted(make):
    *amounts, premium = SQUARES[make]
    return predictive_of(make(amounts, premium), 2000)


def given_shocks(predictive, shocks, rng):
    """Simulate every future log amount, from one posterior draw for each row of known shocks."""
    chosen = np.arange(len(shocks)) % len(predictive.mean)
    draws = {name: values[chosen] for name, values in predictive.draws.items()}
    draws |= {"future_shock_mean": shocks, "future_shock_sd": 0 * shocks}
    mean, covariance = predictive.model.forecast(draws, rng)
    return mean + (np.linalg.cholesky(covariance) @ rng.standard_normal((*mean.shape, 1)))[..., 0]


@pytest.mark.parametrize("way", ["with_future", "with_next_year"])
def test_the_draws_future_shocks_have_the_law_of_the_prior(way):
    *amounts, premium = SQUARES[link]
    model, rng = link(amounts, premium), np.random.default_rng(1)
    draws, weight = model.prior_draws(3000, rng), np.full(3000, 1 / 3000)
    if way == "with_future":
        draws = model.with_future(draws, rng)
    else:
        draws, weight = model.with_next_year(draws, rng)
    mean, sd = draws["future_shock_mean"], draws["future_shock_sd"]
    plain = stated.shock_of(*rng.standard_normal((2, 10**6)), "paid")
    offset = stated.shock_offset("paid")
    assert weight @ mean + offset == pytest.approx(plain.mean() + offset, rel=0.05)
    assert weight @ (mean**2 + sd**2) == pytest.approx((plain**2).mean(), rel=0.1)
    for level in (0.9, 0.995):
        beyond = weight @ stats.norm.sf(np.quantile(plain, level), mean[:, 0], sd[:, 0])
        assert beyond == pytest.approx(1 - level, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("make", SQUARES)
def test_the_scr_is_that_of_plain_draws_of_the_shock(make):
    """The reference has no strata, weights or tilts. Only the revaluation is the package's."""
    predictive, rng = fitted(make), np.random.default_rng(2)
    years, mixture = predictive.model.shocks.future, predictive.next_year
    kind, flows = "paid" if make is link else "pair", CashFlows(predictive, Basis())
    update = Update(mixture, 0, mixture.next_cells, predictive.last)
    revalued, ultimate = [], []
    for _ in range(20):
        shocks = stated.shock_of(*rng.standard_normal((2, 2000, years)), kind)
        logs = given_shocks(predictive, shocks, rng)
        revalued.append(update(logs[:, : mixture.next_cells]).expected.sum(axis=1))
        ultimate.append(np.exp(logs[:, predictive.model.future.ultimate]).sum(axis=1))
    expected = predictive.expected()[:, predictive.model.future.ultimate].sum(axis=1).mean()
    loss, view = np.ravel(revalued) - expected, one_year(predictive)
    assert loss.mean() == pytest.approx(0, abs=0.025 * view.sd)
    assert loss.std() == pytest.approx(view.sd, rel=0.04)
    # One SCR's own error is up to 5%, which is worth 50 breaches. So take the mean of four.
    past = {name: each for name, each in predictive.draws.items() if not name.startswith("future")}
    others = (one_year(Predictive.of(predictive.model, past, seed)).scr for seed in (2, 3, 4))
    # 200 of the 40,000 should pass the SCR. Three binomial errors are 42.
    assert (loss > np.mean([view.scr, *others])).sum() == pytest.approx(200, abs=42)
    assert view.scr > 2.8 * view.sd
    assert np.std(ultimate) == pytest.approx(reserves(predictive, flows).sd, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("make", SQUARES)
@pytest.mark.parametrize("shock", [0.0, 2.5], ids=["calm", "rough"])
def test_a_refit_agrees_with_the_update(make, shock):
    predictive, (*amounts, premium) = fitted(make), SQUARES[make]
    future, flows = predictive.model.future, CashFlows(predictive, Basis())
    shocks = np.zeros((1, predictive.model.shocks.future))
    shocks[0, 0] = shock
    diagonal = np.exp(given_shocks(predictive, shocks, np.random.default_rng(4))[0])
    diagonal, amounts = diagonal[: future.entries_by(1)], np.array(amounts)
    for one, places in zip(amounts, (future.own, future.companion), strict=False):
        new = places[places < len(diagonal)]
        one[future.origin[new], future.development[new]] = diagonal[new]

    later = predictive_of(make(amounts, premium, 6), 1500)
    ultimates = later.expected()[:, later.model.future.ultimate].sum(axis=1).mean()
    refitted = ultimates + amounts[-1, :2, -1].sum() - predictive.triangle.latest.sum()
    whole = reserves(predictive, flows)
    assert revalue(predictive, flows, diagonal).sum() == pytest.approx(refitted, abs=0.1 * whole.sd)
    if shock:
        assert refitted > whole.mean + whole.sd


@pytest.mark.slow
@pytest.mark.parametrize("noise", stated.NOISES)
def test_the_diagonals_that_end_a_year_tell_as_much_as_all_of_them(noise):
    amounts, premium = square(12, 1 + 0.6 * 0.7 ** np.arange(11), noise=0.2)
    quarters = replace(upper(amounts, premium), origin_months=3, development_months=3)
    predictive = predictive_of(LinkModel(quarters, Priors(), "paid", noise), 1000)
    future, rng = predictive.model.future, np.random.default_rng(3)
    mean, covariance = predictive.model.forecast(predictive.draws, RNG)
    variance, factor = np.diagonal(covariance, 0, 1, 2), np.linalg.cholesky(covariance)
    every = Mixture(np.full(1000, 1e-3), mean, variance, factor)
    # The scenarios come from other draws than those that are updated, or each would find its own.
    others = predictive.model.forecast(pooled(one_chain(predictive.model, 400, 2).posterior), rng)
    noises = rng.standard_normal((*others.mean.shape, 1))
    logs = others.mean + (np.linalg.cholesky(others.covariance) @ noises)[..., 0]

    seen, mixture = future.entries_by(1), predictive.next_year
    assert mixture.next_cells < 0.6 * seen
    on_all = Update(every, 0, seen, future.ultimate)(logs).expected.sum(axis=1)
    news = logs[:, predictive.among[: mixture.next_cells]]
    on_ends = Update(mixture, 0, mixture.next_cells, predictive.last)(news).expected.sum(axis=1)
    assert on_ends.std() == pytest.approx(on_all.std(), rel=0.03)
    assert np.corrcoef(on_ends, on_all)[0, 1] > 0.98
