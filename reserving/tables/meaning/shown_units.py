"""Read the unit that a spreadsheet shows beside its numbers, which only their format holds."""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

from reserving.tables.grid import Cell, WithUnit
from reserving.tables.meaning.captions import periods_in
from reserving.tables.meaning.headers import understand

_LONGEST_SIGN = 3
"""A few letters that we do not know, shown beside a number, are taken for a currency."""
_SIGNS = frozenset({"kr", "zł", "kč", "ft", "fr", "sfr", "lei", "r", "rs", "dh"})


class ShownUnit(NamedTuple):
    currency: str | None
    multiple: float | None
    periods: frozenset[str]
    mark: str
    """These words are no known unit, and may set their cells apart, as `Cr` does."""


@functools.lru_cache(maxsize=256)
def unit_of(text: str) -> ShownUnit:
    """Understand the words of a number format, such as `k€` or `/month`."""
    understood = understand(f"amount ({text})")
    periods, sign = periods_in(text), text.strip(" .%-")
    is_a_sign = 0 < len(sign) <= _LONGEST_SIGN and not (periods or understood.multiple)
    currency = understood.currency or (sign if is_a_sign else None)
    is_known = understood.currency or understood.multiple or periods or sign.lower() in _SIGNS
    mark = "" if is_known else sign
    if re.search(r"\bcr\b", text, re.IGNORECASE):
        mark = "cr"
    return ShownUnit(currency, understood.multiple, frozenset(periods - {"yearly"}), mark)


def shown_unit(cells: Sequence[Cell]) -> str:
    """Give the words of the first format that states a unit, or nothing."""
    if WithUnit not in set(map(type, cells)):
        return ""
    texts = dict.fromkeys(cell.unit for cell in cells if isinstance(cell, WithUnit))
    return next((text for text in texts if any(unit_of(text))), "")


def with_shown_unit(header: str, cells: Sequence[Cell]) -> str:
    """Add to a header the multiple or the period that its cells' format states."""
    text = shown_unit(cells)
    unit = unit_of(text)
    return f"{header} ({text})" if unit.multiple or unit.periods else header


def mixed_units(cells: Sequence[Cell]) -> tuple[int, str] | None:
    """Find the first number that is shown in another unit than the rest, and say what is wrong.

    A number that shows no currency may be in any. One that shows no multiple is in ones.
    """
    if not shown_unit(cells):
        return None
    first, first_currency = None, None
    for place, cell in enumerate(cells):
        if not isinstance(cell, float) or cell == 0:
            continue
        text = cell.unit if isinstance(cell, WithUnit) else ""
        unit = unit_of(text)
        if first is None:
            first = text
        if unit.currency and first_currency is None:
            first_currency = text
        if unit._replace(currency=None) != unit_of(first)._replace(currency=None):
            return place, _fault(text, first)
        if first_currency and unit.currency not in (None, unit_of(first_currency).currency):
            return place, _fault(text, first_currency)
    return None


def _fault(text: str, earlier: str) -> str:
    this, other = (repr(each) if each else "no unit" for each in (text, earlier))
    return (
        f": this cell's number format shows {this}, and an earlier one's shows {other}. "
        "Convert the figures to one unit, give credits a minus sign, and give all one format."
    )
