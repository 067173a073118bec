"""Stop at a line of words inside a long table, which may head rows of another kind."""

from collections.abc import Sequence

from reserving.tables.evidence import typed
from reserving.tables.grid import Grid, quoted, text_of
from reserving.tables.meaning.headers import understand
from reserving.tables.meaning.title_doubts import heeded
from reserving.tables.numbers import is_number
from reserving.tables.places import cell_error
from reserving.tables.rows import is_units

_OF_ANY_ROWS = frozenset(
    {"accident", "underwriting", "year", "quarter", "month", "period", "date", "development"}
    | {"paid", "claim", "loss", "id", "total", "transaction"}
)
_OF_PAGES = frozenset({"page", "seite", "pagina", "continued", "cont", "suite", "subtotal", "sub"})


def refuse_headings(grid: Grid, top: int, rows: Sequence[int], ignore: Sequence[str] | str) -> None:
    """Stop at words above some of the `rows`, unless they only name a period, a claim or a page."""
    if rows[-1] - top == len(rows):
        return
    for row in sorted(set(range(top + 1, rows[-1])).difference(rows)):
        cells = grid.rows[row]
        if cells == grid.rows[top] or any(map(is_number, cells)) or is_units(cells):
            continue
        for line in heeded([" ".join(filter(None, map(text_of, cells)))], ignore):
            if not _is_plain(line):
                raise cell_error(
                    grid.where(row, 0),
                    f": {quoted(line)} may head rows of another kind, which would count like the "
                    "rest. Give credits a minus sign, delete what does not count, and remove this "
                    f"line. If it changes nothing, give --ignore {typed(line)}.",
                )


def _is_plain(line: str) -> bool:
    said = understand(line)
    are_known = all(len(word) < 2 or word in _OF_PAGES for word in said.unknown)
    return are_known and said.all_ideas <= _OF_ANY_ROWS and not (said.currency or said.multiple)
