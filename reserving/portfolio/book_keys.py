"""The keys of a portfolio file: where each may stand, and what it holds."""

from collections.abc import Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from os import PathLike
from typing import Any, Literal, NamedTuple, get_args, get_origin

from reserving.options.jobs import RUN
from reserving.portfolio.faults import Faults
from reserving.support.options import options_of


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
_NUMBER = Kind("a number", _NUMBERS)
_FILE = Kind("a file's path in quotes", (str,))
_KINDS = {
    str: _TEXT,
    int: Kind("a whole number", (int,)),
    float: _NUMBER,
    bool: Kind("true or false", (bool,)),
    date: Kind("a date such as 2026-12-31", (date,)),
    PathLike: _FILE,
    Mapping: Kind("a table in braces", (dict,)),
}


def _kind(declared: Any) -> Kind:
    origin, inner = get_origin(declared) or declared, get_args(declared)
    if origin is Sequence:
        item = _kind(inner[0])
        return Kind(f"a list in brackets, each {item.wanted}", (), item.types)
    return _KINDS[type(inner[0]) if origin is Literal else origin]


def _keys(*places: str) -> dict[str, Kind]:
    found = {}
    for option in OPTIONS.values():
        kinds = [_kind(t) for t in option.types if not (t is str and option.member(PathLike))]
        if option.place in places:
            wanted, types, items = zip(*kinds, strict=True)
            found[option.key] = Kind(", or ".join(wanted), sum(types, ()), sum(items, ()))
    return found


OPTIONS = {option.key: option for option in options_of(*RUN).values()}
LINE = _keys("line", "both") | {"name": _TEXT, "triangle": _FILE, "entity": _TEXT}
TOP = _keys("top", "both") | {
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
