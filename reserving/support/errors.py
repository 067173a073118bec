"""The errors that users meet. The command line turns them into exit statuses."""

import re
from collections.abc import Callable, Sequence
from typing import Any

# `repr` spells out the spaces that spreadsheets put in numbers and names.
_ESCAPED_SPACE = re.compile(r"(?<!\\)\\(?:xa0|u200[0-9a]|u202f)")


class InputError(ValueError):
    """Bad input. The message names the file, the cell and the cure."""

    def __str__(self) -> str:
        return _ESCAPED_SPACE.sub(" ", "\n".join(map(str, self.args)))


class GateError(RuntimeError):
    """A capital figure was asked of a fit that failed its checks."""


class EngineError(RuntimeError):
    """The engine could not run a Stan program."""


def together(*steps: Callable[[], Any]) -> list[Any]:
    """Each step's outcome, or one `InputError` with every fault, so that none hides the next."""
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
    """The first few names, for a message."""
    return separator.join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def money(value: float) -> str:
    """For a message, in whatever unit the user keeps."""
    return f"{value:z,.0f}" if abs(value) >= 100 else f"{value:z,.3g}"
