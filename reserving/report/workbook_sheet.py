"""Formatted tables on a worksheet. Text is always text, never a formula."""

import io
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from reserving.report.text import printable
from reserving.support import storage

_HEADER, _ALERT = PatternFill("solid", fgColor="1F3864"), PatternFill("solid", fgColor="FCE4D6")
_BOLD, _WHITE = Font(name="Calibri", bold=True), Font(name="Calibri", bold=True, color="FFFFFF")
_RULE = Border(top=Side(style="thin"))
_ALIGNED = {
    side: Alignment(horizontal=side, vertical="top", wrap_text=True, indent=1)
    for side in ("left", "right")
}
# In characters.
_WIDTHS, _HEADING, _PADDING = (9, 80), 14, 4
_LINE_POINTS = 15.5

_EMPTY_RESULT = re.compile(r'(<c r="(\w+)"[^>]*><f>[^<]*</f>)<v ?(?:/>|></v>)')


class Formula(NamedTuple):
    """A live formula of ours. `{row}` stands for its own row, and `{column}` for its letter."""

    text: str
    value: float


@contextmanager
def new_workbook(path: Path) -> Iterator[Workbook]:
    """An empty workbook, saved whole or not at all once it is filled."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "reserving"
    yield workbook
    plain, content = io.BytesIO(), io.BytesIO()
    workbook.save(plain)
    results = {sheet.path[1:]: getattr(sheet, "results", {}) for sheet in workbook}
    with ZipFile(plain) as source, ZipFile(content, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, _with_results(source.read(name), results.get(name, {})))
    storage.write_bytes(path, content.getvalue())


def _with_results(sheet: bytes, results: dict[str, float]) -> bytes:
    """openpyxl stores no result with a formula, and Excel's protected view calculates none."""
    if not results:
        return sheet
    return _EMPTY_RESULT.sub(lambda m: f"{m[1]}<v>{results[m[2]]!r}</v>", sheet.decode()).encode()


class Sheet:
    def __init__(self, workbook: Workbook, title: str, decimals: int) -> None:
        self._sheet = sheet = workbook.create_sheet(title)
        self._amount = "#,##0" + "." * bool(decimals) + "0" * decimals
        self._decimals, self._row = decimals, 0
        sheet.results = {}
        self._widths: dict[int, float] = {}
        sheet.sheet_view.showGridLines = False
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True

    @property
    def row(self) -> int:
        """The last one written."""
        return self._row

    def table(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[Any]],
        formats: dict[str, str] | None = None,
        total: Sequence[Any] | None = None,
    ) -> None:
        """`formats` are by heading, and other numbers are amounts. Failures are coloured.

        A row of one cell is a subheading.
        """
        rows, styles = list(rows), [(formats or {}).get(name, self._amount) for name in header]
        self._row += 1
        top, sides = self._row, []
        for column, name in enumerate(header, 1):
            cell = self._put(column, name)
            numeric = any(
                isinstance(v, int | float | Formula) for r in rows for v in r[column - 1 : column]
            )
            cell.font, cell.fill = _WHITE, _HEADER
            cell.alignment = side = _ALIGNED["right" if numeric else "left"]
            sides.append(side)
            self._widen(column, min(len(name), _HEADING))
        if self._row == 1:
            self._sheet.freeze_panes, self._sheet.print_title_rows = "B2", "1:1"
        for row in [*rows, *([total] if total else [])]:
            self._row += 1
            failed = any(isinstance(value, str) and value.startswith("FAILED") for value in row)
            for column, style in enumerate(styles, 1):
                value = row[column - 1] if column <= len(row) else None
                cell = self._put(column, value)
                cell.alignment = sides[column - 1]
                if isinstance(value, str):
                    self._widen(column, len(cell.value or ""))
                elif value is not None:
                    cell.number_format = style
                    number = value.value if isinstance(value, Formula) else value
                    self._widen(column, len(f"{number:,.{max(self._decimals, 2)}f}"))
                if failed:
                    cell.fill = _ALERT
                if row is total or (len(row) == 1 < len(header)):
                    cell.font, cell.border = _BOLD, _RULE
        for number in range(top, self._row + 1):
            self._heighten(number)

    def text(self, text: str = "", bold: bool = False, alert: bool = False) -> None:
        """A line that runs on over the columns."""
        self._row += 1
        cell = self._put(1, text)
        if bold or alert:
            cell.font = Font(name="Calibri", bold=True, color="C00000" if alert else None)

    def _put(self, column: int, value: Any) -> Any:
        cell = self._sheet.cell(self._row, column)
        if isinstance(value, str):
            cell.value = printable(value) or None
            if value:
                # The prefix keeps it text even when the cell is edited.
                cell.data_type, cell.quotePrefix = "s", value[0] in "=+-@"
        elif isinstance(value, Formula):
            cell.value = "=" + value.text.format(row=self._row, column=cell.column_letter)
            self._sheet.results[cell.coordinate] = float(value.value)
        else:
            cell.value = value
        return cell

    def _heighten(self, row: int) -> None:
        """Not every spreadsheet program makes room for wrapped text by itself."""
        cells = ((self._sheet.cell(row, column), width) for column, width in self._widths.items())
        lines = [
            sum(len(textwrap.wrap(line, int(width) - _PADDING)) for line in cell.value.split("\n"))
            for cell, width in cells
            if cell.data_type == "s" and (len(cell.value) > width - _PADDING or "\n" in cell.value)
        ]
        if lines:
            self._sheet.row_dimensions[row].height = _LINE_POINTS * max(lines)

    def _widen(self, column: int, characters: float) -> None:
        width = min(max(characters + _PADDING, self._widths.get(column, _WIDTHS[0])), _WIDTHS[1])
        if width != self._widths.get(column):
            self._widths[column] = width
            self._sheet.column_dimensions[get_column_letter(column)].width = width
