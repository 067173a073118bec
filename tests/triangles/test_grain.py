from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from reserving.triangles import read_triangle

_ = np.nan


def quarters(count, width=None, first="2018Q1", **options):
    """Each quarter pays 1 a quarter, on a premium of 10."""
    columns = np.arange(1, (width or count) + 1)
    amounts = np.where(np.arange(count)[:, None] + columns <= count, columns, _)
    frame = pd.DataFrame(amounts, pd.period_range(first, periods=count, freq="Q"), columns)
    return read_triangle(frame.assign(premium=10, expert_reserve=1), **options)


def test_quarters_valued_in_december():
    annual = quarters(8).annual()
    assert_array_equal(annual.amounts, [[10, 26], [10, _]])
    assert (annual.origins, annual.developments) == (("2018", "2019"), ("12", "24"))
    assert (annual.premium.tolist(), annual.expert_reserve.tolist()) == ([40, 40], [4, 4])
    assert annual.warnings == ()
    assert annual.annual() is annual


def test_quarters_valued_in_june():
    annual = quarters(10).annual()
    assert_array_equal(annual.amounts, [[3, 18, 34], [3, 18, _], [3, _, _]])
    assert (annual.valuation_date, annual.earned.tolist()) == (date(2020, 6, 30), [1, 1, 0.5])
    assert annual.premium.tolist() == [40, 40, 40]
    assert "50% earned" in annual.warnings[0]


def test_a_given_share_of_a_quarterly_triangle_is_that_of_its_last_year():
    annual = quarters(10, earned=0.4).annual()
    assert (annual.earned[-1], annual.premium[-1], annual.warnings) == (0.4, 40, ())


def test_quarters_are_summed_to_financial_years():
    annual = quarters(8, first="2018Q3", year_end=6).annual()
    assert_array_equal(annual.amounts, [[10, 26], [10, _]])
    assert annual.origins == ("2018/19", "2019/20")
    assert "--year-end" in quarters(8, first="2018Q3").annual().warnings[0]


def test_a_last_column_between_annual_steps_is_kept(read):
    text = "origin,3,6,9,12,15,18,21\n2018,1,2,3,4,5,6,7\n2019,1,2,3,4,5,6,\n2020,1,2,,,,,\n"
    assert_array_equal(read(text).annual().amounts, [[2, 6, 7], [2, 6, _], [2, _, _]])


@pytest.mark.parametrize(
    ("exclusion", "cells", "warned"),
    [
        ("2018Q2:3", [[0, 0]], False),
        ("2018Q2:2", [], True),
        ("2018", [[0, 0], [0, 1]], False),
        ("diagonal:2019", [[0, 1], [1, 0]], False),
    ],
)
def test_exclusions_carry_over(exclusion, cells, warned):
    annual = quarters(8, exclude=[exclusion]).annual()
    assert np.argwhere(annual.excluded).tolist() == cells
    assert bool(annual.warnings) == warned


@given(st.integers(2, 22), st.integers(2, 22), st.integers(1, 4), st.sampled_from([3, 6, 12]))
def test_the_amount_to_date_is_unchanged(count, width, quarter, year_end):
    triangle = quarters(count, min(width, count), f"2015Q{quarter}", year_end=year_end)
    annual = triangle.annual()
    assert_allclose(annual.latest.sum(), triangle.latest.sum())
    assert_allclose(annual.premium @ annual.earned, triangle.premium.sum())
    assert np.all(np.diff(annual.age) == -1)
