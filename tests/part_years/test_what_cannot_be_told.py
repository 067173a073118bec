"""A part year's surprises stay where they fell, and what the data cannot show is said."""

import numpy as np
import pytest
from pytest import approx

import reserving
from benchmarks.made_up_lines import Line
from reserving.valuation.command import RunOptions
from reserving.valuation.job import RunJob

SEASONAL = Line(mean_delay=5, season=0.3, peak=3)


def says(warnings, words):
    return any(words in warning for warning in warnings)


def with_short_link_times(surprise):
    table = Line(mean_delay=36).table("dated", 81)
    table.loc[table.index[table["origin"] == "2019"][-1], "paid"] *= surprise
    return table


def with_level_premium(layout, date):
    table = SEASONAL.table(layout, date)
    table["earned premium"] = Line().table(layout, date)["earned premium"]
    return table


@pytest.mark.parametrize("surprise", [0.9, 1.1])
def test_a_short_links_surprise_leaves_its_origins_factor_to_ultimate(surprise):
    usual, odd = (
        reserving.chain_ladder(with_short_link_times(times), selections={})
        for times in (1, surprise)
    )
    assert odd.origins[3].reserve == approx(surprise * usual.origins[3].reserve)
    assert odd.selection.origins[3].reserve == approx(odd.origins[3].reserve)


def test_a_model_carries_a_low_short_link_on_by_the_usual_growth():
    usual, low = (
        RunJob.prepare(RunOptions(triangle=with_short_link_times(times))).model.real.latest[3]
        for times in (1, 0.9)
    )
    assert low == approx(0.9 * usual)


def test_a_quiet_models_forecast_keeps_a_short_links_surprise():
    ultimates = []
    for times in (1, 0.9):
        options = RunOptions(triangle=with_short_link_times(times), model="link")
        bound = RunJob.prepare(options).model
        law = bound.forecast(known_draws(bound, sigma=1e-3), np.random.default_rng(0))
        last = bound.future.ultimate[bound.future.origin[bound.future.ultimate] == 3]
        ultimates.append(np.exp(law.mean[0, last]))
    assert ultimates[1] == approx(0.9 * ultimates[0], rel=0.02)


def known_draws(bound, sigma, gamma=0.0):
    """Give one draw of `link`, with no calendar effect and no pull towards a common level."""
    draws = bound.prior_draws(1, np.random.default_rng(0))
    known = {"sigma": sigma, "gamma": gamma, "factor_scale": 2, "calendar_share": 1e-3}
    known["reversion"] = 1e-3
    return draws | {name: np.full_like(draws[name], value) for name, value in known.items()}


def test_the_rest_of_a_step_follows_the_models_changing_speed():
    line, gamma = Line(mean_delay=30, noise=0), 0.08
    table = line.table("dated", 99)
    lateness = RunJob.prepare(RunOptions(triangle=table, model="link")).model.prior.lateness
    links = np.diff(np.log(line.paid[:12, 12:109:12].sum(axis=0)))
    # Every log link, the short ones too, is as `link` expects of its origin.
    speeds = np.exp(-gamma * lateness)
    for origin, rows in table.groupby("origin", sort=True).groups.items():
        logs = np.log(table.loc[rows, "paid"].to_numpy())
        moves = np.diff(logs) * speeds[int(origin) - 2016, : len(rows) - 1]
        table.loc[rows, "paid"] = np.exp(logs[0] + np.append(0, moves.cumsum()))
    bound = RunJob.prepare(RunOptions(triangle=table, model="link")).model
    law = bound.forecast(known_draws(bound, 0.01, gamma), np.random.default_rng(0))
    last = bound.future.ultimate[bound.future.origin[bound.future.ultimate] == 7]
    truth = np.log(table["paid"].iloc[0]) + links @ speeds[7]
    assert law.mean[0, last] == approx(truth, abs=0.02)


@pytest.mark.parametrize("layout", ["dated", "anniversaries"])
def test_level_premium_does_not_hide_a_season_in_claims(layout):
    found = reserving.chain_ladder(with_level_premium(layout, 81), bootstrap=1000)
    assert says(found.warnings, "cannot be told closely")
    assert not says(found.warnings, "Give its premium")
    miss = abs(found.classical.reserve - SEASONAL.owed(81).sum())
    assert miss < 2.5 * min(found.classical.mack_se, found.benchmarks.odp.sd)


@pytest.mark.parametrize("model", ["link", "paid-incurred"])
def test_a_model_widens_the_current_origin_until_its_share_is_given(model):
    table = with_level_premium("anniversaries", 78)
    table["incurred"] = 1.1 * table["paid"]
    variances = []
    for earned in (None, 0.5):
        options = RunOptions(triangle=table, model=model, value="paid", earned=earned)
        bound, rng = RunJob.prepare(options).model, np.random.default_rng(0)
        variances.append(np.diag(bound.forecast(bound.prior_draws(1, rng), rng).covariance[0]))
    added = variances[0] - variances[1]
    assert (added.min(), added.max()) == approx((0, 0.4 * 0.125**2), abs=1e-4)


@pytest.mark.parametrize("delay", [4, 15])
@pytest.mark.parametrize(("date", "warned"), [(82, True), (83, True), (84, False)])
def test_an_undated_short_diagonal_of_a_growing_line_is_noticed(delay, date, warned):
    table = Line(mean_delay=delay, growth=0.13).table("year-ends", date, premium=None)
    try:
        said = reserving.read_triangle(table).warnings
    except reserving.InputError as error:
        said = [str(error)]
    assert says(said, "Give its --valuation-date") == warned


@pytest.mark.parametrize(
    ("date", "given", "warned"), [(138, {}, True), (138, {"regime": 2016}, False), (126, {}, False)]
)
def test_a_date_in_the_file_that_would_pick_another_regime_is_warned_of(date, given, warned):
    terms = RunJob.prepare(RunOptions(triangle=Line().table("dated", date), **given)).assumptions
    assert terms.regime.name == "2016"
    assert says(terms.warnings, "would pick 2027") == warned


@pytest.mark.parametrize(("peak", "date"), [(3, 108), (1, 114)])
def test_quarters_whose_first_links_are_seasonal_are_summed_or_warned_of(peak, date):
    line = Line(mean_delay=3, season=0.4, peak=peak)
    table, owed = line.table("quarters", date), line.owed(date).sum()
    chosen, own = (reserving.chain_ladder(table, grain=grain) for grain in ("auto", "native"))
    assert chosen.classical.reserve == approx(owed, rel=0.02)
    (warning,) = (each for each in own.warnings if "differ by season" in each)
    assert warning.effect == approx(abs(own.classical.reserve - owed), abs=0.02 * owed)


def test_level_quarters_show_no_season():
    table = Line(mean_delay=3, noise=0.3).table("quarters", 108)
    assert not says(reserving.chain_ladder(table).warnings, "differ by season")


@pytest.mark.parametrize("date", [43, 44])
def test_quarters_that_end_in_another_month_are_refused_with_a_cure_that_works(date):
    with pytest.raises(reserving.InputError, match="Give origins by year"):
        reserving.read_triangle(Line().table("quarters", date))
    assert reserving.read_triangle(Line().table("dated", date)).short_months == 48 - date


def test_a_seasonal_line_takes_the_grain_that_is_closest_and_quotes_its_reserve():
    table = Line(mean_delay=3, season=0.4, peak=3).table("quarters", 30)
    found = reserving.chain_ladder(table, grain="auto")
    (said,) = (warning for warning in found.warnings if warning.startswith("Grain:"))
    assert "by season" in said
    assert f"{found.classical.reserve:,.0f}" in said
