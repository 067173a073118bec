"""Read a table with a row for each origin and a column for each development, or the reverse."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reserving.tables import limits
from reserving.tables.grid import Cell, Grid, quoted, text_of
from reserving.tables.numbers import NumberBlock, is_blank, is_number, rough_value
from reserving.tables.places import cell_error
from reserving.tables.words import is_total, key
from reserving.triangles.finding import headers
from reserving.triangles.finding.entries import Labels, Notes, TableEntries
from reserving.triangles.finding.layouts import dividers
from reserving.triangles.finding.layouts.orientation import is_turned
from reserving.triangles.finding.layouts.spare import account_for, refuse_doubtful
from reserving.triangles.finding.periods import any_period, is_calendar, is_label, parse_lag
from reserving.triangles.months import GRAINS

_TAIL = re.compile(r"tail|queue|later|beyond|onwards")


class WideHeader(NamedTuple):
    row: int
    origin: int
    developments: list[int]


def wide_header(grid: Grid, row: int, fewest: int) -> WideHeader | None:
    """Read a row as the header of a table with at least `fewest` developments, if it can be one."""
    cells = _numbered(grid.rows[row])
    steps = [c for c, cell in enumerate(cells) if parse_lag(cell) or is_calendar(cell)]
    if len(steps) < fewest:
        return None
    below = range(row + 1, min(row + 9, len(grid.rows)))
    named = headers.columns_named(cells, "origin")
    for lower in (grid.rows[r] for r in below):
        if headers.columns_named(lower, "origin") and sum(map(is_label, lower)) > 1:
            return None  # This row is a title, and that one is the header.
        if any(map(is_label, lower[: steps[0]])):
            break
    if not named and row:  # A header of two rows may name the origin in the upper one.
        upper = headers.columns_named(grid.rows[row - 1][: steps[0]], "origin")
        is_even = _evenly_spaced([cells[c] for c in steps])
        named = [c for c in upper if is_even and any(map(is_calendar, grid.column(c, below)))]
    dated = [c for c in range(steps[0]) if any(map(is_calendar, grid.column(c, below)))]
    numbered = [c for c in range(steps[0]) if any(map(is_label, grid.column(c, below)))]
    extras = _extras(cells).values()
    for origin in named or [c for c in dated + numbered[::-1] if c not in extras]:
        if any(map(is_label, grid.column(origin, below))) and (
            named or _evenly_spaced([cells[c] for c in steps])
        ):
            return WideHeader(row, origin, steps)
    return None


def read_wide(grid: Grid, header: WideHeader, notes: Notes) -> TableEntries:
    limits.require(grid.source, len(grid.rows), limits.TABLE_ROWS, "rows", "Give --range.")
    if is_turned(grid, *header):
        grid = grid.turn(header.row)
        side = grid.rows[header.origin]
        steps = [c for c, cell in enumerate(side) if c and is_label(cell)]
        header = WideHeader(header.origin, 0, steps)
        notes.reading.append("Layout: wide, with a column for each origin")
    else:
        notes.reading.append("Layout: wide")
    top, origin, steps = header
    # A merged header cell keeps its text in the upper row.
    above = grid.rows[top - 1] if top and not grid.turned else ("",) * grid.width
    names = [
        cell
        if text_of(cell) or (c < steps[0] and not _heads_premium(c, above, header))
        else above[c]
        for c, cell in enumerate(_numbered(grid.rows[top]))
    ]
    extras = _extras(names)
    rows = _origin_rows(grid, header, notes)
    if not rows:
        raise cell_error(grid.where(top, origin), ": no origins follow. Fill in the triangle.")
    for count, what in ((len(rows), "origins"), (len(steps), "developments")):
        limits.require(grid.source, count, limits.PERIODS, what, "Keep one triangle.")
    spare = sorted(set(range(grid.width)) - {origin, *steps, *extras.values()})
    if len(set(grid.column(origin, rows))) < len(rows):
        left = [column for column in spare if column < steps[0]]
        dividers.refuse_mixed(grid, top, rows, left, [origin], summed=False)
    for column in spare:
        _leave_column(grid, header, rows, column, names[column], notes)
    refuse_doubtful(grid, top, rows, spare, origin, None if "premium" in extras else steps)
    uses = {column: role.replace("_", " ") for role, column in extras.items()}
    names[origin] = names[origin] or above[origin]
    account_for(
        grid,
        names,
        rows,
        {origin: "origin", **dict.fromkeys(steps, "amounts"), **uses},
        _prior_rows(grid, header),
    )

    def block(columns: list[int]) -> NumberBlock:
        places = [(row, column) for row in rows for column in columns]
        return NumberBlock([grid.rows[r][c] for r, c in places], lambda k: grid.where(*places[k]))

    of_origin, of_step = np.indices((len(rows), len(steps))).reshape(2, -1)
    return TableEntries(
        Labels(grid.column(origin, rows), of_origin, lambda i: grid.where(rows[i], origin)),
        Labels([names[c] for c in steps], of_step, lambda j: grid.where(top, steps[j])),
        block(steps),
        {role: (block([column]), np.arange(len(rows))) for role, column in extras.items()},
        premium_headers=[text_of(names[c]) for c in headers.columns_named(names, "premium")],
    )


def _heads_premium(column: int, above: Sequence[Cell], header: WideHeader) -> bool:
    return column != header.origin and headers.names(above[column], "premium")


def _numbered(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Write N as N+0 in a header that runs N, N+1, N+2, as French tables do."""
    texts = [text_of(cell).upper().replace(" ", "") for cell in cells]
    if "N+1" not in texts:
        return cells
    return ["N+0" if text == "N" else cell for text, cell in zip(texts, cells, strict=True)]


def _evenly_spaced(cells: Sequence[Cell]) -> bool:
    """Say whether labels are evenly spaced, which tells an unnamed header from a row of amounts."""
    if all(map(is_calendar, cells)):
        if not all(map(is_number, cells)):
            return True
        starts = sorted(period.start for cell in cells if (period := any_period(cell)))
        return len(cells) > 1 and np.median(np.diff(starts)) in GRAINS
    numbers = sorted({lag.number for cell in cells if (lag := parse_lag(cell))})
    gaps = np.diff(numbers)
    return len(gaps) > 0 and numbers[0] <= 24 and np.median(gaps) in GRAINS


def _extras(names: Sequence[Cell]) -> dict[str, int]:
    found = {role: headers.columns_named(names, role) for role in ("premium", "expert_reserve")}
    return {role: columns[0] for role, columns in found.items() if len(columns) == 1}


def _origin_rows(grid: Grid, header: WideHeader, notes: Notes) -> list[int]:
    rows: list[int] = []
    for row in range(header.row + 1, len(grid.rows)):
        label = grid.rows[row][header.origin]
        cells = [grid.rows[row][column] for column in header.developments]
        if any_period(label):
            rows.append(row)
        elif headers.is_prior(label) and not headers.is_summary(label):
            notes.leave_prior(quoted(label))
        elif rows and _are_workings(grid, header, row, rows[-1]):
            notes.set_aside.append(
                f"The workings at {grid.address(row, header.origin)} are ignored."
            )
        elif any(map(is_number, cells)):
            sums = not re.search(r"\d", text_of(label)) and _are_totals(
                cells, [grid.column(c, rows) for c in header.developments]
            )
            if not (sums or any(map(headers.is_summary, grid.rows[row]))):
                raise cell_error(
                    grid.where(row, header.origin),
                    f": {quoted(label)} is not an origin. Write "
                    "it like 2019, 2019Q1 or 2019-01-01, or mark out the triangle with --range.",
                )
            notes.set_aside.append(f"The totals at {grid.address(row, header.origin)} are ignored.")
        elif text_of(label):
            notes.set_aside.append(f"The text at {grid.address(row, header.origin)} is ignored.")
    return rows


def _prior_rows(grid: Grid, header: WideHeader) -> list[str]:
    """Count the money in each row that stands for all the earlier origins, and is left out."""
    said = []
    for cells in grid.rows[header.row + 1 :]:
        label = cells[header.origin]
        figures = [cells[c] for c in header.developments if is_number(cells[c])]
        if (
            figures
            and headers.is_prior(label)
            and not (any_period(label) or headers.is_summary(label))
        ):
            said.append(
                f"The row {quoted(label)} is left out. Its last amount is {text_of(figures[-1])}."
            )
    return said


def _are_workings(grid: Grid, header: WideHeader, row: int, last_origin: int) -> bool:
    """Say whether a row under the staircase holds factors or the like, whatever its label.

    It is too long to be the next origin, and either has small fractions or stands apart.
    """
    figures, above = (
        [rough_value(cell) for c in header.developments if is_number(cell := grid.rows[r][c])]
        for r in (row, last_origin)
    )
    is_below = not any(any_period(cells[header.origin]) for cells in grid.rows[row:])
    is_longer = len(figures) > sum(map(bool, above))
    if not (is_below and is_longer):
        return False
    label = text_of(grid.rows[row][header.origin])
    is_apart = grid.lines[row] > grid.lines[last_origin] + 1 and re.search(r"[^\W\d]{3}|_", label)
    return bool(is_apart or (0 < np.median(figures) < 5 and any(x % 1 for x in figures)))


def _are_totals(totals: Sequence[Cell], parts: Sequence[Sequence[Cell]]) -> bool:
    """Say whether an unlabelled row or column mostly adds up the cells before it."""

    def size(cell: Cell) -> float:
        # The decimal mark is not yet known, but digits formatted alike add up without it.
        if isinstance(cell, float):
            return cell
        digits = float(re.sub(r"\D", "", text_of(cell))[:30] or 0)
        return -digits if text_of(cell).startswith(("-", "(")) else digits

    agree = [
        size(total) != 0 and math.isclose(sum(map(size, cells)), size(total))
        for total, cells in zip(totals, parts, strict=True)
    ]
    return len(parts[0]) > 1 and sum(agree) > len(agree) / 2


def _continues(grid: Grid, header: WideHeader, rows: list[int], column: int) -> bool:
    """Say whether a column fills a place that the developments leave open."""
    steps = header.developments
    if column > steps[-1]:
        here, before = (sum(map(is_number, grid.column(c, rows))) for c in (column, steps[-1]))
        return here < before and not _TAIL.search(key(grid.rows[header.row][column]))
    lags = [parse_lag(grid.rows[header.row][c]) for c in steps[:2]]
    numbers = [lag.number for lag in lags if lag]
    return column > steps[0] or (len(numbers) == 2 and numbers[0] > numbers[1] - numbers[0] > 0)


def _leave_column(
    grid: Grid, header: WideHeader, rows: list[int], column: int, name: Cell, notes: Notes
) -> None:
    """Ignore a column, unless it may be a development whose header is mistyped or missing."""
    cells = grid.column(column, rows)
    if all(map(is_blank, cells)):
        return
    steps, where = header.developments, grid.where(header.row, column)
    beside = column > header.origin and steps[0] - 1 <= column <= steps[-1] + 1
    sums = is_total(name) or _are_totals(cells, [[grid.rows[r][c] for c in steps] for r in rows])
    if beside and any(map(is_number, cells)) and not sums:
        text = text_of(name)
        mistyped = re.search(r"\d|^#|^.$", text) and not headers.names(name, "premium")
        if not text:
            row = next(row for row, cell in zip(rows, cells, strict=True) if is_number(cell))
            raise cell_error(
                grid.where(row, column),
                f": {quoted(grid.rows[row][column])} has no header. Name "
                "the column, or leave it out with --range. If a comma splits an amount, quote it.",
            )
        if mistyped or is_blank(name) or _continues(grid, header, rows, column):
            raise cell_error(
                where,
                f": {quoted(name)} is not a development. Write it like 3, 36, Dev 3 or "
                "2019-12-31, or remove the column.",
            )
    note = f"The column headed {quoted(name)} at {grid.address(header.row, column)} is ignored."
    if _TAIL.search(key(name)):
        notes.warnings.append(f"{note} Give a tail as a factor.")
    elif headers.names(name, "premium"):
        notes.warnings.append(f"{note} Head just one column 'premium'.")
    else:
        notes.set_aside.append(note)
