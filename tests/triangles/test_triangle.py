import json
import pickle
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from reserving.support.errors import InputError
from reserving.triangles import Triangle, read_triangle

_ = np.nan
TEXT = "origin,6,18,30,premium,expert_reserve\n2018,1,2,3.1,7,0\n2019,4,5,,8,1\n2020,6,,,9,2\n"


def test_arrays_are_read_only_copies():
    amounts = np.array([[1.0, 2], [3, _]])
    triangle = replace(Triangle.from_array(amounts), amounts=amounts)
    amounts[0, 0] = 9
    for copy in (triangle, pickle.loads(pickle.dumps(triangle))):
        assert copy.amounts[0, 0] == 1
        with pytest.raises(ValueError, match="read-only"):
            copy.amounts[0, 0] = 9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"premium": [1]}, "shape"),
        ({"premium": [1, _]}, "every origin"),
        ({"origins": ("1", "1")}, "twice"),
        ({"earned": [1, 0]}, "earned"),
        ({"amounts": [[1, 2], [3, 4]]}, "origin 2, development 2 lies after"),
        ({"amounts": [[1, _], [3, _]]}, "origin 1, development 2 is on the latest"),
    ],
)
def test_an_inconsistent_triangle_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        replace(Triangle.from_array([[1, 2], [3, _]]), **change)


def test_json_and_frames_lose_nothing(read):
    triangle = read(TEXT, exclude=["2019:6"])
    record = triangle.to_dict()
    stored = Triangle.from_dict(json.loads(json.dumps(record, allow_nan=False)))
    assert stored.to_dict() == record
    assert (stored.valuation_date, stored.excluded[1, 0]) == (date(2020, 6, 30), True)
    again = read_triangle(triangle.to_frame()).to_dict()
    for name in ("amounts", "origins", "earned", "premium", "expert_reserve"):
        assert again[name] == record[name]
    with pytest.raises(InputError, match="not a stored triangle"):
        Triangle.from_dict({"amounts": []})


def test_display_is_short_and_escaped(read):
    triangle = replace(read(TEXT), source="<b>", origins=("<i>", "2", "3"))
    assert repr(triangle) == "<Triangle <b>: origins <i> to 3, 3 by 3, latest 14>"
    assert "&lt;b&gt;" in triangle._repr_html_()
    assert "<i>" not in triangle._repr_html_()


def test_earlier(read):
    before = read(TEXT).earlier()
    assert_array_equal(before.amounts, [[1, 2], [4, _]])
    assert (before.valuation_date, before.earned.tolist()) == (date(2019, 6, 30), [1, 0.5])
    assert (before.premium.tolist(), before.expert_reserve) == ([7, 8], None)
    assert len(before.warnings) == 1
    assert "Origin 2019" in before.warnings[0]
    with pytest.raises(InputError, match="0 to 2"):
        read(TEXT).earlier(3)


@pytest.mark.parametrize(
    ("exclusion", "cells"),
    [
        ("2019:18", [[1, 1]]),
        ("2019", [[1, 0], [1, 1]]),
        ("diagonal:2019", [[0, 1], [1, 0]]),
        ("diagonal:2020-06-30", [[0, 2], [1, 1], [2, 0]]),
    ],
)
def test_exclusions_keep_the_amounts_to_date(read, exclusion, cells):
    triangle = read(TEXT, exclude=[exclusion])
    assert np.argwhere(triangle.excluded).tolist() == cells
    assert triangle.latest.tolist() == [3.1, 5, 6]


def test_a_diagonal_of_numbered_origins_in_run_off():
    triangle = read_triangle(Triangle.from_array([[1, 2, 3], [4, 5, _]]), exclude=["diagonal:3"])
    assert np.argwhere(triangle.excluded).tolist() == [[0, 2], [1, 1]]


@pytest.mark.parametrize("exclusion", ["2017", "2020:18", "2019:2", "diagonal:2021", "diagonal"])
def test_an_exclusion_of_nothing_is_refused(refused, exclusion):
    assert f"--exclude {exclusion} names no" in refused(TEXT, exclude=[exclusion])
