from datetime import date

import pytest


def three(*origins, header="1,2,3"):
    return "origin,{}\n{},1,2,3\n{},1,2,\n{},1,,\n".format(header, *origins)


@pytest.mark.parametrize(
    ("origins", "options", "last", "months", "valued"),
    [
        ("1 2 3", {}, "3", 12, None),
        ("98 99 00", {}, "2000", 12, None),
        ("2018 2019 2020", {"year_end": 6}, "2020", 12, date(2020, 6, 30)),
        ("2009-10 2010-11 2011-12", {}, "2011/12", 12, None),
        ("2017/18 2018/19 2019/20", {"year_end": 3}, "2019/20", 12, date(2020, 3, 31)),
        ("FY18 FY19 FY20", {"year_end": 9}, "2020", 12, date(2020, 9, 30)),
        ("2017-07-01 2018-07-01 2019-07-01", {}, "2019/20", 12, date(2020, 6, 30)),
        ("30/06/2018 30/06/2019 30/06/2020", {}, "2019/20", 12, date(2020, 6, 30)),
        ("1/7/2017 1/7/2018 1/7/2019", {"date_order": "dmy"}, "2019/20", 12, date(2020, 6, 30)),
        ("2019Q4 2020-Q1 2020Q2", {}, "2020Q2", 3, date(2020, 6, 30)),
        ("T4-2019 T1-2020 2T2020", {}, "2020Q2", 3, date(2020, 6, 30)),
        ("01/10/2019 01/01/2020 01/04/2020", {}, "2020Q2", 3, date(2020, 6, 30)),
        ("Dec-19 Mar-20 Jun-20", {}, "2020Q2", 3, date(2020, 6, 30)),
        ("2019-10 2020-01 2020-04", {}, "2020Q2", 3, date(2020, 6, 30)),
        ("FY20Q1 FY20Q2 FY20Q3", {"year_end": 6}, "2020Q1", 3, date(2020, 3, 31)),
        ("2019H1 2019S2 2020H1", {}, "2020H1", 6, date(2020, 6, 30)),
        ("201111 201112 201201", {}, "2012-01", 1, date(2012, 1, 31)),
        ("2011-11 2011-12 2012-01", {}, "2012-01", 1, date(2012, 1, 31)),
        ("1 2 3", {"development_months": 3}, "3", 3, None),
    ],
)  # fmt: skip
def test_origins_give_the_grain_and_the_date(read, origins, options, last, months, valued):
    triangle = read(three(*origins.split()), **options)
    assert (triangle.origins[-1], triangle.valuation_date) == (last, valued)
    assert triangle.origin_months == triangle.development_months == months
    assert triangle.age.tolist() == [2, 1, 0]


def test_a_doubtful_date_names_the_option(refused):
    message = refused(three("01/07/2017", "01/07/2018", "01/07/2019"))
    assert "cell A2" in message
    assert "--date-order" in message


@pytest.mark.parametrize(
    "text",
    [
        three(2018, 2019, 2020, header="6,18,30"),
        "origin,2018-06-30,2019-06-30,2020-06-30\n2018,1,2,3\n2019,,1,2\n2020,,,1\n",
        "origin,2018Q2,2019Q2,2020Q2\n2018,1,2,3\n2019,,1,2\n2020,,,1\n",
    ],
)
def test_a_valuation_in_june_leaves_the_last_year_half_earned(read, text):
    triangle = read(text)
    assert triangle.developments == ("6", "18", "30")
    assert (triangle.valuation_date, triangle.earned.tolist()) == (date(2020, 6, 30), [1, 1, 0.5])
    assert "--earned" in triangle.warnings[0]
    given = read(text, earned=0.45)
    assert (given.earned[-1], given.warnings) == (0.45, ())


@pytest.mark.parametrize(
    ("origins", "options"),
    [
        (("2018", "2019", "2020"), {"year_end": 6}),
        (("2017", "2018", "2019"), {"year_end": 6}),
        (("2017/18", "2018/19", "2019/20"), {}),
    ],
)
def test_a_financial_year_valued_at_its_end_is_fully_earned(read, origins, options):
    text = "origin,2018-06-30,2019-06-30,2020-06-30\n{},1,2,3\n{},,1,2\n{},,,1\n".format(*origins)
    triangle = read(text, **options)
    assert (triangle.origins, triangle.developments) == (origins, ("12", "24", "36"))
    assert (triangle.valuation_date, triangle.earned[-1]) == (date(2020, 6, 30), 1)


@pytest.mark.parametrize("year", [2018, 2019])
def test_valuations_on_the_first_of_january(read, year):
    days = ",".join(f"{year + k}-01-01" for k in range(3))
    triangle = read(f"origin,{days}\n2018,1,2,3\n2019,,1,2\n2020,,,1\n")
    assert (triangle.valuation_date, triangle.earned[-1]) == (date(2020, 12, 31), 1)


def test_a_valuation_out_of_step_is_refused_unless_it_is_a_short_last_one(read, refused):
    text = "origin,2018-12-31,2019-12-31,2020-12-31,2021-06-30\n2018,1,2,3,4\n2019,,1,2,3\n"
    assert read(text).short_months == 6
    text = text.replace("-12-31", "-09-30")
    assert "cell E1: '2021-06-30' is out of step" in refused(text)


def test_two_origins_by_quarter_need_the_option(read, refused):
    text = "origin,1,2,3,4,5\n2019,1,2,3,4,5\n2020,1,,,,\n"
    assert "--development-months" in refused(text)
    assert read(text, development_months=3).age.tolist() == [4, 0]
