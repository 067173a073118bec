"""From declared options to the flags of a command, and from what was typed to their values."""

import inspect
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, get_args

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from reserving.options.declaring import Option

_METAVARS = {int: "N", float: "NUMBER", str: "TEXT"}


class PlainCommand(TyperCommand):
    """A command whose help shows what to type, and no Python type such as `<bool>`."""

    def get_params(self, ctx: Any) -> Any:
        return _without_types(super().get_params(ctx))


class PlainGroup(TyperGroup):
    """The list of commands, with its help as plain as a `PlainCommand`'s."""

    def get_params(self, ctx: Any) -> Any:
        return _without_types(super().get_params(ctx))


def _without_types(parameters: list[Any]) -> list[Any]:
    for each in parameters:
        # An argument's name is already its metavar, and a switch takes no value.
        if isinstance(each, TyperArgument) or each.is_flag:
            vars(each)["display_type_rich"] = lambda ctx: None
    return parameters


def parameter(option: Option) -> inspect.Parameter:
    """Make an option's flag. Its default is None, so that only what was typed reaches the job."""
    kind = _typed_as(option)
    if option.is_argument:
        about = typer.Argument(help=option.text, metavar=option.metavar, show_default=False)
    else:
        about = typer.Option(
            *option.flag.split(),
            help=help_text(option),
            metavar=_metavar(option),
            rich_help_panel=None if option.main else option.panel,
            show_default=False,
        )
    annotation: Any = Annotated[kind | None, about]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def typed_value(option: Option, given: Any) -> Any:
    """Turn repeated NAME=VALUE pairs into a mapping, where the option is one."""
    if isinstance(given, list) and not option.member(Sequence):
        return dict(pair.partition("=")[::2] for pair in given)
    return given


def help_text(option: Option) -> str:
    sentences = [option.text]
    if option.is_repeatable:
        sentences.append("Repeatable.")
    if option.default:
        sentences.append(f"Default: {option.default}.")
    return " ".join(sentences)


def _typed_as(option: Option) -> Any:
    """Choose the type that the parser converts to. The options themselves check the rest."""
    if option.is_argument:
        return list[Path] if option.member(Sequence) else Path
    if option.choices:
        return type(option.choices[0])
    if option.is_repeatable:
        many = option.member(Sequence) or option.member(Mapping)
        return list[float] if get_args(many)[0] is float else list[str]
    if option.value_type is None and option.types in ((bool,), (int,), (float,)):
        return option.types[0]
    return str


def _metavar(option: Option) -> str:
    if option.metavar:
        return option.metavar
    if option.choices:
        return "|".join(map(str, option.choices))
    if option.value_type:
        return option.value_type.metavar
    if option.is_file:
        return "FILE"
    return _METAVARS.get(_typed_as(option), "")
