"""Tell what kind of file a table is, among the kinds that the jobs offer."""

from collections.abc import Callable, Sequence
from functools import partial
from pkgutil import resolve_name
from typing import Any, NamedTuple, TypeVar

import numpy as np

from reserving.jobs.registry import commands
from reserving.options.reading import Reading
from reserving.support.accounts import Account, accounting, enter
from reserving.support.errors import InputError
from reserving.tables import FileKind, read_columns
from reserving.tables.meaning.headers import means
from reserving.triangles import Triangle, read_main
from reserving.triangles.finding.search import NoTriangleError

TRIANGLE = "triangle"
_LIFE_TABLE = "life-table"
_CONVINCING = 5
"""A kind that explains this many columns outweighs a triangle that cannot be read."""
_OLD = 50
"""A life table runs to this age or beyond, and the developments of a triangle seldom do."""
_ONLY_OF_TRIANGLES = {"column", "layout", "origin", "development", "incremental", "premium"}
Read = TypeVar("Read")


class OtherFile(NamedTuple):
    """This is a file that is not a triangle, as its own reader found it."""

    kind: FileKind
    facts: Sequence[str]
    warnings: Sequence[str]


class _Fit(NamedTuple):
    """A fit says how well a kind's roles explain a table's headers. The highest is the best."""

    has_required: bool
    explained: int
    is_whole: bool
    has_money: bool
    required: int


def offered() -> dict[str, FileKind]:
    """Give every kind of file that a job offers, by its name."""
    kinds = [resolve_name(name) for command in commands().values() for name in command.reads]
    return {kind.name: kind for kind in kinds}


def read_as(source: Any, name: str, options: Reading) -> Triangle | OtherFile:
    """Read a file as the kind that the user names."""
    if name == TRIANGLE:
        return read_main(source, options)
    if name not in offered():
        raise InputError(f"--kind is {name!r}. Choose one of {', '.join([TRIANGLE, *offered()])}.")
    return _read(source, offered()[name], options)


def read_any(source: Any, options: Reading) -> Triangle | OtherFile:
    """Read a file as a triangle, unless another kind explains it better."""
    if isinstance(source, Triangle) or _ONLY_OF_TRIANGLES & set(options.changed()):
        return read_main(source, options)
    triangle, accounts = _tried(lambda: read_main(source, options))
    by_age = not (isinstance(triangle, Triangle) and triangle.measure) and _runs_by_age(
        source, options
    )
    if (
        isinstance(triangle, Triangle)
        and not by_age
        and (triangle.measure or _has_future(triangle))
    ):
        return _kept(triangle, accounts)
    if by_age and _has_life_functions(source, options):
        return read_as(source, _LIFE_TABLE, options)
    fits = [(_fit(source, kind, options), kind) for kind in offered().values()]
    fault = triangle if isinstance(triangle, InputError) else None
    is_unlike_triangle = isinstance(triangle, NoTriangleError)
    for fit, kind in sorted(fits, key=lambda each: each[0], reverse=True):
        is_convincing = fit.is_whole or fit.explained >= _CONVINCING or is_unlike_triangle
        if fit.has_required and not is_convincing:
            continue
        # A reader may know layouts that its roles do not describe, such as a wide life table.
        if not fit.has_required and not kind.has_other_layouts:
            continue
        other, its_accounts = _tried(partial(_read, source, kind, options))
        if not isinstance(other, InputError):
            return _kept(other, its_accounts)
        if likelier := [name for name in offered() if f"--kind {name}." in str(other)]:
            return read_as(source, likelier[0], options)
        is_its_shape = by_age if fault else fit.explained > 0 and not _has_future(triangle)
        is_square_of_its_own = kind.name == _LIFE_TABLE and is_its_shape
        if is_square_of_its_own or (fit.has_required and fault is not None):
            raise InputError(*other.args, f"It was read as {kind.title}. {_or_say(kind.name)}")
    if isinstance(triangle, Triangle):
        return _kept(triangle, accounts)
    if is_unlike_triangle:
        raise InputError(*triangle.args, f"It was read as a triangle. {_or_say(TRIANGLE)}")
    raise triangle


def _has_future(triangle: Triangle | InputError) -> bool:
    return isinstance(triangle, Triangle) and len(triangle.future.origin) > 0


def _runs_by_age(source: Any, options: Reading) -> bool:
    """Say whether a table's first column holds the ages of people, year by year."""
    table, _ = _tried(lambda: read_columns(source, options, shared=True))
    if isinstance(table, InputError) or not means(table.names[0], "age"):
        return False
    ages = np.unique(table.contents(table.names[0]).values)
    is_yearly = len(ages) > 2 and np.diff(ages).min() == 1
    return bool(
        is_yearly and ages[-1] >= _OLD and not means(table.names[0], "month", "development")
    )


def _has_life_functions(source: Any, options: Reading) -> bool:
    table, _ = _tried(lambda: read_columns(source, options, shared=True))
    return not isinstance(table, InputError) and any(means(name, "qx") for name in table.names)


def _or_say(tried: str) -> str:
    others = [name for name in (TRIANGLE, *offered()) if name != tried]
    return f"If it is another kind of file, give --kind one of: {', '.join(others)}."


def _read(source: Any, kind: FileKind, options: Reading) -> OtherFile:
    return OtherFile(kind, *kind.read(source, options))


def _fit(source: Any, kind: FileKind, options: Reading) -> _Fit:
    required = {role.name for role in kind.roles if role.required}
    try:
        with accounting(on_trial=True):
            table = read_columns(source, options, shared=True)
        found = table.match(*kind.roles)
    except InputError:
        return _Fit(False, 0, False, False, 0)
    is_whole = len(found) == len(table.names)
    has_required = bool(found) and required <= set(found)
    has_money = any(role.holds == "amounts" and role.name in found for role in kind.roles)
    return _Fit(has_required, len(found), is_whole, has_money, len(required))


def _tried(read: Callable[[], Read]) -> tuple[Read | InputError, list[Account]]:
    """Try a reading, whose columns are not yet entered in the job's account."""
    with accounting(on_trial=True) as accounts:
        try:
            return read(), accounts
        except InputError as error:
            return error, accounts


def _kept(read: Read, accounts: list[Account]) -> Read:
    for account in accounts:
        enter(account)
    return read
