import zipfile
from datetime import date, datetime

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.triangles import read_triangle

ROWS = [["origin", 1, 2], [2019, 1.234, 2.345], [2020, 3.456, None]]
AMOUNTS = [[1.234, 2.345], [3.456, np.nan]]


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            for spelling in old:
                content = content.replace(spelling, new)
            archive.writestr(name, content)


def test_the_only_sheet_with_a_triangle_is_found(workbook):
    path = workbook(Notes=[["Read me"]], Paid=ROWS, Primes=[[2019, 10], [2020, 20]])
    triangle = read_triangle(path, premium=path)
    assert_array_equal(triangle.amounts, AMOUNTS)
    assert triangle.premium.tolist() == [10, 20]


def test_several_sheets_need_a_choice(workbook):
    path = workbook(Incurred=[ROWS[0], [2019, 5, 6], [2020, 7]], Paid=ROWS)
    for options in ({}, {"sheet": "Fees"}):
        with pytest.raises(InputError, match=r"(?=.*--sheet)(?=.*Incurred, Paid)"):
            read_triangle(path, **options)
    for options in (
        {"sheet": "paid"},
        {"sheet": 2},
        {"column": "paid"},
        {"cell_range": "Paid!A:C"},
    ):
        assert_array_equal(read_triangle(path, **options).amounts, AMOUNTS)


def test_a_range_keeps_the_addresses_of_the_sheet(workbook):
    rows = [[], *([9, *row, None, "x"] for row in ROWS), [1, 2, 3]]
    assert_array_equal(read_triangle(workbook(Paid=rows), cell_range="$B$2:$D$4").amounts, AMOUNTS)
    rows[2][3] = "#DIV/0!"
    with pytest.raises(InputError, match="sheet Paid, cell D3"):
        read_triangle(workbook(Paid=rows), cell_range="B2:D4")


def test_dates_are_read_as_dates(workbook):
    rows = [
        [None, datetime(2019, 12, 31), datetime(2020, 12, 31)],
        [datetime(2019, 1, 1), 1.234, 2.345],
        [datetime(2020, 1, 1), None, 3.456],
    ]
    triangle = read_triangle(workbook(Paid=rows))
    assert_array_equal(triangle.amounts, AMOUNTS)
    assert triangle.valuation_date == date(2020, 12, 31)


@pytest.mark.parametrize("saved", [None, b"0", b"1.234"])
def test_a_formula_needs_its_saved_value(workbook, saved):
    path = workbook(Paid=[ROWS[0], [2019, "=1+0.234", 2.345], ROWS[2]])
    if saved:
        rewrite(path, [b"<v />", b"<v/>", b"<v></v>"], b"<v>%s</v>" % saved)
    if saved == b"1.234":
        assert_array_equal(read_triangle(path).amounts, AMOUNTS)
    else:
        with pytest.raises(InputError, match=r"cell B2.*calculate it"):
            read_triangle(path)


@pytest.mark.parametrize("limit", ["WORKBOOK_BYTES", "SHEET_CELLS"])
def test_limits_refuse(workbook, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match="over the limit of 5"):
        read_triangle(workbook(Paid=ROWS))


def test_a_damaged_or_old_workbook_is_refused(workbook):
    path = workbook(Paid=ROWS)
    for content in (path.read_bytes()[:900], b"\xd0\xcf\x11\xe0" + bytes(100)):
        path.write_bytes(content)
        with pytest.raises(InputError, match=r"Save it .*\.xlsx"):
            read_triangle(path)
