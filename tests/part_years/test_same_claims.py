"""The same claims give the same reserve, however they are cut."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import reserving
from benchmarks.made_up_lines import LAYOUTS, Line, day_of
from benchmarks.one_chain import one_chain
from reserving.cdr.months import expected_by_month
from reserving.fitting.sampling import pooled
from reserving.triangles.growth import share_developed
from reserving.valuation.command import RunOptions
from reserving.valuation.job import RunJob

LINES = st.builds(
    Line,
    mean_delay=st.floats(2, 36),
    spread=st.floats(0.6, 1.2),
    family=st.sampled_from(["gamma", "lognormal"]),
    growth=st.sampled_from([0, 0.13, -0.1]),
    season=st.sampled_from([0, 0.3]),
    peak=st.integers(1, 12),
    seed=st.integers(0, 1000),
)


def is_untold(result):
    return any("cannot be told" in warning for warning in result.warnings)


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=4, deadline=None, derandomize=True)
@given(line=LINES, month=st.integers(1, 12))
def test_the_chain_ladder_is_within_five_percent_or_says_why_not(layout, line, month):
    date = 108 + (-(-month // 3) * 3 if layout == "quarters" else month)
    table = line.table(layout, date)
    found = reserving.chain_ladder(table, valuation_date=day_of(date), grain="auto")
    earlier = sum(origin.reserve for origin in found.origins[:-1])
    owed = line.owed(date)
    assert found.basis.valuation_date == day_of(date)
    if is_untold(found):
        assert earlier == approx(owed[:108].sum(), abs=0.05 * owed.sum())
    else:
        assert found.classical.reserve == approx(owed.sum(), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "layout", "date"),
    [
        (Line(mean_delay=26, spread=0.6, growth=0.13), "dated", 75),
        (Line(mean_delay=5, season=0.3, family="lognormal"), "anniversaries", 81),
    ],
)
def test_link_is_within_eight_percent(line, layout, date):
    fit = reserving.Link().fit(line.table(layout, date), draws=100)
    assert fit.reserves().mean == approx(line.owed(date).sum(), rel=0.08)


@pytest.mark.parametrize("model", ["link", "ccl-csr", "paid-incurred"])
def test_a_short_diagonals_forecast_is_a_proper_law(model):
    table = Line(year_noise=0.3).table("dated", 75)
    table.loc[table.index[-1], "paid"] = 0
    table["incurred"] = Line(mean_delay=6, year_noise=0.3).table("dated", 75)["paid"]
    options = RunOptions(triangle=table, model=model, value="paid", exclude="2019:48")
    bound, rng = RunJob.prepare(options).model, np.random.default_rng(0)
    draws = bound.prior_draws(3, rng)
    law = bound.forecast(draws, rng)
    assert np.isfinite(law.mean).all()
    assert np.linalg.eigvalsh(law.covariance).min() > 0
    assert np.isfinite(bound.fitted(draws).mean).all()


@pytest.mark.parametrize("layout", ["dated", "anniversaries"])
def test_cash_flows_run_from_the_true_date(layout):
    line, date = Line(mean_delay=22), 87
    flows = reserving.chain_ladder(line.table(layout, date)).classical.cash_flows
    paid = [line.owed(date, date + 12 * years).sum() for years in range(4)]
    assert flows[:3] == approx(np.diff(paid), rel=0.02)


def test_the_bootstrap_of_a_short_diagonal_is_centred_on_the_chain_ladder():
    found = reserving.chain_ladder(Line(year_noise=0.3).table("dated", 87), bootstrap=1000)
    assert found.benchmarks.odp.mean == approx(found.classical.reserve, rel=0.01)
    assert found.benchmarks.odp.sd == approx(found.classical.mack_se, rel=0.5)


def test_the_next_quarters_payments_follow_the_curve():
    line, date = Line(mean_delay=12), 87
    triangle = reserving.read_triangle(line.table("dated", date))
    by_year = np.add.reduceat(line.owed(date, date + 12), np.arange(0, date, 12))
    months = expected_by_month(triangle, by_year[:, None]).sum(axis=0)
    assert months[[2, 5, 11]] == approx([line.owed(date, date + m).sum() for m in (3, 6, 12)], 0.02)


def test_the_growth_curve_meets_an_exponential_delay_between_year_ends():
    def exact(age, mean=14.0):
        late = np.exp(-np.maximum(age - 12, 0) / mean) - np.exp(-age / mean)
        return (np.minimum(age, 12) - mean * late) / 12

    years, ages = np.arange(12, 97, 12), np.array([6, 9, 15, 18, 33])
    assert share_developed(ages, years, exact(years)) == approx(exact(ages), abs=0.004)
    assert share_developed(years, years, exact(years)) == approx(exact(years))


@pytest.mark.slow
def test_a_pair_forecasts_the_rest_of_a_step_from_its_short_links():
    lines = [Line(mean_delay=delay, noise=0.05) for delay in (24, 8)]
    table = lines[0].table("dated", 99).assign(incurred=lines[1].table("dated", 99)["paid"])
    model = RunJob.prepare(RunOptions(triangle=table, model="paid-incurred")).model
    assert model.year_ends.withheld.sum() == 7
    draws = pooled(one_chain(model, 40, seed=1).posterior)
    law, future = model.forecast(draws, np.random.default_rng(0)), model.future
    for places, line in zip((future.own, future.companion), lines, strict=True):
        places = places[(future.year[places] == 1) & (future.origin[places] < 8)]
        true = [line.paid[12 * row : 12 * row + 12, 111].sum() for row in future.origin[places]]
        assert np.exp(law.mean[:, places]).mean(axis=0) == approx(true, rel=0.02)
    alone = model.alone("incurred").forecast(draws, np.random.default_rng(0))
    assert alone.mean == approx(law.mean)
