"""Give labels to a table that lacks them: a bare matrix, R's V1 and V2, or rows N-5 to N."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.grid import Cell, Grid, Row, text_of
from reserving.tables.numbers import NumberBlock, is_number, parse_numbers
from reserving.tables.words import folded
from reserving.triangles.finding.periods import any_period, is_calendar, parse_lag

_MADE_UP = re.compile(r"(?:v|col|column|var|\.\.\.|unnamed:)[ _]?\d+|\[,\d+\]")
_RELATIVE = re.compile(r"(?:(?:year|annee|exercice|ay) ?)?n ?(?:[-−–] ?(\d\d?))?")


def labelled(grid: Grid) -> Grid | None:
    """Find a staircase of figures, and number its origins and developments if they lack labels."""
    if len(grid.rows) > limits.PERIODS:
        return None
    figures = [r for r, row in enumerate(grid.rows) if any(map(is_number, row))]
    if len(figures) < 2 or figures[-1] - figures[0] >= len(figures):
        return None
    top, header = figures[0], None
    if _counts([cell for cell in grid.rows[top] if text_of(cell)]):
        header, top = top, top + 1
    elif top and sum(map(bool, map(text_of, grid.rows[top - 1]))) > 2:
        header = top - 1
    body = grid.rows[top : figures[-1] + 1]
    columns = list(zip(*body, strict=True))
    left = next(c for c, cells in enumerate(columns) if any(map(is_number, cells)))
    while left < grid.width and _runs_on(columns[left]):
        left += 1
    if not _is_staircase([row[left:] for row in body]):
        return None

    names = [] if header is None else [cell for cell in grid.rows[header] if text_of(cell)]
    width = max(c for c, cells in enumerate(columns) if any(map(text_of, cells))) + 1 - left
    names = names[-width:]
    if made_up := all(_MADE_UP.fullmatch(folded(name)) for name in names):
        names = [str(step + 1) for step in range(width)]
    elif len(names) != width or not all(map(parse_lag, names)):
        return None
    dated = left and is_calendar(body[0][left - 1])
    if made_up and not dated and _develops_downwards([row[left:] for row in body]):
        raise InputError(
            f"{grid.source} has no labels, and its amounts seem to develop down the columns. "
            "Label the origins with their years, and the developments 1, 2, 3."
        )
    named = left and any(map(any_period, columns[left - 1]))
    origins = columns[left - 1] if named else [str(row + 1) for row in range(len(body))]
    spare, end = ("",) * left, top if header is None else header
    rows: list[Row] = [
        *(("", *row) for row in grid.rows[:end]),
        (*spare, "origin", *names),
        *((*spare, origin, *row[left:]) for origin, row in zip(origins, body, strict=True)),
    ]
    lines = [*grid.lines[: end + 1], *grid.lines[top : figures[-1] + 1]]
    return replace(
        grid,
        rows=Grid.of(grid.source, rows, lines).rows,
        lines=lines,
        first_column=grid.first_column - 1,
        names=grid.names and ("origin", *grid.names),
        reading=(*grid.reading, "Labels: made up, with a row for each origin, oldest first"),
    )


def with_years(grid: Grid, year: int | None) -> Grid:
    """Turn the origins N-5 to N of the supervisor's templates into years, where N is `year`."""
    if len(grid.rows) > limits.TABLE_ROWS:
        return grid
    back: dict[Cell, int] = {
        cell: int(match[1] or 0)
        for cell in {cell for row in grid.rows for cell in row}
        if isinstance(cell, str) and (match := _RELATIVE.fullmatch(folded(cell)))
    }
    if not {0, 1} <= set(back.values()):
        return grid
    if year is None and any(
        len({back.get(cell) for cell in row} - {None}) > 1 for row in grid.rows
    ):
        raise InputError(f"{grid.source} counts its years back from N. Give --valuation-date.")
    latest = year or max(back.values()) + 1
    rows = [
        row
        if "n+1" in (folded(cell).replace(" ", "") for cell in row)
        else tuple(str(latest - back[cell]) if cell in back else cell for cell in row)
        for row in grid.rows
    ]
    return replace(grid, rows=rows, reading=(*grid.reading, f"Origin N: {latest}"))


def _counts(cells: Sequence[Cell]) -> bool:
    """Say whether the cells count 1, 2, 3 or 12, 24, 36, as no row of amounts does."""
    numbers = [lag.number for cell in cells if (lag := parse_lag(cell))]
    gaps = {b - a for a, b in pairwise(numbers)}
    return len(numbers) == len(cells) > 1 and gaps in ({1}, {3}, {6}, {12}) and numbers[0] <= 12


def _runs_on(cells: Sequence[Cell]) -> bool:
    """Say whether the cells are years or row numbers that mostly follow on, allowing for a slip."""
    periods = [period for cell in cells if (period := any_period(cell))]
    follow = [b.start - a.start == (1 if a.kind == "index" else 12) for a, b in pairwise(periods)]
    return 2 * len(periods) > len(cells) and 2 * sum(follow) > len(follow)


def _develops_downwards(rows: Sequence[Row]) -> bool:
    """Say whether the second row outgrows the first by far more than the second column does."""

    def growth(pairs: Iterable[Sequence[Cell]]) -> float:
        cells = [cell for pair in pairs if all(map(is_number, pair)) for cell in pair]
        values = abs(parse_numbers([NumberBlock(cells, str)], None, ",").values[0]).reshape(-1, 2)
        values = values[values.all(axis=1)]
        return float(np.median(np.diff(np.log(values)))) if len(values) else 0.0

    try:
        down, along = growth(zip(*rows[:2], strict=True)), growth(row[:2] for row in rows)
    except InputError:  # The fault is named, with its cell, when the amounts are read.
        return False
    return down > 0.2 and abs(along) < down / 2


def _is_staircase(rows: Sequence[Row]) -> bool:
    def length(row: Row) -> int:
        filled = (c for c, x in enumerate(row, 1) if is_number(x) and text_of(x).strip("0.,"))
        return max(filled, default=0)

    lengths = [length(row) for row in rows]
    for row in range(1, len(lengths) - 1):  # An origin with no claims keeps its step.
        if not lengths[row] and lengths[row + 1] and any(map(is_number, rows[row])):
            lengths[row] = (lengths[row - 1] + lengths[row + 1]) // 2
    drops = [a - b for a, b in pairwise(lengths)]
    steps = [drop for drop in drops if drop]
    return len(steps) > 1 and min(steps) > 0 and 0 not in drops[-len(steps) :]
