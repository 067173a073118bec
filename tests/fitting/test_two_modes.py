"""A first amount far below the others can be read as noise or as a low level. Both are modes."""

import numpy as np
import pytest

import reserving
from tests.samples import run_job, upper


def calm_but_for_its_newest_amount(share):
    rng, premium = np.random.default_rng(3), 1000 * 1.04 ** np.arange(8)
    paid = np.diff([0, 0.22, 0.5, 0.71, 0.85, 0.92, 0.96, 0.99, 1]) * rng.lognormal(0, 0.06, (8, 8))
    amounts = 0.74 * premium[:, None] * paid.cumsum(axis=1)
    amounts[-1] *= share
    return reserving.Triangle.from_array(upper(amounts), premium)


@pytest.mark.parametrize(("share", "warned"), [(1, False), (0.7, False), (0.05, True), (9, True)])
def test_a_newest_amount_out_of_all_line_is_named(share, warned):
    job = run_job(calm_but_for_its_newest_amount(share), model="link", last_diagonal="whole")
    assert any("its reserve rests on it" in text for text in job.model.warnings) == warned


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_no_seed_and_no_retry_passes_on_one_of_the_two_readings(seed):
    triangle = calm_but_for_its_newest_amount(0.002)
    fit = reserving.Link().fit(triangle, seed=seed, draws=150, last_diagonal="whole")
    assert [attempt.gate.chains_disagree for attempt in fit.attempts] == [True] * 2
    assert "different readings" in fit.gate.advice


def test_only_an_odd_newest_amount_has_the_noise_set_beside_the_links():
    draws = {"sigma": np.array([[0.8], [0.9], [1.0]])}
    usual, odd = (
        run_job(calm_but_for_its_newest_amount(share), model="link", last_diagonal="whole").model
        for share in (1, 0.001)
    )
    amounts = odd.triangle.amounts[:-1]
    scatter = max(np.log(amounts[:, 1] / amounts[:, 0]).std(ddof=1), 0.05)
    assert usual.odd_noise(draws) is None
    assert odd.odd_noise(draws) == pytest.approx(0.9 / scatter)


@pytest.mark.slow
def test_a_newest_amount_that_is_read_as_noise_gets_no_capital():
    triangle = calm_but_for_its_newest_amount(0.00001)
    limits = {"r_hat": 9, "ess_bulk": 0, "ess_tail": 0, "bfmi": 0, "divergences": 999}
    fit = reserving.Link().fit(triangle, draws=100, limits=limits, last_diagonal="whole")
    assert fit.gate.failed == {"odd_noise"}
    assert "exclude it" in fit.gate.advice
    assert fit.result().one_year is None
