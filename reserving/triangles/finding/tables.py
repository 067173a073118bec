"""Find the tables of a sheet, one below another or side by side, each with its titles."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from reserving.options.reading import Reading
from reserving.tables import limits
from reserving.tables.grid import Grid, Row, column_letters, text_of
from reserving.tables.numbers import is_number
from reserving.tables.rows import TITLE_ROWS
from reserving.triangles.finding import headers
from reserving.triangles.finding.layouts import bare
from reserving.triangles.finding.layouts.long import LongHeader, long_header
from reserving.triangles.finding.layouts.wide import WideHeader, wide_header
from reserving.triangles.finding.periods import any_period, is_label, parse_lag

Header = WideHeader | LongHeader


@dataclass(frozen=True, eq=False)
class FoundTable:
    grid: Grid
    """The grid holds only this table's rows and columns, from its titles down."""
    header: Header
    titles: tuple[str, ...]
    """The titles run from the nearest to the farthest."""
    banner: tuple[str, ...] = ()
    """The banner is what heads the whole sheet, where this is not its first table."""
    alone: bool = True

    @property
    def area(self) -> str:
        """The area is the table's range, as `--range` takes it."""
        grid = self.grid
        used = [c for row in grid.rows[:TITLE_ROWS] for c, x in enumerate(row) if text_of(x)]
        left, right = (column_letters(grid.first_column + f(used)) for f in (min, max))
        return f"{left}{min(grid.lines)}:{right}{max(grid.lines)}"


def tables_in(grid: Grid, options: Reading) -> list[FoundTable]:
    found: list[FoundTable] = []
    rest, last = grid, None
    while rest.rows:
        headed = _headed(rest, options, last)
        if headed is None:
            break
        rest, header = headed
        end = _end(rest, header, options)
        block = rest if end == len(rest.rows) else rest.only(range(end))
        found += _panels(block, header, first=not found)
        rest, last = rest.only(range(end, len(rest.rows))), (rest, header)
    alone = len(found) == 1 and not rest.rows
    banner = found[0].titles[1:] if found else ()
    return [replace(table, alone=alone, banner=banner) for table in found]


def _headed(
    grid: Grid, options: Reading, last: tuple[Grid, Header] | None
) -> tuple[Grid, Header] | None:
    """Find the first table's header: its own, that of the table above, or one made up for it."""
    rows = range(min(TITLE_ROWS, len(grid.rows)) if grid.names is None else 1)
    # A title such as "Year, 2020" resembles the header of a single development, so that is last.
    for last_resort in (False, True) if last is None else (False,):
        for row in rows:
            if last and isinstance(last[1], WideHeader) and _continues(grid, row, last[1]):
                return _under(grid, row, *last)
            if header := _header(grid, row, options, last_resort):
                return grid, header
        if not (last or last_resort or options.layout == "long") and (made := bare.labelled(grid)):
            return _headed(made, options, None)
    return None


def _header(grid: Grid, row: int, options: Reading, last_resort: bool = False) -> Header | None:
    insisted = last_resort and options.layout == "long"
    if options.layout != "wide" and (long := long_header(grid, row, options, insisted)):
        return long
    if options.layout == "long":
        return None
    return wide_header(grid, row, fewest=1 if last_resort else 2)


def _continues(grid: Grid, row: int, header: WideHeader) -> bool:
    """Say whether origins start again at this row, with at most a title above them."""

    def filled(row: int) -> int:
        return sum(bool(text_of(grid.rows[row][column])) for column in header.developments)

    opens = is_label(grid.rows[row][header.origin]) and filled(row) > 1
    return (
        opens
        and all(filled(above) < 2 for above in range(max(row - 2, 0), row))
        and (not row or not is_label(grid.rows[row - 1][header.origin]))
    )


def _under(grid: Grid, row: int, above: Grid, header: Header) -> tuple[Grid, Header]:
    rows = [*grid.rows[:row], above.rows[header.row], *grid.rows[row:]]
    lines = [*grid.lines[:row], above.lines[header.row], *grid.lines[row:]]
    return replace(grid, rows=rows, lines=lines), header._replace(row=row)


def _end(grid: Grid, header: Header, options: Reading) -> int:
    """Find the row where the next table's titles start, above another header or repeated labels."""
    count = len(grid.rows)
    if count > limits.TABLE_ROWS or grid.names is not None:
        return count
    seen, latest = set(), header.row
    for row in range(header.row + 1, count):
        label = grid.rows[row][header.origin]
        parted = row > latest + 1 or grid.lines[row] > grid.lines[latest] + 1
        if period := any_period(label) or parse_lag(label):
            if isinstance(header, WideHeader) and parted and period in seen:
                return _title_row(grid, latest, row)
            seen.add(period)
            latest = row
        elif seen and not headers.is_summary(label) and _header(grid, row, options):
            again = not parted and grid.rows[row] == grid.rows[header.row]
            if isinstance(header, WideHeader) or not again:
                return _title_row(grid, latest, row)
    return count


def _title_row(grid: Grid, latest: int, start: int) -> int:
    """Find the first row of the words just above `start`.

    Totals and notes stay with their table.
    """
    row = start
    while row - 1 > latest and not any(map(is_number, grid.rows[row - 1])):
        if row < start and grid.lines[row] > grid.lines[row - 1] + 1:
            break
        row -= 1
    return row


def _panels(grid: Grid, header: Header, first: bool) -> Iterator[FoundTable]:
    """Yield the table itself, or several side by side where its developments start again."""
    if isinstance(header, LongHeader):
        yield FoundTable(grid, header, _titles(grid, header, first))
        return
    cells, steps = grid.rows[header.row], header.developments
    opening = [cells[column] for column in steps[:2]]
    starts = [k for k in range(len(steps)) if [cells[c] for c in steps[k : k + 2]] == opening]
    below = range(header.row + 1, len(grid.rows))
    sides = [header.origin]
    for k in starts[1:]:
        between = range(steps[k - 1] + 1, steps[k])
        own = [c for c in between if grid.column(c, below[:3]) == grid.column(sides[0], below[:3])]
        sides.append(own[0] if own else steps[k])
    edges = [0, *sides[1:], grid.width]
    for left, right, side in zip(edges, edges[1:], sides, strict=False):
        origin = header.origin if side in steps else side
        panel = WideHeader(header.row, origin, [c for c in steps if left <= c < right])
        part = grid if len(sides) == 1 else _panel(grid, panel, range(left, right))
        yield FoundTable(part, panel, _titles(part, panel, first))


def _panel(grid: Grid, header: WideHeader, columns: range) -> Grid:
    def shown(row: int, cells: Row) -> Row:
        origin = header.origin if row >= header.row else None
        return tuple(x if c in columns or c == origin else "" for c, x in enumerate(cells))

    return replace(grid, rows=[shown(row, cells) for row, cells in enumerate(grid.rows)])


def _titles(grid: Grid, header: Header, first: bool) -> tuple[str, ...]:
    rows = [grid.rows[row] for row in reversed(range(header.row))]
    if not first:  # What lies above may be the foot of a table that was not understood.
        rows = rows[: next((k for k, row in enumerate(rows) if any(map(is_number, row))), None)]
    if isinstance(header, WideHeader):
        # A heading over a column of sums, to the right, says nothing of the triangle.
        rows = [row[: header.developments[-1] + 1] for row in rows]
        if rows and any(map(text_of, rows[0][header.developments[0] :])):
            # Beside words over the amounts, the upper header of premium is not their title.
            left = rows[0][: header.developments[0]]
            kept = ("" if headers.names(cell, "premium", "origin") else cell for cell in left)
            rows[0] = (*kept, *rows[0][len(left) :])
        cells, below = grid.rows[header.row], grid.rows[header.row + 1 : header.row + 2]
        corner, step = cells[header.origin], cells[header.developments[0]]
        inner = [row for row in below if not any(map(is_number, row))]
        if not headers.names(corner, "origin", "development"):
            inner.append((corner,))
        named = re.findall("paid|incurred|cumulative", text_of(step), re.IGNORECASE)
        rows = [tuple(named), *rows[:1], *inner, *rows[1:]]
    titles = (*grid.titles, *(" ".join(filter(None, map(text_of, row))) for row in rows))
    return tuple(t for t in titles if t and not headers.names(t, "origin", "development"))
