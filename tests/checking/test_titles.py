"""A title or a note that changes a table's meaning stops the job, and any other is quoted."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from reserving import InputError, read_curve, read_triangle
from reserving.annuities.reading.lives import read_lives
from reserving.annuities.reading.table_layouts import read_entries
from reserving.cli import app
from reserving.jobs.columns import columns_of
from reserving.options.reading import Spelling
from reserving.reinsurance.command import AsIf
from reserving.reinsurance.losses.as_if import read_years
from reserving.reinsurance.reading.events import read_events
from reserving.reinsurance.reading.large_claims import read_claims
from reserving.support.accounts import accounting
from reserving.tables import read_columns
from tests.checking.test_other_meanings import AGES, EVENTS, LIVES, PAID_TO_DATE, QX, RISING, lives

CLAIMS = pd.DataFrame(
    {"year": np.repeat(range(2015, 2021), 2), "incurred": 500_003 + 7_919 * np.arange(12) ** 2}
)
PREMIUM = pd.DataFrame({"year": range(2020, 2024), "premium": [400, 410, 430, 470]})
ORDINARY = [
    "Acme Reinsurance Ltd - Non-life - Motor liability",
    "as at 31 December 2025, in EUR",
    "Stand 31.12.2025 (Q4 2025)",
    "Situation au 1er janvier 2026",
    "Datos a 31 de diciembre de 2025",
    "Source: claims system, release 12",
    "Prepared by the actuarial team on 05/01/2026 14:30",
    "Page 1 of 3",
    "Series 7 (2015 = 100)",
    "Motor 2015/16 to 2025/26",
    "Syndicate 623, IFRS 17, Solvency 2, version 2.1",
    "Years 2015-2025, amounts in EUR",
    "Table 3: 12 records, at 100%",
    "FY2025/26, Dec-25 close, S.19.01.21",
    "Gross of reinsurance, not audited",
]


@pytest.fixture
def titled(tmp_path):
    def write(frame, title="", note="", name="file.csv"):
        above, below = (f'"{line}"' if line else "" for line in (title, note))
        (path := tmp_path / name).write_text(
            f"{above}\n{frame.to_csv(index=False)}\n{below}", "utf-8"
        )
        return path

    return write


def claims_total(source, years=None, ignore=()):
    rows, _ = read_claims(read_columns(source, Spelling(ignore=ignore)), years=years)
    return rows["amount"].sum()


@pytest.mark.parametrize("line", ORDINARY)
def test_an_ordinary_line_stops_nothing(titled, line):
    assert claims_total(titled(CLAIMS, line, line)) == CLAIMS["incurred"].sum()
    lives(titled(LIVES, line, line))
    assert read_events(read_columns(titled(EVENTS, line)), None).rate.sum() == pytest.approx(0.05)
    triangle = read_triangle(titled(RISING, line), premium=titled(PREMIUM, line, name="p.csv"))
    assert (triangle.latest.sum(), triangle.premium.sum()) == (PAID_TO_DATE, 1710)


@pytest.mark.parametrize("line", ["Large claims over EUR 500,000", "Claims > 500k, last 10 years"])
def test_a_threshold_is_accounted_for(titled, line):
    assert claims_total(titled(CLAIMS, line)) == CLAIMS["incurred"].sum()


@pytest.mark.parametrize(
    "line",
    [
        "Amounts in excess of the 250,000 deductible",
        "Claims for 2015-2017 are in USD",
        "2015 claims are in USD",
        "Our line is 40%",
        "Each is capped at 2m",
        "Net claims",
        "Limited to 750,000 per claim",
        "Amounts are not incurred",
    ],
)
def test_a_note_that_changes_claims_stops_until_it_is_ignored(titled, line):
    path = titled(CLAIMS, note=line)
    with pytest.raises(InputError, match="--ignore"):
        claims_total(path)
    assert claims_total(path, ignore=[line]) == CLAIMS["incurred"].sum()


@pytest.mark.parametrize(
    ("line", "column", "value"),
    [
        ("Escalating at 3%", "indexation", "3%"),
        ("Rentes indexées à 2 %", "indexation", "2%"),
        ("Rendite rivalutate del 2% annuo", "indexation", "2%"),
        ("All annuities are index-linked", "indexation", "2%"),
        ("Endalter 87", "end_age", 87),
        ("Payable until retirement", "end_age", 87),
    ],
)
def test_a_titled_term_stops_until_a_column_gives_it(titled, line, column, value):
    with pytest.raises(InputError, match=f"Add a column '{column}'"):
        lives(titled(LIVES, line))
    lives(titled(LIVES.assign(**{column: value}), line))


@pytest.mark.parametrize("line", ["Uplifted 3% each April", "Payable for 10 years", "Cease at 67"])
def test_a_figure_over_lives_stops_in_unknown_words_too(titled, line):
    with pytest.raises(InputError, match="may change what the figures mean"):
        lives(titled(LIVES, line))


def test_lives_that_are_not_indexed_stop_only_if_the_book_is(titled):
    lives(path := titled(LIVES, "Annuities, not indexed"))
    with pytest.raises(InputError, match="no rise"):
        read_lives(path, date(2025, 12, 31), Spelling(), is_indexed=True)


def test_a_unit_in_a_title_stops_until_the_header_has_it(titled):
    events = EVENTS.assign(rate=1.0)
    with pytest.raises(InputError, match=r"'rate \(%\)'"):
        read_events(read_columns(titled(events, "Annual rates in %")), None)
    cured = titled(events.rename(columns={"rate": "rate (%)"}), "Annual rates in %")
    assert read_events(read_columns(cured), None).rate.sum() == pytest.approx(0.05)


def test_a_catalogue_of_frequent_events_stops_until_its_header_settles_the_unit():
    events = pd.DataFrame({"event": range(25), "rate": 0.8, "mean": 1e5 + np.arange(25) ** 3})
    with pytest.raises(InputError, match="20 events a year"):
        read_events(read_columns(events), None)
    for header, total in (("rate (%)", 0.2), ("yearly rate", 20)):
        cured = read_columns(events.rename(columns={"rate": header}))
        assert read_events(cured, None).rate.sum() == pytest.approx(total)


def test_claims_in_one_years_money_are_not_indexed_again(titled):
    index = pd.DataFrame({"year": range(2015, 2021), "index": range(100, 124, 4)})
    years = read_years(AsIf(years=index))
    for line in ("Claims in 2024 money", "Schäden inflationsbereinigt", "En euros constants"):
        with pytest.raises(InputError, match="indexed already"):
            claims_total(titled(CLAIMS, line), years)
    for line in ("Claims, not indexed", "Claims in euros 2015-2020"):
        assert claims_total(titled(CLAIMS, line), years) == CLAIMS["incurred"].sum()


@pytest.mark.parametrize("line", ["Paid (not incremental)", "Zahlungen, nicht inkrementell"])
def test_amounts_that_are_not_incremental_are_cumulative(titled, line):
    assert read_triangle(titled(RISING, line)).latest.sum() == PAID_TO_DATE


def test_a_percentage_over_a_triangle_stops_until_it_is_ignored(titled):
    path = titled(RISING, line := "Paid, discounted at 2%")
    with pytest.raises(InputError, match="--ignore"):
        read_triangle(path)
    assert CliRunner().invoke(app, ["check", str(path), "--ignore", line]).exit_code == 0


@pytest.mark.parametrize("line", ["Central death rates mx", "Force of mortality"])
def test_a_life_table_titled_as_other_rates_is_not_qx(titled, line):
    path = titled(pd.DataFrame({"age": AGES, "male": QX, "female": QX / 2}), line)
    assert read_entries(path, None, 2025, Spelling()).measure == "other"


@pytest.mark.parametrize("line", ["Ceded premium", "Unearned premium", "Primes non acquises"])
def test_another_kind_of_premium_stops(titled, line):
    with pytest.raises(InputError, match="premium that the claims arose from"):
        read_triangle(RISING, premium=titled(PREMIUM, line))


@pytest.mark.parametrize("header", ["Quote-part", "Zeichnung", "Level"])
@pytest.mark.parametrize("shares", [[0.25, 1, 0.4], [25, 100, 40], ["25%", "90%", "40%"]])
def test_shares_stop_whatever_their_header(header, shares):
    with pytest.raises(InputError, match="may multiply"):
        claims_total(CLAIMS.assign(**{header: shares * 4}))


def test_a_line_that_is_not_understood_is_quoted(titled):
    path = titled(CLAIMS, "Incurred claims in EUR as at 31 December 2020", "Some are disputed")
    with accounting() as accounts:
        claims_total(path)
    assert columns_of(accounts)[0].unread_titles == ("Some are disputed",)
    for frame in (CLAIMS, RISING):
        shown = CliRunner().invoke(app, ["check", str(titled(frame, "Some are disputed"))]).stdout
        assert "Some are disputed" in " ".join(shown.split()) and "Nothing is odd" not in shown


@pytest.mark.parametrize("line", ["Rates to be used going forward", "Bootstrapped from swaps"])
def test_a_harmless_title_leaves_a_curve_alone(titled, line):
    curve = read_curve(titled(pd.DataFrame({"maturity": [1, 2, 3], "spot": 0.02}), line))
    assert curve.discount(2) == pytest.approx(1.02**-2)


def test_a_currency_may_be_written_as_its_code_and_its_sign():
    assert read_triangle(RISING.assign(currency=["EUR", "€"] * 5)).latest.sum() == PAID_TO_DATE


def test_a_ledger_may_say_how_and_from_where_each_payment_was_made():
    ledger = pd.DataFrame(
        [
            (f"{a}-03-11", f"{y}-11-17", a + 7 * y)
            for a in range(2020, 2024)
            for y in range(a, 2024)
        ],
        columns=["accident date", "payment date", "amount"],
    )
    ledger["claim"] = "C" + ledger["accident date"].str[:4]
    more = {"Payment method": ["BACS", "Cheque"] * 5, "Cost centre": [4100, 4200] * 5}
    assert read_triangle(ledger.assign(**more)).latest.sum() == ledger["amount"].sum()


def test_recoveries_beside_gross_claims_give_a_warning():
    claims = CLAIMS.assign(recoveries=CLAIMS["incurred"] // 3)
    rows, warnings = read_claims(read_columns(claims.rename(columns={"incurred": "gross loss"})))
    assert rows["amount"].sum() == CLAIMS["incurred"].sum()
    assert any("'recoveries' is not taken off" in warning for warning in warnings)
