"""The start from the mode: against closed forms, and then on each engine."""

import numpy as np
import pytest

import reserving
from reserving.engines import Embedded, Sampling, get_engine
from reserving.engines.base import Density, Mode, Start
from reserving.engines.start import near_the_mode, serves, where_they_ended
from tests.samples import run_job, simulated_triangle

CENTRE = np.array([1.0, -2.0, 30.0])
ROOT = np.array([[0.01, 0, 0], [0.9, 0.3, 0], [-4, 2, 5]])
COVARIANCE = ROOT @ ROOT.T


class Known(Density):
    """This density has a given gradient, and its optimiser gives the listed modes in turn."""

    def __init__(self, gradients, *modes):
        self._gradients, self._modes = gradients, list(modes)

    def close(self):
        pass

    def mode(self, seed):
        self._modes.append(self._modes.pop(0))
        return self._modes[-1]

    def gradients(self, points):
        return self._gradients(points)


def of_a_normal(points):
    return np.linalg.solve(COVARIANCE, (CENTRE - points).T).T


def start_of(density, chains=4):
    return near_the_mode(density, chains, np.random.default_rng(0))


def test_a_normal_gives_its_covariance_and_chains_of_twice_its_variance():
    start = start_of(Known(of_a_normal, Mode(CENTRE, 0.0)), 5000)
    assert start.covariance == pytest.approx(COVARIANCE, rel=1e-6)
    white = np.linalg.solve(ROOT, (start.points - CENTRE).T)
    assert white.mean(axis=1) == pytest.approx(0, abs=0.07)
    assert np.cov(white) == pytest.approx(2 * np.eye(3), abs=0.15)


def test_the_curvature_is_that_of_where_the_chains_will_be():
    """A logistic density has variance 2 by its curvature at 0, and its gradient is -tanh(x/2)."""
    start = start_of(Known(lambda points: -np.tanh(points / 2), Mode(np.zeros(1), 0.0)))
    reach = 1.5 * 2**0.5
    assert start.covariance.item() == pytest.approx(reach / np.tanh(reach / 2))


@pytest.mark.parametrize(("lower_by", "sides"), [(3, [-1, 1, -1, 1]), (40, [-1, -1, -1, -1])])
def test_a_second_mode_gets_chains_unless_it_is_negligible(lower_by, sides):
    modes = Mode(np.array([20.0]), -lower_by), Mode(np.array([-20.0]), 0.0)
    start = start_of(Known(lambda x: np.where(x > 0, 4 * (20 - x), -20 - x), *modes))
    assert np.sign(start.points.ravel()).tolist() == sides
    assert start.covariance.item() == pytest.approx(1)


def test_a_far_curvature_near_zero_does_not_blow_the_metric_up():
    """This density is a unit normal near its mode, and all but flat beyond."""
    density = Known(lambda x: -x * np.exp(-4 * x**2), Mode(np.zeros(1), 0.0))
    assert start_of(density).covariance.item() == pytest.approx(1 / 0.6)


def test_many_draws_give_their_own_covariance_and_a_few_keep_the_earlier_one():
    draws = CENTRE + np.random.default_rng(1).standard_normal((4, 20_000, 3)) @ ROOT.T
    earlier = Start(draws[:, 0], 2 * COVARIANCE)
    many, few = (
        where_they_ended(draws[:, :count], np.zeros((4, 1)), earlier) for count in (20_000, 1)
    )
    assert np.array_equal(many.points, draws[:, -1])
    assert np.diag(many.covariance) == pytest.approx(np.diag(COVARIANCE), rel=0.02)
    assert (np.linalg.eigvalsh(few.covariance - 1.7 * COVARIANCE) > 0).all()


def test_only_a_chain_at_a_negligible_density_gives_way():
    draws = np.arange(4.0)[:, None, None] + np.random.default_rng(1).normal(0, 0.01, (4, 9, 2))
    start = where_they_ended(draws, np.array([[0], [-5], [-40], [-1.0]]), Start(None, np.eye(2)))
    assert start.points[:, 0].round().tolist() == [0, 1, 3, 0]


def test_a_saved_fit_keeps_its_start_which_serves_only_its_own_parameters(tmp_path):
    fit = reserving.LCL().fit(simulated_triangle(5), draws=300)
    fit.save(tmp_path)
    start = reserving.load_fit(tmp_path).ended
    assert np.array_equal(start.covariance, fit.ended.covariance)
    for size, expected in ((5, True), (6, False)):
        data = run_job(simulated_triangle(size), model="lcl").model.stan_data()
        with Embedded().density("ccl", data) as density:
            assert serves(start, density) == expected


def test_a_search_that_fails_leaves_its_chain_to_the_other_modes():
    start = start_of(Known(of_a_normal, None, Mode(CENTRE, 0.0), None, None))
    assert len(np.unique(start.points, axis=0)) == 4
    assert abs(np.linalg.solve(ROOT, (start.points - CENTRE).T)).max() < 6


def test_no_chain_starts_where_there_is_no_gradient():
    density = Known(lambda x: np.where(x < 0.5, -x, np.nan), Mode(np.zeros(1), 0.0))
    start = start_of(density, 50)
    assert start.covariance.item() == pytest.approx(1)
    assert start.points.max() < 0.5 and 0 < (start.points == 0).sum() < 50


@pytest.mark.parametrize(
    "density",
    [
        Known(of_a_normal, None),
        Known(lambda points: points * [-1, 1], Mode(np.zeros(2), 0.0)),
        Known(lambda points: points * [-1, 0], Mode(np.zeros(2), 0.0)),
        Known(lambda points: points * np.nan, Mode(np.zeros(2), 0.0)),
    ],
    ids=["no mode", "a saddle", "a ridge", "no gradient"],
)
def test_without_a_positive_curvature_there_is_no_start(density):
    assert start_of(density) is None


@pytest.mark.slow
def test_a_fit_with_no_clear_mode_starts_at_random_and_agrees(monkeypatch):
    triangle = simulated_triangle(5)
    usual = reserving.Link().fit(triangle, draws=400)
    saddle = Known(lambda points: points * [-1, 1], Mode(np.zeros(2), 0.0))
    monkeypatch.setattr(Embedded, "density", lambda *_: saddle)
    fit = reserving.Link().fit(triangle, draws=400)
    assert usual.attempts[0].sampling.start == "mode"
    assert (fit.attempts[0].sampling.start, fit.attempts[0].sampling.warmup) == ("random", 500)
    assert fit.gate.passed
    error = fit.reserves().draw_means.std() / 400**0.5
    assert fit.reserves().mean == pytest.approx(usual.reserves().mean, abs=4 * error)


def bound(name):
    model = run_job(simulated_triangle(6), model=name).model
    return model.program, model.stan_data()


@pytest.mark.parametrize("name", ["link", "ccl"])
def test_one_bad_point_leaves_the_other_gradients(engine, name):
    with get_engine(engine).density(*bound(name)) as density:
        points = density.mode(1).point + np.linspace(0.1, 0.5, 5)[:, None]
        sound = density.gradients(points)
        points[1] = 1e200
        found = density.gradients(points)
    assert np.isfinite(sound).all() and not np.isfinite(found[1]).all()
    assert np.delete(found, 1, axis=0) == pytest.approx(np.delete(sound, 1, axis=0))


@pytest.mark.cmdstan
@pytest.mark.parametrize("name", ["link", "ccl"])
def test_both_engines_find_the_same_mode_and_curvature(cmdstan, name):
    modes, starts, steps = [], [], []
    sampling = Sampling(seed=1, draws=10, warmup=19, start="mode")
    for engine in map(get_engine, ("embedded", cmdstan)):
        with engine.density(*bound(name)) as density:
            modes.append(density.mode(1).point)
            starts.append(start_of(density))
        samples = engine.sample(*bound(name), ["sigma"], sampling, start=starts[-1])
        steps.append(np.median(samples.sample_stats["step_size"]))
    root = np.linalg.cholesky(starts[0].covariance)
    assert np.linalg.solve(root, modes[1] - modes[0]) == pytest.approx(0, abs=0.01)
    ratios = np.linalg.eigvals(np.linalg.solve(*(start.covariance for start in starts)))
    assert ratios == pytest.approx(1, abs=0.05)
    assert 0.5 < steps[1] / steps[0] < 2
