"""Settle a doubt by listing the readings, testing each, and taking only a lone survivor."""

import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from reserving.support.errors import InputError

Way = TypeVar("Way")
_LISTED = 12
JOIN_PARTS = "If they are parts of one table, join them under one header, since only one is read."


def survivors(readings: Iterable[Way], *tests: Callable[[Way], object]) -> list[Way]:
    """Give the readings that pass each test in turn. Put the surest test first.

    A test that no reading passes says nothing, and is skipped.
    """
    left = list(readings)
    for test in tests:
        if len(left) > 1:
            left = [reading for reading in left if test(reading)] or left
    return left


def settle(readings: Sequence[Way], doubt: str, option: Callable[[Way], str]) -> Way:
    """Give the one reading that is left, or stop and name the option that picks each."""
    if len(readings) == 1:
        return readings[0]
    raise undecided(doubt, map(option, readings))


def undecided(doubt: str, options: Iterable[str]) -> InputError:
    """Make the error that states a doubt and lists the options that would settle it."""
    each = list(dict.fromkeys(options))
    more = f", or one of {len(each) - _LISTED} more" if len(each) > _LISTED else ""
    return InputError(f"{doubt} Give {' or '.join(each[:_LISTED])}{more}.")


def typed(text: str) -> str:
    """Quote text so that it can be typed in any shell."""
    if re.fullmatch(r"[\w./:=+-][\w./:=+#-]*", text):
        return text
    return shlex.quote(text) if re.search(r'[$`"!]', text) else f'"{text}"'
