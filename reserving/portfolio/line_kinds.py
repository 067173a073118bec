"""The kinds of line in a book: the registry's jobs that have a `line`, and typed ones."""

import re
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, SerializationInfo

from reserving.jobs.command import Command
from reserving.jobs.registry import commands
from reserving.jobs.result import JobResult
from reserving.options.declaring import Option
from reserving.options.net import Ceding
from reserving.portfolio.unfitted.command import TYPED, UNFITTED
from reserving.support.messages import Message
from reserving.valuation.command import RUN

_KEY_AS_SUBJECT = re.compile(r"^`(\w+)`(?= is )")


def line_kinds() -> dict[str, Command]:
    """Give each job that can be a line, by the key that names the line's main file."""
    every = (*commands().values(), TYPED)
    return {command.line.key: command for command in every if command.line}


def line_options(command: Command) -> dict[str, Option]:
    """Give the options that a line of this job takes, by their keys. Any line can be ceded."""
    # A triangle also takes the keys that it would have with no fit.
    own = UNFITTED.options if command is RUN else command.options
    return {
        option.key: option
        for option in (*own.declared(), *Ceding.declared())
        if option.place != "nowhere" and option.only != "python"
    }


def with_keys(message: Message) -> Message:
    """Name each option in a message by its key, since a portfolio file cannot hold a flag."""
    if not message.flags:
        return message
    names = {flag: f"`{flag[2:].replace('-', '_')}`" for flag in message.flags}
    for command in line_kinds().values():
        for key, option in line_options(command).items():
            on, _, off = option.flag.partition("/")
            if off:
                names |= {on: f"`{key} = true`", off: f"`{key} = false`"}
            else:
                names[on] = f"`{key} = true`" if option.types == (bool,) else f"`{key}`"
    return Message(_KEY_AS_SUBJECT.sub(r"\1", message.worded(names)), **vars(message))


def as_line_result(stored: Any) -> JobResult:
    """Open a line's stored result by its kind. Before format 3, a triangle's had none."""
    if isinstance(stored, JobResult):
        return stored
    kind = stored.get("kind", RUN.name) if isinstance(stored, dict) else None
    for command in (*line_kinds().values(), UNFITTED):
        if command.name == kind:
            return command.result_class.model_validate(stored)
    raise ValueError(f"{kind!r} is not a kind of line")


def _as_stored(result: JobResult, info: SerializationInfo) -> dict[str, Any]:
    return result.model_dump(mode=info.mode, exclude_unset=info.exclude_unset)


LineResult = Annotated[JobResult, PlainValidator(as_line_result), PlainSerializer(_as_stored)]
"""The type of a field that holds what a line's own command gives."""
