"""The keys of a portfolio file: where each may stand, and what it holds."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from os import PathLike
from typing import Any, Literal, NamedTuple, get_args, get_origin

from reserving.portfolio.book.faults import Faults
from reserving.portfolio.kinds import KINDS
from reserving.support.options import Option, options_of


class Form(NamedTuple):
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
_TEXT = Form("text in quotes", (str,))
_NUMBER = Form("a number", _NUMBERS)
_FILE = Form("a file's path in quotes", (str,))
_FORMS = {
    str: _TEXT,
    int: Form("a whole number", (int,)),
    float: _NUMBER,
    bool: Form("true or false", (bool,)),
    date: Form("a date such as 2026-12-31", (date,)),
    PathLike: _FILE,
    Mapping: Form("a table in braces", (dict,)),
}


def _form(declared: Any) -> Form:
    origin, inner = get_origin(declared) or declared, get_args(declared)
    if origin is Sequence:
        item = _form(inner[0])
        return Form(f"a list in brackets, each {item.wanted}", (), item.types)
    return _FORMS[type(inner[0]) if origin is Literal else origin]


def _keys(options: Iterable[Option], *places: str) -> dict[str, Form]:
    found = {}
    for option in (option for option in options if option.place in places):
        forms = [_form(t) for t in option.types if not (t is str and option.member(PathLike))]
        wanted, types, items = zip(*forms, strict=True)
        found[option.key] = Form(
            ", or ".join(dict.fromkeys(wanted)), sum(types, ()), sum(items, ())
        )
    return found


OPTIONS = {
    name: {option.key: option for option in options_of(*kind.groups).values()}
    for name, kind in KINDS.items()
}
"""By the key that names a line's file, then by their own key."""
SHARED = {k: o for options in OPTIONS.values() for k, o in options.items() if o.place != "line"}
_OWN = {"name": _TEXT, "entity": _TEXT, "premium_volume": _NUMBER}
LINES = {
    name: _keys(options.values(), "line", "both") | _OWN | {name: _FILE}
    for name, options in OPTIONS.items()
}
TOP = _keys(SHARED.values(), "top", "both") | {
    "aggregation": Form("a section headed [aggregation]", (dict,)),
    "line": Form("a section headed [[line]], in double brackets, for each line", (), (dict,)),
}
AGGREGATION = {
    "correlation": Form(
        '"standard-formula", one number, a list of rows, or a file', (str, *_NUMBERS), (list,)
    ),
    "copula": Form('"gaussian" or "student"', (str,)),
    "degrees_of_freedom": _NUMBER,
}
_HOMES = (
    (TOP, "at the top, before any section"),
    *((keys, f"under a [[line]] with {name} = FILE") for name, keys in LINES.items()),
    (AGGREGATION, "under [aggregation]"),
)


def sound_keys(
    table: dict[str, Any], forms: dict[str, Form], place: str, faults: Faults
) -> dict[str, Any]:
    """The keys that are known and hold the right kind of value. The others are faults."""
    sound = {}
    for key, value in table.items():
        if key not in forms:
            faults.add(place, _unknown(key, forms))
        elif forms[key].holds(value):
            sound[key] = value
        else:
            shown = "a table" if isinstance(value, dict) else repr(value)
            faults.add(place, f"{key} is {shown}. Give {forms[key].wanted}.")
    return sound


def _unknown(key: str, forms: dict[str, Form]) -> str:
    for keys, home in _HOMES:
        if key in keys:
            return f"the key {key!r} belongs {home}. Move it there."
    if near := get_close_matches(key.lower(), forms, 1):
        return f"unknown key {key!r}. Did you mean {near[0]}?"
    return f"unknown key {key!r}. The keys are {', '.join(sorted(forms))}."
