"""What a workbook hides, merges or leaves unheaded is read as it is shown, or the job stops."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import reserving
from reserving import InputError, read_curve, read_triangle
from reserving.checking.kinds import read_any, read_as
from reserving.options.reading import Reading
from reserving.reinsurance.reading.year_losses import read_year_losses
from reserving.support.accounts import accounting
from reserving.tables import read_columns
from reserving.tables.totals import first_total
from tests.checking.sound_files import SOUND, with_column

HEADER = ["Claim no", "Accident year", "Incurred"]
CLAIMS = [[f"C{k}", 2015 + k // 3, 500_003 + 7_919 * k**2] for k in range(12)]
TOTAL = f"{sum(row[2] for row in CLAIMS):,} in all"
PAID = [["Accident year", 1, 2, 3], [2022, 100, 150, 175], [2023, 110, 168], [2024, 120]]
OWED = [["Accident year", 1, 2, 3], [2022, 90, 40, 10], [2023, 95, 45], [2024, 99]]
LISTED = [
    ["A", 2023, 100.5, 900, 400, 950],
    ["B", 2023, 200, 800, 500, 870],
    ["C", 2024, None, None, 300, 700],
]
DATED = ["Claim", "Accident year", "Paid 2023", "Incurred 2023", "Paid 2024", "Incurred 2024"]


@pytest.fixture
def book(tmp_path):
    def save(
        rows, *, merged=(), hidden=(), percent="", shown="0%", others=None, others_are="visible"
    ):
        workbook = openpyxl.Workbook()
        sheet = workbook.active
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        for line in hidden:
            sheet.row_dimensions[line].hidden = True
        for cell in (cell for column in percent for cell in sheet[column][1:]):
            cell.number_format = shown
        for name, cells in (others or {}).items():
            other = workbook.create_sheet(name)
            other.sheet_state = others_are
            for row in cells:
                other.append(row)
        workbook.save(tmp_path / "book.xlsx")
        return str(tmp_path / "book.xlsx")

    return save


def read(kind, source, **options):
    return read_as(source, kind, Reading(**options))


def rows_of(kind):
    return [list(SOUND[kind]), *SOUND[kind].to_numpy().tolist()]


def test_hidden_rows_count_with_a_warning(book):
    found = read("large-claims", book([HEADER, *CLAIMS], hidden=[3, 4]))
    assert TOTAL in found.facts[0] and "2 in all, from row 3" in found.warnings[0]
    assert "hidden rows" in read_triangle(book(PAID, hidden=[2])).warnings[0]


@pytest.mark.parametrize("state", ["visible", "hidden"])
def test_an_unread_sheet_is_named_until_one_is_picked(book, state):
    file = book([HEADER, *CLAIMS], others={"Basis": [["Our share only"]]}, others_are=state)
    assert "'Basis'" in read("large-claims", file).warnings[0]
    assert not read("large-claims", f"{file}#Sheet").warnings


def test_a_sheet_of_one_more_claim_is_not_passed_over(book):
    with pytest.raises(InputError, match="several sheets"):
        read("large-claims", book([HEADER, *CLAIMS[1:]], others={"Late": [HEADER, CLAIMS[0]]}))


def test_a_merged_label_holds_for_each_row_and_an_amount_does_not(book):
    rows = [[*HEADER, "Line"], *([*row, "Fire" if row[1] < 2017 else "Motor"] for row in CLAIMS)]
    file = book(rows, merged=["B2:B4", "D2:D7", "D8:D13"])
    fire = sum(row[2] for row in CLAIMS[:6])
    assert f"{fire:,} in all" in read("large-claims", f"{file}#Line=Fire").facts[0]
    with pytest.raises(InputError, match="C3: Incurred is blank"):
        read("large-claims", book([HEADER, *CLAIMS], merged=["C2:C3"]))


def test_a_label_that_heads_a_group_cannot_pick_rows(book):
    lines = {"C0": "Fire", "C6": "Motor"}
    file = book([[*HEADER, "Line"], *([*row, lines.get(row[0])] for row in CLAIMS)])
    with pytest.raises(InputError, match="Fill in the column"):
        read("large-claims", file, where="Line=Fire")


@pytest.mark.parametrize("band", ["Our share", "Prior year", "Reinsurer", "Excess layer"])
def test_a_band_that_may_change_the_amount_stops_until_it_is_ignored(book, band):
    file = book([[None, None, band], HEADER, *CLAIMS])
    with pytest.raises(InputError, match="Join the two rows"):
        read("large-claims", file)
    assert TOTAL in read("large-claims", file, ignore=[band]).facts[0]


@pytest.mark.parametrize("band", ["Gross", "Current position", "EUR", "Page 1", "EUR 000"])
def test_a_plain_band_stops_nothing(book, band):
    assert TOTAL in read("large-claims", book([["Claim", None, band], HEADER, *CLAIMS])).facts[0]


def test_a_band_gives_only_its_own_columns_a_unit(book):
    rows = [[None] * 3 + ["000s"], [*HEADER[:2], "Paid", "Outstanding"]]
    with pytest.raises(InputError, match="differ in unit"):
        read("large-claims", book(rows + [[*row, row[2] // 2000] for row in CLAIMS]))


@pytest.mark.parametrize("place", [1, 3])
def test_a_column_with_no_header_is_answered_for(book, place):
    codes = [None, *["EUR", "USD"] * 6]
    pairs = zip([HEADER, *CLAIMS], codes, strict=True)
    file = book([[*row[:place], code, *row[place:]] for row, code in pairs])
    with pytest.raises(InputError, match="mixes the currencies"):
        read("large-claims", file)
    assert read("large-claims", file, where=f"column {'ABCD'[place]}=EUR").facts[0][:2] == "6 "


@pytest.mark.parametrize(
    "headers",
    [
        [[None, None, 2023, None, 2024], [*DATED[:2], *["Paid", "Incurred"] * 2]],
        [[name.replace(" 20", " 31 Dec 20") for name in DATED]],
    ],
)
def test_a_wide_listing_is_read_under_other_headers(book, headers):
    assert "1,200 is paid and 2,520 incurred" in read("listing", book(headers + LISTED)).facts[-1]


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([[name.replace("Paid", "Paid in") for name in DATED], *LISTED], "one year's payments"),
        ([[name.replace("Paid", "Paid (k€)") for name in DATED], *LISTED], "differ in unit"),
        ([["Incremental payments"], DATED, *LISTED], "paid to date"),
        ([["Claims net of deductible"], DATED, *LISTED], "may change"),
        ([[*DATED, "Recoveries 2024"], *([*row, 77.5] for row in LISTED)], "take it off"),
    ],
)
def test_a_wide_listing_s_amounts_are_checked_as_a_long_one_s_are(book, rows, fault):
    with pytest.raises(InputError, match=fault):
        read("listing", book(rows))


@pytest.mark.parametrize(
    ("shown", "spot"), [("0.0%", 0.021), ('0.000"%"', 0.00021), ('0"‰"', 2.1e-5)]
)
def test_a_rate_is_what_its_cell_shows(book, shown, spot):
    file = book(rows_of("curve"), percent="B", shown=shown)
    assert read_curve(file).spots[0] == pytest.approx(spot)


def test_a_number_and_its_padded_text_are_one_claim(book):
    rows = [[100 + k, *row[1:]] for k, row in enumerate(CLAIMS)]
    with pytest.raises(InputError, match="listed twice"):
        read("large-claims", book([HEADER, *rows, ["00103", *rows[3][1:]]]))


def test_blocks_that_are_named_down_the_side_get_a_cure_that_works(book):
    rows = [[name, *row] for name, own in (("Paid", PAID), ("Other", OWED)) for row in own[1:]]
    with pytest.raises(InputError, match="Head it 'kind'"):
        read_triangle(book([[None, *PAID[0]], *rows], merged=["A2:A4", "A5:A7"]))
    file = book([["kind", *PAID[0]], *rows], merged=["A2:A4", "A5:A7"])
    assert read_triangle(file, where="kind=Paid").latest.tolist() == [175, 168, 120]


def test_a_dash_is_no_case_reserve(book):
    owed = [OWED[0], [2022, 90, 40, "-"], *OWED[2:]]
    file = book([["Paid"], *PAID, [], ["Outstanding"], *owed])
    assert read_triangle(file, column="incurred").latest.tolist() == [175, 213, 219]


def test_a_long_triangle_heeds_units_over_its_headers_and_under_none(book):
    header, *rows = rows_of("triangle")
    banded = [[None, None, "EUR", "EUR 000"], [*header, "outstanding"]]
    with pytest.raises(InputError, match="or unit"):
        read_triangle(book(banded + [[*row, 0.5] for row in rows]), column="incurred")
    banded[0][2:] = "Gross", "Net"
    with pytest.raises(InputError, match="bases"):
        read_triangle(book(banded + [[*row, 0.5] for row in rows]), column="incurred")
    coded = [[*row, "EUR" if row[0] < 2023 else "USD"] for row in rows]
    with pytest.raises(InputError, match="Give it a header"):
        read_triangle(book([header, *coded]))


def test_percentages_are_not_money(book):
    with pytest.raises(InputError, match="percentage"):
        read("listing", book([DATED, *LISTED], percent="CE"))
    with pytest.raises(InputError, match="shown in percent"):
        read_triangle(book(PAID, percent="BCD"))


@pytest.mark.parametrize("names", [("Motor", "Property"), ("2024", "2023")])
def test_reserves_of_another_line_or_year_are_not_added(book, names):
    def incurred(first, second):
        rows = [[f"Paid {first}"], *PAID, [], [f"Outstanding {second}"], *OWED]
        return read_triangle(book(rows), column="incurred").latest.tolist()

    assert incurred(names[0], names[0]) == [185, 213, 219]
    with pytest.raises(InputError, match="different lines"):
        incurred(*names)


@pytest.mark.parametrize(("unit", "premium"), [(", EUR", 400), ("", 0.4)])
def test_premium_titled_in_thousands_stops_beside_claims_in_ones(book, write, unit, premium):
    rows = "".join(f"{year},{premium}\n" for year in range(2022, 2025))
    file = write(f"Earned premium in thousands\nyear,premium\n{rows}")
    with pytest.raises(InputError, match="premium in thousands"):
        read_triangle(book([[f"Paid{unit}"], *PAID]), premium=file)


@pytest.mark.parametrize(
    "title", ["Before premiums ceded", "Written premium less change in unearned premium"]
)
def test_a_title_may_define_the_plain_premium(book, write, title):
    file = write(f"{title}\nyear,earned premium\n2022,400\n2023,410\n2024,420\n")
    assert read_triangle(book(PAID), premium=file).premium.sum() == 1230


@pytest.mark.parametrize("title", ["Bond-equivalent yields", "Real spot rates", "Add 50 bp"])
def test_a_title_that_changes_a_curve_stops(book, title):
    with pytest.raises(InputError, match=title):
        read_curve(book([[title], *rows_of("curve")]))
    assert read_curve(book([["UFR 3.3%, CRA 10 bp"], *rows_of("curve")])).spots[0] == 0.021


@pytest.mark.parametrize(
    ("kind", "title"), [("life-table", "Use 85% of these rates"), ("lives", "Beträge pro Monat")]
)
def test_a_title_that_changes_every_figure_stops_until_it_is_ignored(book, kind, title):
    header, *rows = rows_of(kind)
    file = book([[title], [name.replace("amount", "annual amount") for name in header], *rows])
    with pytest.raises(InputError, match="--ignore"):
        read(kind, file)
    with accounting([title]):
        assert read(kind, file).facts == read(kind, SOUND[kind]).facts


def test_the_weight_of_a_year_counts_the_years():
    table = with_column("year-losses", "weight", [0.01])
    assert read_year_losses(read_columns(table), None)[0].years == 100
    with pytest.raises(InputError, match="means 100 years"):
        read_year_losses(read_columns(table), 50)


@pytest.mark.parametrize(
    ("kind", "frame"),
    [
        ("lives", with_column("lives", "Our share", ["100%"])),
        ("listing", with_column("listing", "Paid in year", [400.5, 801])),
    ],
)
def test_a_column_that_plainly_changes_nothing_stops_nothing(kind, frame):
    assert read(kind, frame).facts == read(kind, SOUND[kind]).facts


def test_rate_times_mean_is_no_sd():
    events = SOUND["events"].assign(mean=900_000.5 * np.arange(1, 7))
    costs = (events["rate"] * events["mean"]).round()
    assert read("events", events.assign(Zorp=costs)).facts == read("events", events).facts
    with pytest.raises(InputError, match="Zorp"):
        read("events", events.assign(Zorp=costs * 2))


def test_converted_round_amounts_add_up_by_chance_and_their_total_is_still_found():
    amounts = (np.random.default_rng(1).lognormal(5, 1, 3000).round() * 1421.8146).round(3)
    assert first_total(amounts, []) is None
    assert first_total(np.append(amounts, amounts.sum()), []) == len(amounts)


def test_check_knows_a_year_loss_table():
    table = pd.DataFrame({"year": range(3, 900, 3), "loss": 1000.5 + np.arange(299) ** 3})
    assert read_any(table, Reading()).kind.name == "year-losses"


def test_check_takes_every_example():
    files = sorted((Path(reserving.__file__).parent / "examples").glob("*.csv"))
    found = {file.name: read_any(file, Reading()) for file in files}
    assert found["orders_wages.csv"].kind.name == "indexation"


def test_a_cure_that_names_a_column_can_be_typed():
    with pytest.raises(InputError, match='"FILE#Loss xs 1m"'):
        read("large-claims", pd.DataFrame(CLAIMS, columns=[*HEADER[:2], "Loss xs 1m"]))
