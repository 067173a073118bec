"""Stop at a spare column of a ledger which says that some payments should not simply be added."""

import re
from collections.abc import Sequence

import numpy as np

from reserving.tables import totals
from reserving.tables.evidence import typed
from reserving.tables.grid import Grid, quoted, text_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.terms import possible_terms
from reserving.tables.meaning.texts import unread_text, unread_warning
from reserving.tables.numbers import rough_value
from reserving.tables.places import cell_error
from reserving.tables.rows import listed
from reserving.tables.vocabulary import REMARKS
from reserving.tables.words import plain
from reserving.triangles.finding.layouts.credits import unsigned_credits
from reserving.triangles.finding.layouts.spare import chooses_rows

_HARMLESS = """paid outstanding incurred ultimate ibnr premium amount total gross net ceded claim
    loss cumulative incremental count development notified reporting accident year quarter month
    period age limit deductible sum_insured open closed sex channel"""
"""These are other measures than the one that was chosen, and facts about the claim."""
_DATES_OF_A_CLAIM = frozenset({"closed", "open", "notified", "reporting", "birth"})
"""A claim may lack one of these dates, and no payment depends on it."""
_DEBIT = re.compile(r"d|dr|db|debit|s|soll|debe|dare")
_CREDIT = re.compile(r"c|cr|credit|h|haben|haber|avere|recover(?:y|ies)|recours|refund|salvage")
_COPIES_TO_WARN, _COPIES_TO_STOP, _FEWEST_COPIES = 0.1, 0.3, 3


def refuse_doubtful_payments(
    grid: Grid, top: int, rows: Sequence[int], spare: Sequence[int], own: Sequence[int]
) -> list[str]:
    """Stop at a payment that is listed twice, or at codes or figures such as a status or a share.

    `own` are the columns of a payment's amount, which comes first, and of its dates and claim.
    Give a warning for each lesser doubt.
    """
    warnings = []
    _refuse_totals(grid, rows, own)
    every_row = rows
    if spare:
        rows = _with_an_amount(grid, rows, own[0])
    for column in spare:
        header, contents = text_of(grid.rows[top][column]), Contents(grid.column(column, rows))
        if chooses_rows(grid, header):
            if _are_debits(header, contents):
                warnings.append(
                    f"Only the debits under {header!r} are kept, so the amounts are gross of any "
                    "credits. To net them, give the credits a minus sign and keep every row."
                )
            continue
        ignore = f"give --ignore {typed(header)}."
        whole = Contents(grid.column(column, every_row))
        # A second column of money may be filled only where the first is not.
        is_money_apart = not contents.size and whole.are_numbers and whole.size
        if is_money_apart and (
            doubt := possible_terms(header, whole, len(rows), _HARMLESS.split())
        ):
            fault = f": {doubt} {_cure(header, whole)} If all is then right, {ignore}"
            raise cell_error(grid.where(top, column), fault)
        if _is_open_or_closed(contents):
            continue
        if (copy := _first_copy(grid, rows, header, contents, own)) is not None:
            raise cell_error(
                grid.where(rows[copy], column),
                f": an earlier row has the same payment, and {quoted(contents.cells[copy])} under "
                f"{header!r} too. Remove the copies. If each was really paid, {ignore}",
            )
        if doubt := possible_terms(header, contents, len(rows), _HARMLESS.split()):
            fault = f": {doubt} {_cure(header, contents)} If all is then right, {ignore}"
            raise cell_error(grid.where(top, column), fault)
        if credits := unsigned_credits(header, contents, grid.column(own[0], rows)):
            raise cell_error(
                grid.where(rows[contents.cells.index(credits[0])], column),
                f": {header!r} says {listed(credits, 4)} of some rows, which would be added as "
                f"payments. Give each credit a minus sign. If all is then right, {ignore}",
            )
        if sample := unread_text(header, contents):
            warnings.append(unread_warning(header, sample))
        if _dates_some_rows(header, contents):
            raise cell_error(
                grid.where(top, column),
                f": {header!r} is not used, and has a date on {len(contents.filled):,} of "
                f"{len(rows):,} payments, which may be cancelled or changed. Remove those that do "
                f"not count. If all that are left count, {ignore}",
            )
    return warnings + _about_copies(grid, rows, own[0])


def _refuse_totals(grid: Grid, rows: Sequence[int], own: Sequence[int]) -> None:
    """Stop at a dated subtotal. With no claims, it could not be told from a last instalment."""
    if len(own) < 4 or len(rows) > totals.MOST_ROWS:
        return
    amounts, origins, dates, claims = (grid.column(column, rows) for column in own)
    values = np.array([rough_value(cell) for cell in amounts])
    if (row := totals.first_total(values, [origins, dates], claims)) is not None:
        raise cell_error(grid.where(rows[row], own[0]), f": {totals.FAULT}")


def _with_an_amount(grid: Grid, rows: Sequence[int], amount: int) -> list[int]:
    """Leave out the payments of nothing, since nothing that is said of them can change a sum."""
    amounts = grid.column(amount, rows)
    nil = {cell for cell in set(amounts) if cell == "" or rough_value(cell) == 0}
    return [row for row, cell in zip(rows, amounts, strict=True) if cell not in nil]


def _cure(header: str, contents: Contents) -> str:
    if contents.are_numbers:
        return "Work it into the amounts."
    if any(_CREDIT.fullmatch(plain(cell)) for cell in contents.distinct):
        return "Give each credit or recovery a minus sign, if it has none."
    if len(contents.distinct) == 1 and not contents.are_constant:
        return "Remove the marked rows if they do not count, or give them a minus sign."
    first = contents.distinct[0]
    others = sum(cell != first for cell in contents.cells)
    return (
        "Work it into the amounts, or keep the rows that count, as with --where "
        f"{typed(f'{header}={text_of(first)}')}, which leaves out the other {others:,} of "
        f"{len(contents.cells):,} rows and takes none of them off the sums."
    )


def _are_debits(header: str, contents: Contents) -> bool:
    """Say whether a header such as `D/C` stands over debits alone."""
    codes = [plain(cell) for cell in contents.distinct]
    is_plain = any(map(_CREDIT.fullmatch, re.findall(r"[a-z]+", header.lower())))
    is_plain = is_plain or plain(header) in ("dc", "drcr", "sh") or "debit" in codes
    return is_plain and all(map(_DEBIT.fullmatch, codes))


def _dates_some_rows(header: str, contents: Contents) -> bool:
    understood = understand(header)
    if understood.ideas & _DATES_OF_A_CLAIM and not understood.unknown:
        return False
    if len(contents.filled) == len(contents.cells):
        return False
    if contents.are_numbers:  # Amounts and references can look like years.
        return means(header, "date") and contents.may_be_dates
    return contents.are_dates


def _about_copies(grid: Grid, rows: Sequence[int], amount: int) -> list[str]:
    """Stop if many rows are exact copies of others, and warn if some are."""
    if len({grid.rows[row] for row in rows}) > (1 - _COPIES_TO_WARN) * len(rows):
        return []
    rows = _with_an_amount(grid, rows, amount)
    first: dict[tuple[object, ...], int] = {}
    copies = [row for row in rows if first.setdefault(grid.rows[row], row) != row]
    if len(copies) < max(_FEWEST_COPIES, _COPIES_TO_WARN * len(rows)):
        return []
    said = f"{len(copies):,} of {len(rows):,} payments are exact copies of an earlier row"
    # A column that is ignored may be the one that tells the rows apart.
    if len(copies) < _COPIES_TO_STOP * len(rows) or grid.ignored:
        return [f"{said}, and all are summed. Remove any that were not really paid."]
    raise cell_error(
        grid.where(copies[0], amount),
        f": {said}, as this one is. Remove the copies. If each was really paid, number the rows "
        "in a column 'transaction id'.",
    )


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
