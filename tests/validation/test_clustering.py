import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reserving.validation.backtesting.clustering import BreachTest, Clusters
from reserving.validation.scores import Calibration

INSURER, YEAR = (each.ravel() for each in np.indices((60, 11)))
PANEL = Clusters(INSURER, YEAR)


def alone(count):
    return Clusters(np.arange(count), np.zeros(count, dtype=int))


def scores(rng, of_insurer, of_year):
    own = np.sqrt(1 - of_insurer - of_year) * rng.standard_normal(len(YEAR))
    insurers, years = rng.standard_normal(60), rng.standard_normal(11)
    return own + np.sqrt(of_insurer) * insurers[INSURER] + np.sqrt(of_year) * years[YEAR]


@given(st.lists(st.floats(-100, 100), min_size=2, max_size=30), st.integers(1, 4))
def test_copies_of_an_outcome_do_not_narrow_its_error(values, copies):
    clusters = Clusters(*(np.repeat(each, copies) for each in alone(len(values))))
    assert clusters.error(np.repeat(values, copies)) == pytest.approx(stats.sem(values), abs=1e-9)


def test_the_error_is_that_of_a_simulated_panel():
    rng = np.random.default_rng(1)
    variances = [PANEL.error(scores(rng, 0.3, 0.1)) ** 2 for _ in range(200)]
    assert np.mean(variances) == pytest.approx(0.3 / 60 + 0.1 / 11 + 0.6 / 660, rel=0.08)


def test_independent_breaches_get_the_exact_binomial_test():
    found = BreachTest.of(np.arange(1210) < 16, alone(1210), 0.005)
    one_sided, interval = (
        stats.binomtest(16, 1210, 0.005, side) for side in ("greater", "two-sided")
    )
    assert found.p_value == pytest.approx(one_sided.pvalue, rel=0.01)
    assert (found.low / 100, found.high / 100) == pytest.approx(interval.proportion_ci(), rel=0.01)


def test_the_test_holds_its_level_where_a_binomial_one_does_not():
    rng, ours, naive = np.random.default_rng(2), [], []
    for _ in range(500):
        breached = scores(rng, 0.3, 0.2) > stats.norm.ppf(0.995)
        ours.append(BreachTest.of(breached, PANEL, 0.005).p_value < 0.05)
        naive.append(stats.binom.sf(breached.sum() - 1, len(breached), 0.005) < 0.05)
    assert np.mean(ours) < 0.05 < np.mean(naive)


def test_one_outcome_has_no_error_but_a_test():
    found = Calibration.of([99.9])
    assert (found.errors, found.breaches.p_value) == ({}, pytest.approx(0.005))


def test_even_percentiles_give_the_ideal_shares():
    found = Calibration.of((np.arange(1000) + 0.5) / 10)
    shares = (found.outside_50, found.outside_90, found.above_95, found.above_995, found.above_999)
    assert shares == pytest.approx((50, 10, 5, 0.5, 0.1))
