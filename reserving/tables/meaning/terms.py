"""Find the unused columns that could set a row's terms, where each row is valued on its own.

A term, a weight or a state may stand under any header. So here the burden is reversed: figures
and codes are a doubt, unless they plainly only name, date or describe their rows.
"""

from collections.abc import Collection

import numpy as np

from reserving.tables.grid import Cell
from reserving.tables.meaning.alike import is_whole_share
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import understand
from reserving.tables.meaning.texts import FORMS, MOST_CODES, OWNERS, cells_that_tell, kind_of_text
from reserving.tables.rows import listed
from reserving.tables.vocabulary import REMARKS
from reserving.tables.words import plain

_MONTHS = range(1, 14)
"""Accounts may have a thirteenth period, for the year's closing entries."""


def possible_terms(
    header: str,
    contents: Contents,
    items: int,
    harmless: Collection[str] = (),
    *,
    of_lives: bool = False,
) -> str | None:
    """Give the doubt that an unused column raises, in a table of so many lives or payments.

    A header that has only `harmless` ideas names something that the reader is known not to need.
    In a table `of_lives`, even one word on every row may be a term, as `escalating` is.
    """
    if not contents.distinct or contents.are_dates or is_whole_share(header, contents):
        return None
    understood = understand(header)
    is_harmless = bool(understood.all_ideas) and not understood.unknown
    is_harmless = is_harmless and understood.all_ideas <= set(harmless)
    if contents.are_numbers:
        if is_harmless or _are_labels(header, contents) or not _could_be_figures(header, contents):
            return None
        held = "figures"
    else:
        kind = kind_of_text(header, contents, items)
        shown = [] if kind == "names" else _telling_cells(contents, of_lives)
        if kind == "codes" and not is_harmless and _could_be_codes(header, contents, of_lives):
            shown = shown or contents.distinct
        if not shown:
            return None
        held = listed(shown, 5)
    return f"{header!r} is not used, and holds {held}, which could change what a row counts for."


def _telling_cells(contents: Contents, of_lives: bool) -> list[Cell]:
    """Give the cells that plainly set a term, even among notes."""
    if of_lives:
        return cells_that_tell(contents, "periodic", "rising", "level")
    if contents.are_constant:
        return cells_that_tell(contents, "periodic")
    return cells_that_tell(contents, "periodic", "undone", "recovered", "reserved")


def _could_be_codes(header: str, contents: Contents, of_lives: bool) -> bool:
    if contents.are_constant:
        is_a_label = contents.are_codes and understand(header).all_ideas <= {"id"}
        return of_lives and not is_a_label and not contents.currencies
    # The type of an annuity may be its terms. That of a claim does not change what was paid.
    understood = understand(header)
    is_of_an_owner = understood.all_ideas & OWNERS and understood.all_ideas <= OWNERS | FORMS
    return of_lives or not is_of_an_owner or bool(understood.unknown)


def _are_labels(header: str, contents: Contents) -> bool:
    """Say whether numbers only name or place their rows, as a policy's or a postcode does."""
    understood = understand(header)
    ideas = understood.all_ideas
    if not ideas <= REMARKS | OWNERS | FORMS or understood.scale:
        return False
    is_labelled = ideas & (REMARKS | OWNERS - {"life", "spouse"}) or {"id", "life"} <= ideas
    is_plain = not understood.unknown and ideas.isdisjoint({"loss", "annuity", "paid"})
    return bool(is_labelled) and is_plain and contents.are_codes and not _counts(header)


def _counts(header: str) -> bool:
    """Say whether a header is in the plural, as `policies` and `no. claims` are."""
    return any(
        word.endswith("s") and understand(word).ideas & OWNERS for word in plain(header).split()
    )


def _could_be_figures(header: str, contents: Contents) -> bool:
    values, ideas = contents.values, understand(header).all_ideas
    if not contents.size or contents.count_the_rows:
        return False
    if "date" in ideas and contents.may_be_dates:
        return False
    are_months = (values // 100 >= 1900) & (values // 100 < 2100) & np.isin(values % 100, _MONTHS)
    if ideas & {"period", "month", "date"} and are_months.all():  # As 202512 is.
        return False
    if len(set(values)) == 1 and len(contents.filled) == len(contents.cells):
        return bool(values[0] != 1 and (ideas - {"id"} or not contents.are_codes))
    return not _are_references(ideas, contents)


def _are_references(ideas: frozenset[str], contents: Contents) -> bool:
    """Say whether numbers only tell rows apart, as serial numbers and long references do."""
    values, different = contents.values, len(contents.distinct)
    if not contents.are_codes or values.min() < 0 or not ideas <= OWNERS | FORMS:
        return False
    if "id" in ideas and (different > MOST_CODES or values.min() >= 100):
        return True
    if different < len(contents.filled):
        return False
    is_serial = different > 2 and np.ptp(values) < different
    is_long = values.min() >= 1e4 and len({len(f"{value:.0f}") for value in values}) == 1
    return bool("id" in ideas or is_serial or (is_long and np.mean(values % 10 == 0) < 0.5))
