import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reserving.claims.moves.cells import CLOSED, join
from reserving.claims.moves.draws import ParetoTail, Urn, shocks, weight_sets
from reserving.claims.moves.model import MovesModel
from reserving.claims.moves.recursion import Outlook
from reserving.claims.moves.simulation import simulate
from reserving.support.cores import one_core
from tests.claims.listings import COLUMNS, DOUBLING, EXAMPLE, example, job, repeated, result

HALVING = [(0, 1000, 1), (125, 500, 1), (500, 500, 0)]
LATE = [None, (0, 3000, 1), (3000, 3000, 0)]


def outlook(listing, **options):
    made = job(listing, **options)
    return Outlook.of(MovesModel.of(made.history, made.how.tail_years), made.cover)


@given(st.lists(st.integers(0, 100), min_size=1, max_size=20), st.integers(1, 150))
def test_every_band_is_full_unless_there_is_only_one(counts, least):
    bands = join(np.array(counts), least)
    assert bands[0] == 0 and set(np.diff(bands)) <= {0, 1}
    assert bands.max() == 0 or np.bincount(bands, counts).min() >= least


def test_claims_that_always_double_have_an_exact_reserve():
    found = result(repeated((20, DOUBLING)), retention=1500, limit=400, rates="10%")
    assert (found.paid, found.incurred) == (80 * 400, 100 * 400)
    assert (found.ibner, found.ibnyr) == pytest.approx((20 * 400, 0))
    assert found.cash_flows == pytest.approx([20 * 400, 20 * 400])
    assert found.gross.cash_flows == pytest.approx([20 * 1500 + 20 * 500, 20 * 1500])
    assert found.best_estimate == pytest.approx(8000 / 1.1**0.5 + 8000 / 1.1**1.5)
    assert (found.ultimate.sd, found.one_year.scr) == pytest.approx((0, 0), abs=1e-6)
    assert {c.ibner for c in found.claims if c.origin == "2025"} == {400}
    assert {c.ibner for c in found.claims if c.origin != "2025"} == {0}
    end = result(repeated((20, DOUBLING)), retention=1500, limit=400, rates="10%", timing="end")
    assert end.best_estimate == pytest.approx(8000 / 1.1 + 8000 / 1.1**2)


def test_known_claims_are_beta_binomial():
    """Weights of Exp(1) on 50 rises and 50 falls make the chance of a rise Beta(50, 50)."""
    found = result(repeated((10, DOUBLING), (10, HALVING)), scenarios=4000)
    rises = stats.betabinom(20, 50, 50)
    assert found.ibner == pytest.approx(1500 * rises.mean() - 20 * 500, abs=200)
    assert found.ultimate.sd == pytest.approx(1500 * rises.std(), rel=0.04)
    # All is known in a year, and no later claim draws from the cell.
    assert found.one_year.sd == pytest.approx(found.ultimate.sd, rel=0.01)


def test_entries_are_negative_binomial():
    """40 past entries in five years make a year's rate Gamma(40) / 5."""
    found = result(repeated((20, [(0, 1000, 1), (1000, 1000, 0)]), (8, LATE)), scenarios=4000)
    entries = stats.nbinom(40, 5 / 6)
    assert found.origins[-1].new_claims == pytest.approx(entries.mean(), rel=0.02)
    assert found.ibnyr == pytest.approx(3000 * entries.mean(), rel=0.02)
    assert found.ultimate.sd == pytest.approx(3000 * entries.std(), rel=0.04)


def test_the_refit_counts_later_draws_from_the_same_place():
    slow = [(0, 1000, 1), (0, 1000, 1), (1000, 1000, 0)]
    made = outlook(repeated((20, slow), (5, [None, None, (900, 900, 0)])))
    # At age 1 to 2: four origins are past, one comes next year, and one later.
    assert made.entry_refit[2] == pytest.approx(1 + 1 / (4 + 1))
    assert sorted(made.cell_refit) == pytest.approx([1, 1, 1 + 20 / (80 + 20)])


def test_the_refit_widens_next_year_by_that_factor():
    quiet = [(0, 1000, 1), (1000, 1000, 0)]
    found = result(repeated((20, quiet), (10, [None, None, (900, 900, 0)])), scenarios=3000)
    assert found.one_year.sd == pytest.approx(1.2 * 900 * stats.nbinom(40, 0.8).std(), rel=0.05)
    # The surprise is 2024's, and what it teaches falls on 2025.
    assert found.origins[-2].one_year.sd == pytest.approx(found.origins[-2].ultimate.sd, rel=0.02)
    assert found.origins[-1].one_year.sd == pytest.approx(found.one_year.sd / 6, rel=0.05)


def test_closed_claims_reopen_as_often_as_they_have():
    shut = [(0, 1000, 1), (1000, 1000, 0)]
    again = [*shut, (1000, 1000, 0), (1000, 3000, 1), (3000, 3000, 0)]
    found = result(repeated((60, shut), (20, again)), scenarios=2000, tail_years=0)
    made = outlook(repeated((60, shut), (20, again)), tail_years=0)
    assert made.model.cells.stirs.sum() == 60
    assert found.ibner > 50_000
    assert found.ibner == pytest.approx(found.benchmarks["recursion"].ibner, rel=0.04)


def test_recursion_agrees_with_following_every_move():
    """Two years from the horizon, a claim's futures are few enough to list."""
    made = outlook(example(), **EXAMPLE, tail_years=2)
    history, cells = made.model.history, made.model.cells

    def expected(size, stage, age, index):
        if age == made.model.horizon:
            return made.cover.split(size * index, 1)[1]
        cell = cells.table[cells.band(age), cells.grid.state(stage, np.array([size]))[0]]
        moves = zip(
            *(each[cells.cell == cell] for each in (cells.factor, cells.next_stage)), strict=True
        )
        return np.mean([expected(size * factor, then, age + 1, index) for factor, then in moves])

    for stage, size in ((3, 1.7e6), (8, 3.1e6), (CLOSED, 2e6)):
        state = cells.grid.state(np.array([stage]), np.array([size]))[0]
        middle, index = cells.grid.sizes[state % cells.grid.bins], history.index[1]
        found = made.cover.split(middle * index, 1)[1] + made.ahead[1, 1, state]
        assert found == pytest.approx(expected(middle, stage, history.ages[0], index), rel=0.02)


def test_the_scenarios_mean_is_close_to_the_recursion():
    found = result(example(), **EXAMPLE | {"scenarios": 2000})
    exact = found.benchmarks["recursion"]
    assert found.ibner == pytest.approx(exact.ibner, abs=0.1 * found.ultimate.sd)
    assert found.ibnyr == pytest.approx(exact.ibnyr, rel=0.05)


def test_moves_are_drawn_in_proportion_to_their_claims_weights():
    model, rng = outlook(example(), **EXAMPLE).model, np.random.default_rng(0)
    weights = rng.exponential(size=len(model.history.names))
    drawn = Urn(model, weights, False, rng).moves(np.full(9999, 3), np.arange(9999) / 9999)
    own = model.cells.cell == 3
    wanted = own * weights[model.cells.claim]
    shares = np.bincount(drawn, minlength=len(own)) / 9999
    assert shares == pytest.approx(wanted / wanted.sum(), abs=1 / (15 * own.sum()))
    assert not shares[~own].any()


def test_weights_are_exponential_and_independent():
    weights = weight_sets(100, 500, np.random.default_rng(0))
    assert stats.kstest(weights[7], "expon").pvalue > 0.01
    assert weights.mean(axis=1).std() == pytest.approx(500**-0.5, rel=0.2)


@pytest.mark.parametrize(("amounts", "entries"), [(0.0, 0.0), (0.08, 0.3)])
def test_shock_variances_are_recovered(amounts, entries):
    rng, rows = np.random.default_rng(4), []
    effects, busy = rng.normal(0, amounts, 40), 1 + entries * rng.choice([-1, 1], 40)
    for origin in range(40):
        for k in range(rng.poisson(60 * busy[origin])):
            rows.append((f"{origin}-{k}", 1980 + origin, 1980 + origin, 0, 1000, 1))
            cost = 1000 * np.exp(effects[origin] + rng.normal(0, 0.2))
            rows.append((f"{origin}-{k}", 1980 + origin, 1981 + origin, cost, cost, 0))
    listing = pd.DataFrame(rows, columns=COLUMNS).query("year < 2020")
    model = MovesModel.of(job(listing).history, 3)
    assert model.amount_variance**0.5 == pytest.approx(effects.std(), abs=0.015)
    assert model.entry_variance**0.5 == pytest.approx(entries, abs=0.07)
    on_amounts, on_entries = shocks(model, 40_000, rng)
    for drawn, variance in (
        (on_amounts, model.amount_variance),
        (on_entries, model.entry_variance),
    ):
        assert drawn[0].mean() == pytest.approx(1, abs=0.01)
        moments = np.cov(drawn[:2])
        assert moments[0, 0] == pytest.approx(variance * (1 + 1 / 39), rel=0.05, abs=1e-9)
        assert moments[0, 1] == pytest.approx(variance / 39, rel=0.5, abs=1e-9)


def test_the_pareto_tail_is_recovered_and_reaches_past_the_largest_claim():
    rng = np.random.default_rng(1)
    sizes = stats.genpareto(0.3, 10, 4).rvs(40_000, rng)
    tail = ParetoTail.of(sizes, np.ones(len(sizes)))
    assert tail.shape == pytest.approx(0.3, abs=0.03)
    assert tail.scale == pytest.approx(4 + 0.3 * (tail.start - 10), rel=0.05)
    assert tail.redraw(sizes, rng).mean() == pytest.approx(sizes.mean(), rel=0.02)
    made = outlook(example(), **EXAMPLE)
    plain, heavy = (max(b.new.max() for b in simulate(made, 200, 1, gpd)) for gpd in (False, True))
    assert heavy > plain


def test_a_reserve_left_at_the_horizon_is_paid_at_the_last_speed():
    """Paying a quarter of the reserve a year waits as long as seven equal payments."""
    life = [(1024 * (1 - 0.75**age), 1024, 1) for age in range(6)]
    model = MovesModel.of(job(repeated((20, life))).history, 0)
    assert model.payout == 7
    found = result(repeated((20, life)), tail_years=0)
    assert sum(found.cash_flows) == pytest.approx(found.incurred - found.paid)
    assert len(found.cash_flows) == 5 + 7


def test_the_figures_do_not_depend_on_the_cores():
    with one_core():
        alone = result(example(), **EXAMPLE)
    assert alone == result(example(), **EXAMPLE)
    assert alone.ibner != result(example(), **EXAMPLE, seed=1).ibner
