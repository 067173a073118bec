from datetime import date
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from reserving.support.errors import InputError
from reserving.triangles import read_triangle
from reserving.triangles.reading.amounts.increments import looks_incremental, mostly_falls

_ = np.nan
INCREMENTS = "origin,1,2,3,4\n2017,100,50,10,0\n2018,110,0,-5,\n2019,120,60,,\n2020,130,,,\n"
SUMS = [[100, 150, 160, 160], [110, 110, 105, _], [120, 180, _, _], [130, _, _, _]]
CLAIMS = """claim id,accident date,payment date,paid
A,2018-03-15,2018-04-02,10
A,2018-03-15,2018-11-20,5
B,2018-09-01,2019-02-11,7
C,2019-08-30,2019-12-31 14:05:00,20
C,2019-08-30,2020-05-04,-2
D,2020-01-10,2020-{},30
"""


def test_plain_increments_are_summed_and_doubtful_ones_need_the_option(read, refused):
    assert_array_equal(read("Paid\n" + INCREMENTS).amounts, SUMS)
    assert "read as increments" in read("Paid\n" + INCREMENTS).warnings[0]
    assert "--incremental" in refused(INCREMENTS)
    assert "--incremental" in refused("Incurred\n" + INCREMENTS)
    assert_array_equal(read(INCREMENTS, incremental=True).amounts, SUMS)
    assert read(INCREMENTS, incremental=False).latest.tolist() == [0, -5, 60, 130]


@pytest.mark.parametrize("nothing", ["0", "-"])
def test_increments_with_the_future_filled(read, nothing):
    text = "origin,1,2,3,4\n2017,100,50,10,x\n2018,110,x,-5,x\n2019,120,60,x,x\n2020,130,x,x,x\n"
    triangle = read(text.replace("x", nothing), incremental=True)
    assert_array_equal(triangle.amounts, SUMS)
    assert triangle.warnings == ()


def test_a_hole_in_increments_is_refused(refused):
    assert "cell C3" in refused(INCREMENTS.replace("110,0", "110,"), incremental=True)


def test_a_long_table_may_leave_out_periods_with_no_payment(read):
    rows = "2017,1,100\n2017,2,50\n2017,3,10\n2017,4,0\n2018,1,110\n2018,3,-5\n"
    rows += "2019,1,120\n2019,2,60\n2020,1,130"
    triangle = read("origin,dev,amount\n" + rows, incremental=True)
    assert_array_equal(triangle.amounts, SUMS)


@pytest.mark.parametrize("line", ["lob_a", "lob_b"])
def test_the_examples_are_told_from_their_increments(line):
    triangle = read_triangle(files("reserving") / "examples" / f"{line}.csv")
    increments = np.diff(triangle.amounts, prepend=0)
    with pytest.raises(InputError, match="look incremental"):
        read_triangle(increments, prefer="incurred")
    assert_array_equal(read_triangle(increments, prefer="paid").amounts, triangle.amounts)
    assert_array_equal(read_triangle(increments, incremental=True).amounts, triangle.amounts)


def test_summing_cumulative_amounts_is_warned_of():
    triangle = read_triangle(files("reserving") / "examples" / "lob_a.csv", incremental=True)
    assert "look cumulative" in triangle.warnings[0]


@pytest.mark.slow
def test_schedule_p_is_told_from_its_increments(reference_data):
    past = np.add.outer(range(10), range(10)) < 10
    cumulative, incremental = [], []
    for path in (reference_data / "cas").glob("*_pos.csv"):
        table = pd.read_csv(path).rename(columns=lambda name: name.split("_")[0])
        paid = table.CumPaidLoss.to_numpy().reshape(-1, 10, 10)
        incurred = (table.IncurLoss - table.BulkLoss).to_numpy().reshape(-1, 10, 10)
        cumulative += [*np.where(past, paid, _), *np.where(past, incurred, _)]
        incremental += [*np.where(past, np.diff(paid, prepend=0), _)]
    assert len(cumulative) == 400
    for amounts in cumulative:
        assert_array_equal(read_triangle(amounts, prefer="incurred").amounts, amounts)
    # Unnamed, one incurred square that falls steadily to 60% is asked about.
    assert sum(looks_incremental(a) or mostly_falls(a, False) for a in cumulative) == 1
    assert sum(map(looks_incremental, incremental)) >= 198


def test_claims_are_summed(read):
    triangle = read(CLAIMS.format("12-18"))
    assert_array_equal(triangle.amounts, [[15, 22, 22], [20, 18, _], [30, _, _]])
    assert (triangle.valuation_date, triangle.warnings) == (date(2020, 12, 31), ())


def test_claims_valued_in_june_are_counted_back_from_june(read):
    triangle = read(CLAIMS.format("06-18"))
    assert_array_equal(triangle.amounts, [[10, 22, 22], [0, 18, _], [30, _, _]])
    assert (triangle.developments, triangle.earned[-1]) == (("6", "18", "30"), 0.5)
    assert "taken as 2020-06-30" in triangle.warnings[0]
    by_quarter = read(CLAIMS.format("06-18"), development_months=3)
    assert_array_equal(by_quarter.annual().amounts, triangle.amounts)


def test_claims_follow_the_valuation_date_and_the_financial_year(read):
    text = CLAIMS.format("06-18")
    assert read(text, valuation_date=date(2020, 12, 31)).developments == ("12", "24", "36")
    earlier = read(text, valuation_date=date(2019, 12, 31))
    assert_array_equal(earlier.amounts, [[15, 22], [20, _]])
    assert "Payments of 28 after" in earlier.warnings[0]
    financial = read(text, year_end=6)
    assert financial.origins == ("2017/18", "2018/19", "2019/20")
    assert_array_equal(financial.amounts, [[10, 15, 15], [7, 7, _], [48, _, _]])


def test_rows_that_may_not_be_payments_need_the_option(read, refused):
    text = CLAIMS.format("12-18")
    assert "--incremental" in refused(text.replace("paid", "paid to date"))
    vague = text.replace("payment date", "date")
    assert "--incremental" in refused(vague)
    assert read(vague, incremental=True).latest.tolist() == [22, 18, 30]


def test_accidents_all_dated_mid_year_are_not_financial_years(read):
    rows = "2019-06-30,2019-12-31,1\n" * 2 + "2019-06-30,2020-12-31,3\n2020-06-30,2020-12-31,4\n"
    triangle = read("accident date,payment date,amount\n" + rows)
    assert_array_equal(triangle.amounts, [[2, 5], [4, _]])
    assert (triangle.origins, triangle.warnings) == (("2019", "2020"), ())


def test_a_faulty_payment_is_refused(refused):
    text = CLAIMS.format("12-18")
    assert "cell D4: this amount is dated before" in refused(
        text.replace("2019-02-11", "2017-02-11")
    )
    assert "cell C4" in refused(text.replace("2019-02-11", "2019-02-30"))
    assert "cell D3 is blank" in refused(text.replace("20,5", "20,"))
