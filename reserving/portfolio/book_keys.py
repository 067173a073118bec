"""The keys of a portfolio file: where each may stand, and what it holds."""

from datetime import date
from difflib import get_close_matches
from typing import Any, NamedTuple

from reserving.portfolio.faults import Faults


class Kind(NamedTuple):
    wanted: str
    types: tuple[type, ...]
    items: tuple[type, ...] = ()
    """What a list may hold."""

    def holds(self, value: Any) -> bool:
        # Exact types, since a bool is an int to Python.
        if type(value) is list:
            return bool(self.items) and all(type(item) in self.items for item in value)
        return type(value) in self.types and not (isinstance(value, str) and not value.strip())


_NUMBERS = (int, float)
_TEXT = Kind("text in quotes", (str,))
_FILE = Kind("a file's path in quotes", (str,))
_WHOLE = Kind("a whole number", (int,))
_NUMBER = Kind("a number", _NUMBERS)
_FLAG = Kind("true or false", (bool,))
_FILE_OR_LIST = Kind("a file's path in quotes, or a list of numbers", (str,), _NUMBERS)

_DEFAULTS = {
    "layout": _TEXT,
    "incremental": _FLAG,
    "decimal": _TEXT,
    "encoding": _TEXT,
    "date_order": _TEXT,
    "year_end": _WHOLE,
    "development_months": _WHOLE,
    "column": _TEXT,
    "model": _TEXT,
    "priors": Kind('a file\'s path in quotes, "weak", or a table like the file', (str, dict)),
    "value": _TEXT,
    "grain": _TEXT,
    "engine": _TEXT,
    "seed": _WHOLE,
    "draws": _WHOLE,
    "limits": Kind("a table such as { r_hat = 1.005 }", (dict,)),
    "rates": Kind('a file\'s path in quotes, or a rate such as 0.03 or "3%"', (str, *_NUMBERS)),
    "timing": _TEXT,
    "scenarios": _WHOLE,
    "levels": Kind("a list such as [0.75, 0.99]", (), _NUMBERS),
    "margin": _TEXT,
    "joint": _FLAG,
}
DEFAULT_KEYS = frozenset(_DEFAULTS)
"""At the top they serve every line that does not give its own."""

LINE = _DEFAULTS | {
    "name": _TEXT,
    "triangle": _FILE,
    "entity": _TEXT,
    "segment": Kind("a segment's number, or its name in quotes", (int, str)),
    "override": Kind("the reason, in quotes", (str,)),
    "premium": _FILE_OR_LIST,
    "sheet": _TEXT,
    "range": _TEXT,
    "exclude": Kind('a list such as ["2015:3", "diagonal:2018"]', (str,), (str,)),
    "earned": _NUMBER,
    "tail": Kind('a factor such as 1.05 or "fit", beside tail_se and tail_years', (str, *_NUMBERS)),
    "tail_se": _NUMBER,
    "tail_sigma": _NUMBER,
    "tail_years": _WHOLE,
    "paid": _FILE,
    "pattern": _FILE_OR_LIST,
}
TOP = _DEFAULTS | {
    "valuation_date": Kind("a date such as 2026-12-31", (date, str)),
    "regime": Kind("2016 or 2027", (int, str)),
    "regulation": _FILE,
    "aggregation": Kind("a section headed [aggregation]", (dict,)),
    "line": Kind("a section headed [[line]], in double brackets, for each line", (), (dict,)),
}
AGGREGATION = {
    "correlation": Kind(
        '"standard-formula", one number, a list of rows, or a file', (str, *_NUMBERS), (list,)
    ),
    "copula": Kind('"gaussian" or "student"', (str,)),
    "degrees_of_freedom": _NUMBER,
}
_HOMES = (
    (TOP, "at the top, before any section"),
    (LINE, "under a [[line]]"),
    (AGGREGATION, "under [aggregation]"),
)


def sound_keys(
    table: dict[str, Any], kinds: dict[str, Kind], place: str, faults: Faults
) -> dict[str, Any]:
    """The keys that are known and hold the right kind of value. The others are faults."""
    sound = {}
    for key, value in table.items():
        if key not in kinds:
            faults.add(place, _unknown(key, kinds))
        elif kinds[key].holds(value):
            sound[key] = value
        else:
            shown = "a table" if isinstance(value, dict) else repr(value)
            faults.add(place, f"{key} is {shown}. Give {kinds[key].wanted}.")
    return sound


def _unknown(key: str, kinds: dict[str, Kind]) -> str:
    for keys, home in _HOMES:
        if key in keys:
            return f"the key {key!r} belongs {home}. Move it there."
    if near := get_close_matches(key.lower(), kinds, 1):
        return f"unknown key {key!r}. Did you mean {near[0]}?"
    return f"unknown key {key!r}. The keys are {', '.join(sorted(kinds))}."
