"""Read a small table of numbers, such as a curve, a payment pattern or a correlation matrix."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import dropwhile
from typing import Any

import numpy as np

from reserving.support.accounts import Account, enter
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.evidence import typed
from reserving.tables.files import read_grid
from reserving.tables.frames import frame_grid
from reserving.tables.grid import Cell, Grid, Percentage, quoted, text_of
from reserving.tables.meaning import title_doubts
from reserving.tables.meaning.alike import mixed_currencies, other_units
from reserving.tables.meaning.captions import captions_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import understand
from reserving.tables.meaning.texts import unread_text
from reserving.tables.numbers import NumberBlock, is_blank, is_number, parse_numbers
from reserving.tables.places import cell_error
from reserving.tables.rows import (
    TITLE_ROWS,
    Conditions,
    conditions_of,
    header_row,
    is_units,
    narrowed,
    rows_where,
    without_ignored,
)
from reserving.tables.words import is_total

_MISTYPED = re.compile(r"#.*|\D?[\d.,]+\D?[\d.,%]*")
_MATURITY = re.compile(r"\d+(?:[.,]\d+)? ?[A-Za-z]*")
_COUNT = re.compile(r"\d+(?:\.0+)? ?[A-Za-z]*")


@dataclass(frozen=True, eq=False)
class NumberTable:
    """A number table has a label for each row, and one or more columns of figures."""

    header: tuple[str, ...]
    """The header names the labels, then each column of values. It is empty if the file has none."""
    labels: tuple[str, ...]
    """The labels are the first column, or that of maturities or names.

    A lone column gets 1, 2, 3.
    """
    values: Floats
    """The values are NaN for a blank, and 0.03 for 3%."""
    percent: bool
    """This is true if any cell carried a percent sign."""
    captions: tuple[str, ...]
    """These are the titles above the table, the notes below it, and the name of its sheet.

    So is any column of text that says one thing on every row.
    """
    is_picked: bool
    """This is true if `FILE#NAME` chose the column of values."""
    texts: Mapping[str, Contents] = field(repr=False)
    """These are the columns that hold no figures, by their headers."""
    _grid: Grid = field(repr=False)
    _rows: tuple[int, ...] = field(repr=False)
    _columns: tuple[int, ...] = field(repr=False)
    _account: Account = field(repr=False)

    @property
    def stem(self) -> str:
        """The file's name, without its folder and its extension."""
        return self._grid.stem

    def account_for(self, labels: str, values: Mapping[int, str]) -> None:
        """Say what the labels are taken for, and what each used column of `values` is."""
        if self.header:
            used = {self.header[column + 1]: use for column, use in values.items()}
            self._account.taken_for = {self.header[0]: labels} | used

    def where(self, row: int, column: int) -> str:
        """Name the file and cell of `values[row, column]`. Column -1 is the label."""
        return self._grid.where(self._rows[row], self._columns[column + 1])


def read_numbers(
    path: str | os.PathLike[str],
    *,
    decimal: str | None = None,
    sheet: str | int | None = None,
    where: Any = (),
    may_run_across: bool = False,
) -> NumberTable:
    """Read the one table of a file or a DataFrame, without its titles, totals and notes.

    `where` holds only if the table has the column. If it `may_run_across`, its labels may be a row.
    """
    if hasattr(path, "columns"):
        grid = without_ignored(frame_grid(path))
        path = grid.source
    else:
        grid = without_ignored(read_grid(path, sheet=sheet))
    around: tuple[str, ...] = ()
    if may_run_across and (across := _rows_across(grid)):
        around = captions_of(grid, (row for row in range(len(grid.rows)) if row not in across))
        grid = grid.only(across).turn(0)
    grid, picked = _narrow(grid, conditions_of(where))
    top, rows, columns = find_table(grid)
    texts = {} if top is None else _spare_texts(grid, top, rows, columns)
    unread = {name: said for name, cells in texts.items() if (said := unread_text(name, cells))}
    # A word that stands on every row describes the figures, as a title does.
    labelling = [f"{name} {cells.cells[0]}" for name, cells in texts.items() if cells.are_constant]
    if picked is not None:
        figure_columns = columns[1:] or columns
        if picked not in figure_columns:
            raise InputError(f"{path} names no column of figures. Name another.")
        columns = list(dict.fromkeys([columns[0], picked]))
    if len(columns) == 1:
        columns, labels = columns * 2, [str(place + 1) for place in range(len(rows))]
    else:
        labels = [text_of(cell) for cell in grid.column(columns[0], rows)]
    grid.refuse_struck(rows)
    places = [(row, column) for row in rows for column in columns[1:]]
    cells = [grid.rows[row][column] for row, column in places]
    block = NumberBlock([_bare(cell) for cell in cells], lambda k: grid.where(*places[k]))
    values = parse_numbers([block], decimal, grid.separator, small=True).values[0]
    signed = np.array([isinstance(cell, str) and "%" in cell for cell in cells])
    header = () if top is None else tuple(text_of(grid.rows[top][c]) for c in columns)
    every = [] if top is None else list(filter(None, map(text_of, grid.rows[top])))
    uses = dict.fromkeys(header[:1], "labels") | dict.fromkeys(header[1:], "figures")
    outside = sorted(set(range(len(grid.rows))) - {top, *rows})
    around = around or captions_of(grid, outside)
    titles = (line for line in around if line != grid.sheet)
    ideas = {idea for name in header for idea in understand(name).all_ideas}
    title_doubts.quote_unread(grid.source, title_doubts.heeded(titles), ideas)
    captions = (*around, *labelling)
    title_doubts.refuse_adjustments(grid.source, captions)
    return NumberTable(
        header=header,
        labels=tuple(labels),
        values=np.where(signed, values / 100, values).reshape(len(rows), -1),
        percent=bool(signed.any()) or any(isinstance(cell, Percentage) for cell in cells),
        captions=captions,
        is_picked=picked is not None,
        texts=texts,
        _grid=grid,
        _rows=tuple(rows),
        _columns=tuple(columns),
        _account=enter(
            Account(grid.source, [*every, *grid.ignored], uses, grid.ignored, unread=unread)
        ),
    )


def _rows_across(grid: Grid) -> list[int]:
    """Give the rows of a table whose maturities run across the page, or none if they run down."""
    for top, row in enumerate(grid.rows[:TITLE_ROWS]):
        name, *labels = list(dropwhile(is_blank, row)) or [""]
        if (
            _is_term(name)
            and len(labels) > 2
            and all(_MATURITY.fullmatch(text_of(x)) for x in labels)
        ):
            below = range(top + 1, len(grid.rows))
            figures = [r for r in below if any(map(_is_figure, grid.rows[r][-len(labels) :]))]
            is_named = not any(_is_figure(grid.rows[r][-len(labels) - 1]) for r in figures)
            return [top, *figures] if figures and is_named else []
    return []


def _spare_texts(grid: Grid, top: int, rows: list[int], used: list[int]) -> dict[str, Contents]:
    """Give the columns that hold no figures, and stop at one that puts the rows in other units."""
    texts = {}
    for column, cell in enumerate(grid.rows[top]):
        name, contents = text_of(cell), Contents(grid.column(column, rows))
        if not name or column in used:
            continue
        if doubt := mixed_currencies(name, contents) or other_units(name, contents):
            # The file's own name takes the condition, since --where may be meant for another file.
            keep = f"{name}={text_of(contents.distinct[0])}"
            doubt = doubt.replace(f"--where {typed(keep)}", typed(f"{grid.file}#{keep}"))
            fault = f": {doubt} If it does not matter, give --ignore {typed(name)}."
            raise cell_error(grid.where(top, column), fault)
        texts[name] = contents
    return texts


def _narrow(grid: Grid, conditions: Conditions) -> tuple[Grid, int | None]:
    """Apply `--where` and `FILE#NAME` to a grid. Also give the column that the name picks."""
    top = header_row(grid)
    conditions, picked = narrowed(grid, top, conditions, shared=True)
    if conditions:
        rows, _ = rows_where(grid, top, range(top + 1, len(grid.rows)), conditions)
        others = [c for c, name in enumerate(grid.rows[top]) if text_of(name) not in conditions]
        grid = grid.only([top, *rows]).showing(others)
    return grid, picked


def find_table(grid: Grid) -> tuple[int | None, list[int], list[int]]:
    """Find the header row if there is one, the rows of figures, and the columns in use."""
    limits.require(grid.source, len(grid.rows), limits.TABLE_ROWS, "rows", "Keep only the table.")
    filled = [[c for c, cell in enumerate(row) if text_of(cell)] for row in grid.rows]
    wide_rows = sum(len(columns) > 1 for columns in filled)
    lone_figures = sum(
        len(columns) == 1 and _is_figure(grid.rows[r][columns[0]])
        for r, columns in enumerate(filled)
    )
    lone = wide_rows <= lone_figures / 2  # The table is one column of figures, with no labels.
    figures = [
        r
        for r, columns in enumerate(filled)
        if any(_is_figure(grid.rows[r][c]) for c in columns[0 if lone else 1 :])
        and not is_total(grid.rows[r][columns[0]])
    ]
    if not figures:
        raise InputError(f"{grid.source} holds no table of numbers. Give labels, then figures.")

    # The header is the last row of names above the bulk of the figures: what precedes it is title.
    middle = figures[len(figures) // 2]
    names = [
        r
        for r in range(middle + 1)
        if (lone or len(filled[r]) > 1) and _is_header(grid, r, filled, r in figures)
    ]
    top = names[-1] if names else None
    first = figures[0] if top is None else top + 1
    rows = [
        r
        for r in range(first, len(filled))
        if not is_total(label := grid.rows[r][filled[r][0]])
        and (r in figures or is_number(label) or (r < figures[-1] and len(filled[r]) > 1))
        and not (r < figures[0] and is_units(grid.rows[r]))
    ]
    if not rows:
        raise InputError(f"{grid.source} has a header and no figures. Fill in the table.")
    columns = sorted({c for r in rows for c in filled[r]})
    if top is not None:
        for column in (c for c in columns if c > filled[top][-1]):
            row = next(r for r in rows if column in filled[r])
            raise cell_error(
                grid.where(row, column),
                f": {quoted(grid.rows[row][column])} has no header. "
                "If a comma splits a number, quote it or separate the cells with semicolons.",
            )
        columns = _arranged(grid, top, rows, sorted({*columns, *filled[top]}))
    return top, rows, columns


def _arranged(grid: Grid, top: int, rows: list[int], columns: list[int]) -> list[int]:
    """Put the column of labels first, wherever it stands, and drop the columns of comments."""
    words = [
        column
        for column in columns
        if (cells := [cell for cell in grid.column(column, rows) if not is_blank(cell)])
        and not any(_is_figure(cell) or _MISTYPED.fullmatch(text_of(cell)) for cell in cells)
    ]
    terms = [column for column in columns if _is_term(grid.rows[top][column])]
    first = [text_of(cell) for cell in grid.column(columns[0], rows)]
    counted = all(map(_COUNT.fullmatch, first)) and len(set(first)) == len(first)
    if terms:
        label = max(terms, key=lambda column: len(set(grid.column(column, rows))) > 1)
    elif words and not counted:
        label = words[0]
    else:
        label = columns[0]
    figures = [column for column in columns if column != label and column not in words]
    return [label, *(figures or (column for column in columns if column != label))]


def _is_term(header: Cell) -> bool:
    """Say whether a header names the maturities or developments that label the rows."""
    understood = understand(text_of(header))
    terms, units = {"maturity", "term", "development", "year"}, {"month", "quarter", "period"}
    ideas = understood.ideas
    return bool(ideas & terms) and ideas <= terms | units and not understood.unknown


def _is_header(grid: Grid, row: int, filled: list[list[int]], has_figures: bool) -> bool:
    cells = [grid.rows[row][column] for column in filled[row]]
    if not has_figures:
        # A row with a mistyped figure must not pass for the header, and hide the rows above it.
        mistyped = any(_MISTYPED.fullmatch(text_of(cell)) for cell in cells[1:])
        unknown = len(cells) > 1 and all(map(is_blank, cells[1:]))
        return not (
            text_of(cells[0])[0].isdigit()
            or unknown
            or is_units(grid.rows[row])
            or (mistyped and len(cells) == 2)
        )
    # A matrix may be headed by numbers, which then repeat down the side.
    below = range(row + 1, min(row + 1 + len(cells), len(filled)))
    side = [text_of(grid.rows[r][filled[r][0]]) for r in below]
    across = [text_of(cell) for cell in cells]
    if len(side) > 1 and across == side and filled[row][0] > filled[row + 1][0]:
        return True
    return len(across) > 2 and across[1:] == side[: len(across) - 1] and not is_number(cells[0])


def _bare(cell: Cell) -> Cell:
    return cell.replace("%", "", 1) if isinstance(cell, str) else cell


def _is_figure(cell: Cell) -> bool:
    return is_number(_bare(cell))
