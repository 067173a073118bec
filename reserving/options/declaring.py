"""How an option is declared. The command line, a portfolio file and Python all read it here."""

import functools
import math
import operator
from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, field, fields
from numbers import Real
from os import PathLike
from types import UnionType
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, Union, get_args, get_origin

from reserving.options.values import ValueType
from reserving.support.errors import InputError, together

BookPlace = Literal["line", "top", "both", "nowhere"]
FrontEnd = Literal["any", "python", "command"]


def option(
    default: Any,
    text: str,
    metavar: str | None = None,
    *,
    within: tuple[float, float] | None = None,
    flag: str | None = None,
    key: str | None = None,
    main: bool = False,
    place: BookPlace = "both",
    only: FrontEnd = "any",
) -> Any:
    """Declare a field of an `Options` class.

    Args:
        default: Its value when it is left out, or given as None.
        text: Its help, in whole sentences.
        metavar: What stands for its value in the help.
        within: The least and the most that a number may be.
        flag: Its flag, if that is not its name with hyphens.
        key: Its key in a portfolio file, if that is not its name.
        main: Whether the help and a form show it first.
        place: Where a portfolio file may hold it.
        only: The one front end that offers it.
    """
    about = {"text": text, "metavar": metavar, "within": within, "flag": flag, "key": key}
    return field(default=default, metadata=about | {"main": main, "place": place, "only": only})


def argument(text: str, metavar: str) -> Any:
    """Declare a job's main input. It has no flag, and comes first in Python."""
    return option(None, text, metavar, flag="", main=True, place="nowhere")


class Option(NamedTuple):
    """One declared option, as a front end needs it. `option` describes the fields."""

    name: str
    annotation: Any
    default: Any
    panel: str
    text: str
    metavar: str | None
    within: tuple[float, float] | None
    flag: str
    key: str
    main: bool
    place: BookPlace
    only: FrontEnd

    @classmethod
    def of(cls, declared: Field[Any], panel: str) -> Self:
        about = dict(declared.metadata)
        if about["flag"] is None:
            about["flag"] = f"--{declared.name.replace('_', '-')}"
        about["key"] = about["key"] or declared.name
        return cls(declared.name, declared.type, declared.default, panel, **about)

    @property
    def is_argument(self) -> bool:
        return not self.flag

    @property
    def types(self) -> tuple[Any, ...]:
        """The plain types that it may have, without None."""
        return _plain_types(self.annotation)

    @property
    def plain_annotation(self) -> Any:
        """Its type as `help` should show it."""
        members = self.types or (Any,)
        return functools.reduce(operator.or_, (*members, None) if self.default is None else members)

    @property
    def value_type(self) -> ValueType | None:
        """How it is read, if it can only be a share, an amount or a date."""
        first, *others = _members(self.annotation) or (None,)
        return get_args(first)[1] if get_origin(first) is Annotated and not others else None

    @property
    def choices(self) -> tuple[Any, ...]:
        if len(self.types) == 1 and get_origin(self.types[0]) is Literal:
            return get_args(self.types[0])
        return ()

    @property
    def is_file(self) -> bool:
        return self.member(PathLike) is not None

    @property
    def is_repeatable(self) -> bool:
        """Whether its flag may be given several times."""
        if self.is_file or not self.types or self.types[0] is str:
            return False
        return bool(self.member(Sequence) or self.member(Mapping))

    def member(self, kind: type) -> Any:
        """The one of its types that is a `kind`, such as `Sequence[float]`, or None."""
        return next((t for t in self.types if (get_origin(t) or t) is kind), None)

    def checked(self, given: Any) -> Any:
        """Give the value that a job sees, or raise an error that names the cure."""
        if given is None or given is self.default:
            return self.default
        value = given
        if self.value_type and (value := self.value_type.parse(given)) is None:
            raise InputError(f"{self.flag} is {given!r}. {self.value_type.cure}")
        if self.choices and value not in self.choices:
            choices = ", ".join(map(str, self.choices))
            raise InputError(f"{self.flag} is {given!r}. Choose one of {choices}.")
        if self.within is None:
            return value
        least, most = self.within
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        is_whole = self.types == (int,)
        if not (is_number and least <= value <= most) or (is_whole and value % 1):
            raise InputError(f"{self.flag} is {given}. Give {self._range()}.")
        return int(value) if is_whole else value

    def _range(self) -> str:
        assert self.within is not None
        least, most = self.within
        if self.value_type and self.value_type.name == "share":
            return f"a share from {least:g} to {most:g}: 5% is 0.05"
        what = "a whole number" if self.types == (int,) else "a number"
        if most == math.inf:
            return f"{what}, {least:,.12g} or more"
        return f"{what} from {least:,.12g} to {most:,.12g}"


@functools.cache
def _members(annotation: Any) -> tuple[Any, ...]:
    is_union = get_origin(annotation) in (Union, UnionType)
    members = get_args(annotation) if is_union else (annotation,)
    return tuple(member for member in members if member not in (type(None), Any))


@functools.cache
def _plain_types(annotation: Any) -> tuple[Any, ...]:
    found: list[Any] = []
    for member in _members(annotation):
        found += _members(get_args(member)[0]) if get_origin(member) is Annotated else [member]
    return tuple(dict.fromkeys(found))


@dataclass(frozen=True, kw_only=True)
class Options:
    """Options that belong together. Making them checks each against its declaration.

    A job's options inherit from the groups that it shares with other jobs, so they can be passed
    to any function that takes one of those groups.
    """

    title: ClassVar[str] = "Options"

    def __post_init__(self) -> None:
        declared = self.declared()
        checks = (functools.partial(each.checked, getattr(self, each.name)) for each in declared)
        for each, value in zip(declared, together(*checks), strict=True):
            object.__setattr__(self, each.name, value)

    @classmethod
    @functools.cache
    def declared(cls, *names: str) -> tuple[Option, ...]:
        """Its options, or those named, in the order of the groups that it inherits from."""
        by_name = {each.name: each for each in fields(cls) if each.name in names or not names}
        found: dict[str, Option] = {}
        for group in cls.__mro__:
            for name in vars(group).get("__annotations__", {}):
                if name in by_name and name not in found:
                    title = vars(group).get("title", Options.title)
                    found[name] = Option.of(by_name[name], title)
        return tuple(found.values())

    @classmethod
    def given(cls, options: "Options | Mapping[str, Any]") -> dict[str, Any]:
        """Those of `options` that are its own, by name, unless they are None."""
        values = vars(options) if isinstance(options, Options) else options
        return {o.name: values[o.name] for o in cls.declared() if values.get(o.name) is not None}

    @classmethod
    def of(cls, options: "Options | Mapping[str, Any]") -> Self:
        """Make this group from the options that it shares with another."""
        return cls(**cls.given(options))

    def changed(self) -> dict[str, Any]:
        """The options that are not at their defaults, by name."""
        return {
            each.name: value
            for each in self.declared()
            if not _is_default(value := getattr(self, each.name), each.default)
        }

    def __getstate__(self) -> dict[str, Any]:
        """Options travel to worker processes, where a callback or an executor cannot follow."""
        stay = {each.name: None for each in self.declared() if each.name in _STAY_AT_HOME}
        return vars(self) | stay


_STAY_AT_HOME = ("progress", "executor")


def _is_default(value: Any, default: Any) -> bool:
    return value is default or (isinstance(value, str | Real) and value == default)
