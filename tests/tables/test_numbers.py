import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from reserving.support.errors import InputError
from reserving.tables import numbers
from reserving.tables.numbers import NumberBlock, parse_numbers


def parse(*blocks, decimal=None, separator=";"):
    blocks = [NumberBlock(cells, lambda k: f"cell {k}") for cells in blocks]
    return parse_numbers(blocks, decimal, separator)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["938", "25,899", "120,196"], [938, 25899, 120196]),
        (["938", "25.899", "120.196"], [938, 25899, 120196]),
        ([938.0, "25,899", "120,196"], [938, 25899, 120196]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1.234", "12.5"], [1.234, 12.5]),
        (["0,938", "25,899"], [0.938, 25.899]),
        (["1234.567", "1.234"], [1234.567, 1.234]),
        (["1 234,5", "12\u00a0345", "1\u202f000"], [1234.5, 12345, 1000]),
        (["1'234.5", "12’345"], [1234.5, 12345]),
        (["12,34,567"], [1234567]),
        (["€ 12", "12 €", "$1,200.50", "CHF 5", "-£3", "£-3"], [12, 12, 1200.5, 5, -3, -3]),
        (["(12)", "($12.5)", "−12", "12-", "+12"], [-12, -12.5, -12, -12, 12]),
        (["1e6", "1.5E+03", " 7 ", 1.234, "１２"], [1e6, 1500, 7, 1.234, 12]),
    ],
)
def test_the_file_as_a_whole_settles_the_convention(cells, values):
    assert_array_equal(parse(cells).values[0], values)


@pytest.mark.parametrize(
    "cells",
    [
        ["1.234", "25.899"],
        ["1,234", "25,899", "0"],
        ["1.234", "938", "25899"],
        ["18.125", "12", "15", "20.375", "25"],
        ["1.234", 5000.0],
    ],
)
def test_a_doubtful_mark_is_refused_until_it_is_given(cells):
    with pytest.raises(InputError, match=r"cell 0.*ambiguous.*--decimal"):
        parse(cells)
    assert parse(cells, decimal=cells[0][-4]).values[0][0] < 20


def test_a_round_premium_says_nothing_of_the_amounts():
    with pytest.raises(InputError, match="ambiguous"):
        parse(["25.899", "120.196"], ["900", "950"])


def test_quoted_commas_between_commas_are_thousands_with_a_warning():
    numbers = parse(["1,234", "25,899"], separator=",")
    assert_array_equal(numbers.values[0], [1234, 25899])
    assert "--decimal" in numbers.warnings[0]


def test_one_slip_does_not_turn_thousands_into_decimals():
    with pytest.raises(InputError, match="cell 0: '25,89'"):
        parse(["25,89", "938", *["25,899"] * 12])


@pytest.mark.parametrize(
    "cell",
    [
        "12O4",
        "1,2,3",
        "12 34",
        "inf",
        "1e999",
        "#REF!",
        "5%",
        "12k",
        "-12€50",
        "1,234,5",
        "(-5)",
        "1_000",
        "10²",
    ],
)
def test_a_cell_that_is_no_number_is_named(cell):
    with pytest.raises(InputError, match=r"cell 1: .* is not a number"):
        parse(["1", cell])


def test_two_decimal_marks_are_refused():
    with pytest.raises(InputError, match="cell 2: '3,5'"):
        parse(["1.5", "2.5", "3,5"])


@pytest.mark.slow
@given(
    st.lists(
        st.from_regex(r"-?[0-9]{1,4}( [0-9]{3})?([.,][0-9]{1,4})?( ?€)?", fullmatch=True),
        max_size=2,
    )
)
def test_a_batch_is_read_as_its_cells_are(cells):
    one_by_one = np.reshape([numbers._read(cell) for cell in cells], (-1, 3)).T
    together = numbers._read_all(cells)
    assert_array_equal(together[0], one_by_one[0])
    assert_array_equal(np.fmax(*together[1:]), np.fmax(*one_by_one[1:]))
