"""One sheet of an Excel workbook, with formulas read by their saved values."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime
from itertools import islice
from typing import Any

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.grid import Area, Cell, Grid, Percentage, Row, text_of

UNSAVED = "=formula with no saved value"


def read_workbook(
    content: bytes,
    source: str,
    sheet: str | int | None,
    cells: str | None,
    suits: Callable[[str], bool],
) -> Grid:
    """`suits` tells by a sheet's name whether it may hold what is wanted."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions it skips.
            return _read(content, source, sheet, cells, suits)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails inside openpyxl in many ways.
        raise InputError(
            f"{source} cannot be read as a workbook ({error}). Save it again as .xlsx or CSV."
        ) from None


def _read(
    content: bytes,
    source: str,
    sheet: str | int | None,
    cells: str | None,
    suits: Callable[[str], bool],
) -> Grid:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        cure = "Copy the table to a workbook of its own, or save it as CSV."
        limits.require(source, size, limits.WORKBOOK_BYTES, "bytes once unzipped", cure)
        uncalculated = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")

    with closing(_open(content, values=True)) as book:
        if cells in book.defined_names:
            cells = book.defined_names[cells].attr_text
        if cells and "!" in cells:
            named, cells = cells.rsplit("!", 1)
            sheet = named.strip("'").replace("''", "'")
        area = Area.parse(cells)
        chosen = _choose(book, source, sheet, suits)
        source = f"{source}, sheet {chosen.title}"
        if cells is None:
            _count_cells(content, source, chosen)
        rows, doubtful = {}, {}
        for line, row in _rows(chosen, source, area):
            rows[line] = [_value(cell) for cell in row]
            for column, cell in enumerate(row):
                empty = cell.value is None and cell.data_type == "n" and hasattr(cell, "row")
                if empty or (uncalculated and cell.value == 0):
                    doubtful[line, column] = empty
    if doubtful:
        for line, column in _unsaved(content, source, chosen.title, area, doubtful):
            rows[line][column] = UNSAVED

    filled = {line: row for line, cells in rows.items() if (row := _trimmed(cells))}
    grid = Grid.of(source, list(filled.values()), list(filled), area.left)
    return replace(grid, reading=(f"Workbook: sheet {chosen.title}",))


def _count_cells(content: bytes, source: str, sheet: Any) -> None:
    """Counting tags takes a second where parsing too many cells would take a minute."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        part = getattr(sheet, "_worksheet_path", None)
        count = archive.read(part).count(b"<c ") if part else 0
    limits.require(source, count, limits.SHEET_CELLS, "cells", "Save the table as CSV.")


def _open(content: bytes, values: bool) -> Any:
    import openpyxl

    stream = io.BytesIO(content)
    return openpyxl.load_workbook(stream, read_only=True, data_only=values, keep_links=False)


def _choose(book: Any, source: str, sheet: str | int | None, suits: Callable[[str], bool]) -> Any:
    sheets = book.worksheets
    if sheet is not None:
        wanted = str(sheet).strip().casefold()
        by_place = {str(place): each for place, each in enumerate(sheets, 1)}
        known = by_place | {each.title.strip().casefold(): each for each in sheets}
        if wanted not in known:
            names = ", ".join(each.title for each in sheets)
            raise InputError(f"{source} has no sheet {sheet}. Give --sheet one of: {names}.")
        return known[wanted]
    tests: list[Callable[[Any], bool]] = [
        lambda each: each.sheet_state == "visible",
        lambda each: _has_table(each, source),
        lambda each: suits(each.title),
    ]
    for test in tests:
        if len(sheets) > 1:
            sheets = [each for each in sheets if test(each)] or sheets
    if len(sheets) > 1:
        names = ", ".join(each.title for each in sheets)
        raise InputError(f"{source} has several sheets: {names}. Choose one with --sheet.")
    return sheets[0]


def _has_table(sheet: Any, source: str) -> bool:
    rows = islice(_rows(sheet, source, Area()), 200)
    figures = (sum(bool(re.search(r"\d", str(cell.value))) for cell in row) for _, row in rows)
    return sum(count >= 2 for count in figures) >= 2


def _rows(sheet: Any, source: str, area: Area) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
    count = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > area.bottom:
            return
        count += len(row) or 1
        limits.require(source, count, limits.SHEET_CELLS, "cells", "Save the table as CSV.")
        if row and line >= area.top:
            yield line, row[area.left : area.right + 1]


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # A quoted or escaped sign is only decoration: the number is not shown times 100.
    percent = "%" in cell.number_format and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
    return Percentage(value) if percent else float(value)


def _unsaved(
    content: bytes, source: str, title: str, area: Area, doubtful: dict[tuple[int, int], bool]
) -> list[tuple[int, int]]:
    """Formulas never calculated. Programs that write workbooks save nothing for them, or all 0."""
    with closing(_open(content, values=False)) as book:
        formulas = [
            (line, column)
            for line, row in _rows(book[title], source, area)
            for column, cell in enumerate(row)
            if cell.data_type == "f"
        ]
    if all(place in doubtful for place in formulas):
        return formulas
    return [place for place in formulas if doubtful.get(place)]


def _trimmed(cells: list[Cell]) -> Row:
    while cells and not text_of(cells[-1]):
        cells.pop()
    return tuple(cells)
