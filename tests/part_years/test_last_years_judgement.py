"""Exclusions, factors and tails that were set in December mean the same in any layout and month."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.made_up_lines import Line, day_of
from reserving import InputError, chain_ladder, read_curve, read_triangle
from reserving.capital import read_pattern

SLOW, DECEMBER, MARCH = Line(mean_delay=30, noise=0), 96, 99


def test_a_years_link_covers_that_year_in_each_quarter():
    triangle = read_triangle(SLOW.table("quarters", DECEMBER), exclude_link="2018:24")
    origins, steps = np.nonzero(triangle.dropped_links)
    starts = 3 * origins + triangle.column_months[steps]
    assert origins.tolist() == np.repeat([8, 9, 10, 11], 4).tolist()
    assert starts.tolist() == [48, 51, 54, 57] * 4
    assert np.argwhere(triangle.summed(6).dropped_links).shape == (4, 2)
    assert np.argwhere(triangle.annual().dropped_links).tolist() == [[2, 1]]


@pytest.mark.parametrize("link", ["2018Q1:24", "2018Q1:24-27"])
def test_a_quarters_own_link_is_dropped_alone(link):
    triangle = read_triangle(SLOW.table("quarters", DECEMBER), exclude_link=link)
    assert np.argwhere(triangle.dropped_links).tolist() == [[8, 7]]


def test_a_years_factors_hold_the_grain_at_years():
    found = chain_ladder(SLOW.table("quarters", 48), grain="auto", factors={12: 3.0, 24: 1.6})
    assert found.benchmarks.selected.factors[:2] == (3.0, 1.6)
    assert len(found.origins) == 4


def test_two_steps_with_only_short_links_are_both_grossed_up():
    found = chain_ladder(SLOW.table("dated", MARCH), exclude="diagonal:2022")
    true = SLOW.paid[:12, [84, 96, 108]].sum(axis=0)
    assert np.log(found.classical.factors[-2:]) == approx(np.diff(np.log(true)), rel=0.1)


@pytest.mark.parametrize("month", [0, 3, 9])
def test_origins_past_the_last_column_run_their_tail_down_evenly(month):
    table = SLOW.table("year-ends", DECEMBER + month).query("development <= 60")
    terms = {"tail": 1.2, "tail_from": 60, "tail_years": 5, "selections": {}}
    found = chain_ladder(table, valuation_date=day_of(DECEMBER + month), **terms)
    ages = DECEMBER + month - 12 * np.arange(4)
    left = 0.2 * SLOW.paid[:12, 60].sum() * (120 - ages) / 60
    for origins in (found.origins, found.selection.origins):
        assert [origin.reserve for origin in origins[:4]] == approx(left, rel=1e-4)
    assert sum(found.classical.cash_flows) == approx(found.classical.reserve)


def test_a_fitted_tail_is_the_same_in_every_layout():
    december = chain_ladder(SLOW.table("dated", DECEMBER), tail="fit").classical.tail
    short, anniversaries = (
        chain_ladder(SLOW.table(layout, MARCH), tail="fit").classical.tail
        for layout in ("dated", "anniversaries")
    )
    assert short.factor - 1 == approx(anniversaries.factor - 1, rel=0.03)
    assert 0.75 < (short.factor - 1) / (december.factor - 1) < 0.9
    assert december.years == short.years == anniversaries.years


@pytest.mark.parametrize("layout", ["dated", "quarters"])
def test_factors_and_loss_ratios_may_be_data_frames(layout):
    table, ratios = SLOW.table(layout, 48), {2016: 0.6, 2017: 0.7, 2018: 0.8, 2019: 0.9}
    found = chain_ladder(
        table,
        grain="auto",
        factors=pd.DataFrame({"development": [24, 12], "factor": [1.6, 3.0]}),
        loss_ratio=pd.DataFrame({"origin": ratios.keys(), "loss ratio": ratios.values()}),
    )
    assert found.benchmarks.selected.factors[:2] == (3.0, 1.6)
    typed = chain_ladder(table, grain="auto", factors={12: 3.0, 24: 1.6}, loss_ratio=ratios)
    assert found.benchmarks.bornhuetter_ferguson == typed.benchmarks.bornhuetter_ferguson


def test_premium_by_year_on_quarters_stops_with_a_cure_that_works():
    table = SLOW.table("quarters", 27, premium=None)
    with pytest.raises(InputError, match="share 2016's premium among 2016Q1 to 2016Q4"):
        read_triangle(table, premium=dict.fromkeys([2016, 2017, 2018], 12000))
    cured = read_triangle(table, premium=dict.fromkeys(table["origin"], 3000))
    assert cured.annual().premium == approx([12000] * 3)


def test_a_pattern_and_a_curve_may_be_data_frames():
    pattern = pd.DataFrame({"development": [12, 24, 36], "cumulative": [0.5, 0.8, 1.0]})
    assert read_pattern(pattern) == approx([0.5, 0.8, 1.0])
    curve = read_curve(pd.DataFrame({"maturity": [1, 2], "spot": [0.02, 0.03]}))
    assert curve.discount(2) == approx(1.03**-2)


@pytest.mark.parametrize(
    ("layout", "columns"), [("dated", 99), ("anniversaries", 99), ("anniversaries", 6)]
)
def test_a_fitted_tail_moves_the_ultimates_little_in_any_quarter(layout, columns):
    line, ultimates = Line(mean_delay=30 if columns > 6 else 24, noise=0), []
    for date in range(DECEMBER, DECEMBER + 13, 3):
        table = line.table(layout, date).groupby("origin").head(columns)
        origins = chain_ladder(table, tail="fit").origins[3:8]
        ultimates.append(sum(origin.ultimate for origin in origins))
    assert np.abs(np.diff(ultimates)).max() < 0.015 * line.owed(DECEMBER).sum()
