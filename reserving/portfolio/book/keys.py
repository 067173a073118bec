"""The keys of a portfolio file, as pydantic models that are made from the declared options."""

import functools
import operator
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from os import PathLike
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import ConfigDict, Field, StringConstraints, ValidationError, create_model

from reserving.jobs.command import Command
from reserving.options.declaring import Option
from reserving.portfolio.book.faults import Faults
from reserving.portfolio.filing.figures import Ifrs17Method
from reserving.portfolio.line_kinds import line_options
from reserving.portfolio.totals.figures import CapitalBasis


class KeyType(NamedTuple):
    """What a key may hold: the type that pydantic checks, and the words that ask for it."""

    annotation: Any
    wanted: str


_Words = Annotated[str, StringConstraints(pattern=r"\S")]
_TEXT = KeyType(_Words, "text in quotes")
_NUMBER = KeyType(float, "a number")
_FILE = KeyType(_Words, "a file's path in quotes")
_IN_TOML: dict[Any, KeyType] = {
    str: _TEXT,
    int: KeyType(int, "a whole number"),
    float: _NUMBER,
    bool: KeyType(bool, "true or false"),
    date: KeyType(date, "a date such as 2026-12-31"),
    PathLike: _FILE,
    Mapping: KeyType(dict, "a table in braces"),
}
_AMOUNTS = ("reserve",)
"""These kinds of line give an amount where the others name a file."""
_OF_EVERY_LINE = {
    "name": _TEXT,
    "entity": _TEXT,
    "premium_volume": _NUMBER,
    "gross_premium_volume": _NUMBER,
}
_OF_THE_BOOK = {
    "capital": KeyType(CapitalBasis, '"standard-formula", "undertaking-specific" or "model"'),
    "aggregation": KeyType(dict, "a section headed [aggregation]"),
    "ifrs17": KeyType(dict, "a section headed [ifrs17]"),
    "line": KeyType(list[dict], "a section headed [[line]], in double brackets, for each line"),
}
_AGGREGATION = {
    "correlation": KeyType(
        _Words | float | list[list],
        '"standard-formula", "estimated", one number, a list of rows, or a file',
    ),
    "copula": KeyType(_Words, '"gaussian" or "student"'),
    "degrees_of_freedom": _NUMBER,
}
_IFRS_17 = {
    "rates": KeyType(_Words | float, 'a rate such as 0.03 or "3%", or a file\'s path in quotes'),
    "confidence": KeyType(_Words | float, 'a level such as 0.75 or "75%"'),
    "cost_of_capital": KeyType(_Words | float, 'a rate such as 0.06 or "6%"'),
    "method": KeyType(Ifrs17Method, '"confidence-level" or "cost-of-capital"'),
}


class TableKeys:
    """The keys of one table of the file. `home` says where that table stands."""

    def __init__(self, types: dict[str, KeyType], home: str) -> None:
        self.types, self.home = types, home

    def refused(self, table: dict[str, Any]) -> set[str]:
        """Name the keys that are unknown, or that hold the wrong kind of value."""
        try:
            self._model.model_validate(table)
        except ValidationError as error:
            return {str(fault["loc"][0]) for fault in error.errors()}
        return set()

    @functools.cached_property
    def _model(self) -> Any:
        # A key may be spelt like one of pydantic's own names, so the fields go by aliases.
        fields: dict[str, Any] = {
            f"key {key}": (each.annotation, Field(None, alias=key))
            for key, each in self.types.items()
        }
        return create_model("Table", __config__=ConfigDict(strict=True, extra="forbid"), **fields)


class BookKeys:
    """Every key that a portfolio file may hold, for these kinds of line."""

    def __init__(self, kinds: Mapping[str, Command]) -> None:
        options = {kind: line_options(command).values() for kind, command in kinds.items()}
        self.shared = _types_of(o for own in options.values() for o in own if o.place != "line")
        self.top = TableKeys(self.shared | _OF_THE_BOOK, "at the top, before any section")
        self.lines = {
            kind: TableKeys(
                _types_of(o for o in own if o.place != "top")
                | _OF_EVERY_LINE
                | {kind: _NUMBER if kind in _AMOUNTS else _FILE},
                f"under a [[line]] with {kind} = {'AMOUNT' if kind in _AMOUNTS else 'FILE'}",
            )
            for kind, own in options.items()
        }
        self.aggregation = TableKeys(_AGGREGATION, "under [aggregation]")
        self.ifrs17 = TableKeys(_IFRS_17, "under [ifrs17]")

    def sound(
        self, table: dict[str, Any], keys: TableKeys, place: str, faults: Faults
    ) -> dict[str, Any]:
        """Give the part of a table that its model accepts. Each other key is a fault."""
        refused = keys.refused(table)
        for key, value in table.items():
            if key not in keys.types:
                faults.add(place, self._about_unknown(key, keys))
            elif key in refused:
                shown = "a table" if isinstance(value, dict) else repr(value)
                faults.add(place, f"{key} is {shown}. Give {keys.types[key].wanted}.")
        return {key: value for key, value in table.items() if key not in refused}

    def _about_unknown(self, key: str, keys: TableKeys) -> str:
        for other in (self.top, *self.lines.values(), self.aggregation, self.ifrs17):
            if key in other.types:
                return f"the key {key!r} belongs {other.home}. Move it there."
        if near := get_close_matches(key.lower(), keys.types, 1):
            return f"unknown key {key!r}. Did you mean {near[0]}?"
        return f"unknown key {key!r}. The keys are {', '.join(sorted(keys.types))}."


def _types_of(options: Iterable[Option]) -> dict[str, KeyType]:
    """Give each key's type. A key that several jobs share may hold what any of them takes."""
    found: dict[str, list[KeyType]] = {}
    for option in options:
        for declared in option.types:
            if not (declared is str and option.is_file):
                found.setdefault(option.key, []).extend(_in_toml(declared))
    return {key: _any_of(types) for key, types in found.items() if types}


def _in_toml(declared: Any) -> list[KeyType]:
    """List the ways to write a Python type in TOML. An object of ours has none."""
    origin, inner = get_origin(declared) or declared, get_args(declared)
    if origin in (Union, UnionType):
        return [each for member in inner for each in _in_toml(member)]
    if origin is Annotated:
        return _in_toml(inner[0])
    if origin is Literal:
        return _in_toml(type(inner[0]))
    if origin in (Sequence, tuple, list) and (items := _in_toml(inner[0])):
        item = _any_of(items)
        annotation = operator.getitem(list, item.annotation)  # type: ignore[call-overload]
        return [KeyType(annotation, f"a list in brackets, each {item.wanted}")]
    return [_IN_TOML[origin]] if origin in _IN_TOML else []


def _any_of(types: list[KeyType]) -> KeyType:
    annotation = functools.reduce(operator.or_, (each.annotation for each in types))
    return KeyType(annotation, ", or ".join(dict.fromkeys(each.wanted for each in types)))
