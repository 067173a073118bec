"""The Correlated Chain Ladder on small triangles, and without some links."""

from dataclasses import replace

import numpy as np
import pytest

import reserving
from reserving import InputError, Priors, Triangle
from reserving.fitting.binding import bind
from reserving.fitting.settings import FitSettings
from tests.models.test_link import changed, excluding, square, upper
from tests.samples import simulated_triangle


def bound(triangle, sections=None, model="ccl"):
    return bind(triangle, Priors.from_dict(sections or {}), FitSettings(model=model))


@pytest.mark.parametrize("model", ["ccl", "lcl", "csr", "ccl-csr"])
@pytest.mark.parametrize(("origins", "small"), [(4, True), (7, True), (8, False), (10, False)])
def test_only_a_small_triangle_gets_another_prior_and_its_record_shows_it(model, origins, small):
    found = bound(simulated_triangle(origins), model=model)
    assert found.stan_data()["tau_shape"].tolist() == ([0.2, 10] if small else [1, 1])
    assert bool(found.priors.to_dict()) == small
    assert any("small triangle" in warning for warning in found.warnings) == small
    assert ("too narrow" if small else "back-tests wide") in found.caveat


def test_the_users_own_prior_stands_and_a_stored_fit_keeps_the_one_it_had():
    triangle = simulated_triangle(5)
    own = bound(triangle, {"variance": {"beta": [1, 1]}})
    assert (own.stan_data()["tau_shape"].tolist(), own.warnings) == ([1, 1], [])
    stored = type(own)(triangle, Priors())
    assert stored.stan_data()["tau_shape"].tolist() == [1, 1]
    assert "Fit it again" in stored.warnings[0]


@pytest.mark.slow
def test_a_small_smooth_triangle_gets_the_chain_ladders_reserve(tmp_path):
    triangle = upper(*square(noise=0.05))
    fit, reserve = reserving.CCL().fit(triangle), reserving.chain_ladder(triangle).classical.reserve
    assert fit.gate.passed
    assert fit.reserves().mean == pytest.approx(reserve, rel=0.03)
    assert 0 < fit.one_year(scenarios=2000).scr < reserve
    fit.save(tmp_path)
    assert reserving.load_fit(tmp_path).warnings == fit.warnings


def test_a_dropped_link_takes_the_earlier_cells_with_it_and_says_so():
    plain = simulated_triangle(10)
    jump = np.outer(np.arange(10) == 2, np.arange(10) > 3)
    jumped = replace(plain, amounts=plain.amounts * (1 + jump), dropped_links=np.diff(jump))
    model = bound(jumped)
    assert np.argwhere(plain.usable & ~model.observed).tolist() == [[2, j] for j in range(4)]
    (warning,) = model.warnings
    assert "cannot drop one link ratio exactly" in warning
    assert "origin 3, development 4 and earlier" in warning
    # What is left of the origin is the same row at another level, so no jump is seen.
    assert np.diff(model.y[2, 4:8]) == pytest.approx(np.diff(bound(plain).y[2, 4:8]), abs=1e-8)


@pytest.mark.parametrize("model", ["ccl", "link"])
def test_advice_on_an_origin_with_nothing_to_fit_cures_it(model):
    plain = simulated_triangle(6)
    empty, hidden = changed(plain, (4, slice(2)), 0), excluding(plain, (4, slice(2)))
    with pytest.raises(InputError, match="give --exclude 5"):
        bound(empty, model=model)
    assert 4 not in bound(excluding(empty, (4, slice(2))), model=model).future.origin
    with pytest.raises(InputError, match=r"\[loss_ratio\].*keep one of its cells") as error:
        bound(hidden, model=model)
    assert "--exclude 5" not in str(error.value)
    assert 4 in bound(hidden, {"loss_ratio": {"centre": 0.7, "log_sd": 0.1}}, model).future.origin


@pytest.mark.slow
@pytest.mark.parametrize(("name", "model"), [("ukmotor", "ccl"), ("mw2014", "link")])
def test_teaching_triangles_pass_the_gate_at_the_first_try(name, model):
    amounts = pytest.importorskip("chainladder").load_sample(name).values[0, 0]
    estimator = {"ccl": reserving.CCL, "link": reserving.Link}[model]()
    fit = estimator.fit(Triangle.from_array(amounts))
    assert (fit.gate.passed, len(fit.attempts)) == (True, 1)
