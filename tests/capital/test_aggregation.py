import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from reserving.capital.aggregation import copula, loss_levels, sensitivities, var_covar
from reserving.portfolio.book.correlation import checked_matrix

LEVELS = loss_levels(0.995)
MATRIX = np.array([[1, 0.5, 0.25], [0.5, 1, -0.2], [0.25, -0.2, 1]])
SCALES = np.array([100.0, 40.0, 70.0])


@st.composite
def books(draw):
    count, factors = draw(st.integers(1, 6)), draw(st.integers(1, 6))
    scrs = np.array(draw(st.lists(st.floats(1, 1e6), min_size=count, max_size=count)))
    loadings = np.random.default_rng(draw(st.integers(0, 999))).normal(size=(count, factors))
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    return scrs, checked_matrix(loadings @ loadings.T, list("abcdef"))


def joined(losses, matrix, degrees=None, seed=1, levels=()):
    return copula(losses, matrix, 0.995, degrees, np.random.default_rng(seed), levels)


def test_three_four_five():
    scrs = np.array([3.0, 4.0])
    assert var_covar(scrs, np.eye(2)) == 5
    assert scrs * sensitivities(scrs, np.eye(2)) == pytest.approx([9 / 5, 16 / 5])
    assert not sensitivities(np.zeros(2), np.eye(2)).any()


@given(books())
def test_the_total_is_the_formula_and_its_allocation_adds_up(book):
    scrs, matrix = book
    square = sum(matrix[i, j] * a * b for i, a in enumerate(scrs) for j, b in enumerate(scrs))
    total, slopes = var_covar(scrs, matrix), sensitivities(scrs, matrix)
    assert total**2 == pytest.approx(square, abs=1e-12 * scrs.sum() ** 2)
    assert total <= scrs.sum() * (1 + 1e-12)
    assert scrs @ slopes == pytest.approx(total, abs=1e-7 * scrs.sum())
    assert (np.abs(slopes) <= 1 + 1e-6).all()


@given(books(), st.floats(0.01, 100))
def test_units_and_order_do_not_matter(book, unit):
    scrs, matrix = book
    turned = var_covar(unit * scrs[::-1], matrix[::-1, ::-1]) / unit
    assert turned == pytest.approx(var_covar(scrs, matrix), abs=1e-7 * scrs.sum())


def test_the_allocation_is_the_gradient():
    steps = np.eye(3) * 1e-4
    slopes = (var_covar(SCALES + steps, MATRIX) - var_covar(SCALES - steps, MATRIX)) / 2e-4
    assert sensitivities(SCALES, MATRIX) == pytest.approx(slopes)


@pytest.mark.parametrize("degrees", [None, 4])
def test_elliptical_lines_give_the_closed_form(degrees):
    law = stats.norm() if degrees is None else stats.t(degrees)
    found = joined(SCALES[:, None] * law.ppf(LEVELS), MATRIX, degrees, levels=[0.1, 0.9])
    spread = np.sqrt(SCALES @ MATRIX @ SCALES)
    assert abs(found.scr - spread * law.ppf(0.995)) < 3 * found.mcse < 0.01 * found.scr
    euler = SCALES * (MATRIX @ SCALES) / spread * law.ppf(0.995)
    assert found.allocation == pytest.approx(euler, abs=0.01 * found.scr)
    assert found.quantiles == pytest.approx(spread * law.ppf([0.1, 0.9]), rel=0.02)


def test_independent_gamma_lines_add_up_to_a_gamma():
    shapes = np.array([0.5, 1.0, 3.0])
    found = joined(stats.gamma.ppf(LEVELS, shapes[:, None]), np.eye(3))
    assert abs(found.scr - stats.gamma.ppf(0.995, 4.5)) < 3 * found.mcse < 0.01 * found.scr
    assert found.allocation / found.scr == pytest.approx(shapes / 4.5, abs=0.02)


def test_the_stated_error_is_the_spread_over_seeds():
    losses = stats.lognorm.ppf(LEVELS, np.array([[0.2], [0.5]])) - 1
    runs = [joined(losses, MATRIX[:2, :2], seed=seed) for seed in range(20)]
    spread = np.std([run.scr for run in runs], ddof=1)
    assert 0.6 < spread / np.mean([run.mcse for run in runs]) < 1.5


def test_lines_that_move_as_one_do_not_diversify():
    sigmas = np.array([[0.1], [0.3], [0.6]])
    found = joined(stats.lognorm.ppf(LEVELS, sigmas) - 1, np.ones((3, 3)))
    assert abs(found.scr - (stats.lognorm.ppf(0.995, sigmas) - 1).sum()) < 3 * found.mcse


@settings(max_examples=8)
@given(books())
def test_the_copulas_allocation_adds_up(book):
    scrs, matrix = book
    found = joined(scrs[:, None] * (stats.lognorm.ppf(LEVELS, 0.3) - 1), matrix)
    assert found.allocation.sum() == pytest.approx(found.scr)
