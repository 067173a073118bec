"""Check that every figure in a document is shown, and is the same wherever it is shown.

The real text, HTML and workbook are read back. What they should hold is worked out here, from the
document alone, and not by the renderers' own code.
"""

import math
from collections import Counter
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

import pytest

from reserving.documents import document as d
from reserving.documents.page import render_notebook, render_page
from reserving.documents.terminal import render_text
from reserving.documents.text import printable
from reserving.documents.workbook import render_workbook
from tests.documents.readers import Page, Spreadsheet, squeezed


class Expected(NamedTuple):
    """What a cell should show, and the figure behind it if it has one."""

    text: str
    value: float | None = None
    mark: str = ""


def assert_figures_agree(document, draw=False):
    """Fail unless each table, headline and sentence is in every outlet that should show it.

    The workbook's formulas are calculated too. Charts are slow, and are drawn only with `draw`.
    """
    for section in document.sections:
        for block in section.blocks:
            reached = section.shown_in & block.shown_in
            if isinstance(block, d.Picture):
                reached &= d.Outlet.PAGE
            assert reached, f"No outlet shows a {type(block).__name__} of {section.title!r}"
    keys = Counter(block.key for block in document.blocks() if isinstance(block, d.Table))
    assert max(keys.values(), default=1) == 1, f"Tables share a key: {keys.most_common(1)}"

    assert_text_agrees(document, render_text(document))
    assert_html_agrees(document, render_notebook(document), d.Outlet.TERMINAL)
    page = render_page(document if draw else _without_pictures(document))
    assert_html_agrees(document, page, d.Outlet.PAGE)
    if draw:
        pictures = [b for b in _blocks(document, d.Outlet.PAGE) if isinstance(b, d.Picture)]
        assert page.count('<img src="data:image/png') == len(pictures)
    assert_workbook_agrees(document, render_workbook(document))


def assert_text_agrees(document, text):
    lines, start = text.split("\n"), 0
    blocks = _blocks(document, d.Outlet.TERMINAL)
    for table in _tables(blocks):
        rows = _expected_rows(table, document.decimals)
        if not any(cell.value is not None for row in rows for cell in row):
            continue
        ends = (_read_table(lines, at, table, rows) for at in range(start, len(lines)))
        start = next(filter(None, ends), None)
        assert start, f"The terminal does not show table {table.key!r} as it is:\n{text}"
    said = [words for words in _sentences(blocks) if words not in document.warnings]
    _assert_says(text, said, "The terminal")


def assert_html_agrees(document, html, outlet):
    page, blocks = Page(html), _blocks(document, outlet)
    tables = [block for block in blocks if isinstance(block, d.Table) and block.headings]
    assert len(page.tables) == len(tables)
    for table, found in zip(tables, page.tables, strict=True):
        rows = _expected_rows(table, document.decimals)
        expected = [[squeezed(cell.text + cell.mark) for cell in row] for row in rows]
        if any(table.headings):
            expected.insert(0, [squeezed(printable(heading)) for heading in table.headings])
        assert found == expected, f"The HTML changes table {table.key!r}: {found} != {expected}"
    cards = [card for block in blocks if isinstance(block, d.Headlines) for card in block.figures]
    cells = [_expected(card.value, f",.{document.decimals}f") for card in cards]
    assert page.headlines == [squeezed(cell.text + cell.mark) for cell in cells]
    warnings = document.warnings if outlet & document.warnings_in else ()
    _assert_says(page.text, [*_sentences(blocks), *warnings], "The HTML")


def assert_workbook_agrees(document, content):
    book = Spreadsheet(content)
    by_sheet = {}
    for section in document.sections:
        blocks = [b for b in section.blocks_for(d.Outlet.WORKBOOK) if _fills_cells(b)]
        if blocks:
            by_sheet.setdefault(section.sheet or section.title, []).extend(blocks)
    blocks = [block for on_sheet in by_sheet.values() for block in on_sheet]
    found = iter(book.figures())
    words = [*_sentences(blocks), *document.warnings]
    for table in _tables(blocks):
        words += table.headings
        for row in _expected_rows(table, document.decimals):
            for column, cell in enumerate(row, 1):
                if not _fits_excel(cell.value):
                    words.append(cell.text)
                    continue
                figure = next(found, None)
                where = f"Table {table.key!r}, row {row[0].text!r}: {figure} is not {cell}"
                assert figure and figure.column == column, where
                assert figure.value == pytest.approx(cell.value, rel=1e-15, abs=0), where
                assert figure.shown(cell.value) == cell.text + cell.mark, where
                if row[0].value is None:
                    assert figure.label == row[0].text + row[0].mark, where
                if figure.formula:
                    calculated = book.calculate(figure.sheet, figure.formula)
                    assert calculated == pytest.approx(cell.value, rel=1e-9, abs=1e-5), where
    assert next(found, None) is None, "The workbook holds a figure that the document does not"
    _assert_says(book.text(), words, "The workbook")


def _blocks(document, outlet):
    return [block for section in document.sections for block in section.blocks_for(outlet)]


def _fills_cells(block):
    return bool(block.messages) if isinstance(block, d.Messages) else type(block) is not d.Picture


def _fits_excel(value):
    if isinstance(value, Integral):
        return abs(value) < 10**15
    return value is not None and math.isfinite(value)


def _without_pictures(document):
    sections = [
        replace(section, blocks=[b for b in section.blocks if not isinstance(b, d.Picture)])
        for section in document.sections
    ]
    return replace(document, sections=sections)


def _tables(blocks):
    for block in blocks:
        if isinstance(block, d.Table):
            yield block
        elif isinstance(block, d.Headlines):
            rows = [[card.name, card.value, card.meaning] for card in block.figures]
            yield d.Table("headlines", "", ["", "", ""], rows)


def _sentences(blocks):
    for block in blocks:
        match block:
            case d.Table():
                yield block.note
            case d.Text() | d.Heading():
                yield block.words
            case d.Facts():
                yield from (words.rstrip(".") for words in block.entries.values())
            case d.Headlines():
                yield from (words for c in block.figures for words in (c.name, c.meaning))
            case d.Checklist():
                yield from (words for c in block.checks for words in (c.status, c.sentence))
            case d.Messages():
                yield from block.messages


def _assert_says(text, sentences, outlet):
    text = squeezed(text)
    for sentence in set(sentences):
        assert squeezed(printable(sentence)) in text, f"{outlet} leaves out {sentence!r}"


def _expected(cell, spec):
    if cell is None or isinstance(cell, str):
        return Expected(printable(cell or ""))
    number = cell if isinstance(cell, d.Number) else d.Number(cell)
    value, spec = number.value, spec if number.spec is None else number.spec
    if value is None or math.isnan(value):
        return Expected("", None, number.mark)
    if math.isinf(value):
        return Expected("infinite" if value > 0 else "-infinite", value, number.mark)
    text = format(round(value) if spec.endswith("d") else float(value), spec)
    if float(text.replace(",", "").rstrip("%")) == 0:
        text = text.replace("-", "+" if spec.startswith("+") else "", 1)
    return Expected(text, value, number.mark)


def _expected_rows(table, decimals):
    specs = [table.formats.get(heading, f",.{decimals}f") for heading in table.headings]
    return [
        [_expected(row[i] if i < len(row) else None, spec) for i, spec in enumerate(specs)]
        for row in table.all_rows
    ]


def _read_table(lines, start, table, rows):
    """Give the line after the table if it starts here, in however many blocks of columns."""
    headings = 1 if any(table.headings) else 0
    joined = [""] * len(rows)
    for _ in table.headings:
        start += headings
        block = lines[start : start + len(rows)]
        if len(block) < len(rows):
            return None
        width = max(map(len, block))
        for place, (line, row) in enumerate(zip(block, rows, strict=True)):
            label = (row[0].text.replace("\n", " ") + row[0].mark).rstrip()
            if not line.startswith(label):
                return None
            joined[place] += " " * len(label) + line[len(label) :].ljust(width - len(label))
        start += len(rows)
        if _holds_cells(joined, rows):
            return start
        start += 1
    return None


def _holds_cells(lines, rows):
    """Say whether the lines hold just these cells, with each column's figures in line."""
    edges = {}
    for line, row in zip(lines, rows, strict=True):
        rest = line
        for column, cell in enumerate(row[1:]):
            text = (cell.text.replace("\n", " ") + cell.mark).strip()
            rest = rest.lstrip()
            if not rest.startswith(text):
                return False
            edge = len(line) - len(rest) + len(cell.text)
            if cell.value is not None and edges.setdefault(column, edge) != edge:
                return False
            rest = rest[len(text) :]
        if rest.strip():
            return False
    return True
