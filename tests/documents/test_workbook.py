import io
from dataclasses import replace
from zipfile import ZipFile

import pytest

from reserving.documents import document as d
from reserving.documents.text import printable
from reserving.documents.workbook import render_workbook
from tests.documents.readers import Spreadsheet
from tests.documents.samples import HOSTILE, WARNING, every_block, fruit, only


def opened(document, names=None):
    return Spreadsheet(render_workbook(document, names or {}))


def sheet_of(*blocks, **more):
    return opened(only(*blocks, **more)).formulas["Sheet"]


def test_a_table_that_opens_a_sheet_starts_at_a1_with_its_headings_frozen():
    sheet = sheet_of(fruit())
    assert [cell.value for cell in sheet["A"]] == [
        *("Fruit", "Fresh", "Apples", "  of which red", "Pears", "Total"),
        "x: left out.",
    ]
    assert sheet["A1"].comment.text == sheet.oddHeader.left.text == "Fruit sold"
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("B2", "$1:$1")
    assert sheet.page_setup.orientation == "landscape"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage


@pytest.mark.parametrize(
    ("number", "excel"),
    [
        (d.Number(1234.5678), "#,##0.00"),
        (d.Number(0.123, ".1%"), "0.0%"),
        (d.Number(0.123, "+.0%"), "+0%;-0%"),
        (d.Number(2024, "d"), "0"),
        (d.Number(1.23456789, ".6g"), "0.00000"),
        (d.Number(1.5e-7, ".6g"), "0.0E+00"),
        (d.Number(1.5, ".3f", mark="x"), '0.000"x"'),
    ],
)
def test_a_figure_is_stored_unrounded_and_shown_by_its_format(number, excel):
    cell = sheet_of(d.Table("t", "", ["A", "B"], [["a", number]]), decimals=2)["B2"]
    assert (cell.value, cell.number_format) == (number.value, excel)


def test_a_formula_finds_its_rows_wherever_they_stand_and_stores_its_result():
    formula = "=SUM(Later!B{firsts[fruit]}:B{lasts[fruit]})+{column}{row}0"
    summary = d.Table("sum", "", ["A", "B"], [["All", d.Number(4937.5, formula=formula)]])
    later = d.Section("Later", [d.Text("Words first."), fruit()])
    book = opened(d.Document("Title", [d.Section("First", [summary]), later]))
    assert book.formulas["First"]["B2"].value == "=SUM(Later!B5:B8)+B20"
    assert book.formulas["Later"]["B9"].value == "=SUM(B5:B8)"
    assert book.results["First"]["B2"].value == book.results["Later"]["B9"].value == 4937.5


def test_hostile_text_stays_text():
    table = d.Table("t", "", ["=A1"], [[words] for words in HOSTILE])
    cells = [c for c in sheet_of(table, *map(d.Text, HOSTILE))["A"] if c.value is not None]
    assert [cell.value for cell in cells] == ["=A1", *map(printable, HOSTILE * 2)]
    for cell in cells:
        assert (cell.data_type, cell.hyperlink) == ("s", None)
        assert cell.quotePrefix == (cell.value[0] in "=+-@")


def test_sheet_names_are_legal_and_differ():
    titles = ["a/b: [c]?", "'quoted'", "", "History", "Same", "SAME", "x" * 40, "x" * 41]
    document = d.Document("Title", [d.Section(title, [d.Text("Words")]) for title in titles])
    assert opened(document).results.sheetnames == [
        *("a b c", "quoted", "Sheet", "History (2)", "Same", "SAME (2)"),
        *("x" * 31, "x" * 27 + " (2)"),
    ]


def test_sections_that_name_one_sheet_share_it():
    sections = [d.Section(title, [d.Text(title.lower())], sheet="Both") for title in "AB"]
    (sheet,) = opened(d.Document("Title", sections)).results
    assert [cell.value for cell in sheet["A"]] == ["Title", "a", None, "B", "b"]


def test_columns_fit_their_figures_and_rows_their_wrapped_text():
    table = d.Table("t", "", ["A", "B"], [["word " * 40, 1.5e12]])
    sheet = sheet_of(table, d.Text("word " * 60))
    assert sheet.column_dimensions["B"].width > len("1,500,000,000,000")
    assert sheet.row_dimensions[2].height > 40
    assert sheet["A4"].value == "word " * 60
    assert sheet.row_dimensions[4].height > 40


def test_a_heading_has_room_for_each_line_and_a_column_keeps_to_one_side():
    headings = ["", "Fire and other damage to property\nC0080"]
    sheet = sheet_of(d.Table("t", "", headings, [["Amount", 1.0], ["Level", "62.5%"]]))
    # Fire and other / damage to / property / C0080
    assert sheet.row_dimensions[1].height >= 4 * 15
    assert {cell.alignment.horizontal for cell in sheet["B"]} == {"right"}
    assert {cell.alignment.horizontal for cell in sheet["A"]} == {"left"}


def test_a_failure_is_coloured():
    rows = [["Size", "passed"], ["Age", "FAILED, overridden"]]
    sheet = sheet_of(d.Table("t", "", ["Check", "Outcome"], rows))
    assert [cell.fill.fill_type for cell in sheet["A"][1:]] == [None, "solid"]


def test_a_warning_follows_the_first_section_in_the_front_ends_words():
    book = opened(only(replace(fruit(), note=""), warnings=[WARNING]), {"--tail-se": "tail_se"})
    assert book.text().endswith("Warnings\nThe tail is long: check tail_se.")


def test_the_same_document_gives_the_same_bytes_on_any_day():
    content = render_workbook(every_block())
    assert content == render_workbook(every_block())
    with ZipFile(io.BytesIO(content)) as file:
        assert {entry.date_time[0] for entry in file.infolist()} == {1980}
    assert Spreadsheet(content).results.properties.modified.year == 2000
