"""Complete a long table's header: from the band of words above it, and where it is blank."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from reserving.tables.grid import Cell, Grid, column_letters, text_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import understand
from reserving.tables.meaning.roles import Role
from reserving.tables.words import folded

_MOST_WORDS = 3
"""A longer text above the header is a title, wherever it stands."""
_OF_OTHER_AMOUNTS = frozenset(
    {"net", "ceded", "share", "a_priori", "deductible", "incremental", "ultimate", "ibnr"}
    | {"expense", "spouse"}
)
_OF_A_REINSURER = re.compile(r"\b(?:re(?:insur|assur|aseg)|riassic|rue?ckvers|xs\b|layer|r/?i\b)")


def bands_over(grid: Grid, top: int) -> list[str]:
    """Give each column's band: the words just above its header, or the nearest to their left.

    That is how a merged cell is saved. A text that stands alone in the first column is a title,
    and one more beside it is its value, as in `Client`, `Acme`.
    """
    bands = [""] * grid.width
    if top == 0 or grid.lines[top - 1] + 1 != grid.lines[top]:
        return bands
    above = [text_of(cell) for cell in grid.rows[top - 1]]
    first = next((column for column, cell in enumerate(grid.rows[top]) if text_of(cell)), 0)
    is_labelled_value = any(text.endswith(":") for text in above) or (
        [column for column, text in enumerate(above) if text] == [first, first + 1]
    )
    if is_labelled_value or any(len(text.split()) > _MOST_WORDS for text in above):
        return bands
    for column in range(first + 1, grid.width):
        bands[column] = above[column] or bands[column - 1]
    return bands


def with_bands_joined(grid: Grid, top: int) -> Grid:
    """Join each band to the headers under it, if those are repeated and the bands tell them apart.

    So `Paid` and `Incurred` under each year become `2023 Paid`, `2023 Incurred` and so on.
    """
    names = [text_of(cell) for cell in grid.rows[top]]
    times = Counter(filter(None, names))
    pairs = list(zip(bands_over(grid, top), names, strict=True))
    joined = [f"{band} {name}".strip() if times[name] > 1 else name for band, name in pairs]
    told_apart = {band for band, name in pairs if times[name] > 1}
    if joined == names or len(set(filter(None, joined))) < times.total():
        return grid
    above = ["" if text_of(cell) in told_apart else cell for cell in grid.rows[top - 1]]
    return _with_row(_with_row(grid, top, joined), top - 1, above)


def with_blanks_named(grid: Grid, top: int, rows: Sequence[int]) -> Grid:
    """Head each filled column that has no header as `column C`, so that it is answered for.

    Names of rows, which R and pandas write first, stay as they are. So do stray cells far off.
    """
    header = list(grid.rows[top])
    named = [column for column, cell in enumerate(header) if text_of(cell)]
    for column in sorted(set(range(grid.width)) - set(named)):
        cells = Contents(grid.column(column, rows))
        are_row_names = column < named[0] and (cells.are_codes or len(cells.distinct) == len(rows))
        is_stray = not named[0] <= column <= named[-1] + 1 and cells.are_sparse
        if cells.distinct and not are_row_names and not is_stray:
            header[column] = f"column {column_letters(grid.first_column + column)}"
    return grid if tuple(header) == grid.rows[top] else _with_row(grid, top, header)


def changes_meaning(band: str, header: str, role: Role) -> bool:
    """Say whether a band may make a column another one than its header alone says."""
    added = understand(band).all_ideas - understand(header).all_ideas - role.ideas
    if role.holds == "amounts":
        return bool(added & _OF_OTHER_AMOUNTS or _OF_A_REINSURER.search(folded(band)))
    return "spouse" in added and bool(role.ideas & {"birth", "age", "sex"})


def _with_row(grid: Grid, row: int, cells: Sequence[Cell]) -> Grid:
    return replace(grid, rows=[*grid.rows[:row], tuple(cells), *grid.rows[row + 1 :]])
