"""The columns of a listing: what each may be, and how statuses are written."""

import re
from collections.abc import Sequence

import numpy as np

from reserving.reinsurance.reading import columns
from reserving.reinsurance.reading.columns import NO, YES
from reserving.support.arrays import Floats, Ints
from reserving.tables import Columns, Role
from reserving.tables.grid import Cell, text_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.roles import match_of
from reserving.tables.places import cell_error
from reserving.tables.vocabulary.cells import WHOLES
from reserving.tables.words import key

_OPEN, _CLOSED = (tuple(WHOLES[state].split()) for state in ("open", "closed"))


def _word(cell: Cell) -> str:
    return key(re.sub(r"[.,]0+$", "", text_of(cell)).replace(" ", ""))


def are_statuses(contents: Contents) -> bool:
    """Say whether a column's cells are words such as open and closed."""
    known = set(map(key, _OPEN + _CLOSED))
    return contents.mostly(lambda cell: _word(cell) in known) and len(contents.distinct) > 1


def _may_be_statuses(contents: Contents) -> bool:
    flags = {_word(cell) for cell in contents.distinct[:3]}
    return are_statuses(contents) or (len(contents.distinct) == 2 and flags <= {*YES, *NO})


_FLAG = "claim status flag"
AMOUNTS = (columns.PAID, columns.INCURRED, columns.RESERVE)
STATUS_ROLES = (
    Role("open", "words", "open", also=_FLAG, fits=_may_be_statuses),
    Role("closed", "words", "closed", also=_FLAG, fits=_may_be_statuses),
    Role("status", "words", "status, open closed", also=_FLAG, fits=_may_be_statuses),
)
STATUSES = tuple(role.name for role in STATUS_ROLES)
PAID_IN_THE_YEAR = Role(
    "year's payments, which paid includes", "amounts", "paid year, paid period, paid incremental"
)
MEASURE = Role("measure", "words", "type", also="amount")
UNDERWRITING = Role("underwriting year", "dates", "underwriting", also="year")
NAMES = (columns.CLAIM.as_required(), columns.ORIGIN, columns.EVENT)
LONG = (*NAMES, columns.AS_AT.as_required(), *AMOUNTS, *STATUS_ROLES)
"""These are the roles of a listing with a row for each claim and date."""


def measure_of(text: str, cells: Sequence[Cell] = (1.0,)) -> str | None:
    """Say which amount or status some words name. `cells` are what they stand over."""
    roles = (*AMOUNTS, *STATUS_ROLES)
    matches = {role.name: match_of(role, text, Contents(cells)) for role in roles}
    known = {name: each for name, each in matches.items() if each and not each.has_unknown_words}
    return min(known, key=known.__getitem__, default=None)


def openness(table: Columns, name: str, measure: str, rows: Ints) -> Floats:
    """Read each status as 1 for open, 0 for closed and NaN for a blank."""
    meanings = dict.fromkeys(map(key, _OPEN), 1.0) | dict.fromkeys(map(key, _CLOSED), 0.0)
    if measure != "status":
        meanings |= dict.fromkeys(YES, float(measure == "open"))
        meanings |= dict.fromkeys(NO, float(measure == "closed"))
    texts, code = np.unique(table.texts(name)[rows], return_inverse=True)
    words = [_word(text) for text in texts]
    for place, word in enumerate(words):
        if word and word not in meanings:
            cure = (
                "Head the column 'open' or 'closed', to say what it means."
                if word in YES + NO
                else "Write open or closed."
            )
            where = table.where(rows[np.argmax(code == place)], name)
            raise cell_error(where, f": {str(texts[place])!r} is not a status. {cure}")
    return np.array([meanings.get(word, np.nan) for word in words])[code]
