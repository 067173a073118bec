"""From declared options to the fields of a form, and from what was typed to values and flags."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, get_args

from reserving.jobs.command import Command
from reserving.jobs.registry import commands
from reserving.options.declaring import Option
from reserving.support.errors import InputError, together
from reserving.tables.evidence import typed

# A cluster is reached over the network, which the workbench never uses.
_NOT_OFFERED = ("scheduler",)
_LABELS = {"out": "Results folder", "cell_range": "Range", "tail_se": "Tail SE"}


def offered(command: Command) -> list[Option]:
    """List the options that a job's form has."""
    declared = command.options.declared()
    found = (each for each in declared if each.only == "any" and each.name not in _NOT_OFFERED)
    return sorted(found, key=lambda each: not each.is_argument)


def label(option: Option) -> str:
    return _LABELS.get(option.name) or option.name.replace("_", " ").capitalize()


def labels() -> dict[str, str]:
    """Give the name by which a message on the page calls each flag."""
    names = {}
    for command in commands().values():
        for option in offered(command):
            on, _, off = option.flag.partition("/")
            names[on] = f"“{label(option)}: yes”" if off else f"“{label(option)}”"
            if off:
                names[off] = f"“{label(option)}: no”"
    return names


def field(option: Option, value: Any = None) -> dict[str, Any]:
    """Describe an option's field, with the text that it holds."""
    choices = [str(choice) for choice in option.choices]
    if option.types == (bool,):
        choices = ["yes", "no"]
    return {
        "name": option.name,
        "label": label(option),
        "help": option.text,
        "panel": option.panel,
        "main": option.main,
        "choices": choices,
        "file": option.is_file,
        "many": _takes_many(option),
        "hint": _as_text(option.default) or _hint(option),
        "value": _as_text(value),
    }


def values_of(options: Iterable[Option], texts: Mapping[str, str]) -> dict[str, Any]:
    """Read the fields of a form, by the options' names. A blank field gives None."""
    by_name = {option.name: option for option in options}
    if unknown := [name for name in texts if name not in by_name]:
        raise InputError(f"This form has no field {unknown[0]!r}.")
    readings = (lambda name=name: _value(by_name[name], texts[name]) for name in texts)
    return dict(zip(texts, together(*readings), strict=True))


def command_line(command: Command, given: Mapping[str, Any]) -> str:
    """Write the command that does this job on these options, from within the folder."""
    used = [each for each in command.options.declared() if given.get(each.name) is not None]
    words = ["reserving", command.name]
    for option in sorted(used, key=lambda each: (not each.is_argument, each.name == "out")):
        words += _words(option, given[option.name])
    return " ".join(words)


def _hint(option: Option) -> str:
    """Say what a blank field takes, unless the help's placeholder is one bare word."""
    words = option.metavar or (option.value_type.metavar if option.value_type else "")
    if words.isalpha() and words.isupper():
        return ""
    return " or ".join(each.lower() if each.isalpha() else each for each in words.split("|"))


def _takes_many(option: Option) -> bool:
    return option.is_repeatable or (option.is_argument and option.member(Sequence) is not None)


def _value(option: Option, text: str) -> Any:
    if not (text := str(text).strip()):
        return None
    value: Any
    if option.types == (bool,):
        value = text == "yes"
    elif _takes_many(option):
        value = _many(option, [line.strip() for line in text.splitlines() if line.strip()])
    elif option.choices:
        value = next((choice for choice in option.choices if str(choice) == text), text)
    elif option.value_type is None and option.types in ((int,), (float,)):
        value = _number(option, text, option.types[0])
    else:
        value = text
        if float in option.types and option.value_type is None:
            with suppress(InputError):
                value = _number(option, text, float)
    checked = option.checked(value)
    return checked if option.value_type else value


def _many(option: Option, lines: list[str]) -> Any:
    if (sequence := option.member(Sequence)) is None:
        pairs = (line.partition("=") for line in lines)
        if get_args(option.member(Mapping))[1] is not float:
            return {name.strip(): text.strip() for name, _, text in pairs}
        return {name.strip(): _number(option, number, float) for name, _, number in pairs}
    if get_args(sequence)[0] is float:
        return [_number(option, line, float) for line in lines]
    return lines


def _number(option: Option, text: str, kind: type) -> Any:
    with suppress(ValueError):
        if math.isfinite(number := kind(text)):
            return number
    wanted = "a whole number" if kind is int else "a number with a decimal point"
    raise InputError(f"{option.flag} is {text!r}. Give {wanted}.")


def _as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else "\n".join(_items(value))


def _items(value: Any) -> list[str]:
    """Write each member of a list or a table as its flag takes it."""
    if isinstance(value, Mapping):
        return [f"{name}={each}" for name, each in value.items()]
    if isinstance(value, list | tuple):
        return [_reinsurer(each) if isinstance(each, Mapping) else str(each) for each in value]
    return [str(value)]


def _reinsurer(keys: Mapping[str, Any]) -> str:
    return ":".join(str(keys.get(key, "")) for key in ("name", "share", "credit_step"))


def _words(option: Option, value: Any) -> Iterator[str]:
    on, _, off = option.flag.partition("/")
    if isinstance(value, bool):
        yield from filter(None, [on if value else off])
        return
    for item in _items(value) if _takes_many(option) else [",".join(_items(value))]:
        yield from filter(None, [on, typed(item)])
