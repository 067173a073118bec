"""Rows on other sheets, under headings or of other versions are never simply added or lost."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from reserving import InputError, read_curve, read_triangle
from tests.checking.sound_files import SOUND, with_column
from tests.checking.test_coverage_and_parts import LEDGER
from tests.checking.test_signs_and_codes import CELLS, total
from tests.checking.test_workbooks import read

HEADER, ROWS = list(LEDGER.columns), LEDGER.round(2).to_numpy().tolist()


def saved(folder, *sheets, last_format="General"):
    book = openpyxl.Workbook()
    for place, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Sheet{place + 1}") if place else book.active
        for row in rows:
            sheet.append(row)
    book.active.cell(len(sheets[0]), 4).number_format = last_format
    book.save(folder / "ledger.xlsx")
    return folder / "ledger.xlsx"


def test_a_ledger_that_runs_on_to_another_sheet_stops(tmp_path):
    file = saved(tmp_path, [HEADER, *ROWS[:-3]], ROWS[-3:])
    with pytest.raises(InputError, match="Sheet2 has no header"):
        read_triangle(file)
    assert total(f"{file}#Sheet") == sum(row[3] for row in ROWS[:-3])


def test_a_ledger_names_the_sheets_of_figures_that_it_leaves(tmp_path):
    others = [["File", "Received"], ["C1", 10.5], ["C2", 20.5]]
    assert "Sheet2" in read_triangle(saved(tmp_path, [HEADER, *ROWS], others)).warnings[0]


@pytest.mark.parametrize("line", ["Less recoveries", "Gutschriften", "In USD"])
def test_a_heading_among_payments_stops(tmp_path, line):
    file = saved(tmp_path, [HEADER, *ROWS[:99], ["Page 2"], *ROWS[99:-3], [line], *ROWS[-3:]])
    with pytest.raises(InputError, match="rows of another kind"):
        read_triangle(file)
    assert read_triangle(file, ignore=line).latest.sum() == total(LEDGER.round(2))


@pytest.mark.parametrize("code", ['#,##0.00" Cr"', '0.00" refund"', "(0.00)", "\\-0.00"])
def test_a_credit_that_only_a_format_shows_stops(tmp_path, code):
    with pytest.raises(InputError, match="number format"):
        read_triangle(saved(tmp_path, [HEADER, *ROWS], last_format=code))


@pytest.mark.parametrize("header", ["rate", "Exceedance frequency", "OEP"])
def test_an_exceedance_curve_is_no_event_table(header):
    periods = np.array([2, 5, 10, 25, 50, 100, 250])
    curve = pd.DataFrame({header: 1 / periods, "loss": 1e6 * periods**0.6})
    with pytest.raises(InputError, match="exceedance curve"):
        read("events", curve)
    read("events", curve.rename(columns={header: "rate"}).assign(event=list("ABCDEFG")))


def events(header, labels):
    event = np.repeat(range(1, 9), 2)
    losses = 1e5 + 977.3 * np.arange(16) ** 2
    return pd.DataFrame({"event": event, "rate": event / 997, "loss": losses, header: labels * 8})


@pytest.mark.parametrize(
    ("header", "parts", "versions"),
    [
        ("Portfolio", ["Residential", "Commercial"], ["Current", "Proposed"]),
        ("Portfolio", ["Motor 2025", "Property 2025"], ["Property 2024", "Property 2025"]),
        ("Peril", ["Wind", "Storm surge"], ["Shake", "Shake and fire following"]),
        ("Region", ["Virginia", "West Virginia"], ["Europe", "Europe excl. UK"]),
    ],
)
def test_an_event_s_parts_add_up_and_its_versions_stop(header, parts, versions):
    read("events", events(header, parts))
    with pytest.raises(InputError, match="versions or totals"):
        read("events", events(header, versions))


def test_a_year_s_row_of_several_events_stops():
    years = pd.DataFrame({"year": range(1, 7), "loss": 1e5 + 977.3 * np.arange(6) ** 2})
    read("year-losses", years.assign(Count=1))
    with pytest.raises(InputError, match="not of one event"):
        read("year-losses", years.assign(Count=[1, 2, 1, 1, 3, 1]))


def test_premium_must_be_the_claims_own():
    claims = CELLS.rename(columns={"origin": "Accident year"})
    premium = pd.DataFrame({"year": [2023, 2024], "Written premium": [3000, 3200]})
    assert read_triangle(claims, premium=premium).premium.sum() == 6200
    with pytest.raises(InputError, match="may be the earned premium"):
        read_triangle(claims, premium=premium.assign(Earned=[2800, 3100]))
    with pytest.raises(InputError, match="by accident period"):
        read_triangle(claims, premium=premium.rename(columns={"year": "Underwriting year"}))


def test_a_curve_s_header_must_be_understood(write):
    rates = "\n1,0.02\n2,0.025\n3,0.03\n"
    for header in ("Euro spot rate", "Germany", "Risk-free rate", "Zero coupon yield", "r"):
        read_curve(write(f"maturity,{header}{rates}"))
    for header in ("Real spot", "Spot NACC", "Zero cc", "OIS", "Spread", "Spot force", "Spot xyz"):
        with pytest.raises(InputError, match="another kind of rate"):
            read_curve(write(f"maturity,{header}{rates}"))


@pytest.mark.parametrize("header", ["Our share", "FX rate"])
def test_a_multiplier_beside_a_long_triangle_stops(header):
    assert total(CELLS.assign(**{header: 1})) == 2600
    with pytest.raises(InputError, match="may multiply"):
        read_triangle(CELLS.assign(**{header: [0.4, 0.4, 0.5]}))


def test_a_bare_amount_beside_case_reserves_stops():
    claims = SOUND["large-claims"]
    with pytest.raises(InputError, match="may be only what is paid"):
        read("large-claims", claims.assign(outstanding=claims["amount"] / 3))


def test_the_cure_for_a_loading_says_to_add_the_whole():
    with pytest.raises(InputError, match="50% is 150%"):
        read("lives", with_column("lives", "Mortality loading", ["50%", "75%"]))
