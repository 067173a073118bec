"""Pick one of several tables on a sheet, by the title above it."""

from dataclasses import replace

from reserving.tables import limits
from reserving.tables.evidence import settle, survivors, typed
from reserving.tables.grid import Grid, column_letters, quoted, text_of
from reserving.tables.numbers import is_number
from reserving.tables.words import key, mentions


def titled(grid: Grid) -> Grid:
    """Give the block that the first picked name heads, or the whole grid if it heads none."""
    if not grid.picked or grid.names is not None or len(grid.rows) > limits.TABLE_ROWS:
        return grid
    name = grid.picked[0]
    filled = [[c for c, cell in enumerate(row) if text_of(cell)] for row in grid.rows]
    # A header is as wide as what follows it. A title is not.
    titles = [
        row
        for row, cells in enumerate(grid.rows[:-1])
        if 2 * len(filled[row]) <= max(map(len, filled[row + 1 : row + 4]))
        and not any(is_number(cell) or not isinstance(cell, str) for cell in cells)
    ]
    found = [(r, c) for r in titles for c in filled[r] if mentions(grid.rows[r][c], name)]
    heads = any(
        key(cell) == key(name)
        for row, cells in enumerate(grid.rows[:50])
        if row not in titles
        for cell in cells
    )
    if heads:
        found = [(r, c) for r, c in found if key(grid.rows[r][c]) == key(name)]
    if not found:
        return grid

    def extent(top: int, column: int) -> tuple[range, range]:
        first = next(row for row in range(top + 1, len(filled)) if row not in titles)
        ends = (
            row
            for row in range(first + 2, len(filled))
            if row in titles
            or (grid.lines[row] > grid.lines[row - 1] + 1 and not is_number(grid.rows[row][column]))
        )
        left = column if column > filled[top][0] else 0
        right = next((c for c in filled[top] if c > column), grid.width)
        return range(top, next(ends, len(filled))), range(left, right)

    def option(place: tuple[int, int]) -> str:
        rows, columns = extent(*place)
        left, right = (column_letters(grid.first_column + columns[k]) for k in (0, -1))
        cells = f"{left}{grid.lines[rows[0]]}:{right}{grid.lines[rows[-1]]}"
        return typed("#".join(filter(None, [grid.file, grid.sheet, cells])))

    top, column = settle(
        survivors(found, lambda place: key(grid.rows[place[0]][place[1]]) == key(name)),
        f"{grid.source} has several tables titled {quoted(name)}.",
        option,
    )
    rows, columns = extent(top, column)
    return replace(
        grid.only(rows).showing(columns),
        picked=grid.picked[1:],
        reading=(*grid.reading, f"Block: {quoted(grid.rows[top][column])}"),
    )
