import numpy as np
import pytest
from scipy import stats

from diagnostics import Check, Gate, lognormal_dic

RNG = np.random.default_rng(0)


def test_one_free_mean_costs_one_parameter():
    logs = RNG.normal(size=30)
    mu = np.tile(RNG.normal(logs.mean(), 30**-0.5, (20_000, 1)), 30)
    dic = lognormal_dic(np.exp(logs), mu, np.ones(mu.shape))
    assert dic.effective_parameters == pytest.approx(1, abs=0.03)
    assert not dic.variance_form


def test_a_skewed_sigma_is_judged_by_the_variance_form():
    observed = np.exp([0.01, -0.01])
    sigma = np.tile(0.02 * np.exp(RNG.exponential(1, (5000, 1))), 2)
    deviance = -2 * stats.lognorm.logpdf(observed, sigma).sum(axis=1)
    assert deviance.mean() < -2 * stats.lognorm.logpdf(observed, sigma.mean()).sum()
    dic = lognormal_dic(observed, 0 * sigma, sigma)
    assert dic == pytest.approx((deviance.mean() + deviance.var() / 2, deviance.var() / 2, True))


@pytest.mark.parametrize("sigma", [0.1, 0.3, 0.7, np.nan])
def test_draws_that_never_move_or_are_undefined_still_have_no_penalty(sigma):
    dic = lognormal_dic(np.exp([0.1, -0.2]), np.zeros((1000, 2)), np.full((1000, 2), sigma))
    assert not dic.effective_parameters > 0


@pytest.mark.parametrize(("name", "helps"), [("ess_bulk", True), ("divergences", False)])
def test_more_draws_are_advised_only_where_they_help(name, helps):
    failed = Check(name=name, value=5, limit=0, passed=False, rule="at most")
    assert ("Raise --draws" in Gate(passed=False, checks=(failed,)).advice) == helps
