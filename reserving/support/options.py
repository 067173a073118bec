"""The earlier way to take options. It goes when the last job has moved to `reserving.options`."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from reserving.options.declaring import Option, option  # noqa: F401
from reserving.options.declaring import Options as Group
from reserving.options.values import File  # noqa: F401

Outcome = TypeVar("Outcome")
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
