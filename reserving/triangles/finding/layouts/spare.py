"""Account for the columns of a triangle's table, and stop at a spare one that could matter."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from reserving.support.accounts import Account, enter
from reserving.tables.evidence import typed
from reserving.tables.grid import Cell, Grid, text_of
from reserving.tables.meaning.alike import (
    may_multiply,
    mixed_currencies,
    names_a_multiplier,
    other_units,
)
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.texts import struck_out, unread_text
from reserving.tables.numbers import rough_value
from reserving.tables.places import cell_error
from reserving.tables.rows import listed
from reserving.triangles.finding import header_patterns, headers

_PREMIUM_TO_AMOUNT = (0.5, 20)
"""Premium is usually within these multiples of an origin's largest amount."""
_OF_EARNED = frozenset({"earned", "cumulative", "amount", "total", "gross", "net"})


def account_for(
    grid: Grid,
    names: Sequence[Cell],
    rows: Sequence[int],
    uses: Mapping[int, str],
    dropped: Sequence[str] = (),
) -> None:
    """Enter what each column is taken for. `names` are the headers, and `uses` go by column."""
    texts = [text_of(name) for name in names]
    taken_for = {name: "the choice of rows" for name in texts if chooses_rows(grid, name)}
    taken_for |= {texts[column] or "(no header)": use for column, use in uses.items()}
    named = [name or "(no header)" for c, name in enumerate(texts) if name or c in uses]
    unread = {
        name: sample
        for column, name in enumerate(texts)
        if name
        and name not in taken_for
        and (sample := unread_text(name, Contents(grid.column(column, rows))))
    }
    every = [*named, *grid.ignored]
    enter(Account(grid.source, every, taken_for, grid.ignored, list(dropped), unread))


def refuse_doubtful(
    grid: Grid,
    top: int,
    rows: Sequence[int],
    spare: Sequence[int],
    origin: int,
    amounts: Sequence[int] | None,
) -> None:
    """Stop at a spare column of several currencies, or at one that may be premium.

    `amounts` are the columns to compare premium with, or None if premium is not looked for.
    """
    for column in spare:
        header, contents = text_of(grid.rows[top][column]), Contents(grid.column(column, rows))
        if not header or chooses_rows(grid, header):
            continue
        doubt = mixed_currencies(header, contents) or other_units(header, contents)
        doubt = doubt or struck_out(header, contents)
        if not doubt and amounts and _may_be_premium(grid, rows, header, contents, origin, amounts):
            doubt = (
                f"{header!r} is not used, and has an amount for each origin. If it is premium, "
                "head it 'premium'."
            )
        if not doubt and _rivals_premium(grid, top, header, contents):
            doubt = (
                f"{header!r} is not used, and may be the earned premium. If it is, head it "
                "'premium', and remove the other."
            )
        if not doubt and _leaves_premium_unearned(grid, top, header, contents):
            doubt = (
                f"{header!r} is not used, so the premium may not be as earned. Add the unearned "
                "premium brought forward, take off that carried forward, and head the result "
                "'earned premium'."
            )
        if doubt:
            cure = f"If it does not matter, give --ignore {typed(header)}."
            raise cell_error(grid.where(top, column), f": {doubt} {cure}")


def _rivals_premium(grid: Grid, top: int, header: str, contents: Contents) -> bool:
    """Say whether money is headed just as earned, beside premium that is not."""
    ideas = understand(header).all_ideas
    if grid.picked or "earned" not in ideas or not ideas <= _OF_EARNED or contents.size <= 1:
        return False
    premiums = (
        text_of(grid.rows[top][c]) for c in headers.columns_named(grid.rows[top], "premium")
    )
    return any(not means(name, "earned") for name in premiums)


def _leaves_premium_unearned(grid: Grid, top: int, header: str, contents: Contents) -> bool:
    """Say whether unearned premium stands beside premium that should be earned, and may not be."""
    names = grid.rows[top]
    if grid.picked or not means(header, "unearned") or not contents.size:
        return False
    if headers.columns_named(names, "written"):  # Underwriting years take premium as written.
        return False
    premiums = [text_of(names[column]) for column in headers.columns_named(names, "premium")]
    return bool(premiums) and not any(means(name, "earned") for name in premiums)


def refuse_multipliers(grid: Grid, top: int, rows: Sequence[int], spare: Sequence[int]) -> None:
    """Stop at a spare column headed as a share or a rate of exchange, unless it is whole."""
    for column in spare:
        if names_a_multiplier(header := text_of(grid.rows[top][column])):
            values = set(Contents(grid.column(column, rows)).values)
            if values - {1} and values != {100} and not chooses_rows(grid, header):
                cure = f"If it does not matter, give --ignore {typed(header)}."
                raise cell_error(grid.where(top, column), f": {may_multiply(header)} {cure}")


def refuse_unheaded(grid: Grid, top: int, rows: Sequence[int], used: Collection[int]) -> None:
    """Stop at a column with no header whose cells put the rows in several currencies or units."""
    for column, cell in enumerate(grid.rows[top]):
        if text_of(cell) or column in used:
            continue
        contents = Contents(grid.column(column, rows))
        if not contents.are_sparse and (
            mixed_currencies("", contents) or other_units("", contents)
        ):
            raise cell_error(
                grid.where(top, column),
                f": this column holds {listed(contents.distinct, 4)}, so its rows may not be in "
                "one unit. Give it a header.",
            )


def refuse_rivals(
    grid: Grid, top: int, rows: Sequence[int], spare: Sequence[int], amount: int
) -> None:
    """Stop at figures of the amounts' size under unknown words, which could be the ones meant."""
    taken, amounts = text_of(grid.rows[top][amount]), Contents(grid.column(amount, rows))
    for column in spare:
        header, contents = text_of(grid.rows[top][column]), Contents(grid.column(column, rows))
        if understand(header).all_ideas or not contents.are_numbers or contents.are_dates:
            continue
        if amounts.size / 5 < contents.size < 5 * amounts.size and not contents.count_the_rows:
            raise cell_error(
                grid.where(top, column),
                f": {header!r} is not used, and could be the amounts as well as {taken!r}. "
                f"Give --column {typed(taken)} or --column {typed(header)}. If it does not matter, "
                f"give --ignore {typed(header)}.",
            )


def refuse_reserves_beside(grid: Grid, top: int, spare: Sequence[int], amount: int) -> None:
    """Stop if amounts of no stated kind are to be incurred, and case reserves stand beside them."""
    taken = text_of(grid.rows[top][amount])
    for column in spare:
        if header_patterns.names_outstanding(header := text_of(grid.rows[top][column])):
            raise cell_error(
                grid.where(top, column),
                f": {header!r} is not used, and {taken!r} may be only what is paid. If it is, head "
                "it 'paid', and the two are added. If it is incurred, give "
                f"--ignore {typed(header)}.",
            )


def chooses_rows(grid: Grid, header: str) -> bool:
    """Say whether `--where` has kept some rows by this column."""
    return any(line.startswith(f"Rows: {header} = ") for line in grid.reading)


def _may_be_premium(
    grid: Grid,
    rows: Sequence[int],
    header: str,
    contents: Contents,
    origin: int,
    amounts: Sequence[int],
) -> bool:
    """Say whether a header of unknown words stands over one figure of that size for each origin."""
    if understand(header).all_ideas or contents.are_sparse or not contents.are_numbers:
        return False
    origins = grid.column(origin, rows)
    pairs = set(zip(origins, contents.cells, strict=True))
    if len(pairs) > len(set(origins)) or contents.are_dates:
        return False
    largest: dict[Cell, float] = {}
    copied = set()
    for row, label, cell in zip(rows, origins, contents.cells, strict=True):
        own = [grid.rows[row][column] for column in amounts]
        largest[label] = np.nanmax([largest.get(label, 0), *map(rough_value, own)])
        if cell in own:
            copied.add(label)
    low, high = (multiple * np.median(list(largest.values())) for multiple in _PREMIUM_TO_AMOUNT)
    is_diagonal = len(copied) > len(largest) / 2
    return bool(low < contents.size < high) and not is_diagonal
