"""Stop at a spare column of a ledger which says that some payments should not simply be added."""

from collections.abc import Sequence

from reserving.tables.evidence import typed
from reserving.tables.grid import Grid, quoted, text_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.terms import possible_terms
from reserving.tables.numbers import rough_value
from reserving.tables.places import cell_error
from reserving.tables.vocabulary import REMARKS
from reserving.triangles.finding.layouts.spare import chooses_rows

_HARMLESS = """paid outstanding incurred ultimate ibnr premium amount total gross net ceded claim
    loss cumulative incremental count development notified accident year quarter month period age
    limit deductible sum_insured open closed sex"""
"""These are other measures than the one that was chosen, and facts about the claim."""


def refuse_doubtful_payments(
    grid: Grid, top: int, rows: Sequence[int], spare: Sequence[int], own: Sequence[int]
) -> None:
    """Stop at a payment that is listed twice, or at codes or figures such as a status or a share.

    `own` are the columns of a payment's amount, which comes first, and of its dates and claim.
    """
    if spare:  # Nothing that is said of a payment of nothing can change a sum.
        amounts = grid.column(own[0], rows)
        nil = {cell for cell in set(amounts) if cell == "" or rough_value(cell) == 0}
        rows = [row for row, cell in zip(rows, amounts, strict=True) if cell not in nil]
    for column in spare:
        header, contents = text_of(grid.rows[top][column]), Contents(grid.column(column, rows))
        if chooses_rows(grid, header) or _is_open_or_closed(contents):
            continue
        ignore = f"give --ignore {typed(header)}."
        if (copy := _first_copy(grid, rows, header, contents, own)) is not None:
            raise cell_error(
                grid.where(rows[copy], column),
                f": an earlier row has the same payment, and {quoted(contents.cells[copy])} under "
                f"{header!r} too. Remove the copies. If each was really paid, {ignore}",
            )
        if doubt := possible_terms(header, contents, len(rows), _HARMLESS.split()):
            cure = "Work it into the amounts"
            if not contents.are_numbers:
                keep = typed(f"{header}={text_of(contents.distinct[0])}")
                cure += f", or keep the rows that count, as with --where {keep}"
            fault = f": {doubt} {cure}. If it does not matter, {ignore}"
            raise cell_error(grid.where(top, column), fault)


def _is_open_or_closed(contents: Contents) -> bool:
    """Say whether a column gives the state of the claim, on which no past payment depends."""
    texts = [text_of(cell).lower().removeprefix("re").strip("-") for cell in contents.distinct[:9]]
    return all(means(text.replace("opened", "open"), "open", "closed") for text in texts)


def _first_copy(
    grid: Grid, rows: Sequence[int], header: str, contents: Contents, own: Sequence[int]
) -> int | None:
    """Find the first row that repeats a payment, with the reference that should be its alone."""
    ideas = understand(header).all_ideas
    if len(contents.distinct) == len(contents.filled) or ideas & {*REMARKS, "claim", "policy"}:
        return None
    if "id" not in ideas and (ideas - {"paid"} or not contents.are_codes):
        return None
    references = set(contents.distinct)
    payments = zip(contents.cells, *(grid.column(column, rows) for column in own), strict=True)
    first: dict[tuple[object, ...], int] = {}
    copies = [
        row
        for row, payment in enumerate(payments)
        if payment[0] in references and first.setdefault(payment, row) != row
    ]
    return copies[0] if copies and len(references) > len(first) / 2 else None
