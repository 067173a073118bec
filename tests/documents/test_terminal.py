import subprocess
import sys

import pytest

from reserving.documents import document as d
from reserving.documents.terminal import render_text
from reserving.support.messages import Message
from tests.documents.samples import WARNING, every_block, fruit, only, wide


def test_a_table_has_its_figures_in_line_and_its_note_below():
    assert render_text(only(fruit())).split("\n") == [
        "Title",
        "",
        "Fruit           Amount   Share  Ratio",
        "Fresh",
        "Apples           1,234   25.0%  1.500x",
        "  of which red       0          1.250",
        "Pears            3,703   75.0%",
        "Total            4,938  100.0%",
        "x: left out.",
    ]


def test_words_line_up_to_the_left_and_text_that_reads_as_figures_to_the_right():
    table = d.Table("t", "", ["", "", ""], [["A", "1.02", "passed"], ["B", "1,240", "low"]])
    assert render_text(only(table)).endswith("A   1.02  passed\nB  1,240  low")


def test_empty_headings_take_no_line():
    table = d.Table("main", "Main", ["", ""], [["Sales", 1.5]])
    assert render_text(only(table, decimals=2)) == "Title\n\nSales  1.50"


def test_a_wide_table_is_split_and_each_block_has_the_labels():
    _, *blocks = render_text(only(wide(30))).split("\n\n")
    assert [block.count("Age") for block in blocks] == [11, 11, 8]
    assert all(block.startswith("Year") and "\n2003" in block for block in blocks)


def test_short_facts_share_a_line_under_the_title():
    facts = {"Kind": "paid", "Unit": "EUR", "Date": "not stated.", "Read": "a very long way " * 3}
    lines = render_text(only(d.Facts(facts))).split("\n")
    assert lines[:3] == ["Title", "Kind: paid.", "Unit: EUR. Date: not stated."]
    assert lines[3].startswith("Read: ")


def test_warnings_are_left_to_standard_error_even_where_a_block_places_them():
    document = only(d.Messages([WARNING, Message("A note.", "note")]), warnings=[WARNING])
    assert render_text(document) == "Title\n\nA note."


def test_what_is_meant_for_files_is_left_out():
    assert "The other page" not in render_text(every_block())


def test_users_text_cannot_drive_the_terminal():
    table = d.Table("t", "", ["\x1b[2J", "b"], [["a\rb\nc", 1]], note="\x07")
    text = render_text(only(d.Text("\x1b]0;x"), table))
    assert text.replace("\n", "").isprintable()
    assert "a\\rb c" in text


def test_a_cell_without_a_heading_is_never_dropped():
    with pytest.raises(ValueError, match="more cells than headings"):
        render_text(only(d.Table("t", "", ["A"], [["a", 1]])))


def test_the_terminal_and_a_notebook_load_no_heavy_library():
    code = (
        "import sys\n"
        "from reserving.documents import charts, document as d, frames, page, terminal, workbook\n"
        "chart = d.Picture(charts.Chart(key='k', caption='', panels=[]))\n"
        "document = d.Document('Title', [d.Section('Section', [chart])])\n"
        "terminal.render_text(document), page.render_notebook(document)\n"
        "print(*{'matplotlib', 'pandas', 'xlsxwriter'} & set(sys.modules))"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert loaded.stdout.strip() == b""
