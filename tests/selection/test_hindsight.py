"""Link residuals and the latest diagonal, against figures worked by hand."""

from math import nan

import numpy as np
import pytest

from reserving import Triangle
from reserving.selection.file import read_selections
from reserving.selection.hindsight import actual_against_expected, link_residuals
from reserving.selection.inputs import SelectionInputs
from reserving.selection.select import select
from reserving.triangles.ledger import Ledger

TRIANGLE = Triangle.from_array(
    [
        [100, 190, 209, 209, 209],
        [100, 200, 220, 231, nan],
        [100, 210, 231, nan, nan],
        [400, 920, nan, nan, nan],
        [100, nan, nan, nan, nan],
    ]
)


def residuals(**paid):
    inputs = SelectionInputs(Ledger(TRIANGLE, "paid", TRIANGLE, None))
    return link_residuals(TRIANGLE, select(inputs, read_selections({"paid": paid})).paid)


def test_a_dropped_link_is_measured_against_the_others():
    # The others have a mean of 2 and an SD of 0.1. Four times their volume halves that SD.
    found = residuals(drop=[{"origin": "4", "age": 12}])
    assert [row[0] for row in found.by_link[:4]] == pytest.approx([-1, 0, 1, 6])
    assert [each.period for each in found.by_calendar] == ["2", "3", "4"]
    assert [each.mean for each in found.by_calendar] == pytest.approx([-1, 0, 1])


def test_squared_residuals_add_up_to_the_degrees_of_freedom():
    by_link = np.array(residuals().by_link, dtype=float)
    assert np.nansum(by_link[:, 0] ** 2) == pytest.approx(3)
    assert np.isnan(by_link[:, 1:]).all(), "equal ratios, or under three, have no spread"


def test_the_latest_diagonal_is_compared_with_the_factors_before_it():
    found = actual_against_expected(TRIANGLE)
    assert [each.origin for each in found] == ["2", "3", "4", "Total"]
    assert [each.actual for each in found] == [11, 21, 520, 552]
    assert [each.expected for each in found] == pytest.approx([0, 21, 400, 421])
