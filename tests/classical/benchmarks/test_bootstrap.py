"""The ODP bootstrap against published figures, the analytic error and brute re-reserving."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from reserving import InputError, Tail, Triangle, chain_ladder, load_example, read_triangle
from reserving.classical.benchmarks import bootstrap
from reserving.classical.one_year import next_year, realised_one_year
from reserving.classical.reserves import mack

PATTERN = np.array([0.35, 0.25, 0.16, 0.1, 0.07, 0.04, 0.03])
SCALE = 20


def poisson_triangle(origins=7, seed=0):
    means = np.outer(np.linspace(40_000, 60_000, origins), PATTERN)
    amounts = np.cumsum(SCALE * np.random.default_rng(seed).poisson(means / SCALE), axis=1)
    future = np.add.outer(np.arange(origins), np.arange(len(PATTERN))) >= origins
    return Triangle.from_array(np.where(future, np.nan, amounts))


def glm(triangle):
    """The quasi-Poisson fit by Newton's method: its scale and its analytic prediction error."""
    increments = np.diff(triangle.amounts, prepend=0).ravel()
    rows, columns = triangle.amounts.shape
    design = np.hstack([np.repeat(np.eye(rows), columns, 0), np.tile(np.eye(columns), (rows, 1))])
    known = ~np.isnan(increments)
    x, y, ahead = design[known, :-1], increments[known], design[~known, :-1]
    beta = np.linalg.lstsq(x, np.log(y))[0]
    for _ in range(20):
        mean = np.exp(x @ beta)
        beta += np.linalg.solve(information := x.T * mean @ x, x.T @ (y - mean))
    scale, future = ((y - mean) ** 2 / mean).sum() / (len(y) - len(beta)), np.exp(ahead @ beta)
    gradient = future @ ahead
    return scale, np.sqrt(
        scale * (future.sum() + gradient @ np.linalg.solve(information, gradient))
    )


def test_genins(reference_data):
    odp = chain_ladder(reference_data / "classical" / "GenIns.csv", bootstrap=10_000).benchmarks.odp
    assert odp.scale == approx(52_601, abs=1)
    assert odp.sd == approx(2_945_661, rel=0.04)
    assert odp.mean == approx(18_680_856, rel=0.02)


@pytest.mark.parametrize("origins", [7, 11])
def test_the_spread_is_the_analytic_one(origins):
    triangle = poisson_triangle(origins)
    found, (scale, error) = bootstrap(triangle, 20_000, 1), glm(triangle)
    assert found.scale == approx(scale)
    assert found.ultimate.std() == approx(error, rel=0.02)
    assert found.one_year.std() < found.ultimate.std()
    for scenarios in (found.ultimate, found.one_year):
        assert scenarios.mean() == approx(mack(triangle).classical.reserve, rel=1e-3)
    assert found.next_year.mean() == approx(next_year(triangle)[0], rel=1e-3)


def test_one_year_is_the_chain_ladder_run_again(monkeypatch):
    triangle = read_triangle(poisson_triangle(), exclude_link="2:3", earned=0.9)
    moved = []

    def noise(self, expected, rng):
        moved.append(expected * rng.uniform(0.5, 1.5, expected.shape))
        return moved[-1]

    monkeypatch.setattr(bootstrap.__globals__["_Odp"], "_with_noise", noise)
    found = bootstrap(triangle, 3, 1)
    for scenario in range(3):
        amounts = triangle.amounts.copy()
        for step, cells in enumerate(moved):
            amounts[6 - step, step + 1] = amounts[6 - step, step] + cells[0, scenario]
        later = replace(triangle, amounts=amounts, age=triangle.age + 1)
        assert found.one_year[scenario] == approx(realised_one_year(triangle, later))


def test_an_excluded_jump_leaves_the_scale_alone():
    plain = poisson_triangle()
    jump = np.zeros((7, 7))
    jump[2, 3:] = 30_000
    jumped = replace(plain, amounts=plain.amounts + jump)
    usual, kept, dropped = (
        bootstrap(each, 100, 1).scale
        for each in (plain, jumped, read_triangle(jumped, exclude_link="3:3"))
    )
    assert kept > 50 * usual and dropped < kept / 20


def test_a_tail_adds_its_own_mean_and_error():
    triangle, tail = poisson_triangle(9), Tail(1.1, se=0.05, years=4, sigma=0)
    found, expected = bootstrap(triangle, 20_000, 1, tail), mack(triangle, tail).classical
    assert found.ultimate.mean() == approx(expected.reserve, rel=0.005)
    assert found.next_year.mean() == approx(expected.cash_flows[0], rel=0.005)
    # The tail's error is nearly all of it, so the two models must agree.
    assert found.ultimate.std() == approx(expected.mack_se, rel=0.03)
    assert found.one_year.std() == approx(expected.one_year_se, rel=0.03)


def test_negative_increments_keep_the_chain_ladders_mean():
    plain = poisson_triangle()
    falling = replace(plain, amounts=plain.amounts * [1, 1, 1, 1, 1, 0.9, 0.85])
    result = chain_ladder(falling, bootstrap=5000)
    odp = result.benchmarks.odp
    assert odp.origins[1].reserve < 0 and odp.mean == approx(result.classical.reserve, rel=0.01)
    assert "below 1" in result.warnings[-1]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("scenarios", [100, 2000])
def test_tiny_first_amounts_give_no_bootstrap(scenarios, seed):
    rows = [[4, 80, 420, 600, 690], [35, 70, 300, 720], [2, 210, 390], [20, 28], [9]]
    amounts = np.array([row + [np.nan] * (5 - len(row)) for row in rows])
    result = chain_ladder(Triangle.from_array(amounts), bootstrap=scenarios, seed=seed)
    assert result.benchmarks.odp is None and result.classical.reserve > 0
    assert "The bootstrap gives no figure" in " ".join(result.warnings)


def test_an_explosive_bootstrap_says_so():
    result = chain_ladder(load_example("lob-a").triangle, bootstrap=10_000)
    assert result.benchmarks.odp is None and "unsteady" in result.warnings[-1]


def test_the_seed_fixes_the_figures():
    first, again, other = (bootstrap(poisson_triangle(), 100, s).ultimate for s in (1, 1, 2))
    assert (first == again).all() and (first != other).all()


def test_too_small_a_triangle_is_refused():
    with pytest.raises(InputError, match="too few usable cells"):
        bootstrap(Triangle.from_array([[1, 2], [1, np.nan]]), 100, 1)
