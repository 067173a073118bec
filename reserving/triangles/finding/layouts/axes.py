"""Choose a long table's columns of origin and development, where several could serve."""

from reserving.options.reading import Reading
from reserving.tables.evidence import settle, survivors, typed
from reserving.tables.grid import Cell, Grid, text_of
from reserving.tables.rows import column_named, listed
from reserving.triangles.finding import headers
from reserving.triangles.finding.periods import any_period, is_calendar, is_label

_SAMPLE = 5_000


def choose_axes(
    grid: Grid, top: int, origins: list[int], developments: list[int], options: Reading
) -> tuple[int, int, list[int]]:
    """Give the columns of origin and development, and other origin columns to be summed over."""
    if len(origins) == len(developments) == 1:
        return origins[0], developments[0], []
    names, below = grid.rows[top], range(top + 1, len(grid.rows))
    rows = below[:: len(below) // _SAMPLE + 1]
    rows_used = [row for row in rows if is_label(grid.rows[row][origins[0]])] or rows
    cells: dict[int, list[Cell]] = {c: grid.column(c, rows_used) for c in origins + developments}

    def count(*columns: int) -> int:
        return len(set(zip(*(cells[column] for column in columns), strict=True)))

    def written(column: int) -> bool:
        return headers.names(names[column], "written")

    def of_days(column: int) -> bool:
        return any((period := any_period(cell)) and period.day for cell in cells[column][:20])

    def pick(columns: list[int], flag: str, what: str) -> int:
        doubt = f"{grid.source} has several columns of {what}: {listed(names[c] for c in columns)}."
        return settle(columns, doubt, lambda c: f"{flag} {typed(text_of(names[c]))}")

    left = survivors(
        origins,
        lambda c: c == column_named(names, options.origin or ""),
        lambda c: any(map(is_label, cells[c][:20])),
        # An accident year beats an accident date, and is no evidence against an underwriting one.
        lambda c: not of_days(c) or all(of_days(o) for o in origins if written(o) == written(c)),
        lambda c: any(map(is_calendar, cells[c][:20])),
    )
    if len({tuple(cells[column]) for column in left}) == 1:
        left = left[:1]
    origin = pick(left, "--origin", "origins")

    steps = survivors(
        developments,
        lambda c: c == column_named(names, options.development or ""),
        lambda c: any(map(is_label, cells[c][:20])) or count(c) > 1,
        lambda c: count(origin, c) > count(origin),  # Not the date of the extract.
        lambda c: headers.names(names[c], "payment"),
    )
    surest = headers.columns_named([names[column] for column in steps], "development")
    steps = [steps[k] for k in surest] or steps
    # Columns that say the same, or that one of them gives in more detail, leave no doubt.
    fullest = [c for c in steps if count(origin, c) == count(origin, *steps)]
    development = pick(fullest[:1] or steps, "--development", "developments")

    # A lag is counted from its own origin, so that of a quarter is not that of its year.
    dated = any(map(is_calendar, cells[development][:20]))
    others = [
        column
        for column in origins
        if count(origin, development, column) > count(origin, development)
        and (dated or of_days(column) or written(column) != written(origin))
    ]
    return origin, development, others
