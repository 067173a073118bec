import numpy as np
import pytest
from scipy import stats

from diagnostics.loo import loo


def log_likelihood(y, shift=0.0):
    """Of a normal mean with known unit variance and a flat prior."""
    mean = np.random.default_rng(1).normal(y.mean(), len(y) ** -0.5, (8000, 1))
    return stats.norm.logpdf(y, mean + shift)


def test_it_matches_leaving_each_observation_out_exactly():
    y = np.random.default_rng(0).normal(size=12)
    exact = stats.norm.logpdf(y, (y.sum() - y) / 11, np.sqrt(1 + 1 / 11))
    found = loo(log_likelihood(y))
    assert found.pointwise == pytest.approx(exact, abs=0.02)
    assert found.elpd == pytest.approx(exact.sum(), abs=0.1)
    assert found.unreliable == 0


def test_an_observation_that_decides_the_fit_is_unreliable():
    assert loo(log_likelihood(np.array([0.0, 0.1, -0.1, 9.0]))).pareto_k[-1] > 0.7


def test_a_gain_has_the_error_of_paired_differences():
    y = np.random.default_rng(0).normal(size=30)
    right, wrong = loo(log_likelihood(y)), loo(log_likelihood(y, shift=1))
    gain, error = right.against(wrong)
    assert gain == pytest.approx(right.elpd - wrong.elpd) and gain > 10
    assert error == pytest.approx(30 * stats.sem(right.pointwise - wrong.pointwise, ddof=0))


@pytest.mark.parametrize(("draws", "limit"), [(100, 0.5), (1000, 2 / 3), (8000, 0.7)])
def test_fewer_draws_vouch_for_a_smaller_k(draws, limit):
    found = loo(log_likelihood(np.array([0.0, 0.1, -0.1]))[:draws])
    assert found.largest_k == pytest.approx(limit)
    assert found._replace(pareto_k=limit + np.array([-0.01, 0.01, 0.02])).unreliable == 2
