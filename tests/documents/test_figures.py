"""Every figure is the same in each outlet, and the check of that can fail."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reserving.documents import document as d
from reserving.documents.page import render_page
from reserving.documents.terminal import render_text
from reserving.documents.workbook import render_workbook
from reserving.support.messages import Message
from tests.documents import figures
from tests.documents.samples import HOSTILE, every_block, fruit, only

WORDS = st.sampled_from(HOSTILE) | st.text("ab Z9,.-'é\n\t", max_size=40)
SPECS = st.sampled_from([",.0f", ".3f", ".1%", "+.1%", "+,.2f", ".6g", ",.4g", "g", "d", ".2e"])
VALUES = (
    st.floats(-1e13, 1e13).filter(lambda value: value == 0 or abs(value) > 1e-12)
    | st.integers(-(10**18), 10**18)
    | st.sampled_from([float("nan"), float("inf"), -0.0, 0.5])
)
NUMBERS = VALUES | st.builds(d.Number, VALUES, st.none() | SPECS, st.sampled_from(["", "x", "*"]))
CELLS = st.one_of(NUMBERS, NUMBERS, st.none(), WORDS)
OUTLETS = st.sampled_from([d.Outlet.ALL, d.Outlet.ALL, d.Outlet.FILES, *d.Outlet])


@st.composite
def tables(draw):
    count = draw(st.integers(1, 12))
    headings = draw(st.just([""] * count) | st.lists(WORDS, min_size=count, max_size=count))
    row = st.lists(CELLS, min_size=count, max_size=count) | st.lists(CELLS, max_size=count)
    return d.Table(
        str(draw(st.uuids())),
        draw(WORDS),
        headings,
        draw(st.lists(row, max_size=4)),
        formats=draw(st.dictionaries(st.sampled_from(headings), SPECS)),
        total=draw(st.none() | row),
        note=draw(WORDS),
        shown_in=draw(OUTLETS),
    )


def few(strategy):
    return st.lists(strategy, max_size=3)


BLOCKS = st.one_of(
    tables(),
    tables(),
    st.builds(d.Headlines, few(st.builds(d.Headline, WORDS, NUMBERS, WORDS))),
    st.builds(d.Text, WORDS, shown_in=OUTLETS),
    st.builds(d.Heading, WORDS, st.none() | WORDS),
    st.builds(d.Facts, st.dictionaries(WORDS, WORDS, max_size=3)),
    st.builds(d.Checklist, few(st.builds(d.CheckLine, WORDS, WORDS, WORDS))),
    st.builds(d.Messages, few(st.builds(Message, WORDS))),
    st.builds(d.Form, WORDS, few(WORDS).filter(bool), few(WORDS)),
)
SECTIONS = st.builds(d.Section, WORDS, few(BLOCKS), sheet=st.sampled_from([None, "Shared"]))
DOCUMENTS = st.builds(
    d.Document, WORDS, few(SECTIONS), st.integers(0, 4), few(st.builds(Message, WORDS))
)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(DOCUMENTS)
def test_the_figures_of_any_document_agree(document):
    figures.assert_figures_agree(document)


def test_the_figures_of_every_kind_of_block_agree():
    figures.assert_figures_agree(every_block())


@pytest.mark.parametrize(
    "wrong_row",
    [["Pears", 3704.3, 0.75], ["Pears", 3703.3], ["Plums", 3703.3, 0.75], ["Pears", None, 3703.3]],
)
def test_a_changed_figure_is_caught_in_each_outlet(wrong_row):
    table = replace(fruit(), total=None)
    right, wrong = only(table), only(replace(table, rows=[*table.rows[:-1], wrong_row]))
    with pytest.raises(AssertionError):
        figures.assert_text_agrees(right, render_text(wrong))
    with pytest.raises(AssertionError):
        figures.assert_html_agrees(right, render_page(wrong), d.Outlet.PAGE)
    with pytest.raises(AssertionError):
        figures.assert_workbook_agrees(right, render_workbook(wrong))


def test_a_table_that_no_outlet_shows_is_caught():
    table = replace(fruit(), shown_in=d.Outlet.TERMINAL)
    document = d.Document("Title", [d.Section("Files", [table], shown_in=d.Outlet.FILES)])
    with pytest.raises(AssertionError, match="No outlet shows"):
        figures.assert_figures_agree(document)


def test_a_formula_that_does_not_give_its_figure_is_caught():
    total = ["Total", d.Number(4937.5, formula="SUM(B2:B4)")]
    with pytest.raises(AssertionError, match="Total"):
        figures.assert_figures_agree(only(replace(fruit(), total=total)))
