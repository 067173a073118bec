"""Find a table that runs on to another sheet, where its further rows have no header."""

from collections.abc import Sequence
from itertools import permutations

from reserving.support.errors import InputError
from reserving.tables.dates import parse_day
from reserving.tables.evidence import typed
from reserving.tables.grid import Grid, Row, text_of
from reserving.tables.numbers import is_number
from reserving.tables.rows import header_row

Shape = tuple[tuple[int, bool], ...]
_ROWS_COMPARED = 20


def refuse_continuations(grids: Sequence[Grid]) -> None:
    """Stop at a sheet that opens with a row like those under another sheet's header."""
    shapes = [_shapes_under_header(grid) for grid in grids]
    openings = [_opening(grid) for grid in grids]
    for first, second in permutations(range(len(grids)), 2):
        if openings[second] in shapes[first]:
            table, rest = grids[first], grids[second]
            raise InputError(
                f"{rest.source} has no header, and its rows are like those of sheet {table.sheet}. "
                "If the table runs on there, put all its rows on one sheet. If not, name the sheet "
                f"to read, as in {typed(f'{table.file}#{table.sheet}')}."
            )


def _opening(grid: Grid) -> Shape:
    """Give the shape of a sheet's first full row, if most of the next rows share it."""
    shapes = [_shape(row) for row in grid.rows[:_ROWS_COMPARED] if _is_full(row)]
    return shapes[0] if shapes and shapes.count(shapes[0]) >= len(shapes) / 2 else ()


def _is_full(row: Row) -> bool:
    return sum(bool(text_of(cell)) for cell in row) > 1


def _shape(row: Row) -> Shape:
    """Give the columns that hold a figure, and say of each whether it is a date."""
    are_days = [bool(parse_day(cell, "dmy") or parse_day(cell, "mdy")) for cell in row]
    return tuple((c, is_day) for c, is_day in enumerate(are_days) if is_day or is_number(row[c]))


def _shapes_under_header(grid: Grid) -> set[Shape]:
    """Give the shape that most of a list's last rows have. A wide triangle has none."""
    top = header_row(grid)
    if _shape(grid.rows[top]) or not _is_full(grid.rows[top]):
        return set()
    shapes = [_shape(row) for row in grid.rows[top + 1 :][-_ROWS_COMPARED:]]
    most = max(len(shapes) / 3, 2)
    return {shape for shape in shapes if len(shape) > 1 and shapes.count(shape) > most}
