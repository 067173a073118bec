"""Join a life table's two blocks, where each sex has its own title and header."""

from dataclasses import replace

from reserving.annuities.reading.long_tables import is_age
from reserving.annuities.reading.measures import sex_in
from reserving.tables.grid import Grid, Row, text_of
from reserving.tables.meaning.headers import means
from reserving.tables.words import words


def with_sexes_joined(grid: Grid) -> Grid:
    """Give one table with a column of sexes, if two blocks' titles differ only in the sex."""
    header = next((row for row in grid.rows[:20] if any(map(is_age, row)) and not _title(row)), ())
    tops = [r for r, row in enumerate(grid.rows) if row == header]
    if len(tops) != 2 or tops[0] == 0 or any(means(text_of(cell), "sex") for cell in header):
        return grid
    titles = [_title(grid.rows[top - 1]) for top in tops]
    sexes = [sex_in(title, letters=False) for title in titles]
    rests = {tuple(w for w in words(t).split() if not sex_in(w, letters=False)) for t in titles}
    if sorted(sexes) != ["F", "M"] or len(rests) > 1:
        return grid
    first, second = tops
    added = [*[""] * first, "sex", *[sexes[0]] * (second - first - 1)]
    added += [sexes[1]] * (len(grid.rows) - second)
    rows = [(*row, "" if _title(row) else sex) for row, sex in zip(grid.rows, added, strict=True)]
    kept = [r for r in range(len(rows)) if r not in (second - 1, second)]
    return replace(grid, rows=rows).only(kept)


def _title(row: Row) -> str:
    """Give the text of a row that has a single cell of words, or else nothing."""
    filled = [text for text in map(text_of, row) if text]
    return filled[0] if len(filled) == 1 and not filled[0][0].isdigit() else ""
