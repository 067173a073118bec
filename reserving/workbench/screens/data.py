"""The Data screen: the sheet as it is, what was read from it, and the options that say how."""

import re
from contextlib import suppress
from typing import Any

from reserving.classical.command import CLASSICAL
from reserving.options.reading import Reading
from reserving.options.shape import Grained
from reserving.options.valuing import Pairing
from reserving.support.errors import InputError
from reserving.support.messages import Place
from reserving.tables.files import open_file
from reserving.tables.grid import Area, Grid, column_letters, text_of
from reserving.triangles import describe, oddities
from reserving.triangles.finding.choice import Wish
from reserving.triangles.finding.search import find
from reserving.workbench import forms, offers
from reserving.workbench.folder import Folder
from reserving.workbench.line_data import LineData
from reserving.workbench.lines import OpenLine, line_options
from reserving.workbench.questions import shown

_GROUPS = (Reading, Pairing, Grained)
READING_FIELDS = (*(option.name for group in _GROUPS for option in group.declared()), "counts")
"""The Data screen has these options of a line, and the Capital screen has the rest."""
_ROWS, _COLUMNS = 120, 60
"""The page shows this much of a sheet, around the first cell that is marked."""


def data_screen(
    folder: Folder, line: OpenLine, data: LineData | None, error: InputError | None, sheet: str
) -> dict[str, Any]:
    """Show the sheet named `sheet`, or else the one that was read or that holds a fault."""
    given = line.given(CLASSICAL)
    names = dict.fromkeys(READING_FIELDS)
    if error:  # Capital is closed, and one of its options may be the fault or the cure.
        flags = set(re.findall(r"--[a-z-]+", " ".join(error.messages)))
        for name, option in line_options().items():
            if name != "triangle" and (option.key in line.keys or option.flag in flags):
                names[name] = None
    options = [line_options()[name] for name in names]
    content: dict[str, Any] = {
        "fields": [forms.field(option, line.keys.get(option.key)) for option in options],
        "options_file": line.options_file,
        "facts": describe(data.inputs.triangle) if data else [],
        "oddities": shown(oddities(data.inputs.triangle), "note") if data else [],
    }
    faults = [message.place for message in error.messages if message.place] if error else []
    # A file that cannot be opened at all has only its error to show.
    with suppress(InputError), folder.reading():
        file = faults[0].file if faults else folder.file_of(line.source)
        grids = open_file(file, encoding=given.get("encoding")).grids()
        if error:
            kept = next(each["value"] for each in content["fields"] if each["name"] == "where")
            content["parts"] = offers.parts_to_keep(error, grids, kept)
        read = _areas_read(line, data) if data else []
        marked = [place.sheet or "" for place in faults] + [name for name, _ in read]
        by_name = {grid.sheet: grid for grid in grids}
        grid = next((by_name[n] for n in (sheet or None, *marked) if n in by_name), grids[0])
        own = [p for p in faults if p.file == file and (p.sheet or "") == grid.sheet]
        areas = [area for name, area in read if name == grid.sheet]
        content |= {"file": file, "sheets": list(by_name), "sheet": _window(grid, areas, own)}
    return content


def _areas_read(line: OpenLine, data: LineData) -> list[tuple[str, Area]]:
    """Give the sheet and the range of the triangle, and of its companion."""
    options = Reading.of(line.given(CLASSICAL))
    prefer = data.inputs.triangle.measure
    found = find(line.source, options, Wish(column=options.column, prefer=prefer))
    tables = [each.table for each in (found.chosen, found.companion) if each]
    return [(table.grid.sheet, Area.parse(table.area)) for table in tables]


def _window(grid: Grid, areas: list[Area], faults: list[Place]) -> dict[str, Any]:
    first_line = next((p.row for p in faults if p.row), min((a.top for a in areas), default=1))
    first_column = next((p.column for p in faults if p.column), 1) - grid.first_column
    top = max(sum(number < first_line for number in grid.lines) - _ROWS // 4, 0)
    left = max(first_column - _COLUMNS + 2, 0)
    rows = range(top, min(top + _ROWS, len(grid.rows)))
    columns = range(left, min(left + _COLUMNS, grid.width))
    at_fault = {(place.row, place.column) for place in faults}

    def mark(row: int, column: int) -> str:
        line, number = grid.lines[row], grid.first_column + column
        if {(line, number + 1), (line, None)} & at_fault:
            return "fault"
        inside = any(a.top <= line <= a.bottom and a.left <= number <= a.right for a in areas)
        return "read" if inside else ""

    return {
        "name": grid.sheet,
        "letters": [column_letters(grid.first_column + column) for column in columns],
        "lines": [int(grid.lines[row]) for row in rows],
        "cells": [[text_of(grid.rows[row][column]) for column in columns] for row in rows],
        "marks": [[mark(row, column) for column in columns] for row in rows],
        "all_rows": len(grid.rows),
    }
