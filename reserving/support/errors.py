"""The errors that users meet. The command line turns them into exit statuses."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from reserving.support.messages import Message

# `repr` spells out the spaces that spreadsheets put in numbers and names.
_ESCAPED_SPACE = re.compile(r"(?<!\\)\\(?:xa0|u200[0-9a]|u202f)")


class InputError(ValueError):
    """Bad input. Each of its messages names the file, the cell and the cure."""

    @property
    def messages(self) -> tuple[Message, ...]:
        """One message for each fault."""
        return tuple(
            Message.of(fault if isinstance(fault, str) else str(fault), "error")
            for fault in self.args
        )

    def __str__(self) -> str:
        return _ESCAPED_SPACE.sub(" ", "\n".join(map(str, self.args)))


class GateError(RuntimeError):
    """A capital figure was asked of a fit that failed its checks."""


class EngineError(RuntimeError):
    """The engine could not run a Stan program."""


def together(*steps: Callable[[], Any]) -> list[Any]:
    """Give each step's outcome, or raise one error with every fault, so none hides the next."""
    outcomes: list[Any] = []
    faults: list[str] = []
    for step in steps:
        try:
            outcomes.append(step())
        except InputError as error:
            faults += error.args
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return outcomes


def listed(names: Sequence[str], separator: str = ", ", most: int = 5) -> str:
    """Join the first few names for a message, and count the rest."""
    shown = separator.join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


def money(value: float) -> str:
    """Write an amount for a message, in whatever unit the user keeps."""
    return f"{value:z,.0f}" if abs(value) >= 100 else f"{value:z,.3g}"
