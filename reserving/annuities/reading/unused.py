"""Answer for a lives file's unused columns, any of which could end a claim or set its terms."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from reserving.annuities.ages import Dates
from reserving.annuities.reading import fields
from reserving.support.arrays import Flags
from reserving.support.errors import InputError
from reserving.tables import Columns
from reserving.tables.dates import parse_day
from reserving.tables.evidence import typed
from reserving.tables.grid import quoted
from reserving.tables.meaning.captions import ideas_among
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.texts import (
    MOST_CODES,
    cells_that_tell,
    is_text,
    kind_of_text,
    state_of,
)
from reserving.tables.meaning.title_doubts import affirmed, title_error
from reserving.tables.numbers import is_nothing
from reserving.tables.places import cell_error
from reserving.tables.words import words

_HARMLESS = ("age", "entry", "onset", "accident", "spouse", "booked", "outstanding", "gross")
"""No annuity's value depends on a past age, or on the reserve that is held for it."""
_AS_VALUED = ("running", "annuity", "gross", "child")
_CURE = "Work it into the columns that are read, such as 'amount', 'indexation' and 'end_age'."
_OF_THE_PAST = frozenset({"cumulative", "incurred", "paid", "amount", "total", "claim", "gross"})
_BEGINNINGS = frozenset(
    {"birth", "onset", "accident", "loss", "claim", "notified", "entry", "start", "effect", "next"}
    | {"underwriting", "indexation", "valuation"}
)
"""A date of one of these ends no claim."""
_TO_AN_AGE = re.compile(
    r"\b(?:to|until|till|bis|hasta|jusqu.a|fino a\w*) (?:\w+ ){0,2}"
    r"(?:age\b|alter\b|\d\d (?:ans|anos|anni)|retirement|retraite|rentenbeginn|jubilacion)"
    r"|\b(?:until|till|hasta los) [5-9]\d\b"
    r"|\b(?:ceas|stop|terminat|expir)\w* (?:at|on|upon|when) (?!\d|.*\b(?:death|dies?)\b)"
)
_FOR_LIFE = re.compile(r"(?:for |whole (?:of )?)?life(?:time|long)?|a vie|viagere?|lebenslang")
_TERMS = {
    "indexation": ("indexation", "rise", "index", "inflation", "on_level"),
    "end_age": ("age", "end"),
    "reversion": ("reversion", "spouse"),
    "frequency": ("frequency", "instalment"),
}
"""A title that has one of these ideas speaks of that term."""
_REMARK = re.compile(r"(?:[(\[]|, | - | (?=(?i:deceased|decd)$))(.+)")
"""A remark on a name stands in brackets, or after a comma or a dash. "Deceased" needs none."""
_NO_NAMES = ("deceased", "decd", "decede", "decedee", "verstorben", "fallecido", "fallecida")
"""These words for the dead cannot be surnames, as some others can."""
_NO_DATE = np.datetime64("1901-01-01")
"""A system that cannot leave a date blank writes one before this."""
_OVER_A_YEAR = np.timedelta64(400, "D")


def refuse_ended(columns: Columns, names: Collection[str], day: np.datetime64) -> None:
    """Stop at a column among these whose dates may end some claims, or part several extracts."""
    for name in names:
        cells = columns.contents(name)
        if not (cells.are_dates or (means(name, "date") and cells.may_be_dates)):
            continue
        if means(name, "valuation", "reporting", "calendar") and len(cells.distinct) > 1:
            if len(cells.distinct) <= len(cells.filled) / 2:
                fault = (
                    "has several dates, so a life may be listed at each. Keep the rows of one, "
                    "with --where COLUMN=DATE."
                )
                raise _unused_error(columns, name, fault)
        elif _may_end_claims(name, cells, day):
            fault = "has past dates on which some claims may have ended. Remove the rows of those."
            raise _unused_error(columns, name, fault)


def refuse_titled_terms(columns: Columns, found: Collection[str], is_indexed: bool) -> set[str]:
    """Stop at a title that sets a term, unless a role that was `found` or the book's rise does.

    Give the ideas of the terms that are supplied, whose figures a title may then repeat.
    """
    given = {*found, "indexation"} if is_indexed else set(found)
    for title in columns.titles:
        said = affirmed(title)
        if is_indexed and "indexation" not in found and _rises(title) and not _rises(said):
            raise title_error(columns.source, title, "indexation", "Give the book no rise.")
        terms = {
            "indexation": _rises(said),
            "end_age": _TO_AN_AGE.search(said) or {"end", "age"} <= ideas_among(said),
            "reversion": "reversion" in ideas_among(said),
        }
        for term in (term for term, is_set in terms.items() if is_set and term not in given):
            raise InputError(
                f"{columns.source}: {title!r} may set the annuities' terms, and titles are not "
                f"applied. Add a column {term!r}. If it changes nothing, give "
                f"--ignore {typed(title)}."
            )
    return {idea for term in given & _TERMS.keys() for idea in _TERMS[term]}


def _rises(title: str) -> bool:
    """Say whether a title has a word for a rise, as a header or a cell would."""
    has_state = any(state_of(word) == "rising" for word in words(title).split())
    return has_state or not ideas_among(title).isdisjoint(_TERMS["indexation"])


def _unused_error(columns: Columns, name: str, fault: str) -> InputError:
    fault = f"{name!r} is not used, and {fault} {fields.to_ignore(name)}"
    return fields.column_error(columns, name, fault)


def _may_end_claims(name: str, cells: Contents, today: np.datetime64) -> bool:
    """Say whether past dates are headed as ends, stand on only some lives, or are stale."""
    understood, days = understand(name), _days(cells)
    year = int(np.datetime_as_string(today, unit="Y"))
    are_later_years = cells.are_numbers and year < cells.values.min() < 2200
    if are_later_years or (len(days) and days.min() > today):
        return False
    if means(name, "end", "death", "exit", "closed") and not means(name, "valuation", "year"):
        return True
    if understood.ideas & _BEGINNINGS and not understood.unknown:
        return False
    if len(cells.filled) < len(cells.cells) or (days < _NO_DATE).any():
        return True
    is_recent = days > today - _OVER_A_YEAR
    return bool(means(name, "paid") and len(days) and 0.5 <= is_recent.mean() < 1)


def _days(cells: Contents) -> Dates:
    days = {cell: parse_day(cell, "dmy") or parse_day(cell, "mdy") for cell in cells.distinct}
    return np.array([days[cell] for cell in cells.filled if days[cell]], dtype="datetime64[D]")


def _is_of_the_past(name: str) -> bool:
    """Say whether a header names what a claim has cost so far, as `paid to date` does."""
    understood = understand(name)
    is_plain = understood.all_ideas <= _OF_THE_PAST and not understood.unknown
    return is_plain and means(name, "cumulative", "incurred")


def refuse_unused(columns: Columns, day: np.datetime64, rises: Flags) -> None:
    """Stop at each unused column that could matter. `rises` marks the rows that are indexed."""
    spared = []
    for name in columns.unused:
        cells = columns.contents(name)
        if fault := _ending(name, cells, day):
            raise _unused_error(columns, name, fault)
        if _is_of_the_past(name) or (is_text(cells) and _agrees_with_the_terms(name, cells, rises)):
            spared.append(name)
    columns.refuse_unused_terms(_CURE, _HARMLESS, spared, of_lives=True)


def refuse_children_for_life(columns: Columns, headers: Mapping[str, str]) -> None:
    """Stop at a row that some column calls a child's or an orphan's, if it has no end age."""
    ends = columns.contents(headers["end_age"]).cells if "end_age" in headers else None
    for name in filter(None, (*columns.unused, headers.get("id"))):
        cells = columns.contents(name)
        if means(name, "name", "cause", "note") or len(cells.distinct) > MOST_CODES:
            continue
        children = set(cells_that_tell(cells, "child"))
        for row, cell in enumerate(cells.cells if children else ()):
            if cell in children and (ends is None or is_nothing(ends[row])):
                raise cell_error(
                    columns.where(row, name),
                    f": {quoted(cell)} may be paid only to some age, and would be valued for life. "
                    f"Give the row an 'end_age'. {fields.to_ignore(name)}",
                )


def _agrees_with_the_terms(name: str, cells: Contents, rises: Flags) -> bool:
    """Say whether a column's words are known to say only what each row is valued as anyway."""
    if means(name, "civility") and fields.all_coded(cells, fields.SEXES):
        return True
    if all(_FOR_LIFE.fullmatch(words(cell)) for cell in cells.distinct):
        return True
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
    is_of_the_life = means(name, "name", "life") or "claimant" in words(name)
    if is_text(cells) and is_of_the_life and not means(name, "spouse"):
        for cell in cells.distinct:
            remark = _REMARK.search(str(cell))
            if (remark and state_of(remark[1]) == "ended") or words(cell) in _NO_NAMES:
                return "marks a name as ended. Remove the rows of the claims that have ended."
    if cells.are_dates and _has_later_day(cells, day):
        return (
            "has dates after the valuation date. If they are meant as 'start_date' or "
            "'next_payment_date', head them so. If payments end then, give an 'end_age'."
        )
    return None


def _has_later_day(cells: Contents, today: np.datetime64) -> bool:
    year = int(np.datetime_as_string(today, unit="Y"))
    is_later_year = cells.are_numbers and year < cells.values.max() < 2200
    return bool(is_later_year or (_days(cells) > today).any())
