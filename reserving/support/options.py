"""How an option is declared. The command line, the portfolio file and Python all read it here."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields
from os import PathLike
from types import UnionType
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeVar, Union, get_args, get_origin

from reserving.support.errors import InputError

File = str | PathLike[str]
"""Python may also pass what the file would give, such as a `Triangle` or a `Curve`."""
Outcome = TypeVar("Outcome")


def option(
    default: Any,
    text: str,
    metavar: str | None = None,
    *,
    flag: str | None = None,
    key: str | None = None,
    main: bool = False,
    place: Literal["line", "top", "both"] = "both",
) -> Any:
    """`main` puts it first in the help. `place` is where a portfolio file may hold it."""
    about = {"text": text, "metavar": metavar, "flag": flag, "key": key}
    return field(default=default, metadata=about | {"main": main, "place": place})


class Option(NamedTuple):
    name: str
    types: tuple[Any, ...]
    """The members of its union, without None."""
    default: Any
    panel: str
    text: str
    metavar: str | None
    flag: str
    key: str
    main: bool
    place: str

    @classmethod
    def of(cls, declared: Field[Any], panel: str) -> Self:
        about, kind = dict(declared.metadata), declared.type
        about["flag"] = about["flag"] or f"--{declared.name.replace('_', '-')}"
        about["key"] = about["key"] or declared.name
        members = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
        types = tuple(member for member in members if member is not type(None))
        return cls(declared.name, types, declared.default, panel, **about)

    @property
    def choices(self) -> tuple[Any, ...]:
        only = len(self.types) == 1 and get_origin(self.types[0]) is Literal
        return get_args(self.types[0]) if only else ()

    def member(self, kind: type) -> Any:
        """The member of its union that is a `kind`, such as `Sequence[float]`, or None."""
        return next((t for t in self.types if (get_origin(t) or t) is kind), None)


@dataclass(frozen=True)
class Group:
    """Options that belong together. Each field is made by `option`."""

    title: ClassVar[str] = "Options"

    @classmethod
    @functools.cache
    def declared(cls, *names: str) -> tuple[Option, ...]:
        """Its options, or those named."""
        chosen = (each for each in fields(cls) if each.name in names or not names)
        return tuple(Option.of(each, cls.title) for each in chosen)

    @classmethod
    def given(cls, options: Mapping[str, Any]) -> dict[str, Any]:
        """Those of `options` that are its own. None stands for the default."""
        return {o.name: options[o.name] for o in cls.declared() if options.get(o.name) is not None}

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        return cls(**cls.given(options))

    def __post_init__(self) -> None:
        for each in self.declared():
            given = getattr(self, each.name)
            if each.choices and given is not None and given not in each.choices:
                choices = ", ".join(map(str, each.choices))
                raise InputError(f"{each.flag} is {given!r}. Choose one of {choices}.")


Groups = type[Group] | tuple[Option, ...]


def options_of(*groups: Groups) -> dict[str, Option]:
    """By name. Of two with one name, the first stands."""
    found: dict[str, Option] = {}
    for group in groups:
        for each in group if isinstance(group, tuple) else group.declared():
            found.setdefault(each.name, each)
    return found


def takes(*groups: Groups) -> Callable[[Callable[..., Outcome]], Callable[..., Outcome]]:
    """Spell out a function's `**options` in its signature and its help, and refuse any other."""

    def decorate(work: Callable[..., Outcome]) -> Callable[..., Outcome]:
        signature = inspect.signature(work)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        options = [o for o in options_of(*groups).values() if o.name not in signature.parameters]
        keywords = (
            inspect.Parameter(o.name, inspect.Parameter.KEYWORD_ONLY, default=o.default)
            for o in options
        )
        whole = signature.replace(parameters=[*own, *keywords])

        @functools.wraps(work)
        def checked(*arguments: Any, **given: Any) -> Outcome:
            if unknown := sorted(set(given) - set(whole.parameters)):
                raise TypeError(f"{work.__name__}() does not take {', '.join(unknown)}.")
            return work(*arguments, **given)

        listed = "\n".join(f"{o.name}: {o.text}" for o in options)
        checked.__doc__ = f"{inspect.getdoc(work)}\n\n{listed}"
        vars(checked).update(__signature__=whole, options=options)
        return checked

    return decorate
