import pandas as pd
import pytest
from pytest import approx

from reserving import InputError
from reserving.claims.reading.listing import read_listing
from reserving.reinsurance.reading.large_claims import read_claims
from reserving.reinsurance.reading.year_losses import read_year_losses
from reserving.tables import read_columns


def days_left(when):
    table = read_columns(pd.DataFrame({"year": [1, 2], "loss": 800} | when))
    return 365 * read_year_losses(table, 2)[0].left


@pytest.mark.parametrize(
    ("when", "left"),
    [
        ({"Month": 12, "Day": 26}, 6),
        ({"month": 12, "day": 360}, 6),
        ({"month": 12}, 15.5),
        ({"date": "2028-12-26"}, 6),
        ({"loss date": "2026-12-26"}, 6),
        ({"timestamp": "2026-12-26 10:30:00"}, 6),
        ({"timestamp": 0.8}, 73),
        ({"day of year": 5}, 361),
    ],
)
def test_a_loss_is_dated_in_its_year(when, left):
    assert days_left(when) == approx([left, left])


@pytest.mark.parametrize(
    ("when", "said"),
    [
        ({"day": 26}, "never passes 31"),
        ({"month": 2, "day": 30}, "not in the row's"),
        ({"month": 13}, "1 to 12"),
        ({"timestamp": 86400}, "from 0 to 1"),
        ({"week": 50}, "--ignore week"),
    ],
)
def test_an_unclear_time_stops(when, said):
    with pytest.raises(InputError, match=said):
        days_left(when)


def events(labels, **when):
    claims = pd.DataFrame({"amount": range(500, 500 + len(labels)), "event": labels} | when)
    return read_claims(read_columns(claims))[0]["event"].nunique()


@pytest.mark.parametrize("label", ["Zorp", "999999"])
def test_a_label_across_years_or_months_is_no_event(label):
    with pytest.raises(InputError, match=r"different years.*blank.*--ignore event"):
        events([label] * 4, year=[2020, 2020, 2021, 2021])
    with pytest.raises(InputError, match="days apart"):
        events([label] * 4, date=[f"2020-0{month}-15" for month in (1, 3, 6, 9)])


def test_real_events_are_kept():
    assert events(["Storm"] * 3, date=["2020-12-30", "2020-12-31", "2021-01-01"]) == 2
    assert events([1, 1, 2, 1, 1, 2], year=[2020] * 3 + [2021] * 3) == 4


@pytest.mark.parametrize("label", ["TBC", "various", "Not coded", "Single loss"])
def test_a_placeholder_joins_no_claims(label):
    assert events([label] * 4 + ["Storm"] * 2, year=2020) == 5


def test_events_may_be_counted_from_zero_each_year():
    assert events(["E0", "E0", "E1"] * 2, year=[2020] * 3 + [2021] * 3) == 4


def test_many_undated_claims_of_one_event_are_named_with_their_total():
    claims = pd.DataFrame({"claim": list("abcd"), "year": 2020, "event": "Zorp", "amount": 500})
    said = "'Zorp' (4 claims, 2,000 in all)"
    assert said in str(read_claims(read_columns(claims))[1:])
    listing = claims.rename(columns={"amount": "incurred"}).assign(origin=2020, paid=100)
    assert said in str(read_listing(pd.concat([listing, listing.assign(year=2021)]))[0].warnings)
