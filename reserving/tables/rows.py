"""Find the header of a long table, and the rows that `--where` keeps."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import median_low
from typing import Any

from reserving.support import errors
from reserving.support.accounts import ignored_among
from reserving.support.errors import InputError
from reserving.tables.dates import parse_day
from reserving.tables.frames import to_cell
from reserving.tables.grid import Cell, Grid, Row, quoted, text_of
from reserving.tables.numbers import is_blank, is_number
from reserving.tables.words import folded, is_total, key, plain

Conditions = dict[str, list[str]]
"""Conditions give the values to keep, by the name of their column."""
EVERY = "*"
"""In a condition, this value keeps every row but the totals."""
TITLE_ROWS = 50
_UNIT = re.compile(r"[%‰]|[km]?[€$£¥][km]?|[(\[]\D*[)\]]")


def header_row(grid: Grid) -> int:
    """Find the first full row of words that has figures under it. The rows above it are titles."""
    if grid.names is not None:
        return 0
    sample = grid.rows[: 2 * TITLE_ROWS]
    filled = [sum(not is_blank(cell) for cell in row) for row in sample]
    wordy = [not any(map(_is_figure, row)) for row in sample]
    usual = median_low([n for n, words in zip(filled, wordy, strict=True) if not words] or [1])
    full = [row for row, count in enumerate(filled[:TITLE_ROWS]) if count >= max(usual - 1, 1)]
    if usual > 1:
        full = [row for row in full if filled[row] > 1]
    named = [row for row in full if wordy[row]]
    for row in named:
        if row + 1 not in named or is_units(sample[row + 1]):
            return row
    return next(iter(full), 0)


def without_ignored(grid: Grid, ignore: Sequence[str] | str = ()) -> Grid:
    """Make blank each column that `--ignore` names, from its header down."""
    top = grid.rows[: TITLE_ROWS if grid.names is None else 1]
    if not (names := ignored_among({text_of(cell) for row in top for cell in row}, ignore)):
        return grid
    first_row = {
        column: row
        for row, cells in reversed(list(enumerate(top)))
        for column, cell in enumerate(cells)
        if text_of(cell) in names and sum(map(bool, map(text_of, cells))) > 1
    }
    rows = [
        tuple("" if first_row.get(c, row + 1) <= row else cell for c, cell in enumerate(cells))
        for row, cells in enumerate(grid.rows)
    ]
    ignored = tuple(text_of(top[row][column]) for column, row in sorted(first_row.items()))
    filled = [row for row, cells in enumerate(rows) if any(map(text_of, cells))]
    return replace(grid, rows=rows, ignored=ignored).only(filled)


def conditions_of(where: Any) -> Conditions:
    """Read `--where`, which is a mapping, or one or more texts of the form COLUMN=VALUE."""
    if isinstance(where, Mapping):
        pairs = [
            (str(column), text_of(to_cell(value)))
            for column, values in where.items()
            for value in (values if isinstance(values, list | tuple | set) else [values])
        ]
    else:
        pairs = []
        for condition in [where] if isinstance(where, str) else where:
            column, equals, value = str(condition).partition("=")
            if not (equals and column.strip()):
                raise InputError(f"--where {condition} is no condition. Write it as COLUMN=VALUE.")
            pairs.append((column, value))
    found: Conditions = {}
    for column, value in pairs:
        found.setdefault(folded(column), []).append(value.strip())
    return found


def column_named(header: Row, name: str) -> int | None:
    """Find a column by its name as written, or else whatever its case, spaces and brackets."""
    for form in (text_of, folded, key):
        found = [c for c, cell in enumerate(header) if form(cell) and form(cell) == form(name)]
        if len(found) == 1:
            return found[0]
    return None


def narrowed(
    grid: Grid, top: int, conditions: Conditions, *, shared: bool = False
) -> tuple[Conditions, int | None]:
    """Add the conditions that `FILE#NAME` sets. Also give the column that it picks, if any.

    `shared` conditions were given for several files, and hold only where the column is found.
    """
    header, column = grid.rows[top], None
    by_column: dict[int, list[str]] = {}
    missing: Conditions = {}
    for name, values in conditions.items():
        if (found := column_named(header, name)) is not None:
            by_column[found] = values
        elif not shared:
            missing[name] = values
    for name in grid.picked:
        head, equals, value = name.partition("=")
        if value.strip() != EVERY and (found := column_named(header, name)) is not None:
            column = found
        elif equals and (found := column_named(header, head)) is not None:
            by_column[found] = [value.strip()]
        elif len(holders := columns_holding(grid, top, name)) == 1:
            by_column[holders[0]] = [name]
        else:
            raise InputError(
                f"{grid.source} has no sheet, title or column {quoted(name)}. "
                f"Its columns are {listed(header)}."
            )
    return {text_of(header[c]): values for c, values in by_column.items()} | missing, column


def columns_holding(grid: Grid, top: int, value: str) -> list[int]:
    """Find the columns of text in which some row has this value."""
    below, wanted = range(top + 1, len(grid.rows)), plain(value)
    return [
        column
        for column, name in enumerate(grid.rows[top])
        if text_of(name)
        and not all(map(_is_figure, grid.column(column, below[:3])))
        and wanted in map(plain, set(grid.column(column, below)))
    ]


def constant_words(grid: Grid, top: int) -> list[str]:
    """Give each text that fills its column, on a sample of the rows that have figures."""
    below = grid.rows[top + 1 :: len(grid.rows) // 200 + 1]
    rows = [row for row in below if any(map(is_number, row)) and not any(map(is_total, row))]
    columns = (set(cells) for cells in zip(*rows, strict=True))
    alone = (cells.pop() for cells in columns if len(cells) == 1 and len(rows) > 1)
    return [cell for cell in alone if isinstance(cell, str) and cell and not _is_figure(cell)]


def rows_where(
    grid: Grid, top: int, rows: Sequence[int], conditions: Conditions
) -> tuple[Sequence[int], list[str]]:
    """Give the rows that meet the conditions, and a line that describes each condition."""
    header = grid.rows[top]
    said: list[str] = []
    for name, values in conditions.items():
        column = column_named(header, name)
        if column is None:
            raise InputError(
                f"{grid.source} has no column {name!r}. Give --where one of: {listed(header)}."
            )
        cells = grid.column(column, rows)
        distinct, wanted = list(dict.fromkeys(cells)), set()
        for value in values:
            same = [cell for cell in distinct if plain(cell) == plain(value)]
            if value == EVERY:
                same = [cell for cell in distinct if not is_total(cell)]
            if not same:
                raise InputError(
                    f"{grid.source}: no row has {quoted(header[column])} {quoted(value)}"
                    f"{' and the other conditions' if said else ''}. "
                    f"Give --where one of: {listed(distinct)}."
                )
            wanted.update(same)
        if _heads_groups(cells) and "" not in wanted:
            raise InputError(
                f"{grid.source}: each value of {quoted(header[column])} stands once, over blank "
                "cells, so it may be meant for those rows too. Fill in the column on every row."
            )
        rows = [row for row, cell in zip(rows, cells, strict=True) if cell in wanted]
        line = f"Rows: {text_of(header[column])} = {' or '.join(values)}"
        if "" in distinct and "" not in wanted:
            line += f" (not the {cells.count(''):,} where it is blank)"
        said.append(line)
    return rows, said


def _heads_groups(cells: Sequence[Cell]) -> bool:
    """Say whether each label is written only on its group's first row, as a pivot table's are."""
    if not cells or cells[0] == "" or 2 * cells.count("") < len(cells):
        return False
    labels = [cell for cell in cells if cell != ""]
    return len(labels) == len(set(labels)) > 1


def listed(cells: Iterable[Cell], most: int = 20) -> str:
    return errors.listed(list(dict.fromkeys(map(quoted, filter(text_of, cells)))), most=most)


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) or bool(parse_day(cell, "dmy") or parse_day(cell, "mdy"))


def is_units(row: Row) -> bool:
    """Say whether a row gives only units, such as (years) and (%) under a header."""
    return all(is_blank(cell) or _UNIT.fullmatch(text_of(cell)) for cell in row)
