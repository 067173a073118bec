"""Answer for a lives file's unused columns, any of which could end a claim or set its terms."""

from collections.abc import Collection

import numpy as np

from reserving.annuities.reading import fields
from reserving.support.arrays import Flags
from reserving.tables import Columns
from reserving.tables.dates import parse_day
from reserving.tables.grid import quoted
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means
from reserving.tables.meaning.texts import cells_that_tell, is_text, kind_of_text, state_of

_HARMLESS = ("age", "entry", "onset", "accident", "spouse", "booked", "outstanding", "gross")
"""No annuity's value depends on a past age, or on the reserve that is held for it."""
_AS_VALUED = ("running", "annuity", "gross")
_CURE = "Work it into the columns that are read, such as 'amount', 'indexation' and 'end_age'."


def refuse_unused(columns: Columns, day: np.datetime64, rises: Flags) -> None:
    """Stop at each unused column that could matter. `rises` marks the rows that are indexed."""
    spared = []
    for name in columns.unused:
        cells = columns.contents(name)
        if fault := _ending(name, cells, day):
            fault = f"{name!r} is not used, and {fault} {fields.to_ignore(name)}"
            raise fields.column_error(columns, name, fault)
        if is_text(cells) and _agrees_with_the_terms(name, cells, rises):
            spared.append(name)
    columns.refuse_unused_terms(_CURE, _HARMLESS, spared, of_lives=True)


def _agrees_with_the_terms(name: str, cells: Contents, rises: Flags) -> bool:
    """Say whether a column's words are known to say only what each row is valued as anyway."""
    states = {cell: state_of(cell) for cell in cells.distinct}
    allowed: Collection[str | None] = _AS_VALUED
    if kind_of_text(name, cells, len(rises)) != "codes":
        allowed = set(states.values()) - {"periodic", "rising", "level"}
    return all(
        states[cell] in (*allowed, "rising" if is_rising else "level")
        for cell, is_rising in set(zip(cells.cells, rises.tolist(), strict=True))
        if cell in states
    )


def _ending(name: str, cells: Contents, day: np.datetime64) -> str | None:
    """Give the fault of a column that says a claim has ended, or that has a date to come."""
    is_end = means(name, "death", "exit", "closed") and (cells.size or not cells.are_numbers)
    if is_end and (cells.may_be_dates or cells.size == 1):
        return "says that some claims have ended. Remove their rows."
    is_searched = is_text(cells) and kind_of_text(name, cells, len(cells.cells)) != "names"
    if is_searched and (ended := cells_that_tell(cells, "ended")):
        return f"says {quoted(ended[0])}. Remove the rows of the claims that have ended."
    if cells.are_dates and _has_later_day(cells, day):
        return (
            "has dates after the valuation date. If they are meant as 'start_date' or "
            "'next_payment_date', head them so. If payments end then, give an 'end_age'."
        )
    return None


def _has_later_day(cells: Contents, today: np.datetime64) -> bool:
    days = (parse_day(cell, "dmy") or parse_day(cell, "mdy") for cell in cells.distinct)
    year = int(np.datetime_as_string(today, unit="Y"))
    is_later_year = cells.are_numbers and year < cells.values.max() < 2200
    return is_later_year or any(day and np.datetime64(day) > today for day in days)
