"""The valuation date, the earned share, placeholders and exclusions, at every grain."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from reserving import InputError, Triangle, read_triangle
from tests.triangles.saved import INCURRED, PAID, rows_of, wide

SQUARE = [row + [2000 + j for j in range(len(row), 4)] for row in PAID]


def finer(origin_months, step, quarters=10):
    """From 2021 to mid-2023, with the ages in months."""
    starts, ages = range(0, 3 * quarters, origin_months), range(step, 3 * quarters + 1, step)
    rows = [
        [(100 + s) * age**0.5 if s + age <= 3 * quarters else np.nan for age in ages]
        for s in starts
    ]
    index = [pd.Timestamp(2021 + s // 12, s % 12 + 1, 1) for s in starts]
    return read_triangle(pd.DataFrame(rows, index=index, columns=[f"{age}m" for age in ages]))


@pytest.mark.parametrize("header", ["origin,1,2,3,4", "origin,12,24,36,48"])
def test_a_completed_square_is_cut_at_the_valuation_date(read, header):
    square = read(wide(SQUARE, header))
    assert "--valuation-date" in square.warnings[0]
    for day in ("2024-12-31", "2025-01-01"):
        cut = read_triangle(square, valuation_date=day)
        assert (rows_of(cut), cut.valuation_date) == (PAID, date(2024, 12, 31))
        assert cut.warnings == ("The 6 amounts after the valuation date are left out.",)
    assert rows_of(read(wide(SQUARE, header), valuation_date="2022-12-31")) == [[520, 910], [560]]


def test_an_ordinary_triangle_is_not_cut(read):
    assert rows_of(read(wide(), valuation_date="2022-12-31")) == PAID


@pytest.mark.parametrize("rows", [PAID, SQUARE])
@pytest.mark.parametrize("header", ["origin,1,2,3,4", "origin,0,1,2,3", "AY,DY1,DY2,DY3,DY4"])
def test_a_date_inside_the_year_is_as_headings_6_18_30(read, header, rows):
    stated = read(wide(header="origin,6,18,30,42"))
    once = read(wide(rows, header), valuation_date="2024-06-30")
    for triangle in (once, read_triangle(once, valuation_date="2024-06-30")):
        assert (rows_of(triangle), triangle.valuation_date) == (PAID, stated.valuation_date)
        assert_array_equal(triangle.elapsed_months, stated.elapsed_months)
        assert_array_equal(triangle.earned, stated.earned)
        assert stated.warnings[0] in triangle.warnings


@pytest.mark.parametrize("header", ["origin,12,24,36,48", "origin,1 year,2 years,3 years,4 years"])
def test_unless_the_labels_say_otherwise(read, header):
    triangle = read(wide(header=header), valuation_date="2024-06-30")
    assert (triangle.short_months, triangle.column_months[0], triangle.earned[-1]) == (6, 12, 0.5)


@pytest.mark.parametrize("months", [(12, 3), (6, 6), (3, 3)])
def test_earned_applies_at_every_grain(months):
    plain = finer(*months)
    plain = read_triangle(plain, premium=[60.0] * len(plain.origins))
    triangle = read_triangle(plain, earned=0.4)
    assert triangle.earned[-1] == triangle.annual().earned[-1] == 0.4
    assert_array_equal(triangle.annual().premium, plain.annual().premium)


@pytest.mark.parametrize("tiny", [1e-6, 0.01, 1, -0.001])
def test_a_placeholder_is_a_zero_with_a_warning(read, tiny):
    zero = read(wide().replace("610", "0"))
    amounts = np.where(zero.amounts == 0, tiny, zero.amounts)
    for triangle in (
        read(wide().replace("610", f"{tiny:.7f}")),
        read_triangle(pd.DataFrame(amounts)),
        read_triangle(replace(zero, amounts=amounts)),
        Triangle.from_array(amounts),
    ):
        assert_array_equal(triangle.amounts, zero.amounts)
        assert "placeholder" in triangle.warnings[0]


def test_a_slow_start_is_no_placeholder_but_a_lone_speck_is(read):
    slow = [[1, 2000, 3000], [2, 2100], [1]]
    assert rows_of(read(wide(slow))) == slow
    assert read(wide().replace("640", "0.000001")).latest[-1] == 0


@given(st.sampled_from([(12, 3), (6, 6), (3, 3), (3, 1)]), st.data())
def test_exclusions_never_change_what_was_paid(months, data):
    plain = finer(*months)
    cells = [f"{plain.origins[i]}:{plain.developments[j]}" for i, j in np.argwhere(plain.usable)]
    links = [f"{plain.origins[i]}:{plain.developments[j]}" for i, j in np.argwhere(plain.links)]
    triangle = read_triangle(
        plain,
        exclude=data.draw(st.lists(st.sampled_from([*cells, "2022", "diagonal:2023"]), max_size=4)),
        exclude_link=data.draw(st.lists(st.sampled_from(links), max_size=3)),
    )
    for form in (lambda t: t, Triangle.annual, lambda t: t.earlier(2).annual()):
        assert_array_equal(form(triangle).amounts, form(plain).amounts)


@pytest.mark.parametrize(
    ("link", "inside"), [("2021Q1:6", True), ("2021Q3:3", True), ("2021Q1:3", False)]
)
def test_an_annual_link_goes_with_any_finer_one_inside_it(link, inside):
    annual = read_triangle(finer(3, 3), exclude_link=link).annual()
    assert annual.developments == ("6", "18", "30")
    assert np.argwhere(annual.dropped_links).tolist() == ([[0, 0]] if inside else [])


def test_links_and_the_companion_are_carried_and_stored(read):
    text = f"Paid in k€\n{wide()}\nIncurred\n{wide(INCURRED)}"
    triangle = read(text, prefer="paid", exclude="2021:4", exclude_link="2022:1")
    assert triangle.links.astype(int).tolist() == [[1, 1, 0], [0, 1, 0], [1, 0, 0], [0, 0, 0]]
    then = Triangle.from_dict(triangle.to_dict()).earlier()
    assert (then.measure, then.unit, rows_of(then.companion)[-1]) == ("paid", "k€", [1020])
    assert then.companion.links.astype(int).tolist() == [[1, 1], [0, 0], [0, 0]]
    assert not {"measure", "unit", "companion", "dropped_links"} & set(read(wide()).to_dict())


def test_a_link_that_is_not_there_names_one_that_is(read):
    with pytest.raises(InputError, match="such as 2023:1"):
        read(wide(), exclude_link="2024:1")
    assert not read(wide(), exclude_link="2023:1").links[2].any()
