"""Read the sheets of an .xlsx, .xls, .xlsb or .ods workbook. Formulas give their saved values."""

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.formats.xlsx import Marks, Package
from reserving.tables.grid import Area, Cell, Grid, Percentage, Row, WithUnit, text_of
from reserving.tables.numbers import is_number

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARTS = {"%": 100, "‰": 1_000, "bp": 10_000, "bps": 10_000}
"""A format may add one of these signs to a number without scaling it. What it shows is meant."""
_YEARS = frozenset(range(1950, 2100))
_UNSAVED_ODS = re.compile(rb"<table:table-cell(?![^>]*value=)[^>]*table:formula=[^>]*/>")


class Workbook:
    def __init__(self, content: bytes, source: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.source = source
        self._grids: dict[tuple[str, Area], Grid | None] = {}
        with self._refusing_damage():
            self._package = self._unzipped(content) if content.startswith(b"PK") else None
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        self.ranges = self._package.ranges if self._package else {}

    def grid(self, sheet: str, area: Area) -> Grid | None:
        """Give an area of a sheet as a grid, or None if it is empty."""
        if (sheet, area) not in self._grids:
            with self._refusing_damage():
                self._grids[sheet, area] = self._read(sheet, area)
        return self._grids[sheet, area]

    def _unzipped(self, content: bytes) -> Package | None:
        archive = ZipFile(io.BytesIO(content))
        size = sum(part.file_size for part in archive.infolist())
        cure = "Copy the table to a workbook of its own, or save it as CSV."
        limits.require(self.source, size, limits.WORKBOOK_BYTES, "bytes once unzipped", cure)
        if "content.xml" in archive.namelist() and _UNSAVED_ODS.search(archive.read("content.xml")):
            raise InputError(
                f"{self.source} has a formula with no saved value. Open the workbook in a "
                "spreadsheet, calculate it and save it."
            )
        return Package(archive) if "xl/workbook.xml" in archive.namelist() else None

    def _read(self, name: str, area: Area) -> Grid | None:
        source = f"{self.source}, sheet {name}"
        marks = self._package.marks(name, source) if self._package else Marks()
        sheet = self._book.get_sheet_by_name(name)
        if not self._package:
            cells = sheet.height * sheet.width
            limits.require(source, cells, limits.SHEET_CELLS, "cells", "Save the table as CSV.")
        values: Any = sheet.to_python(skip_empty_area=False)
        rows = {line: row for line, row in enumerate(values, 1) if row.count("") < len(row)}
        for (line, column), text in marks.texts.items():
            row = rows.setdefault(line, [])
            row += [""] * (column + 1 - len(row))
            row[column] = text
        for line, column in marks.percentages:
            row = rows.get(line, [])
            if column < len(row) and type(row[column]) in (int, float):
                row[column] = Percentage(row[column])
        for (line, column), unit in marks.units.items():
            row = rows.get(line, [])
            if column >= len(row) or type(row[column]) not in (int, float):
                continue
            if unit in _PARTS:
                row[column] = Percentage(row[column] / _PARTS[unit])
            else:
                row[column] = WithUnit(row[column])
                row[column].unit = unit
        are_years = cache(partial(_are_years, rows.values()))
        is_headed = cache(partial(_is_headed, rows.values()))
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            if left == right and is_headed(left):
                spanned = [rows[line] for line in range(top + 1, bottom + 2) if line in rows]
                _fill_down(spanned, left, are_years(left))
        filled = {
            line: kept
            for line in sorted(rows)
            if area.top <= line <= area.bottom
            and (kept := _trimmed(rows[line][area.left : area.right + 1]))
        }
        if not filled:
            return None
        grid = Grid.of(source, list(filled.values()), list(filled), area.left)
        if hidden := sorted(marks.hidden & filled.keys()):
            warning = (
                f"{source}: hidden rows are read like the others, {len(hidden):,} in all, from row "
                f"{hidden[0]}. If they do not count, delete them or leave them out with --where."
            )
            grid = replace(grid, warnings=(warning,))
        struck = frozenset((line, column + 1) for line, column in marks.struck)
        return replace(grid, sheet=name, struck=struck, reading=(f"Workbook: sheet {name}",))

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic inside calamine is no Exception.
            raise InputError(
                f"{self.source} cannot be read as a workbook ({error}). Save it again as .xlsx, "
                "with no password, or as CSV."
            ) from None


def _fill_down(rows: list[list[Any]], column: int, are_years: bool) -> None:
    """Give a merged label to each row of figures that it spans. An amount is never repeated."""
    if not rows or column >= len(rows[0]):
        return
    is_label = are_years or not is_number(_cell(rows[0][column]))
    if is_label and all(any(is_number(_cell(value)) for value in row) for row in rows):
        for row in rows[1:]:
            row[column] = rows[0][column]


def _is_headed(rows: Iterable[list[Any]], column: int) -> bool:
    """Say whether a column opens with a header, and not with a block's title beside its figures."""
    first = next((row for row in rows if column < len(row) and row[column] != ""), [])
    return not any(is_number(_cell(value)) for value in first)


def _are_years(rows: Iterable[list[Any]], column: int) -> bool:
    cells = (_cell(row[column]) for row in rows if column < len(row))
    return all(cell in _YEARS for cell in cells if isinstance(cell, float))


def _trimmed(values: list[Any]) -> Row:
    cells = [value if isinstance(value, str | float) else _cell(value) for value in values]
    while cells and not text_of(cells[-1]):
        cells.pop()
    return tuple(cells)


def _cell(value: Any) -> Cell:
    if isinstance(value, float):
        return value
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return float(value) if type(value) is int else str(value)
