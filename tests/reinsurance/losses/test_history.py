"""Past claims, from their file to a burning cost. The tables are Costemale's."""

import pytest
from pytest import approx

from reserving import InputError
from reserving.reinsurance.command import AsIf
from reserving.reinsurance.losses.as_if import read_years
from reserving.reinsurance.severity import severity

TABLE_8 = {  # The index, the premium and the claims.
    2004: (100, 1296546223, [23479141, 32168615, 46508059]),
    2005: (103, 1294447214, [71994836, 11826141, 74285193]),
    2006: (105, 1298325981, [23040305, 72205413]),
    2007: (106, 1296542118, []),
    2008: (108, 1297442330, [20590975, 15468229, 67138956, 36660162]),
    2009: (111, 1304562441, [24053658, 57184085]),
    2010: (115, 1302698623, [84213867, 73479547, 52587750, 36187712]),
    2011: (117, 1302123054, [44509935]),
    2012: (120, 1354896542, [16626518, 1574077, 87242489, 47027735, 21217885]),
    2013: (124, 1846507894, [76293054, 67249861]),
}
FEW = "year,amount\n2018,10\n2018,14\n2020,25\n2021,12\n2021,40\n"


def test_the_burning_cost_of_table_8(study, write):
    claims = "".join(f"{y},{x}\n" for y, row in TABLE_8.items() for x in row[2])
    years = "".join(f"{y},{row[0]},{row[1]}\n" for y, row in TABLE_8.items())
    source = {"claims": write("year,amount\n" + claims), "threshold": 20e6, "law": "exponential"}
    years = write("year,index,premium\n" + years, "years.csv")
    price = study({"limit": 80e6, "retention": 20e6}, source=source, years=years).treaties["a"]
    assert price.burning_cost / 1846507894 == approx(0.05436, abs=5e-6)
    assert price.past_recoveries[:4] == approx([66_673_210, 136_104_113, 72_480_658, 0], abs=2)


def test_the_exposure_trend_of_table_15(write):
    table = write("year,exposure\n2009,9679\n2010,9286\n2011,8825\n2012,8403\n2013,7853\n")
    found = read_years(AsIf(years=table)).at("exposure", [2000, 2008, 2009, 2014])
    assert found == approx([13_798, 10_170, 9_679, 7_449], abs=0.5)


def test_the_indexation_of_table_4(burn):
    past = {"claims": "year,amount\n2013,20\n2014,3\n", "years": "year,index\n2013,100\n2014,110\n"}
    for clause, recovery in (({}, 17), ({"base_year": 2013}, 16.5), ({"indexation": 1.1}, 16.5)):
        terms = {"limit": 50, "retention": 5} | clause
        assert burn(past["claims"], terms, years=past["years"]) == [approx([recovery, 0])]


def test_the_stabilisation_of_table_5_from_payments(burn):
    paid = "".join(f"A,2009,{2010 + t},{x}\n" for t, x in enumerate([1, 27, 6, 33]))
    index = "".join(f"{2009 + t},{100 * (t + 1)}\n" for t in range(5))
    found = burn(
        f"claim,year,payment_year,amount\n{paid}B,2009,2009,2\n",
        {"limit": 50, "retention": 5, "stabilisation": "full"},
        years="year,index\n" + index,
        target_year=2009,
    )
    assert found == [approx([47.966], abs=5e-4)]


def test_rows_add_up_by_risk_and_by_event_and_take_their_dates(burn):
    claims = (
        "date,risk,event,sum_insured,amount\n2020-09-01,mill,storm,40,6\n2020-09-02,mill,storm,40,4\n"
        "2020-09-02,shop,storm,10,8\n2020-02-01,mill,,40,3\n2020-03-01,mill,,40,7\n"
    )
    assert burn(claims, {"retention": 5}) == [[5 + 3 + 2]]
    assert burn(claims, {"retention": 5, "per": "event"}) == [[13 + 2]]
    assert burn(claims, {"kind": "surplus", "retention": 10, "lines": 2}) == [[10]]
    facultative = {"kind": "facultative", "risk": "mill", "share": 0.5}
    assert burn(claims, facultative, {"retention": 4}) == [[10], [1 + 4]]
    # The deductible takes March's 2 and the mill's first 1, so the next stage sees 7, 6 and 5.
    assert burn(claims, {"retention": 5, "aad": 3}, {"retention": 6.5, "stage": 2}) == [[7], [0.5]]


def test_years_without_claims_count(write, study):
    assert severity(write(FEW)).count.mean == 5 / 4
    assert severity(write(FEW), threshold=20).count.variance == approx(1 / 3)
    assert severity(write(FEW), first_year=2015, last_year=2022).years == 8
    source = {"claims": write(FEW), "law": "exponential"}
    assert study({"retention": 20}, source=source).treaties["a"].burning_cost == 25 / 4


def test_as_if_amounts_counts_and_the_threshold(write):
    rows = "2018,80,50,\n2019,85,,\n2020,90,70,\n2021,100,80,1.5\n2022,120,100,\n"
    table = write("year,index,exposure,development\n" + rows, "years.csv")
    as_if = {"years": table, "target_year": 2022, "superimposed_inflation": 0.03}
    found = severity(write(FEW), reporting_threshold=5, **as_if)
    factors = [1.5 * 1.03**4, 120 / 85 * 1.03**3, 120 / 90 * 1.03**2, 1.2 * 1.03 * 1.5]
    assert [year.factor for year in found.by_year] == approx(factors)
    assert [year.as_if_claims for year in found.by_year] == approx([4, 0, 10 / 7, 2.5])
    assert found.threshold == approx(5 * factors[3])
    with pytest.raises(InputError, match=r"under the highest as-if reporting threshold, 9\.27"):
        severity(write(FEW), reporting_threshold=5, threshold=6, **as_if)
    unsure = severity(write(FEW), years=table, threshold=16)
    assert unsure.years == 5 and "no claim in 2019, 2022" in " ".join(unsure.warnings)


def test_a_threshold_under_a_few_claims_is_doubted(write):
    assert "claims may be missing" in " ".join(severity(write(FEW), threshold=6).warnings)
    sure = severity(write(FEW), threshold=6, reporting_threshold=5)
    assert "claims may be missing" not in " ".join(sure.warnings)


def test_simulated_events_hold_as_many_claims_as_past_ones(write, study):
    claims = write("year,event,amount\n2020,a,4\n2020,a,5\n2021,b,4\n2021,b,6\n")
    size = {"law": "discrete", "values": [5], "probabilities": [1]}
    found = study({"retention": 7, "per": "event"}, source={"claims": claims, "size": size})
    assert (found.gross.mean, found.treaties["a"].recovery.mean) == approx((10, 3), rel=1e-3)
    totals = {"claims": claims, "per": "event", "law": "exponential"}
    assert study({"retention": 9}, source=totals).gross.mean == approx(9.5)


def test_attritional_totals_are_as_if_in_the_fit_and_indexed_in_the_burning_cost(write, study):
    rows = "2018,50,10,30\n2019,100,10,70\n2020,100,20,100\n2021,100,20,160\n"
    table = write("year,index,exposure,attritional\n" + rows, "years.csv")
    normal = severity(write(FEW), years=table, reporting_threshold=5).attritional["normal"]
    assert (normal.mean, normal.sd) == approx((130, 500**0.5))
    quota = {"kind": "quota-share", "share": 0.5}
    price = study(quota, source={"attritional": "normal"}, years=table).treaties["a"]
    assert (price.recovery.mean, price.burning_cost) == approx((65, 195 / 3))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (FEW + "2021,-3\n", "cell B7.*zero or more"),
        (FEW + "2021,\n", "cell B7.*blank"),
        (FEW + "2021.5,3\n", "not a year"),
        ("year,ultimate,incurred\n2020,3,2\n2020,4,3\n", "'incurred' is not used"),
        ("claim,year,amount\nA,2020,1\nA,2020,3\n", "listed twice"),
        ("year,currency,amount\n2020,EUR,1\n2020,USD,3\n", "--where currency=EUR"),
        ("year,amount\n2020,5\n2021,5\n", "fewer than two different"),
    ],
)
def test_bad_claims_are_refused(write, text, said):
    with pytest.raises(InputError, match=said):
        severity(write(text))
