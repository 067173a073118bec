"""From declared options to the flags of a command."""

import inspect
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from reserving.support.errors import InputError
from reserving.support.options import Option


def flag(text: str, *names: str, metavar: str | None = None, panel: str | None = None) -> Any:
    return typer.Option(
        *names, help=text, rich_help_panel=panel, metavar=metavar, show_default=False
    )


def argument(text: str, metavar: str | None = None) -> Any:
    return typer.Argument(help=text, metavar=metavar, show_default=False)


Json = Annotated[bool, flag("Print one JSON object, and nothing else.", "--json")]
Out = Annotated[Path | None, flag("A folder to write the results to.", metavar="DIR")]
TriangleFile = Annotated[Path | None, argument("A CSV file or a workbook.", "TRIANGLE")]
Example = Annotated[
    str | None, flag("A bundled line, with its priors, in place of a file.", metavar="lob-a|lob-b")
]


def parameter(option: Option) -> inspect.Parameter:
    """Its default is None, so that only what was typed reaches the library."""
    kind: Any = type(option.choices[0]) if option.choices else str
    text, metavar = option.text, option.metavar or "|".join(map(str, option.choices)) or None
    if option.member(PathLike):
        metavar = metavar or "FILE"
    elif option.types[0] is not str and (many := option.member(Sequence) or option.member(Mapping)):
        kind, text = list[get_args(many)[0]], f"{text} Repeatable."  # type: ignore[misc]
    elif option.types in ((bool,), (int,), (float,)):
        kind = option.types[0]
    if option.default:
        text += f" Default: {option.default}."
    panel = None if option.main else option.panel
    typed = Annotated[kind | None, flag(text, option.flag, metavar=metavar, panel=panel)]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=typed
    )


def typed_value(option: Option, given: Any) -> Any:
    if isinstance(given, list) and not option.member(Sequence):
        return dict(pair.partition("=")[::2] for pair in given)
    return given


def one_source(file: Path | None, example: str | None, what: str, name: str) -> None:
    if (file is None) == (example is None):
        raise InputError(f"Give {what} or --example {name}: one, and not both.")


def triangle_source(file: Path | None, example: str | None) -> Any:
    one_source(file, example, "a triangle file", "lob-a")
    if example is None:
        return file
    from reserving.examples import load_example

    return load_example(example).triangle
