"""How an experience file says who left and why, and the unused columns that may say otherwise."""

import re
from collections.abc import Mapping
from datetime import date

import numpy as np

from reserving.annuities.ages import Dates
from reserving.annuities.reading import fields
from reserving.support.arrays import Flags
from reserving.tables import Columns
from reserving.tables.dates import parse_day, serial_day
from reserving.tables.evidence import typed
from reserving.tables.grid import Cell, text_of
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.texts import is_text
from reserving.tables.numbers import is_nothing
from reserving.tables.words import key, words

DEATHS = ("dead", "died", "death", "deceased", "decede", "deces", "tod", "verstorben", "fallecido")
LAPSES = (
    *("lapse", "lapsed", "surrender", "surrendered", "withdrawal", "withdrawn", "expired"),
    *("commutation", "commuted", "transfer", "transferred", "cancelled", "rachat", "transfert"),
    *("resiliation", "storno", "ruckkauf", "abfindung", "rescate", "riscatto"),
)
"""Beside deaths, these exits are censored."""
_OTHER_EXITS = ("recovered", "closed", "terminated", "clos")
_EVENT = ("1", "true", "yes", "y", "vrai", "oui", "ja", "si", *DEATHS, *_OTHER_EXITS)
_NO_EVENT = (
    *("0", "false", "no", "n", "faux", "non", "nein", "alive", "vivant", "censored", "open"),
    *("active", "ongoing", "ouvert", "inpayment", "inforce", "encours"),
    *map(key, ("in force", "in payment", "en cours")),
)
EVENTS = dict.fromkeys(_EVENT, True) | dict.fromkeys(_NO_EVENT, False)
_MOST_REASONS = 50
_ENDS_NO_STAY = frozenset(
    {"birth", "onset", "accident", "notified", "entry", "start", "effect", "next", "underwriting"}
    | {"valuation", "spouse"}
)
_LAST_SEEN = re.compile(r"\b(?:seen|contact|known|observed|follow ?up|nouvelles)\b")


def refuse_third_status(columns: Columns, name: str) -> None:
    """Refuse a status such as closed beside dead or alive, since it is not a death."""
    texts, which = np.unique(columns.texts(name), return_inverse=True)
    said = [key(text) for text in texts.tolist()]
    if np.isin(said, (*DEATHS, "alive")).any():
        fault = (
            "this life left, but not by death. To study deaths, write 1 for them and 0 for "
            "every other life. If every exit counts, write 1 for each."
        )
        fields.refuse(columns, np.isin(said, _OTHER_EXITS)[which], name, fault)


def refuse_unused_reasons(columns: Columns, headers: Mapping[str, str], event: Flags) -> None:
    """Refuse an unused column which shows that the exits may not all be of one kind.

    It names death for only some. Or nothing else gives the event, and its words stand on those who
    left and not on those who stayed.
    """
    if means(headers.get("event", headers["exit"]), "death"):
        return
    left, stayed = (columns.only(np.flatnonzero(side)) for side in (event, ~event))
    for name in columns.unused:
        cells = left.contents(name)
        reasons = cells.distinct[:_MOST_REASONS]
        names_some_deaths = len({means(str(reason), "death") for reason in reasons}) > 1
        is_of_leavers = len(reasons) > 1 and len(stayed.contents(name).distinct) <= 1 < len(stayed)
        may_be_reasons = "event" not in headers and is_of_leavers and is_text(cells)
        if names_some_deaths or (may_be_reasons and not means(name, "death")):
            fault = (
                f"{name!r} is not used, and {'tells' if names_some_deaths else 'may tell'} deaths "
                "from other exits. To study deaths, give a column 'event' that is 1 for them "
                f"alone. If every exit counts, give --ignore {typed(name)}."
            )
            raise fields.column_error(columns, name, fault)


def refuse_deaths_of_the_censored(columns: Columns, event: Flags) -> None:
    """Refuse dates of death that stand mostly on lives which are read as censored."""
    for name, has_died in dated_deaths(columns).items():
        if not has_died.all() and event[has_died].mean() < 0.5:
            fault = (
                f"{name!r} is filled for lives that are read as censored. Give a column "
                f"'event' that is 1 for each death. If deaths are not the event, give "
                f"--ignore {typed(name)}."
            )
            raise fields.column_error(columns, name, fault)


def dated_deaths(columns: Columns) -> dict[str, Flags]:
    """Mark the rows that are filled, in each unused column of dates of death."""
    return {
        name: np.array([not is_nothing(cell) for cell in cells.cells])
        for name in columns.unused
        if means(name, "death") and (cells := columns.contents(name)).may_be_dates
    }


def refuse_earlier_exits(columns: Columns, entry: Dates, exit: Dates, event: Flags) -> None:
    """Refuse an unused column of dates that fall while lives are counted as at risk.

    A date ends no stay if those who left by the event outlived it about as often as the others.
    """
    for name in columns.unused:
        cells, header = columns.contents(name), understand(name)
        is_an_end = means(name, "exit", "end", "closed") or bool(_LAST_SEEN.search(words(name)))
        is_dated = cells.are_dates or (cells.may_be_dates and (is_an_end or means(name, "date")))
        if not is_dated or (header.ideas & _ENDS_NO_STAY and not header.unknown):
            continue
        day_of = {cell: _rough_day(cell) for cell in cells.distinct}
        days = np.array([day_of.get(cell) for cell in cells.cells], dtype="datetime64[D]")
        is_within = (entry < days) & (days < exit)
        if not is_within[~event].any():
            continue
        is_outlived = event.any() and is_within[event].mean() > is_within[~event].mean() / 2
        if is_an_end or not is_outlived:
            fault = (
                f"{name!r} is not used, and has a date within this life's time at risk. If lives "
                "left then, give every exit in one column 'exit_date', and a column 'event' that "
                f"is 1 for the event and 0 for other exits. {fields.to_ignore(name)}"
            )
            fields.refuse(columns, is_within & ~event, name, fault)


def _rough_day(cell: Cell) -> date | None:
    """Read a date in whichever order it allows. A year alone gives its middle."""
    if re.fullmatch(r"(?:19|20)\d\d", text_of(cell)):
        return date(int(text_of(cell)), 7, 1)
    return parse_day(cell, "dmy") or parse_day(cell, "mdy") or serial_day(cell)
