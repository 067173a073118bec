"""Tell whether a wide table has its origins down the side or across the top."""

import re

from reserving.tables.evidence import survivors
from reserving.tables.grid import Cell, Grid, text_of
from reserving.tables.numbers import is_number
from reserving.triangles.finding import headers
from reserving.triangles.finding.periods import any_period, is_calendar, parse_lag


def is_turned(grid: Grid, top: int, side: int, steps: list[int]) -> bool:
    """Say whether the origins run across the top. With no evidence, they run down the side."""
    corner, below = grid.rows[top][side], range(top + 1, len(grid.rows))
    across, down = [grid.rows[top][column] for column in steps], grid.column(side, below)
    halves = re.split(r"[\\/|]", text_of(corner), maxsplit=1)

    def has_years(turned: bool) -> bool:
        return all(map(is_calendar, across)) if turned else any(map(is_calendar, down))

    def starts_in_time(turned: bool) -> bool:
        """Say whether, read this way, nothing is paid before its origin starts."""
        tops, sides = (
            [any_period(x) if is_calendar(x) else None for x in axis] for axis in (across, down)
        )
        pairs = (
            (a, b) if turned else (b, a)
            for row, b in zip(below, sides, strict=True)
            for column, a in zip(steps, tops, strict=True)
            if a and b and _is_amount(grid.rows[row][column])
        )
        return all(valued.start + valued.months > origin.start for origin, valued in pairs)

    def fits_corner(turned: bool) -> bool:
        if len(halves) == 2 and any(headers.names(half, "origin") for half in halves):
            return headers.names(halves[1] if turned else halves[0], "origin")
        # A lone word may head the row as well as the column, so it needs dates across the top.
        says = headers.names(corner, "development") and not headers.names(corner, "origin")
        return turned == (says and all(map(is_calendar, across)))

    def develops_in_months(turned: bool) -> bool:
        developments = down if turned else across
        lags = [lag for cell in developments if (lag := parse_lag(cell))]
        return len(lags) > 1 and all(lag.number % 3 == 0 for lag in lags)

    return survivors([False, True], develops_in_months, has_years, starts_in_time, fits_corner)[0]


def _is_amount(cell: Cell) -> bool:
    return is_number(cell) and bool(re.search("[1-9]", text_of(cell)))
