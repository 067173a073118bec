"""From a class of options to the keywords of a public function.

    @takes(RunOptions)
    def run(options: RunOptions) -> Result: ...

Users call `run("motor.csv", model="link")`. Editors and type checkers see the keywords of
`RunOptions`, and so do `help` and the manual.
"""

import functools
import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, Concatenate, ParamSpec, TypeVar, cast, get_origin

from reserving.options.declaring import Option, Options
from reserving.support.errors import InputError

Keywords = ParamSpec("Keywords")
Given = TypeVar("Given", bound=Options)
Owner = TypeVar("Owner")
Outcome = TypeVar("Outcome")

_AFTER_PARAMETERS = ("Returns\n-------", "Raises\n------", "Examples\n--------")


def takes(
    options: Callable[Keywords, Given],
) -> Callable[[Callable[[Given], Outcome]], Callable[Keywords, Outcome]]:
    """Let a function of one `Options` object be called with that object's own arguments."""
    return functools.partial(_with_keywords, cast(type[Options], options), 0)


def method_takes(
    options: Callable[Keywords, Given],
) -> Callable[[Callable[[Owner, Given], Outcome]], Callable[Concatenate[Owner, Keywords], Outcome]]:
    """As `takes`, for a method."""
    return functools.partial(_with_keywords, cast(type[Options], options), 1)


def keyword_names(options: type[Options]) -> dict[str, str]:
    """What Python calls each option, by its flag."""
    names: dict[str, str] = {}
    for each in options.declared():
        on, _, off = each.flag.partition("/")
        if off:
            names |= {on: f"{each.name}=True", off: f"{each.name}=False"}
        elif on:
            names[on] = f"`{each.name}`"
    return names


def _with_keywords(options: type[Options], leading: int, work: Callable[..., Any]) -> Any:
    """`leading` counts the arguments that come before the options: 1 for a method's `self`."""
    own, offered = inspect.signature(work), inspect.signature(options).parameters

    @functools.wraps(work)
    def called(*arguments: Any, **keywords: Any) -> Any:
        _refuse_unknown(work.__name__, keywords, list(offered))
        try:
            return work(*arguments[:leading], options(*arguments[leading:], **keywords))
        except InputError as error:
            _name_keywords(error, keyword_names(options))
            raise

    shown = _in_order(options, offered)
    parameters = [*list(own.parameters.values())[:leading], *shown]
    vars(called)["__signature__"] = own.replace(parameters=parameters)
    called.__annotations__ = {each.name: each.annotation for each in shown}
    called.__annotations__["return"] = own.return_annotation
    called.__doc__ = _documented(inspect.getdoc(work) or "", options.declared())
    return called


def _in_order(
    options: type[Options], offered: Mapping[str, inspect.Parameter]
) -> list[inspect.Parameter]:
    """List the positional parameters, then the main keywords, then the others."""
    declared = {each.name: each for each in options.declared()}
    positional = [name for name, each in offered.items() if each.kind is not each.KEYWORD_ONLY]
    keywords = sorted(set(declared) - set(positional), key=list(declared).index)
    keywords.sort(key=lambda name: not declared[name].main)
    return [
        offered[name].replace(annotation=declared[name].plain_annotation)
        for name in (*positional, *keywords)
    ]


def _refuse_unknown(function: str, keywords: Mapping[str, Any], known: Sequence[str]) -> None:
    for name in sorted(set(keywords) - set(known)):
        near = get_close_matches(name, known, 1)
        hint = f" Did you mean {near[0]}?" if near else ""
        raise TypeError(f"{function}() does not take {name}.{hint}")


def _name_keywords(error: InputError, names: Mapping[str, str]) -> None:
    """Programs match on an error's words, so Python's names go in a note below them."""
    flags = dict.fromkeys(flag for message in error.messages for flag in message.flags)
    pairs = [f"{flag} is {names[flag]}" for flag in flags if flag in names]
    if pairs and not getattr(error, "__notes__", None):
        error.add_note(f"In Python, {', '.join(pairs)}.")


def _documented(docstring: str, declared: Sequence[Option]) -> str:
    """Put a section of parameters into a docstring, in NumPy's style."""
    lines = ["Parameters", "----------"]
    for each in sorted(declared, key=lambda each: (not each.is_argument, not each.main)):
        default = "" if each.default in (None, ()) else f", default {each.default!r}"
        lines.append(f"{each.name} : {_type_in_words(each)}{default}")
        lines.append(textwrap.indent(textwrap.fill(each.text, 88), "    "))
    later = [docstring.index(heading) for heading in _AFTER_PARAMETERS if heading in docstring]
    cut = min(later, default=len(docstring))
    return "\n\n".join([docstring[:cut].rstrip(), "\n".join(lines), docstring[cut:]]).rstrip()


def _type_in_words(each: Option) -> str:
    if each.choices:
        return "{" + ", ".join(map(repr, each.choices)) + "}"
    names = [getattr(get_origin(kind) or kind, "__name__", "object") for kind in each.types]
    return " or ".join(dict.fromkeys(names)) or "object"
