"""How a share, an amount and a date are typed, wherever a user types one."""

import math
import re
from collections.abc import Callable
from datetime import date, datetime
from numbers import Real
from os import PathLike
from typing import Annotated, Any, NamedTuple

from reserving.support.errors import InputError

_SHARE = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*(%?)", re.IGNORECASE)
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}(?:[\s']\d{3})+(?:\.\d*)?")
# One comma could be a decimal mark. Two, or one beside a point, cannot.
_COMMA_THOUSANDS = re.compile(r"[+-]?\d{1,3}(?:(?:,\d{3}){2,}(?:\.\d*)?|,\d{3}\.\d*)")


def parse_share(given: Any) -> float | None:
    """Read 0.025, "0,025", "2.5%" or "2,5 %" as 0.025. What is not a number gives None."""
    if isinstance(given, Real) and not isinstance(given, bool):
        return float(given) if math.isfinite(given) else None
    match = _SHARE.fullmatch(str(given).strip().replace("−", "-"))
    if match is None:
        return None
    number = float(match[1].replace(",", "."))
    if not math.isfinite(number):
        return None
    return number / 100 if match[2] else number


def is_percentage(given: Any) -> bool:
    """Whether a share was typed with a percent sign."""
    return isinstance(given, str) and given.rstrip().endswith("%")


def parse_amount(given: Any) -> float | None:
    """Read 1500000, "1.5e6", "1 500 000" or "1,500,000". What is in doubt gives None."""
    if isinstance(given, bool):
        return None
    if isinstance(given, str):
        given = given.strip()
        if _SPACED_THOUSANDS.fullmatch(given) or _COMMA_THOUSANDS.fullmatch(given):
            given = re.sub(r"[\s',]", "", given)
    try:
        amount = float(given)
    except (TypeError, ValueError):
        return None
    return None if math.isnan(amount) else amount


def parse_date(given: Any) -> date | None:
    """Read a date, or text such as "2026-12-31". What is not a date gives None."""
    if isinstance(given, datetime):
        return given.date()
    if isinstance(given, date):
        return given
    try:
        return date.fromisoformat(str(given).strip())
    except ValueError:
        return None


def as_date(given: date | str | None) -> date | None:
    """Read the valuation date, if there is one."""
    if given is None:
        return None
    if (day := parse_date(given)) is None:
        raise InputError(f"The valuation date is {given!r}. Write it as 2026-12-31.")
    return day


class ValueType(NamedTuple):
    """How an option of this type is shown in the help, read, and asked for again."""

    name: str
    metavar: str
    parse: Callable[[Any], Any]
    cure: str


File = str | PathLike[str] | Any
"""A file. Python may also pass what the file would give, such as a DataFrame or a `Triangle`."""
Share = Annotated[
    float | str, ValueType("share", "SHARE", parse_share, "Give a share, such as 0.05 or 5%.")
]
"""Once the options are made, this is a float."""
Amount = Annotated[
    float,
    ValueType("amount", "AMOUNT", parse_amount, "Give an amount with no separators, as 1500.5."),
]
Date = Annotated[date | str, ValueType("date", "YYYY-MM-DD", parse_date, "Write it as 2026-12-31.")]
"""Once the options are made, this is a `date`."""
