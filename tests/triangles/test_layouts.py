import re
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.triangles import describe, oddities

CLEAN = "origin,1,2,3\n2018,100,150,175\n2019,110,168,\n2020,120,,\n"
AMOUNTS = [[100, 150, 175], [110, 168, np.nan], [120, np.nan, np.nan]]
LONG = "2018,1,100\n2018,2,150\n2018,3,175\n2019,1,110\n2019,2,168\n2020,1,120\n"

ORDINARY = {
    "clean": CLEAN,
    "ragged": "origin,1,2,3\n2018,100,150,175\n2019,110,168\n2020,120",
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces and quotes": CLEAN.replace(",", " , ").replace("150", '"150"'),
    "titles": "Motor; paid, gross\nYear,2020\nPeriod,2018,2020\n\n" + CLEAN + "\nSource: ledger\n",
    "no corner": CLEAN.replace("origin", ""),
    "other corner": CLEAN.replace("origin", "AY \\ Dev"),
    "two header rows": ",Development,,\n" + CLEAN,
    "pandas index": ",origin,1,2,3\n0,2018,100,150,175\n1,2019,110,168,\n2,2020,120,,\n",
    "totals": "AY,1,2,3,Total\n2018,100,150,175,425\n2019,110,168,,278\n"
    "2020,120,,,120\nTOTAL,330,318,175,823",
    "bare totals": CLEAN + ",330,318,175\n",
    "bare total column": "AY,1,2,3\n2018,100,150,175,425\n2019,110,168,,278\n2020,120,,,120\n",
    "title like a header": "Origin,Accident year,Development,annual\n" + CLEAN,
    "factors": CLEAN + "Link ratios,1.514,1.167,\n",
    "any order": "3,1,Origin,2\n,120,2020,\n175,100,2018,150\n,110,2019,168\n",
    "from zero": CLEAN.replace("1,2,3", "0,1,2"),
    "months": CLEAN.replace("1,2,3", "12,24,36"),
    "months named": CLEAN.replace("1,2,3", "12 mois,24 mois,36 mois"),
    "exponents": CLEAN.replace("1,2,3", "1E+00,2E+00,3E+00").replace("2018", "2.018E+03"),
    "grouped years": CLEAN.replace("\n20", "\n2 0"),
    "serial dates": "origin,valuation date,paid\n2018,43465,100\n2018,43830,150\n2018,44196,175\n"
    "2019,43830,110\n2019,44196,168\n2020,44196,120\n",
    "dev": CLEAN.replace("1,2,3", "Dev 1,DEV_2,dev3"),
    "n plus": CLEAN.replace("origin,1,2,3", "Année de survenance,N+0,N+1,N+2"),
    "n": CLEAN.replace("origin,1,2,3", "Exercice,N,N+1,N+2"),
    "prefixed origins": CLEAN.replace("\n20", "\nAY 20"),
    "first days": re.sub(r"(20\d\d)", r"\1-01-01", CLEAN),
    "last days": CLEAN.replace("\n20", "\n31/12/20"),
    "valuation years": "origin,2018,2019,2020\n2018,100,150,175\n2019,,110,168\n2020,,,120\n",
    "valuation dates": "AY,31 Dec 2018,31 déc. 2019,12/31/2020\n"
    "2018,100,150,175\n2019,0,110,168\n2020,-,-,120",
    "turned": "dev,2018,2019,2020\n1,100,110,120\n2,150,168,\n3,175,,\n",
    "future NA": "origin,1,2,3\n2018,100,150,175\n2019,110,168,NA\n2020,120,#N/A,n/a\n",
    "future dash": "origin,1,2,3\n2018,100,150,175\n2019,110,168,-\n2020,120,–,-\n",
    "future zeros": "origin,1,2,3\n2018,100,150,175\n2019,110,168,0\n2020,120,0,0\n",
    "next diagonal zeros": "origin,1,2,3\n2018,100,150,175\n2019,110,168,0\n2020,120,0,\n",
    "spare columns": CLEAN.replace("1,2,3", "1,2,3,4,5"),
    "long": "origin,development,amount\n" + LONG,
    "long French": "Année de survenance,Année de développement,Montant (€)\n" + LONG,
    "long vague": "year,period,x\n" + LONG,
    "long total": "Paid\nAccidentYear,DevelopmentLag,CumPaid\n" + LONG + "Total,,823\n",
    "long future": "origin,dev,value\n" + LONG + "2019,3,\n2020,2,NA\n2020,3,0\n",
    "long dates": "paid,Valuation date,AY\n120,2020-12-31,2020\n100,2018-12-31,2018\n"
    "150,2019-12-31,2018\n175,2020-12-31,2018\n110,2019-12-31,2019\n168,2020-12-31,2019\n",
}  # fmt: skip


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_gives_the_clean_figures(read, name):
    triangle = read(ORDINARY[name])
    assert_array_equal(triangle.amounts, AMOUNTS)
    assert triangle.origins == ("2018", "2019", "2020")
    assert triangle.age.tolist() == [2, 1, 0]
    assert triangle.valuation_date == date(2020, 12, 31)
    assert triangle.warnings == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("168", "12O4"), ["claims.csv, cell C3", "'12O4'"]),
        (CLEAN.replace("168", "1.234"), ["cell C3", "--decimal"]),
        (CLEAN.replace("2019", "2018"), ["cell A3", "repeats the origin at cell A2"]),
        (CLEAN.replace("2020", "2O20"), ["cell A4", "not an origin"]),
        (CLEAN.replace("2020", ""), ["cell A4", "not an origin"]),
        (CLEAN.replace("2020", "202"), ["cell A4", "like the others"]),
        (CLEAN.replace("1,2,3", "1,2,2"), ["cell D1", "repeats the development"]),
        (CLEAN.replace("1,2,3", "1,two,3"), ["cell C1", "not a development"]),
        (CLEAN.replace("1,2,3", "one,2,3"), ["cell B1", "not a development"]),
        (CLEAN.replace("1,2,3", "1,2,three"), ["cell D1", "not a development"]),
        (CLEAN.replace("1,2,3", "1,2,3?"), ["cell D1", "not a development"]),
        (CLEAN.replace("1,2,3", "12,24,30"), ["out of step"]),
        (CLEAN.replace("175", "1,750"), ["cell E2", "no header"]),
        (CLEAN.replace("168", '"168'), ["row 3", "quotes"]),
        (CLEAN + "\n" + CLEAN.replace("175", "275"), ["--range A1:D4", "--range A6:D9"]),
        (LONG, ["no header"]),
        ("origin,1,2,3\n", ["no header with amounts"]),
        (" \n", ["is empty"]),
        ("origin,1,2\n2019,0,0\n2020,0,\n", ["no amounts"]),
        ("origin,2019,2020\n2019,1,2\n2020,3,4\n", ["cell B3", "before origin 2020"]),
        ("origin,dev,amount\n" + LONG + "2018,2,5\n", ["cell C3", "cell C8", "--incremental"]),
        ("origin,dev,amount\n" + LONG + ",2,5\n", ["cell A8", "a blank"]),
        ("origin,dev,amount\n" + LONG + "2020,x,5\n", ["cell B8", "not a development"]),
        ("origin,dev,amount\n" + LONG.replace("175", "1,750"), ["cell D4", "no header"]),
    ],
)
def test_a_faulty_file_is_refused_by_cell(refused, text, words):
    message = refused(text)
    assert all(word in message for word in words), message


def test_a_range_picks_one_of_two_tables(read):
    text = "origin,1,2\n2019,1,2\n2020,3,\n\n" + CLEAN
    assert_array_equal(read(text, cell_range="A5:D8").amounts, AMOUNTS)


def test_a_long_table_with_unknown_headers_needs_its_layout(read, refused):
    text = "Rok,Rozwoj,Kwota\n" + LONG
    assert "--layout long" in refused(text)
    assert_array_equal(read(text, layout="long").amounts, AMOUNTS)


def test_one_of_several_amount_columns_is_chosen(read, refused):
    text = "survenance;développement;Règlements;Charge;Primes\n"
    text += "2019;1;1;5;9\n2019;2;2;6;9\n2020;1;3;7;8"
    assert "--column" in refused(text)
    assert "no column 'fees'" in refused(text, column="fees")
    assert read(text, column="paid").latest.tolist() == [2, 3]
    assert read(text, column="incurred").latest.tolist() == [6, 7]
    assert read(text, column="charge").premium.tolist() == [9, 8]


@pytest.mark.parametrize(
    "options",
    [{"layout": "tall"}, {"year_end": 13}, {"decimal": ";"}, {"cell_range": "B"}, {"sheet": "A"},
     {"development_months": 5}, {"date_order": "ymd"}, {"earned": 0}],
)  # fmt: skip
def test_a_bad_option_names_its_flag(refused, options):
    assert "--" + next(iter(options)).replace("cell_", "").replace("_", "-") in refused(
        CLEAN, **options
    )


@pytest.mark.parametrize("limit", ["ROWS", "COLUMNS", "CELLS", "PERIODS", "TABLE_ROWS"])
def test_limits_refuse(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="over the limit of 2"):
        read(CLEAN)


def test_check_says_how_the_file_was_read_and_what_is_odd(read):
    text = "origin;1;2;3;Note\n2018;0;;175,5;a\n2019;110;90;;\n2020;0;;;\nTotal;110;90;175,5;"
    triangle = read(text, exclude=["2019:1"])
    assert {
        "Encoding: utf-8",
        "Separator: semicolons",
        "Decimal mark: comma",
        "Layout: wide",
        "Origins: 3, annual, 2018 to 2020",
        "Valuation date: 2020-12-31",
    } <= set(describe(triangle))
    assert oddities(triangle) == [
        "The totals at cell A5 are ignored.",
        "The column headed 'Note' at cell E1 is ignored.",
        "Negative increments (1): origin 2019, development 2.",
        "Amounts of zero or less (1): origin 2018, development 1.",
        "Holes (1): origin 2018, development 2.",
        "Excluded from the fit (1): origin 2019, development 1.",
        "No claims: origin 2020.",
    ]
    assert oddities(read(CLEAN)) == []
