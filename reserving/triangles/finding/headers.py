"""Tell from its header which role a column has, such as origin or premium."""

import functools
import re
from collections.abc import Sequence

from reserving.tables.grid import Cell, text_of
from reserving.tables.meaning.headers import ideas_within, means, understand
from reserving.tables.meaning.roles import Role
from reserving.tables.words import folded, is_total, key, words

_UNITS = ("year", "half", "quarter", "month", "period", "date")


def _dated(subjects: str, alone: str = "", also: str = "") -> Role:
    """Make the role of a header that has one of the `subjects` with a unit of time.

    The subjects in `alone` need no unit.
    """
    meanings = [f"{subject} {unit}" for subject in subjects.split() for unit in _UNITS]
    meanings += alone.split()
    return Role("time", "dates", ", ".join(meanings), also=" ".join([*_UNITS, also]))


_ANY_TIME = _dated("", " ".join(_UNITS))
_WRITTEN = _dated("policy", "underwriting")
_VALUED = _dated("", "valuation reporting", also="end")

# Each role's meanings run from the surest to the vaguest.
_MEANINGS = {
    "origin": (
        _dated("loss", "accident", also="claim"),
        _dated("claim event"),
        _dated("", "underwriting"),
        _dated("policy fiscal", "generation"),
        _ANY_TIME,
    ),
    "written": (_WRITTEN,),
    "payment": (_dated("paid transaction"),),
    "valuation": (_VALUED,),
    "development": (
        _dated("", "valuation reporting calendar", also="end"),
        _dated("", "development age maturity duration", also="index"),
        _ANY_TIME,
    ),
    "claim": (
        Role("claim", "identifiers", "claim", also="id"),
        Role("claim", "identifiers", "loss id"),
    ),
    "premium": (Role("premium", "amounts", "premium"),),
    "expert_reserve": (),
}
_MENTIONED = {"premium": "premium", "expert_reserve": "expert"}
"""Failing a surer one, any header that mentions its idea has one of these roles."""
_BARE = (
    {"an": "year", "paidon": "payment date", "ref": "claim", "reference": "claim"}
    | dict.fromkeys(("caseid", "caseno", "casenumber", "caseref", "casereference"), "claim")
    | dict.fromkeys(("claims", "sinistres", "siniestros", "file", "day", "days", "tag", "x"), "")
)
"""Over a triangle's column, these whole headers mean more or less than their words do."""
_KINDS_OF_PREMIUM = frozenset({"dir", "direct", "assumed", "income", "revenue", "and"})
_WITHOUT_TAX = re.compile(
    r"\b(?:net of|excl?\.?|excluding|exclusive of|without|before)\s+"
    r"(?:premium )?(?:tax(?:es)?|ipt)\b",
    re.IGNORECASE,
)
_PRIOR = re.compile(
    r"\b(?:prior|before|earlier|older|previous|pre|avant|ant|anterieure?s?|precedent[eis]*|vor"
    r"|vorjahre?|fruher\w*|alter\w*|anterior(?:es|i)?|eerder\w*)\b|^[<≤]"
    r"|^\d{4} ?(?:-|–|to|a|bis) ?\d{4}$"
)


def columns_named(header: Sequence[Cell], role: str) -> list[int]:
    """Find the columns whose header names this role most surely."""
    ranks = [_rank(text_of(cell), role) if isinstance(cell, str) else None for cell in header]
    surest = min((rank for rank in ranks if rank is not None), default=None)
    found = [column for column, rank in enumerate(ranks) if surest is not None and rank == surest]
    if role == "origin" and surest in (0, 1):  # An underwriting year is as good an origin as these.
        return sorted(found + [column for column, rank in enumerate(ranks) if rank == 2])
    return found


@functools.lru_cache(maxsize=4096)
def _rank(header: str, role: str) -> int | None:
    """Give the place of a header's meaning among a role's, or None if it has none of them."""
    text = re.sub(r"(?<=.)[(\[].*", "", header[:200])
    understood = understand(_BARE.get(key(text), text))
    ideas = understood.ideas
    # With a number in it, a cell such as "AY 2019" is a label.
    is_whole = not understood.unknown and not re.search(r"\d", text)
    for rank, meaning in enumerate(_MEANINGS[role] if is_whole else ()):
        if ideas <= meaning.ideas and any(each <= ideas for each in meaning.alternatives):
            return rank
    ideas = ideas.union(*map(ideas_within, understood.unknown))
    if _MENTIONED.get(role) in ideas and ideas.isdisjoint({"ratio", "rate"}):
        return len(_MEANINGS[role])
    return None


def names(cell: Cell, *roles: str) -> bool:
    """Say whether a header names any of these roles."""
    return any(columns_named([cell], role) for role in roles)


def is_surely_premium(header: str) -> bool:
    """Say whether a header that speaks of premium has no word that could make it something else.

    A letter or two is a code, as in `EarnedPremNet_B`. Words in brackets are judged as a unit.
    """
    header = _WITHOUT_TAX.sub("", header)
    understood = understand(header)
    strange = {word for word in understood.unknown if len(word) > 2} - {*understood.unclear}
    is_other = means(header, "count", "ratio", "mean", "outstanding", "expense", "factor", "share")
    is_other = is_other or means(header, "a_priori", "unearned")
    return strange <= _KINDS_OF_PREMIUM and not is_other


def is_summary(cell: Cell) -> bool:
    """Say whether a label is that of a total, or of the averages or factors under a triangle."""
    if not isinstance(cell, str):
        return False
    said = words(cell).split()
    return is_total(cell) or any(
        word == "selected" or means(word, "mean", "factor", "ratio") for word in said if word[2:]
    )


def is_prior(cell: Cell) -> bool:
    """Say whether a label stands for all the origins before the first, taken together."""
    return isinstance(cell, str) and bool(_PRIOR.search(folded(cell)))
