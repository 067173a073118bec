"""A file that covers only some years, or gives only a part of an amount, stops the job."""

import pandas as pd
import pytest

from reserving import InputError, read_curve, read_triangle, severity
from tests.checking.sound_files import SOUND, with_column
from tests.checking.test_bases_and_names import PAYMENTS
from tests.checking.test_workbooks import read

LEDGER = pd.DataFrame(
    [
        (f"C{year}{k}", f"{year}-03-15", f"{paid}-12-20", (1000.37 + k**3) / (1 + paid - year))
        for year in range(2019, 2025)
        for k in range(12)
        for paid in range(year, 2025)
    ],
    columns=PAYMENTS.columns,
)


@pytest.mark.parametrize("lost", [["2019"], ["2019", "2020"], ["2022"]])
def test_a_year_that_a_ledger_does_not_cover_stops_until_it_has_a_row(lost):
    kept = LEDGER[~LEDGER["payment date"].str[:4].isin(lost)]
    with pytest.raises(InputError, match="some payments may be missing"):
        read_triangle(kept)
    nil = pd.DataFrame([("N1", "2019-03-15", f"{y}-12-20", 0) for y in lost], columns=kept.columns)
    found = read_triangle(pd.concat([kept, nil]))
    assert found.latest.sum() == pytest.approx(kept["amount"].sum())


def test_a_thin_ledger_may_have_an_empty_year():
    thin = PAYMENTS[PAYMENTS["claim"].str.endswith("0") & (PAYMENTS["payment date"] > "2022")]
    assert read_triangle(thin).latest.sum() == thin["amount"].sum()


@pytest.mark.parametrize("header", ["Refund", "Recovered", "VAT"])
def test_money_on_rows_of_its_own_stops_a_ledger(header):
    is_apart = PAYMENTS.index % 5 == 0
    paid = PAYMENTS.assign(Paid=PAYMENTS["amount"] * ~is_apart, **{header: 17.5 * is_apart})
    with pytest.raises(InputError, match=header):
        read_triangle(paid.drop(columns="amount"))


@pytest.mark.parametrize("kind", ["large-claims", "listing"])
@pytest.mark.parametrize("header", ["Recovered", "Interest", "Intérêts", "Verzugszinsen"])
def test_interest_and_recoveries_beside_losses_stop(kind, header):
    with pytest.raises(InputError, match=header):
        read(kind, with_column(kind, header, [120.5, 333.25, 0]))


def test_property_damage_is_not_taken_for_paid():
    claims = SOUND["large-claims"].rename(columns={"amount": "BI loss"})
    with pytest.raises(InputError, match="Add them up"):
        read("large-claims", claims.assign(**{"PD loss": claims["BI loss"] / 4}))


def test_a_title_s_wider_span_stops(write):
    file = write("Large losses 2011-2025\n" + SOUND["large-claims"].to_csv(index=False))
    with pytest.raises(InputError, match="--first-year 2011 --last-year 2025"):
        severity(file, threshold=1000)


@pytest.mark.parametrize(
    ("amount", "often"), [("Payment amount", "frequency"), ("Pension", "Payment frequency")]
)
def test_an_amount_that_may_be_one_payment_stops(amount, often):
    lives = with_column("lives", often, ["Monthly"])
    with pytest.raises(InputError, match="may be one payment"):
        read("lives", lives.rename(columns={"amount": amount}))
    assert not read("lives", lives.rename(columns={"amount": "yearly amount"})).warnings


def test_a_bare_amount_beside_monthly_is_said_to_be_yearly():
    assert "whole year" in read("lives", with_column("lives", "frequency", ["Monthly"])).warnings[0]


def test_a_status_must_agree_with_the_dates_of_death():
    lives = SOUND["experience"].rename(columns={"died": "status"})
    with pytest.raises(InputError, match="swap them"):
        read("experience", lives)
    read("experience", lives.assign(**{"date of death": lives["status"].map({1: "2022-05-03"})}))
    dates = lives["status"].map({0: "2022-05-03", 1: ""})
    with pytest.raises(InputError, match="read as censored"):
        read("experience", lives.assign(**{"date of death": dates}))


@pytest.mark.parametrize("title", ["Maturities in months", "Quarterly time steps"])
def test_a_title_may_give_maturities_another_unit(write, title):
    with pytest.raises(InputError, match="another unit than years"):
        read_curve(write(f"{title}\n{SOUND['curve'].to_csv(index=False)}"))


def test_equal_quarters_of_premium_are_not_copies():
    rows = [(year, f"Q{q}", 500.5) for year in range(2021, 2025) for q in range(1, 5)]
    premium = pd.DataFrame(rows, columns=["Year", "Quarter", "Earned premium"])
    with pytest.raises(InputError, match="Add them up"):
        read_triangle(SOUND["triangle"], premium=premium)


def test_zuwaechse_are_increments():
    found = read_triangle(SOUND["triangle"].rename(columns={"paid": "Zuwächse"}))
    assert found.latest.sum() == SOUND["triangle"]["paid"].sum()


def test_m_beside_h_is_for_women():
    table = SOUND["life-table"].rename(columns={"qx": "qx H"}).assign(**{"qx M": 0.2})
    named = table.rename(columns={"qx H": "qx male", "qx M": "qx female"})
    assert read("life-table", table).facts == read("life-table", named).facts


def test_the_pages_of_a_ledger_are_to_be_joined(write):
    pages = (part.to_csv(index=False) for part in (PAYMENTS[:15], PAYMENTS[15:]))
    with pytest.raises(InputError, match="join them"):
        read_triangle(write("\nPage 2\n".join(pages)))
