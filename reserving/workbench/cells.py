"""Read what is typed or pasted in a cell, so that it means what the cell shows."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress

from reserving.options.values import is_percentage, parse_share
from reserving.support.errors import InputError
from reserving.tables.numbers import NumberBlock, parse_numbers

_HIGHEST_PLAIN_RATIO = 5
"""A loss ratio that is typed above this is a percentage."""
_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


def read_amount(text: str, decimals: int) -> float:
    """Read an amount, on a page that shows so many decimals.

    One mark before three digits could be either mark. It is read only where the page itself
    writes amounts in just that way.
    """
    readings = set()
    for mark in ".,":
        with suppress(InputError):
            readings.add(float(parse_numbers([NumberBlock([text], str)], mark, None).values[0][0]))
    if not readings or any(map(math.isnan, readings)):
        raise InputError(f"{text!r} is not an amount. Type one such as 1500, 1,500.5 or (200).")
    small, large = min(readings, key=abs), max(readings, key=abs)
    if small == large or ("," in text and decimals == 0):
        return large
    if "." in text and decimals == 3:
        return small
    raise InputError(
        f"{text!r} could have a decimal mark or a thousands separator. Type {large:.0f} for the "
        f"larger amount, or {small:.4f} for the smaller."
    )


def read_factor(text: str) -> float:
    factor = None if is_percentage(text) else parse_share(text)
    if factor is None or factor <= 0:
        raise InputError(f"{text!r} is not a factor. Type one such as 1.25.")
    return factor


def read_loss_ratio(text: str) -> float:
    if (ratio := parse_share(text)) is None:
        raise InputError(f"{text!r} is not a loss ratio. Type one such as 72%.")
    if ratio > _HIGHEST_PLAIN_RATIO and not is_percentage(text):
        return ratio / 100
    return ratio


def read_weight(text: str) -> float:
    """Read 50, 50% or 0.5 as a half. A blank is no weight, and 1 is all of it."""
    weight = parse_share(text.strip() or 0)
    if weight is not None and weight > 1 and not is_percentage(text):
        weight /= 100
    if weight is None or not 0 <= weight <= 1 or _LIKE_THOUSANDS.fullmatch(text.strip()):
        raise InputError(f"{text!r} is not a weight. Type one from 0% to 100%.")
    return weight


def require_clear_weights(typed: Mapping[str, str], ultimates: Mapping[str, float]) -> None:
    """Ask for a percent sign in a method's cell whose ultimate could pass for a weight."""
    for method, text in typed.items():
        if text.strip() and not is_percentage(text) and abs(ultimates.get(method, math.inf)) < 101:
            raise InputError(
                f"{text!r} could be an ultimate or a weight. Type a weight with its sign, as 50%."
            )
