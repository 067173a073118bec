"""What the cells show counts, whatever the headers and labels call it."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from reserving import InputError, read_curve, read_triangle
from reserving.annuities.command import TableReading
from reserving.annuities.reading.life_tables import read_life_table
from reserving.checking.kinds import read_any
from reserving.options.reading import Reading
from reserving.reinsurance.command import AsIf
from reserving.reinsurance.losses.as_if import read_years
from reserving.reinsurance.reading.large_claims import read_claims
from reserving.tables import read_columns
from tests.checking.sound_files import SOUND
from tests.checking.test_coverage_and_parts import LEDGER
from tests.checking.test_workbooks import read

YEARS = range(2021, 2026)
PAID = {y: [9001 + 700 * (y - 2020) * k + 311 * k**2 for k in range(1, 2027 - y)] for y in YEARS}
LATEST = [row[-1] for row in PAID.values()]
WIDE = [["origin", 1, 2, 3, 4, 5], *([year, *row] for year, row in PAID.items())]
STAYS = pd.DataFrame(
    {
        "birth date": "1950-06-15",
        "entry date": [f"2015-01-{day:02}" for day in range(1, 13)],
        "date of death": ["2025-03-01", "2025-12-01", "", ""] * 3,
    }
)
CLAIMS = pd.DataFrame(
    {
        "claim": [f"C{k}" for k in range(12)],
        "date of loss": [date(2016 + k // 2, 2, 1 + k) for k in range(12)],
        "incurred": 500_003 + 7_919 * np.arange(12) ** 2,
    }
)


@pytest.fixture
def saved(tmp_path):
    def save(rows, name="file.csv"):
        (tmp_path / name).write_text("\n".join(";".join(map(str, row)) for row in rows), "utf-8")
        return tmp_path / name

    return save


def rows_of(frame):
    return [list(frame), *frame.to_numpy().tolist()]


@pytest.mark.parametrize("header", ["Date of withdrawal", "Zorp"])
def test_unused_dates_that_end_some_stays_stop(header):
    with pytest.raises(InputError, match="within this life's time at risk"):
        read("experience", STAYS.assign(**{header: ["", "", "2019-05-01", ""] * 3}))


def test_dates_that_the_dead_outlived_are_no_exits():
    examined = STAYS.assign(examined=["2018-05-01", "2019-05-01"] * 6)
    assert read("experience", examined).facts == read("experience", STAYS).facts


def test_words_on_only_those_who_left_may_be_their_reasons():
    stays = STAYS.rename(columns={"date of death": "exit date"})
    with pytest.raises(InputError, match="may tell deaths from other exits"):
        read("experience", stays.assign(remarks=["RIP", "moved away", "", ""] * 3))
    reasons = stays.assign(**{"exit reason": ["Décès", "Rachat", "", ""] * 3})
    assert "with 3 exits" in read("experience", reasons).facts[0]


@pytest.mark.parametrize("others", [{}, {"Fire": 7}])
def test_a_line_that_is_the_sum_of_others_is_not_added_to_them(others):
    shares = {"BI": 1, "PD": 3, "Zorp": 4} | others
    cells = [
        (year, lag, line, share * paid)
        for year, row in PAID.items()
        for lag, paid in enumerate(row, 1)
        for line, share in shares.items()
    ]
    table = pd.DataFrame(cells, columns=["origin", "development", "line", "paid"])
    with pytest.raises(InputError, match="is the sum of"):
        read_triangle(table, where="line=*")
    parts = read_triangle(table[table.line != "Zorp"], where="line=*")
    assert parts.latest.tolist() == [(sum(shares.values()) - 4) * paid for paid in LATEST]
    assert not any("'line'" in line for line in parts.set_aside)


def test_a_total_among_lines_of_premium_stops(saved):
    shares = {"BI": 1, "PD": 3, "Zorp": 4}
    rows = [[year, line, 9 * year * share] for year in YEARS for line, share in shares.items()]
    premium = saved([["origin", "line", "premium"], *rows], "premium.csv")
    with pytest.raises(InputError, match="'Zorp' is the sum of"):
        read_triangle(saved(WIDE), premium=f"{premium}#line=*")


@pytest.mark.parametrize("note", [["£'000"], ["Note:", "All figures in thousands"]])
def test_a_unit_under_premium_counts_as_one_above_it(saved, note):
    premium = saved([["origin", "premium"], *([year, 25] for year in YEARS), note], "premium.csv")
    with pytest.raises(InputError, match="gives the premium in"):
        read_triangle(saved(WIDE), premium=premium)


def test_a_claim_is_of_its_underwriting_year_only_if_the_table_of_years_is():
    written = [day.year - 1 for day in CLAIMS["date of loss"]]
    claims = CLAIMS.assign(**{"UW year": written, "date advised": date(2022, 1, 5)})

    def years_by(header, table=claims):
        years = pd.DataFrame({header: range(2015, 2022), "index": 100 * 1.05 ** np.arange(7)})
        return read_claims(read_columns(table), years=read_years(AsIf(years=years)))[0].year

    assert (years_by("accident year") - 1).tolist() == written
    assert years_by("underwriting year").tolist() == written
    with pytest.raises(InputError, match="one kind of year"):
        years_by("underwriting year", CLAIMS)


@pytest.mark.parametrize("note", ["All cease at pension age", "Paid to retirees (67)"])
def test_a_note_that_may_end_annuities_stops(saved, note):
    with pytest.raises(InputError, match="not applied"):
        read("lives", saved([*rows_of(SOUND["lives"]), [note]]))


@pytest.mark.parametrize("column", [{"Loading": 1.1}, {"Zorp": 1.2}, {"% of table": "120%"}])
def test_a_multiple_beside_a_life_table_stops(column):
    with pytest.raises(InputError, match="not applied to the rates"):
        read("life-table", SOUND["life-table"].assign(**column))


def test_a_life_table_is_of_the_sex_in_its_title(saved):
    table = saved([["Male lives"], *rows_of(SOUND["life-table"])])
    assert {sex for sex, _ in read_life_table(table, TableReading()).curves} == {"M"}


def test_rival_amounts_may_be_parts_to_add():
    listing = SOUND["listing"].rename(columns={"paid": "paid indemnity"})
    with pytest.raises(InputError, match="add them up in one column 'paid'"):
        read("listing", listing.assign(**{"paid legal": 10.5}))


@pytest.mark.parametrize(("title", "rise"), [("Paid", 0), ("Paid as at 31 December 2025", 50)])
def test_a_square_with_its_future_filled_in_stops(saved, title, rise):
    rows = [[y, *row, *[row[-1] + rise] * (5 - len(row))] for y, row in PAID.items()]
    square = saved([[title], WIDE[0], *rows])
    with pytest.raises(InputError, match="nothing would be reserved"):
        read_triangle(square)
    assert read_triangle(square, valuation_date="2025-12-31").latest.tolist() == LATEST


def test_a_curve_may_run_across_or_stand_beside_its_date(saved):
    across = [["Tenor", "1Y", "2Y", "3Y"], ["Zero rate (%)", 2, 2.5, 3]]
    dated = [["Date", "Tenor", "Spot"], *(["2025-12-31", k, 0.015 + k / 200] for k in (1, 2, 3))]
    for rows in (across, dated):
        assert read_curve(saved(rows)).spots == pytest.approx([0.02, 0.025, 0.03])
    with pytest.raises(InputError, match="another kind of rate"):
        read_curve(saved([["Forward rates"], *across], "titled.csv"))


@pytest.mark.parametrize("header", ["AY+{}", "SJ + {}", "Año {}", "Ontwikkelingsjaar {}"])
def test_developments_are_headed_in_any_known_words(saved, header):
    rows = [["Reconciled to the ledger within 0.1%"], ["origin", *map(header.format, range(5))]]
    assert read_triangle(saved([*rows, *WIDE[1:]])).latest.tolist() == LATEST


def test_a_wide_listing_may_name_each_claim_once(saved):
    rows = [
        ["Claim", "Accident year", "", 2023, 2024],
        *(["A", 2023, "Paid", 100, 400], ["", "", "O/S", 800, 550], ["", "", "Incurred", 900, 950]),
        *(["B", 2024, "Paid", "", 300], ["", "", "O/S", "", 410], ["", "", "Incurred", "", 710]),
    ]
    assert "700 is paid and 1,660 incurred" in read_any(saved(rows), Reading()).facts[-1]


@pytest.mark.parametrize(
    ("kind", "column"),
    [
        ("events", {"ANLSID": 112}),
        ("large-claims", {"Driver age": [30, 41, 52, 30] * 3}),
        ("large-claims", {"% of total": CLAIMS.incurred / CLAIMS.incurred.sum()}),
        ("lives", {"Last review date": "2024-03-01"}),
        ("lives", {"Payable to age": "Life"}),
        ("lives", {"Civilité": ["M.", "Mme"] * 3}),
    ],
)
def test_a_harmless_column_changes_nothing(kind, column):
    table = CLAIMS if kind == "large-claims" else SOUND[kind]
    assert read(kind, table.assign(**column)).facts == read(kind, table).facts


def test_an_accounting_period_is_no_figure():
    booked = LEDGER.assign(**{"Accounting Period": 202501 + np.arange(len(LEDGER)) % 12})
    assert read_triangle(booked).latest.tolist() == read_triangle(LEDGER).latest.tolist()
