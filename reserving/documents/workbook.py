"""A document as an Excel workbook. Figures are numbers, and text is never a formula."""

import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from reserving.documents.document import Document
from reserving.documents.layout import NO_NAMES, GridRow
from reserving.documents.sheets import Emphasis, PlacedTable, PlacedText, SheetPlan, plan_sheets
from reserving.documents.text import ShownCell, one_line

Style = Mapping[str, Any]

_CELL: Style = {"valign": "top", "text_wrap": True, "indent": 1}
_HEADING: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3864"}
_SET_APART: Style = {"bold": True, "top": 1}
_FAILED: Style = {"bg_color": "#FCE4D6"}
_EMPHASES: Mapping[Emphasis, Style] = {
    "plain": {},
    "title": {"bold": True, "font_size": 12},
    "heading": {"bold": True},
    "note": {"italic": True, "font_color": "#556070"},
    "passed": {"bold": True},
    "flagged": {"bold": True, "font_color": "#9C5700"},
    "failed": {"bold": True, "font_color": "#C00000"},
}
# In characters.
_NARROWEST, _WIDEST, _PADDING = 9, 80, 4
_WRAPPED_HEADING = 14
_PARAGRAPH = 110
_LONGEST_HEADER = 250
# In points.
_LINE_HEIGHT, _TALLEST_ROW = 15.5, 409
_A4 = 9
_CREATED = datetime(2000, 1, 1)
"""A fixed date, so that the same document always gives the same bytes."""


def render_workbook(document: Document, names: Mapping[str, str] = NO_NAMES) -> bytes:
    """Give the content of an .xlsx file, with a sheet for each section.

    Args:
        document: What to show.
        names: A front end's own name for each flag that a message mentions.
    """
    plans = plan_sheets(document, names)
    content = io.BytesIO()
    book = _Book(content, document.title, plans)
    for plan in plans:
        _SheetWriter(book, plan).write()
    book.file.close()
    return content.getvalue()


def number_format(cell: ShownCell, longest_mark: str = "") -> str:
    """Give the Excel format that shows a figure as the other outlets spell it.

    A figure without a mark leaves room for the `longest_mark` of its column.
    """
    digits, _, exponent = cell.text.rstrip("%").partition("e")
    pattern = "#,##0" if "," in cell.spec and not exponent else "0"
    if decimals := digits.partition(".")[2]:
        pattern += "." + "0" * len(decimals)
    if exponent:
        pattern += "E+00"
    if cell.text.endswith("%"):
        pattern += "%"
    if cell.mark:
        pattern += '"' + cell.mark.replace('"', "'") + '"'
    else:
        pattern += "_x" * len(longest_mark)
    if cell.spec.startswith("+"):
        return f"+{pattern};-{pattern}"
    return pattern


class _Book:
    """What the sheets share: the file, its formats, and the rows that formulas refer to."""

    def __init__(self, content: io.BytesIO, title: str, plans: Sequence[SheetPlan]) -> None:
        from xlsxwriter import Workbook

        self.file = Workbook(content, {"in_memory": True})
        self.file.set_properties(
            {"title": one_line(title), "author": "reserving", "created": _CREATED}
        )
        tables = [table for plan in plans for table in plan.tables]
        self.firsts = {table.key: table.body.start + 1 for table in tables}
        self.lasts = {table.key: table.body.stop for table in tables}
        self._formats: dict[frozenset[tuple[str, Any]], Any] = {}

    def format_for(self, style: Style) -> Any:
        key = frozenset(style.items())
        if key not in self._formats:
            self._formats[key] = self.file.add_format(dict(style))
        return self._formats[key]


class _SheetWriter:
    def __init__(self, book: _Book, plan: SheetPlan) -> None:
        self._book, self._plan = book, plan
        self._sheet = book.file.add_worksheet(plan.name)
        self._widths = _column_widths(plan.tables)

    def write(self) -> None:
        sheet = self._sheet
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&F: &A&R&P of &N")
        if self._plan.caption.rstrip(".") not in ("", self._plan.name):
            self._write_caption(self._plan.caption)
        for column, width in enumerate(self._widths):
            sheet.set_column(column, column, width)
        for table in self._plan.tables:
            self._write_table(table)
        for text in self._plan.texts:
            self._write_paragraph(text)

    def _write_caption(self, caption: str) -> None:
        """The title of the table at A1 is a note on that cell, and heads each printed page."""
        self._sheet.write_comment(0, 0, caption, {"x_scale": 2.5, "author": "reserving"})
        header = one_line(caption).replace("&", "and")
        self._sheet.set_header("&L" + textwrap.shorten(header, _LONGEST_HEADER))

    def _write_table(self, table: PlacedTable) -> None:
        grid = table.grid
        columns = range(len(grid.headings))
        styles = [{**_CELL, "align": "right" if grid.is_numeric(c) else "left"} for c in columns]
        marks = [grid.longest_mark(column) for column in columns]
        if grid.has_headings:
            for column, heading in enumerate(grid.headings):
                self._write_text(table.row, column, heading, {**styles[column], **_HEADING})
            self._fit_height(table.row, grid.headings, self._widths)
            if table.row == 0:
                # Frozen headings would mislead above a second table.
                alone = len(self._plan.tables) == 1
                self._sheet.freeze_panes(1 if alone else 0, 1)
                if alone:
                    self._sheet.repeat_rows(0)
        for number, row in enumerate(grid.rows, table.body.start):
            emphasis = _row_style(row)
            for column, cell in enumerate(row.cells):
                style = {**styles[column], **emphasis}
                if _is_number(cell):
                    style["num_format"] = number_format(cell, marks[column])
                    self._write_number(table, number, column, cell, style)
                else:
                    self._write_text(number, column, cell.text + cell.mark, style)
            self._fit_height(number, [cell.text for cell in row.cells], self._widths)

    def _write_number(
        self, table: PlacedTable, row: int, column: int, cell: ShownCell, style: Style
    ) -> None:
        from xlsxwriter.utility import xl_col_to_name

        cell_format = self._book.format_for(style)
        if cell.formula is None:
            self._sheet.write_number(row, column, cell.value, cell_format)
            return
        formula = cell.formula.format(
            row=row + 1,
            column=xl_col_to_name(column),
            first=table.body.start + 1,
            last=table.body.stop,
            firsts=self._book.firsts,
            lasts=self._book.lasts,
        )
        # Excel's protected view calculates nothing, so the result is stored too.
        self._sheet.write_formula(row, column, formula, cell_format, cell.value)

    def _write_text(self, row: int, column: int, text: str, style: Style) -> None:
        if text.startswith(("=", "+", "-", "@")):
            # The prefix keeps it text even when the cell is edited.
            style = {**style, "quote_prefix": True}
        cell_format = self._book.format_for(style)
        if not text:
            self._sheet.write_blank(row, column, None, cell_format)
        elif text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own XML, and copy it into the file unescaped.
            self._sheet.write_rich_string(row, column, text[0], text[1], text[2:], cell_format)
        else:
            self._sheet.write_string(row, column, text, cell_format)

    def _write_paragraph(self, text: PlacedText) -> None:
        """A long paragraph wraps in one cell, merged over enough columns to be read."""
        style = _EMPHASES[text.emphasis]
        if len(text.words) > _PARAGRAPH or "\n" in text.words:
            style = {**style, "text_wrap": True, "valign": "top"}
            widths = [*self._widths, *[_NARROWEST] * (_PARAGRAPH // _NARROWEST + 1)]
            count = next(n for n in range(1, len(widths) + 1) if sum(widths[:n]) >= _PARAGRAPH)
            cell_format = self._book.format_for(style)
            self._sheet.merge_range(text.row, 0, text.row, count - 1, "", cell_format)
            self._fit_height(text.row, [text.words], [sum(widths[:count])])
        self._write_text(text.row, 0, text.words, style)

    def _fit_height(self, row: int, texts: Sequence[str], widths: Sequence[int]) -> None:
        """Not every spreadsheet program makes room for wrapped text by itself."""
        lines = max(map(_line_count, texts, widths), default=1)
        if lines > 1:
            self._sheet.set_row(row, min(_LINE_HEIGHT * lines, _TALLEST_ROW))


def _is_number(cell: ShownCell) -> bool:
    """Excel has no infinity, and would drop the last digits of a long whole number."""
    if isinstance(cell.value, int):
        return abs(cell.value) < 10**15
    return cell.value is not None and math.isfinite(cell.value)


def _row_style(row: GridRow) -> Style:
    style: dict[str, Any] = {}
    if row.role != "body":
        style |= _SET_APART
    if row.failed:
        style |= _FAILED
    return style


def _line_count(text: str, width: int) -> int:
    room = width - _PADDING
    if len(text) <= room and "\n" not in text:
        return 1
    return sum(len(textwrap.wrap(line, room)) or 1 for line in text.split("\n"))


def _column_widths(tables: Sequence[PlacedTable]) -> list[int]:
    """Each column is wide enough for every figure in it. Headings and long text wrap."""
    widths = [_NARROWEST] * max((len(table.grid.headings) for table in tables), default=0)
    for table in tables:
        for column, heading in enumerate(table.grid.headings):
            mark = len(table.grid.longest_mark(column))
            lengths = [len(row.cells[column].text) + mark for row in table.grid.rows]
            longest = max([min(len(heading), _WRAPPED_HEADING), *lengths])
            widths[column] = max(widths[column], min(longest + _PADDING, _WIDEST))
    return widths
