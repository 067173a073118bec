"""Find the columns that part a table into lines, currencies or kinds. None is summed unasked."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from reserving.support.errors import InputError
from reserving.tables import totals
from reserving.tables.evidence import typed
from reserving.tables.grid import Cell, Grid, quoted, text_of
from reserving.tables.meaning.currencies import currency_of
from reserving.tables.meaning.headers import means
from reserving.tables.meaning.texts import are_regions
from reserving.tables.numbers import NumberBlock, is_currency, is_number, rough_value
from reserving.tables.places import cell_error
from reserving.tables.rows import EVERY, listed
from reserving.tables.words import is_total, plain, words
from reserving.triangles.finding import header_patterns
from reserving.triangles.units import same_unit

_SAMPLE, _FEW = 2_000, 30
_HEADERS = {"currencies": "currency", "lines": "segment", "kinds": "type"}
"""A header with one of these ideas says what its column divides the rows into."""
_LIKE_LINES = re.compile(
    r"\b(?:class|book|business|entity|entite|company|compagnie|societe|insurer|scenario|triangle)\b"
)
_LIKE_KINDS = re.compile(r"\b(?:basis|variable)\b")
_LINES = re.compile(
    r"\b(?:motor|auto\w*|mtpl|home\w*|household|property|liability|casualty|marine|health|travel"
    r"|workers|habitation|mrh|sante|rc|kfz|haftpflicht)\b"
)
_KINDS = re.compile(r"\b(?:gross|net|ceded|brut|cede|recover\w+|recours|salvage|reserves?)\b")


def holds(grid: Grid, top: int, rows: Sequence[int], column: int) -> str | None:
    """Say whether a column holds "currencies", "lines" or "kinds", by its header or its values."""
    name, values = words(grid.rows[top][column]), _sample(grid, rows, column)
    texts = [words(value) for value in values if isinstance(value, str) and not is_number(value)]
    if _is_a_remark(name) or not name or (means(name, "segment") and are_regions(values)):
        return None
    if texts and len(values) <= _FEW:
        if all(map(is_currency, values)):
            return "currencies"
        if any(header_patterns.measure(text) or _KINDS.search(text) for text in texts):
            return "kinds"
        if any(map(_LINES.search, texts)):
            return "lines"
    if len(texts) < len(values) and (
        header_patterns.names_amount(name) or 2 * len(values) > len(rows)
    ):
        return None  # Figures, such as a line number.
    if _LIKE_LINES.search(name):
        return "lines"
    kind = "kinds" if _LIKE_KINDS.search(name) else None
    return next((what for what, idea in _HEADERS.items() if means(name, idea)), kind)


def _is_a_remark(header: str) -> bool:
    """Say whether a header is that of notes, causes or states, which divide no table."""
    return "state" in header.split() or means(header, "status", "note", "cause")


def refuse_mixed(
    grid: Grid, top: int, rows: Sequence[int], spare: list[int], keys: list[int], *, summed: bool
) -> list[str]:
    """Stop if a spare column divides the rows, and give warnings for those that only might.

    `keys` are the columns that should tell one row from another. `summed` rows may share them.
    """
    spare = [
        column
        for column in spare
        if len(_sample(grid, rows, column)) > 1 or len(_values(grid.column(column, rows))) > 1
    ]
    if not spare:
        return []
    said = {column: holds(grid, top, rows, column) for column in spare}
    sample = rows if len(rows) <= 50 * _SAMPLE else rows[: 50 * _SAMPLE]

    def distinct(columns: list[int]) -> Counter[tuple[Cell, ...]]:
        return Counter(zip(*(grid.column(column, sample) for column in columns), strict=True))

    cells = distinct(keys)
    repeats = len(sample) - len(cells)
    found = [c for c, what in said.items() if what and (what != "kinds" or summed or repeats)]
    labels = [c for c in spare if _is_label(grid, top, rows, c, max(cells.values()))]
    if not found and labels and repeats >= len(sample) / 5:
        # Rows that repeat each other but for a label are two tables, whatever the label is called.
        left = len(sample) - len(distinct(keys + labels))
        if not left or (not summed and left < repeats):
            found = [c for c in labels if len(distinct([*keys, c])) > len(cells)]
    if found:
        long = len(keys) > 1
        raise InputError(*(_advice(grid, top, rows, c, said[c], long) for c in found[:3]))
    if not summed:
        return []
    warnings = []
    for column in labels:
        name, values = grid.rows[top][column], _sample(grid, rows, column)
        if len(values) > _FEW or any(map(is_number, values)) or _is_a_remark(words(name)):
            continue
        warnings.append(
            f"Rows are summed over {quoted(name)}: {listed(values, 6)}. To keep one, give --where."
        )
    return warnings


def refuse_summed_totals(
    grid: Grid, top: int, rows: Sequence[int], keys: Sequence[int], amount: int
) -> None:
    """Stop where `COLUMN=*` would add a total to its own parts, whatever the total is called.

    `keys` are the columns that place an amount, as its origin and its development do.
    """
    for column, name in enumerate(map(text_of, grid.rows[top])):
        is_summed = any(line.startswith(f"Rows: {name} = {EVERY}") for line in grid.reading)
        if not is_summed or len(rows) > totals.MOST_ROWS:
            continue
        amounts = np.array([rough_value(cell) for cell in grid.column(amount, rows)])
        cells = [str([grid.rows[row][key] for key in keys]) for row in rows]
        if found := totals.total_group(amounts, grid.column(column, rows), cells):
            total, parts = found
            raise cell_error(
                grid.where(top, column),
                f": {quoted(total)} is the sum of {listed(parts)}, so they would count twice. Give "
                f"--where {typed(f'{name}={text_of(total)}')} in place of {name}={EVERY}, or "
                "repeat --where for each value that should be summed.",
            )


def refuse_currencies(amounts: NumberBlock) -> None:
    """Refuse amounts whose own cells carry the signs of different currencies."""
    places = range(0, len(amounts.cells), len(amounts.cells) // (10 * _SAMPLE) + 1)
    signs = {text_of(amounts.cells[k]).strip("0123456789.,'()+- \u00a0\u202f"): k for k in places}
    found = [sign for sign in signs if is_currency(sign) or currency_of(sign)]
    for sign in found:
        is_other_dollar = sign.endswith("$") and found[0].endswith("$")
        is_other_dollar = is_other_dollar and currency_of(sign) != currency_of(found[0])
        if same_unit(sign, found[0]) and not is_other_dollar:
            continue
        raise cell_error(
            amounts.where(signs[sign]),
            f" is in {sign}, and other amounts are in {found[0]}. "
            "Convert them to one currency, or name it in a column and give --where.",
        )


def _values(cells: list[Cell]) -> list[Cell]:
    distinct = list(dict.fromkeys(cells))
    if len(distinct) > _FEW:
        return distinct
    return list({_spelt_one_way(cell): cell for cell in distinct if text_of(cell)}.values())


def _spelt_one_way(cell: Cell) -> str:
    """Give `€` as `eur`. A sign that several currencies share, as `$` is, stays apart."""
    return {"€": "eur", "euro": "eur", "euros": "eur", "£": "gbp"}.get(plain(cell), plain(cell))


def _sample(grid: Grid, rows: Sequence[int], column: int) -> list[Cell]:
    return _values(grid.column(column, rows[:: len(rows) // _SAMPLE + 1]))


def _is_label(grid: Grid, top: int, rows: Sequence[int], column: int, most: int) -> bool:
    """Say whether a column has few values, each on many rows. A cell repeats up to `most` times."""
    values = _sample(grid, rows, column)
    name = grid.rows[top][column]
    if all(map(is_number, values)):
        figures = header_patterns.names_amount(name) or header_patterns.names_other(
            name, column=False
        )
        return not figures and len(values) <= max(2 * most, min(len(rows) / 2, _FEW))
    dates = all(re.match(r"\d+[-/.]\d+[-/.]", str(value)) for value in values)
    return 2 * len(values) <= len(rows) and not dates


def _advice(
    grid: Grid, top: int, rows: Sequence[int], column: int, what: str | None, long: bool
) -> str:
    name, values = text_of(grid.rows[top][column]), _values(grid.column(column, rows))
    if not name:
        return (
            f"{grid.source} holds several {what or 'tables'}: a column with no header is "
            f"{listed(values)}. Head it 'kind', and keep one with --where kind=VALUE."
        )
    first = next((value for value in values if not is_total(value)), values[0])
    cure = f"Keep one, as with --where {typed(f'{name}={text_of(first)}')}"
    if long and what == "kinds":
        cure += ", or repeat --where for those that should be summed"
    elif long and what != "currencies":
        cure += f", or sum them all with --where {typed(f'{name}=*')}"
    held = f"several {what or 'tables'}: {quoted(name)} is {listed(values)}"
    return f"{grid.source} holds {held}. {cure}."
