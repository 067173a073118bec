"""No capital figure rests on a few draws, or on thin weights."""

from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import reserving
from diagnostics.gate import Breadth
from reserving.cdr.breadth import breadth
from reserving.cdr.mixture import Mixture
from reserving.fitting import sampling
from reserving.models.link import LinkModel
from reserving.support.errors import GateError
from tests.samples import simulated_triangle

TRIANGLE = simulated_triangle(5)


@pytest.fixture(scope="module")
def fit():
    return reserving.LCL().fit(TRIANGLE, draws=300)


@pytest.mark.parametrize("clusters", [1, 4, 60])
def test_the_weights_are_worth_the_draws_that_forecast_alike(fit, clusters):
    """Draws within a cluster are the same normal, and the clusters are 100 SDs apart."""
    mean = 100.0 * np.repeat(np.arange(clusters), 120 // clusters)[:, None] * np.ones(2)
    unit = np.tile(np.eye(2, dtype=np.float32), (120, 1, 1))
    mixture = Mixture(np.full(120, 1 / 120), mean, np.ones(mean.shape), unit)
    found = breadth(replace(fit.predictive, even_year=mixture), fit.reserves())
    assert found.weights_ess == pytest.approx(120 / clusters)


@pytest.mark.parametrize("wild", [1, 7])
def test_a_few_wild_draws_are_counted_as_carrying_the_variance(fit, wild):
    reserves = fit.reserves()
    assert breadth(fit.predictive, reserves).variance_ess > 100
    variances = np.where(np.arange(1200) < wild, 1e9 * reserves.sd**2, reserves.draw_variances)
    found = breadth(fit.predictive, replace(reserves, draw_variances=variances))
    assert found.variance_ess == pytest.approx(wild, rel=1e-3)


@pytest.fixture(scope="module")
def link():
    limits = {"r_hat": 9, "ess_bulk": 0, "ess_tail": 0}
    return reserving.Link().fit(TRIANGLE, draws=50, limits=limits)


def test_an_expected_fall_is_set_against_the_falls_seen(link):
    reserves, amounts = link.reserves(), link.triangle.amounts
    seen = max(1 - row[j] / row[: j + 1].max() for row in amounts for j in np.flatnonzero(row > 0))
    falling = replace(reserves, expected=reserves.paid * [0, -0.54, -0.1, 1, 2])
    assert breadth(link.predictive, falling).unseen_fall == pytest.approx(0.54 - seen)
    assert breadth(link.predictive, reserves).unseen_fall == 0


def test_the_mean_over_the_median_is_that_of_a_lognormal(fit, link):
    """Each origin's ultimate has a log SD of 0.8, so the ratio is exp(0.32)."""
    reserves = link.reserves()
    ultimates = reserves.paid * np.exp(0.8 * np.linspace(-1, 1, 101))[:, None]
    expected = reserves.paid * np.expm1(0.32)
    skewed = replace(reserves, by_origin=ultimates - reserves.paid, expected=expected)
    assert breadth(link.predictive, skewed).mean_over_median == pytest.approx(np.exp(0.32))
    assert breadth(fit.predictive, fit.reserves()).mean_over_median is None


def fit_resting_on(monkeypatch, *found, **options):
    each = iter(found)
    monkeypatch.setattr(sampling, "breadth", lambda *_: Breadth(*next(each)))
    return reserving.LCL().fit(TRIANGLE, **options)


def test_thin_weights_get_more_draws(monkeypatch):
    fit = fit_resting_on(monkeypatch, (23, 500), (46, 500))
    assert [(a.sampling.draws, a.sampling.start) for a in fit.attempts] == [
        (1000, "mode"),
        (2000, "draws"),
    ]
    assert fit.gate.passed


@pytest.mark.parametrize(
    ("found", "options", "words"),
    [
        (
            (23, 500),
            {"draws": 1000},
            "effective draws is 23 and must be at least 40.*Raise --draws",
        ),
        ((500, 2), {}, "carrying the variance is 2 and must be at least 40.*loss_ratio"),
        ((500, 500, 1.4), {}, "median ultimate is 1.40 and must be at most 1.25.*loss_ratio"),
        ((500, 500, 1.0, 18), {}, "scatter is 18.0 and must be at most 4.*exclude it"),
        ((500, 500, 1.0, None, 0.5), {}, "origin is 0.50 and must be at most 0.1.*has paid"),
    ],
)
def test_what_another_try_cannot_cure_is_refused_at_once(monkeypatch, found, options, words):
    fit = fit_resting_on(monkeypatch, found, **options)
    assert len(fit.attempts) == 1
    assert fit.result().one_year is None
    with pytest.raises(GateError, match=words):
        fit.one_year()
    assert fit.overridden("agreed").one_year(scenarios=500).scr > 0


def test_a_lower_limit_on_the_ess_lowers_these_too(monkeypatch):
    assert fit_resting_on(monkeypatch, (23, 26), limits={"ess_bulk": 200}).gate.passed


@pytest.mark.slow
def test_a_real_erratic_triangle_gets_a_reserve_and_no_capital(reference_data):
    """Its links run from 1.0 to 54, and its SD is many times its reserve."""
    cells = pd.read_csv(reference_data / "cas/rolling.csv").query(
        "id.str.match('44075-other.*2006')"
    )
    known = cells[cells.origin + cells.development <= 2007].drop(columns=["id", "incurred"])
    fit = reserving.Link().fit(known)
    assert {"variance_ess", "mean_over_median"} <= fit.gate.failed
    assert "extreme draws" in fit.gate.advice
    assert fit.result().one_year is None


def test_heavy_noise_gets_a_long_try_before_a_random_start(monkeypatch):
    found = iter([(0.1, 500), (0.1, 500), (60, 500)])
    monkeypatch.setattr(sampling, "breadth", lambda *_: Breadth(*next(found)))
    monkeypatch.setattr(LinkModel, "default_draws", 25)
    limits = {"r_hat": 9, "ess_tail": 0, "ess_bulk": 10, "bfmi": 0, "divergences": 999}
    fit = reserving.Link().fit(TRIANGLE, limits=limits)
    tries = [(attempt.sampling.draws, attempt.sampling.start) for attempt in fit.attempts]
    assert tries == [(25, "mode"), (50, "draws"), (150, "draws")]


def test_paid_may_fall_to_its_incurred_amount(link):
    reserves, paid = link.reserves(), link.triangle
    falling = replace(reserves, expected=-0.5 * reserves.paid)
    model = copy(link.predictive.model)
    model.triangle = replace(paid, companion=replace(paid, amounts=0.6 * paid.amounts))
    found = breadth(replace(link.predictive, model=model), falling)
    assert found.unseen_fall == pytest.approx(0.1)
