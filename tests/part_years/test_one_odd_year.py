"""One large claim in an earlier year sets nothing for this year, in any layout."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.made_up_lines import Line
from reserving import InputError, chain_ladder, read_triangle
from reserving.classical.part_year.seasons import by_season
from reserving.classical.projection import project

DECEMBER, MARCH = 96, 99


def with_claim(accident, paid_at, **terms):
    """Give a quiet line with one claim of half a year's usual total."""
    line = Line(noise=0, **terms)
    line.paid[accident, paid_at:] += 4000
    return line


@pytest.mark.parametrize("accident", [36, 46])
@pytest.mark.parametrize("months", [3, 6, 9])
def test_the_earned_share_resists_one_large_claim(accident, months):
    table = with_claim(accident, 66, mean_delay=4).table("quarters", DECEMBER + months)
    years = read_triangle(table).annual()
    assert years.earned[-1] == approx(months / 12, rel=1e-4)
    assert "Left out of the earned share, as far from the others: 2019" in years.reading


def test_with_two_earlier_years_the_share_is_read_before_a_dropped_link():
    table = with_claim(0, 18, mean_delay=4).table("quarters", 27)
    years = read_triangle(table, exclude_link="2016:12").annual()
    assert years.earned[-1] == approx(0.25, rel=1e-4)


def test_a_season_is_not_taken_for_odd_half_years():
    line = Line(mean_delay=4, season=0.4, noise=0)
    halves = read_triangle(line.table("quarters", MARCH + 6)).summed(6)
    assert not any(said.startswith("Left out") for said in halves.reading)


def test_a_large_claim_in_a_first_link_leaves_the_seasons_factors():
    def latest_ultimate(line):
        triangle = read_triangle(line.table("quarters", MARCH))
        return by_season(triangle, project(triangle)).amounts[-1, -1]

    terms = {"mean_delay": 4, "season": 0.4}
    true = Line(noise=0, **terms).paid[DECEMBER:MARCH, -1].sum()
    assert latest_ultimate(with_claim(36, 41, **terms)) == approx(true, rel=0.01)


@pytest.mark.parametrize("paid_at", [62, 71])
@pytest.mark.parametrize("months", [0, 3, 9])
@pytest.mark.parametrize("layout", ["dated", "anniversaries", "quarters"])
def test_a_years_cell_takes_out_the_same_months_in_every_layout(layout, months, paid_at):
    line, date = with_claim(36, paid_at, mean_delay=18), DECEMBER + months
    found = chain_ladder(line.table(layout, date), exclude="2019:36", grain="auto")
    assert found.classical.reserve == approx(line.owed(date).sum(), rel=0.02)
    assert not any("no effect" in warning for warning in found.warnings)


def test_a_years_cell_on_quarters_is_that_cell_when_summed():
    quarters = read_triangle(Line().table("quarters", DECEMBER), exclude="2019:36")
    assert np.argwhere(quarters.annual().excluded).tolist() == [[3, 2]]


@pytest.mark.parametrize("cell", ["2019Q1:36", "2019Q1:33-39"])
def test_a_quarters_own_cell_goes_alone(cell):
    quarters = read_triangle(Line().table("quarters", DECEMBER), exclude=cell)
    assert np.argwhere(quarters.excluded).tolist() == [[12, 11]]


@pytest.mark.parametrize("layout", ["anniversaries", "quarters"])
def test_a_cell_that_the_year_has_not_reached_is_refused(layout):
    with pytest.raises(InputError, match="names no known cell"):
        read_triangle(Line().table(layout, MARCH), exclude="2023:24")


def test_a_large_claim_last_year_does_not_set_the_current_origin():
    line = with_claim(84, 92, mean_delay=12)
    found = chain_ladder(line.table("dated", MARCH, premium=None))
    assert found.origins[-1].reserve == approx(line.owed(MARCH)[DECEMBER:].sum(), rel=0.03)


def test_a_new_level_last_year_does_set_the_current_origin():
    line = Line(mean_delay=12, noise=0)
    line.paid[84:] *= 2
    found = chain_ladder(line.table("dated", MARCH, premium=None))
    assert found.origins[-1].reserve == approx(line.owed(MARCH)[DECEMBER:].sum(), rel=0.1)
