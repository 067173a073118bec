"""A row for each cell of the triangle, or for each payment."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import takewhile
from typing import NamedTuple

from reserving.options.reading import Reading
from reserving.support.errors import InputError
from reserving.tables.grid import Cell, Grid, quoted, text_of
from reserving.tables.numbers import Block, is_number
from reserving.triangles.reading import headers
from reserving.triangles.reading.entries import Entries, Labels, Notes
from reserving.triangles.reading.periods import any_period, parse_lag

_TO_DATE = re.compile("cum|todate|ytd|balance|solde")


class Header(NamedTuple):
    row: int
    origin: int
    development: int


def long_header(grid: Grid, row: int, insisted: bool) -> Header | None:
    """This row as a header. If the user insists, three columns are taken in order."""
    cells = grid.rows[row]
    filled = [column for column, cell in enumerate(cells) if text_of(cell)]
    if len(filled) < 3 or sum(bool(parse_lag(cell) or any_period(cell)) for cell in cells) > 1:
        return None
    for lower in grid.rows[row + 1 : row + 9]:
        if headers.columns_named(lower, "origin") and sum(map(bool, map(parse_lag, lower))) > 2:
            return None  # This row is a title over a wide table.
        if any(map(is_number, lower)):
            break
    for origin in headers.columns_named(cells, "origin"):
        others = ["" if column == origin else cell for column, cell in enumerate(cells)]
        for role in ("payment", "development"):
            if found := headers.columns_named(others, role):
                return Header(row, origin, found[0])
    return Header(row, filled[0], filled[1]) if insisted and len(filled) == 3 else None


def read_long(grid: Grid, header: Header, options: Reading, notes: Notes) -> Entries:
    top, origin, development = header
    names = grid.rows[top]
    extras = {role: headers.columns_named(names, role) for role in ("premium", "expert_reserve")}
    claims = headers.columns_named(names, "claim")
    taken = {origin, development, *claims, *(c for columns in extras.values() for c in columns)}
    amount = _amount_column(grid, top, taken, options.column)
    rows = _entry_rows(grid, header, amount, notes)
    _refuse_overflow(grid, top, rows)

    if len(extras["premium"]) > 1:
        notes.warnings.append("Several columns hold premium, so none is read. Head one 'premium'.")
    single = {role: columns[0] for role, columns in extras.items() if len(columns) == 1}
    used = {origin, development, amount, *single.values()}
    if ignored := [quoted(name) for c, name in enumerate(names) if text_of(name) and c not in used]:
        notes.set_aside.append(f"These columns are ignored: {', '.join(ignored)}.")
    notes.reading.append(
        f"Layout: long, {len(rows):,} rows, with origin {quoted(names[origin])}, "
        f"development {quoted(names[development])} and amount {quoted(names[amount])}"
    )

    def block(column: int) -> Block:
        return Block(grid.column(column, rows), lambda k: grid.where(rows[k], column))

    origins, steps = (
        _with_serial_dates(Labels.distinct(*block(c)), names[c]) for c in (origin, development)
    )
    said = re.sub(r"[\W_]", "", headers.folded(names[amount]))
    return Entries(
        origins,
        steps,
        block(amount),
        {role: (block(column), origins.of_entry) for role, column in single.items()},
        long=True,
        claims=bool(claims),
        payments=headers.names(names[development], "payment") and not _TO_DATE.search(said),
        incremental=True if "increment" in said else None,
    )


def _amount_column(grid: Grid, top: int, taken: set[int], wanted: str | None) -> int:
    if top + 1 == len(grid.rows):
        raise InputError(f"{grid.source} has a header and no amounts. Fill in the table.")
    names, sample = grid.rows[top], range(top + 1, min(top + 200, len(grid.rows)))
    free = [c for c, name in enumerate(names) if text_of(name) and c not in taken]
    figures = [
        c
        for c in free
        if not any(headers.names(names[c], role) for role in ("origin", "development", "payment"))
        and (len(free) == 1 or any(map(is_number, grid.column(c, sample))))
    ]
    if not figures:
        raise InputError(f"{grid.source} has no column of amounts. Add one headed 'amount'.")
    found = choose_column([text_of(names[c]) for c in figures], wanted, grid.source)
    return figures[found]


def choose_column(names: Sequence[str], wanted: str | None, source: str) -> int:
    """Which of several columns of figures holds the amounts."""
    every = range(len(names))
    found = [c for c in every if headers.names_amount(names[c])] or list(every)
    if wanted is not None:
        word = headers.key(wanted)
        neutral = word in ("paid", "incurred") and not any(map(headers.measure, names))
        found = (
            [c for c in every if headers.folded(names[c]) == headers.folded(wanted)]
            or [c for c in every if headers.key(names[c]) == word]
            or [c for c in every if headers.measure(names[c]) == word]
            or (found if neutral else [])
        )
    if len(found) != 1:
        choices = ", ".join(quoted(names[c]) for c in found or every)
        fault = "has several columns of amounts" if found else f"has no column {wanted!r}"
        raise InputError(f"{source} {fault}. Give --column one of: {choices}.")
    return found[0]


def _entry_rows(grid: Grid, header: Header, amount: int, notes: Notes) -> Sequence[int]:
    """Every row but totals and notes. A row that is merely faulty stays, to be refused later."""
    below = range(header.row + 1, len(grid.rows))
    no_origin, no_step = (
        _unlabelled(grid, column, below) for column in (header.origin, header.development)
    )
    left = []
    for row in sorted(no_origin | no_step):
        cells, neither = grid.rows[row], row in no_origin and row in no_step
        labels = cells if neither else (cells[header.origin], cells[header.development])
        if (neither and not is_number(cells[amount])) or any(map(headers.is_total, labels)):
            left.append(row)
    rows = sorted(set(below).difference(left)) if left else below
    if left:
        shown = ", ".join(str(grid.lines[row]) for row in left[:12]) + (
            ", ..." if len(left) > 12 else ""
        )
        notes.set_aside.append(f"Rows of totals or text are ignored: {shown}.")
    if not rows:
        raise InputError(f"{grid.source} has a header and no amounts. Fill in the table.")
    return rows


def _unlabelled(grid: Grid, column: int, rows: range) -> set[int]:
    """The rows whose cell is text or blank. Totals are among them, and dates never are."""
    cells = grid.column(column, rows)
    text = {
        cell
        for cell in set(cells)
        if isinstance(cell, str)
        and not (cell[:1].isdigit() and (cell[-1].isdigit() or ":" in cell))
        and not (parse_lag(cell) or any_period(cell))
    }
    return {row for row, cell in zip(rows, cells, strict=True) if cell in text} if text else set()


def _with_serial_dates(labels: Labels, name: Cell) -> Labels:
    """A date that has lost its format in a spreadsheet is a count of days, such as 43830."""
    serials = (re.fullmatch(r"([2-6]\d{4})([.,]\d+)?", text_of(cell)) for cell in labels.cells)
    days = [int(serial[1]) for serial in takewhile(bool, serials) if serial]
    if "date" not in headers.key(name) or len(days) < len(labels.cells):
        return labels
    return replace(labels, cells=[date(1899, 12, 30) + timedelta(day) for day in days])


def _refuse_overflow(grid: Grid, top: int, rows: Sequence[int]) -> None:
    """An unquoted comma inside an amount pushes its end past the last header."""
    last = max(column for column, name in enumerate(grid.rows[top]) if text_of(name))
    if last + 1 < grid.width:
        for row, cell in zip(rows, grid.column(last + 1, rows), strict=True):
            if text_of(cell) and (is_number(cell) or grid.separator):
                raise InputError(
                    f"{grid.where(row, last + 1)}: {quoted(cell)} has no header. Name the column, "
                    "or leave it out with --range. If a comma splits an amount, quote it."
                )
