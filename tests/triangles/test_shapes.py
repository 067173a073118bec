from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from reserving.triangles import read_triangle

_ = np.nan

SHAPES = {
    "a zero first": ([[0, 5, 6], [0, 4, _], [3, _, _]], [2, 1, 0]),
    "a zero last": ([[1, 5, 6], [2, 4, _], [0, _, _]], [2, 1, 0]),
    "back to zero": ([[1, 5, 6], [2, 0, _], [3, _, _]], [2, 1, 0]),
    "a hole": ([[1, _, 6], [2, 4, _], [3, _, _]], [2, 1, 0]),
    "lost diagonals": ([[_, _, 6, 7], [_, 4, 5, _], [3, 4, _, _], [2, _, _, _]], [3, 2, 1, 0]),
    "no claims": ([[1, 5, 6], [0, 0, _], [3, _, _]], [2, 1, 0]),
    "no recent claims": ([[1, 5], [2, 4], [0, 0], [0, 0], [0, _]], [4, 3, 2, 1, 0]),
    "run-off": ([[1, 5, 6, 7], [2, 4, 5, _]], [3, 2]),
    "more origins": ([[1, 5], [2, 4], [3, 6], [2, _]], [3, 2, 1, 0]),
    "a square": ([[1, 5], [2, 4]], [2, 1]),
    "one origin": ([[1, 5, 6]], [2]),
    "one development": ([[1], [2]], [1, 0]),
}


def wide(amounts, age, future=""):
    lines = [",".join(["origin", *map(str, range(1, len(amounts[0]) + 1))])]
    for i, row in enumerate(amounts):
        cells = [future if j > age[i] else "" if np.isnan(x) else str(x) for j, x in enumerate(row)]
        lines.append(",".join([str(2011 + i), *cells]))
    return "\n".join(lines)


@pytest.mark.parametrize("future", ["", "0", "-", "NA"])
@pytest.mark.parametrize("name", SHAPES)
def test_each_shape_keeps_its_cells_and_its_diagonal(read, name, future):
    amounts, age = SHAPES[name]
    triangle = read(wide(amounts, age, future))
    assert_array_equal(triangle.amounts, amounts)
    assert triangle.age.tolist() == age
    assert triangle.valuation_date == date(2011 + age[0], 12, 31)


def test_a_square_has_no_future(read):
    assert len(read(wide(*SHAPES["a square"])).future.origin) == 0


def test_a_future_that_repeats_the_diagonal_is_warned_of(read):
    triangle = read("origin,1,2,3\n2018,1,2,3\n2019,1,2,2\n2020,1,1,1\n")
    assert "repeats the diagonal" in triangle.warnings[0]


def test_a_missing_origin_leaves_the_ages_right(read):
    triangle = read("origin,1,2,3,4\n2017,1,2,3,4\n2019,1,2,,\n2020,1,,,\n")
    assert (triangle.age.tolist(), triangle.development_months) == ([3, 1, 0], 12)
    assert "after 2017" in triangle.warnings[0]


def test_blank_rows_of_a_run_off_are_left_out_with_a_warning(read):
    triangle = read("origin,1,2,3,4\n2017,1,2,3,4\n2018,1,2,3,\n2019,,,,\n2020,,,,\n")
    assert (triangle.origins, triangle.age.tolist()) == (("2017", "2018"), [3, 2])
    assert "2019, 2020" in triangle.warnings[0]


def test_a_dash_is_a_zero_before_the_first_amount_unless_diagonals_are_lost(read):
    triangle = read("origin,1,2,3\n2018,1,-,3\n2019,-,2,-\n2020,-,-,-\n")
    assert_array_equal(triangle.amounts, [[1, _, 3], [0, 2, _], [0, _, _]])
    assert "read as zero" in triangle.warnings[0]
    lost = read("origin,1,2,3\n2018,-,-,3\n2019,-,2,-\n2020,1,-,-\n")
    assert_array_equal(lost.amounts, [[_, _, 3], [_, 2, _], [1, _, _]])


@pytest.mark.parametrize(
    ("row", "column", "value", "words"),
    [
        (1, 2, _, "cell D3: origin 2012, development 3 is blank"),
        (0, 3, _, "cell E2: origin 2011, development 4 is blank"),
        (3, 0, _, "cell B5: origin 2014, development 1 is blank"),
        (2, 2, 9, "cell D4: origin 2013, development 3 lies beyond"),
        (3, 3, 9, "cell E5: origin 2014, development 4 lies beyond"),
    ],
)
def test_a_broken_diagonal_is_refused_by_cell(refused, row, column, value, words):
    amounts = [[1, 2, 3, 4], [1, 2, 3, _], [1, 2, _, _], [1, _, _, _]]
    amounts[row][column] = value
    assert words in refused(wide(amounts, [3] * 4))


def test_a_stray_cell_does_not_pass_for_half_years(refused):
    assert "cell D3" in refused("origin,1,2,3\n2018,1,2,3\n2019,1,2,3\n2020,1,,\n")


def test_annual_origins_by_quarter(reference_data):
    triangle = read_triangle(reference_data / "classical" / "qpaid.csv")
    assert triangle.age.tolist() == list(range(44, -1, -4))
    assert (triangle.development_months, triangle.valuation_date) == (3, date(2006, 3, 31))
    annual = triangle.annual()
    assert_array_equal(annual.amounts, triangle.amounts[:, ::4])
    assert annual.earned[-1] == 0.25
