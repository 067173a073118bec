import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from reserving.support.errors import InputError
from reserving.tables import read_numbers


@pytest.mark.parametrize(
    "text",
    [
        "maturity,spot\n1,-0.003\n2,0.025\n3,0.031\n",
        "maturity;spot\n1;-0,003\n2;0,025\n3;0,031\n",
        "maturity\tspot\t\n1\t-0.3%\t\n\n2\t2.5 %\t\n3\t3.100%\t\n",
        "Curve, EUR\nDate,2020-12-31\n\nmaturity,spot\n1,(0.003)\n2,.025\n3,3.1e-2\nNote\n",
        "spot,note,maturity\n(%),,(years)\n-0.003,checked,1\n0.025,,2\n0.031,,3\n",
        ",maturity,spot\n,1,-0.003\n,2,0.025\n,3,0.031\n,Total,0.053\n",
    ],
)
def test_a_curve_reads_the_same_however_it_is_written(write, text):
    table = read_numbers(write(text))
    assert (table.header, table.labels) == (("maturity", "spot"), ("1", "2", "3"))
    assert_allclose(table.values, [[-0.003], [0.025], [0.031]])
    assert table.percent == ("1%" in text or "0%" in text)


def test_a_table_needs_no_header(write):
    table = read_numbers(write("1;1,234\n2;2\n3;2,345\n"))
    assert table.header == ()
    assert_allclose(table.values[:, 0], [1.234, 2, 2.345])


@pytest.mark.parametrize("text", ["share\n0.6\n0.4\n", "0,6\n0,4\n", "Part\n60%\n40%\n"])
def test_one_column_is_numbered(write, text):
    table = read_numbers(write(text))
    assert table.labels == ("1", "2")
    assert_allclose(table.values, [[0.6], [0.4]])


@pytest.mark.parametrize("corner", ["", "line"])
@pytest.mark.parametrize(("a", "b"), [("Motor", "Fire"), ("1", "4")])
def test_a_matrix_keeps_its_names_and_blanks(write, corner, a, b):
    table = read_numbers(write(f"{corner},{a},{b}\n{a},1,\n{b},0.25,1\n"))
    assert (table.header, table.labels) == ((corner, a, b), (a, b))
    assert_allclose(table.values, [[1, np.nan], [0.25, 1]])
    assert table.where(1, 0).endswith("claims.csv, cell B3")


def test_a_workbook_percentage_is_not_divided_again(workbook):
    path = workbook(Curve=[["maturity", "spot"], [1, 0.03], [2, 0.04]])
    book = openpyxl.load_workbook(path)
    book.active["B2"].number_format = "0.0%"
    book.save(path)
    table = read_numbers(path)
    assert table.percent
    assert table.labels == ("1", "2")
    assert_allclose(table.values[:, 0], [0.03, 0.04])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maturity,spot\n1,O.01\n2,0.02\n3,0.03\n", "cell B2"),
        ("maturity,spot\n1,0.01\n2,0.02\n3,x\n", "cell B4"),
        ("year,share\nfirst,0.5\nsecond,O.3\nthird,0.1\nfourth,0.1\n", "cell B3"),
        ("maturity,spot\n1,0,01\n2,0,02\n", "cell C2.*no header"),
        ("maturity,spot\n", "no table"),
    ],
)
def test_a_faulty_table_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_numbers(write(text))
