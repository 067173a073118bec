"""Read a table with a row for each cell of the triangle, or for each payment."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from reserving.options.reading import Reading
from reserving.support.errors import InputError
from reserving.tables.dates import serial_day
from reserving.tables.grid import Cell, Grid, quoted, text_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means
from reserving.tables.numbers import NumberBlock, is_number
from reserving.tables.places import cell_error
from reserving.tables.rows import column_named
from reserving.tables.words import is_total, key
from reserving.triangles.finding import header_patterns, headers
from reserving.triangles.finding.entries import Labels, Notes, TableEntries
from reserving.triangles.finding.layouts import dividers
from reserving.triangles.finding.layouts.axes import choose_axes
from reserving.triangles.finding.layouts.headings import refuse_headings
from reserving.triangles.finding.layouts.payments import refuse_doubtful_payments
from reserving.triangles.finding.layouts.spare import (
    account_for,
    refuse_doubtful,
    refuse_multipliers,
    refuse_reserves_beside,
    refuse_rivals,
    refuse_unheaded,
)
from reserving.triangles.finding.periods import is_label, parse_lag

_LONGEST_LAG = 120


class LongHeader(NamedTuple):
    row: int
    origins: list[int]
    developments: list[int]
    """These columns could be the development, as those of `origins` could be the origin."""

    @property
    def origin(self) -> int:
        return self.origins[0]


def long_header(grid: Grid, row: int, options: Reading, insisted: bool) -> LongHeader | None:
    """Read a row as a long table's header.

    If the user insists, three columns are taken in order.
    """
    cells = grid.rows[row]
    filled = [column for column, cell in enumerate(cells) if text_of(cell)]
    if len(filled) < 3 or sum(map(is_label, cells)) > 1:
        return None
    for lower in grid.rows[row + 1 : row + 9]:
        if headers.columns_named(lower, "origin") and sum(map(bool, map(parse_lag, lower))) > 2:
            return None  # This row is a title over a wide table.
        if any(map(is_number, lower)):
            break
    origin, step = (
        column_named(cells, name or "") for name in (options.origin, options.development)
    )
    rest = ["" if column == step else cell for column, cell in enumerate(cells)]
    origins = headers.columns_named(rest, "origin")
    if origins and headers.names(cells[origins[0]], "development"):
        origins = origins[:1]  # Of "year, period", the second is the development.
    origins += [
        c for c in filled if c not in origins and (c == origin or headers.names(rest[c], "written"))
    ]
    steps = [
        column
        for column in filled
        if column not in origins and (column == step or _heads_developments(grid, row, column))
    ]
    if origins and steps:
        return LongHeader(row, origins, steps)
    return LongHeader(row, filled[:1], filled[1:2]) if insisted and len(filled) == 3 else None


def _heads_developments(grid: Grid, row: int, column: int) -> bool:
    """Say whether a column is of developments. `paid in year` is, only if years stand under it."""
    name = grid.rows[row][column]
    if not headers.names(name, "payment", "development"):
        return False
    if header_patterns.measure(name) != "paid" or means(text_of(name), "date"):
        return True
    below = Contents(grid.column(column, range(row + 1, min(row + 50, len(grid.rows)))))
    if header_patterns.incremental(name):
        return below.are_dates
    # Lags recur from origin to origin, and amounts seldom do.
    are_amounts = below.are_numbers and len(below.distinct) > max(0.9 * len(below.cells), 5)
    return below.may_be_dates or not are_amounts or below.size < _LONGEST_LAG


def figure_columns(grid: Grid, header: LongHeader) -> list[int]:
    names, below = grid.rows[header.row], range(header.row + 1, len(grid.rows))
    if not below:
        raise InputError(f"{grid.source} has a header and no amounts. Fill in the table.")
    taken = {*header.origins, *header.developments}
    free = [c for c, name in enumerate(names) if text_of(name) and c not in taken]
    sample = [*below[:200], *below[:: len(below) // 200 + 1]]
    figures = [
        column
        for column in free
        if not headers.names(names[column], "origin")
        and (len(free) == 1 or any(map(is_number, grid.column(column, sample))))
    ]
    if not figures:
        raise InputError(f"{grid.source} has no column of amounts. Add one headed 'amount'.")
    # "Claim" numbers the claims, unless nothing else could be the amount.
    amounts = [c for c in figures if not header_patterns.names_other(names[c], column=True)]
    claims = [c for c in amounts if headers.names(names[c], "claim")]
    sure = any(header_patterns.names_amount(names[c]) for c in amounts if c not in claims)
    return [column for column in figures if not (sure and column in claims)]


def read_long(
    grid: Grid,
    header: LongHeader,
    amount: int,
    summed: Sequence[int],
    incremental: bool | None,
    options: Reading,
    notes: Notes,
) -> TableEntries:
    """Read the entries of a long table. The user asks for a sum over the columns in `summed`."""
    top, names = header.row, grid.rows[header.row]
    origin, development, others = choose_axes(grid, *header, options)
    rows = _entry_rows(grid, top, origin, development, amount, notes)
    _refuse_overflow(grid, top, rows)
    refuse_headings(grid, top, rows, options.ignore)
    rest = ["" if column == amount else name for column, name in enumerate(names)]
    claims = headers.columns_named(rest, "claim")[:1]
    dated_by_payment = headers.names(names[development], "payment")
    payments = dated_by_payment and not header_patterns.is_running(names[amount])
    if payments and header_patterns.incremental(names[amount]) is None:
        incremental = incremental or None  # A title does not make payments cumulative.

    extras = {role: headers.columns_named(rest, role) for role in ("premium", "expert_reserve")}
    if len(extras["premium"]) > 1:
        notes.warnings.append("Several columns hold premium, so none is read. Head one 'premium'.")
    single = {role: columns[0] for role, columns in extras.items() if len(columns) == 1}
    if single and (summed or others):
        notes.warnings.append(
            f"Rows are summed, so the column {quoted(names[min(single.values())])} is not read. "
            "Give premium with --premium."
        )
        single = {}
    used = {origin, development, amount, *single.values()}
    keys = [origin, development, *claims, *others, *summed]
    spare = [c for c, name in enumerate(names) if text_of(name) and c not in used]
    adding = payments or bool(incremental if options.incremental is None else options.incremental)
    notes.warnings += dividers.refuse_mixed(
        grid, top, rows, [c for c in spare if c not in keys], keys, summed=adding
    )
    dividers.refuse_summed_totals(grid, top, rows, [origin, development], amount)
    unkeyed = [c for c in spare if c not in (*keys, *header.origins, *header.developments)]
    refuse_doubtful(grid, top, rows, unkeyed, origin, None if extras["premium"] else [amount])
    refuse_unheaded(grid, top, rows, {*used, *keys})
    if payments or (adding and claims):
        own = [amount, origin, development, *claims]
        notes.warnings += refuse_doubtful_payments(grid, top, rows, unkeyed, own)
    refuse_multipliers(grid, top, rows, unkeyed)
    named = [c for c in unkeyed if header_patterns.names_amount(names[c], surely=True)]
    if not (options.column or named or header_patterns.measure(names[amount]) == "paid"):
        refuse_rivals(grid, top, rows, unkeyed, amount)
    is_unnamed = not header_patterns.measure(names[amount]) and not header_patterns.names_other(
        names[amount], column=True
    )
    if is_unnamed and (options.column or "").lower() == "incurred":
        refuse_reserves_beside(grid, top, unkeyed, amount)
    uses = dict.fromkeys((*others, *summed), "the parts that are summed")
    uses |= dict.fromkeys(claims, "claim") | {origin: "origin", development: "development"}
    uses |= {column: role.replace("_", " ") for role, column in single.items()}
    account_for(grid, names, rows, uses | {amount: header_patterns.taken_for(names[amount])})
    if ignored := ", ".join(quoted(names[c]) for c in spare if c not in (*others, *summed)):
        notes.set_aside.append(f"These columns are ignored: {ignored}.")
    notes.reading += [
        f"Layout: long, {len(rows):,} rows, with origin {quoted(names[origin])} and "
        f"development {quoted(names[development])}",
        f"Column: {quoted(names[amount])}",
    ]

    def block(column: int) -> NumberBlock:
        return NumberBlock(grid.column(column, rows), lambda k: grid.where(rows[k], column))

    origins, steps = (
        _with_serial_dates(Labels.distinct(*block(c)), names[c]) for c in (origin, development)
    )
    amounts = block(amount)
    if adding and not payments:
        figures = [c for c in spare if c not in keys and c not in header.developments]
        amounts = _with_nothing_paid(amounts, grid, rows, figures, notes)
    return TableEntries(
        origins,
        steps,
        amounts,
        {role: (block(column), origins.of_entry) for role, column in single.items()},
        long=True,
        claims=grid.column(claims[0], rows) if claims else (),
        parts=tuple(grid.column(column, rows) for column in (*others, *summed)),
        payments=payments,
        valued=headers.names(names[development], "valuation"),
        incremental=incremental,
        premium_headers=() if summed or others else [text_of(names[c]) for c in extras["premium"]],
    )


def _entry_rows(
    grid: Grid, top: int, origin: int, development: int, amount: int, notes: Notes
) -> Sequence[int]:
    """Give every row but totals and notes.

    A row that is merely faulty stays, to be refused later.
    """
    below = range(top + 1, len(grid.rows))
    no_origin, no_step = (_unlabelled(grid, column, below) for column in (origin, development))
    left = []
    for row in sorted(no_origin | no_step):
        cells, neither = grid.rows[row], row in no_origin and row in no_step
        labels = cells if neither else (cells[origin], cells[development])
        if (neither and not is_number(cells[amount])) or any(map(is_total, labels)):
            left.append(row)
        elif headers.is_prior(cells[origin]):
            left.append(row)
            notes.leave_prior(quoted(cells[origin]))
    rows = sorted(set(below).difference(left)) if left else below
    if left:
        shown = ", ".join(str(grid.lines[row]) for row in left[:12])
        if len(left) > 12:
            shown += ", ..."
        notes.set_aside.append(f"Rows of totals or text are ignored: {shown}.")
    if not rows:
        raise InputError(f"{grid.source} has a header and no amounts. Fill in the table.")
    return rows


def _unlabelled(grid: Grid, column: int, rows: range) -> set[int]:
    """Find the rows whose cell is text or blank. Totals are among them, and dates never are."""
    cells = grid.column(column, rows)
    text = {
        cell
        for cell in set(cells)
        if isinstance(cell, str)
        and not (cell[:1].isdigit() and (cell[-1].isdigit() or ":" in cell))
        and not is_label(cell)
    }
    return {row for row, cell in zip(rows, cells, strict=True) if cell in text} if text else set()


def _with_nothing_paid(
    amounts: NumberBlock, grid: Grid, rows: Sequence[int], others: list[int], notes: Notes
) -> NumberBlock:
    """Read a blank beside other figures as no payment, in a table that never writes 0."""
    if not others or {0.0, "0", "0.0"} & set(amounts.cells):
        return amounts
    cells = list(amounts.cells)
    blanks = [
        k
        for k, cell in enumerate(cells)
        if cell == "" and any(is_number(grid.rows[rows[k]][column]) for column in others)
    ]
    for k in blanks:
        cells[k] = "-"
    if blanks:
        notes.warnings.append(
            f"{amounts.where(blanks[0])} is blank beside other figures. Such increments are read "
            f"as zero ({len(blanks)} in all)."
        )
    return NumberBlock(cells, amounts.where)


def _with_serial_dates(labels: Labels, name: Cell) -> Labels:
    """Turn labels such as 43830 into dates, in a column of dates that has lost its format."""
    days = [day for day in takewhile(bool, map(serial_day, labels.cells)) if day]
    dated = "date" in key(name) and len(days) == len(labels.cells)
    return replace(labels, cells=days) if dated else labels


def _refuse_overflow(grid: Grid, top: int, rows: Sequence[int]) -> None:
    """Refuse a cell past the last header, where an unquoted comma pushes the end of an amount."""
    last = max(column for column, name in enumerate(grid.rows[top]) if text_of(name))
    if last + 1 < grid.width:
        for row, cell in zip(rows, grid.column(last + 1, rows), strict=True):
            if text_of(cell) and (is_number(cell) or grid.separator):
                raise cell_error(
                    grid.where(row, last + 1),
                    f": {quoted(cell)} has no header. Name the column, "
                    "or leave it out with --range. If a comma splits an amount, quote it.",
                )
