import numpy as np
import pytest
from pytest import approx

from reserving.classical.job import chain_ladder
from reserving.classical.one_year import next_year, realised_one_year
from reserving.support.errors import InputError
from reserving.triangles import Triangle

_ = np.nan
NOW = Triangle.from_array([[100, 200, 220], [100, 180, _], [50, _, _]])


def test_next_year_by_hand():
    mean, se = next_year(NOW)
    assert mean == approx(45 + 18)
    assert se**2 == approx(2 * (50 + 50**2 / 200) + 2 * (180 + 180**2 / 200))


def test_realised_year_by_hand():
    expected = 27 + 50 + 100 * (427 / 380 - 1)
    same_shape = [[100, 200, 220], [100, 180, 207], [50, 100, _]]
    grown = [[100, 200, 220, 230], [100, 180, 207, _], [50, 100, _, _], [70, _, _, _]]
    assert realised_one_year(NOW, Triangle.from_array(same_shape)) == approx(expected)
    assert realised_one_year(NOW, Triangle.from_array(grown)) == approx(expected)


def test_a_triangle_of_the_wrong_date_is_refused():
    with pytest.raises(InputError, match="twelve more months"):
        realised_one_year(NOW, NOW)


@pytest.mark.parametrize("shape", ["more origins", "run-off", "holes"])
def test_errors_match_simulated_years(simulate, shape):
    amounts = simulate(8, 5) if shape == "more origins" else simulate(7, 7)
    if shape == "run-off":
        amounts = amounts[:5]
    if shape == "holes":
        amounts[0, 0] = amounts[2, 2] = amounts[1, 0] = np.nan
    triangle = Triangle.from_array(amounts)
    total = chain_ladder(triangle).classical
    volume = np.nansum(amounts[:, :-1] + 0 * amounts[:, 1:], axis=0)
    rows = np.flatnonzero(triangle.age < amounts.shape[1] - 1)
    step, latest = triangle.age[rows], triangle.latest[rows]
    factor, sigma = np.array(total.factors)[step], np.array(total.sigmas)[step]

    rng = np.random.default_rng(2)
    outcomes, payments = [], []
    for _run in range(1500):
        true_factor = rng.normal(factor, sigma / np.sqrt(volume[step]))
        later = amounts.copy()
        later[rows, step + 1] = rng.normal(true_factor * latest, sigma * np.sqrt(latest))
        outcomes.append(realised_one_year(triangle, Triangle.from_array(later)))
        payments.append(np.sum(later[rows, step + 1] - latest))
    assert np.mean(outcomes) == approx(total.reserve, abs=0.1 * total.one_year_se)
    assert np.std(outcomes) == approx(total.one_year_se, rel=0.06)
    assert (np.mean(payments), np.std(payments)) == approx(next_year(triangle), rel=0.06)
