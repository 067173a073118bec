"""Read numbers as people write them. The decimal mark is decided from the whole file."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables.grid import UNSAVED, Cell, Percentage, quoted
from reserving.tables.meaning.shown_units import mixed_units
from reserving.tables.places import cell_error, followed_by

_BLANKS = {"", ".", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nd", "n/d", "n.d."}
_LONGEST_BLANK = max(map(len, _BLANKS))
_PLAIN_TEXT = str.maketrans(
    dict.fromkeys("\u00a0\u202f\u2009\u2007", " ")
    | dict.fromkeys("−–—‐‑－", "-")
    | dict.fromkeys("’‘ʼ", "'")
    | {"\u200b": None, "\u200e": None, "．": ".", "，": ","}
)
_CURRENCY = re.compile(
    r"(?:US|CA?|AU?|NZ|HK|R)?\$|[€£¥₹]|(?<![A-Z])"
    r"(?:EUR|USD|GBP|CHF|CAD|AUD|JPY|SEK|NOK|DKK|PLN|MAD|TND|XOF|XAF|F?CFA|ZAR|INR)(?![A-Z])",
    re.IGNORECASE,
)
# Up to two decimals, which no one writes for thousands: most cells stop here.
_SIMPLE = re.compile(r"-?\d{1,30}(?:([.,])\d\d?)?")
# Three decimals after three digits or fewer could be thousands, and are left out.
_PLAIN = re.compile(r"(?:-?(?:\d{1,30}+(?:\.\d\d?|\.\d{4,25})?|\d{4,30}\.\d{3});)*+")
_PLAIN_COMMA = re.compile(r"(?:-?(?:\d{1,30}|[1-9]\d{0,2}(?: \d{3}){1,6}),\d\d?(?: ?€)?;)*+")
_BATCH = 500
_WITH_CENTS = re.compile(
    r"[$€£]?(-?(?:[1-9]\d{0,2}([ \u00a0\u202f',.])\d{3}(?:\2\d{3}){0,6}|\d{1,30}))"
    r"(?!\2)([.,])(\d\d?)(?:[ \u00a0]?€)?"
)
_UNSIGNED = {
    mark: re.compile(
        rf"(?:\d+|[1-9]\d{{0,2}}([ '{group}])\d{{3}}(?:\1\d{{3}})*"
        rf"|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}|(?=[{mark}]\d))"  # Lakhs, or .5
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_CREDIT = re.compile(r"(.*[.,]\d\d?) ?CR")
"""A ledger marks a negative amount so. With no cents it could be a code, and Cr is a crore."""
_TO_FLOAT = {".": str.maketrans("", "", " ',"), ",": str.maketrans(",", ".", " '.")}
_STORED_FOR_EACH = 4
"""So many of a workbook's true numbers can show the size of one that was typed as text."""
_LARGEST = 1e100
_FILLER = re.compile(r"(?![#=]|[-+]?inf)\D+")

# What a cell is. EITHER has one mark before three digits, as in 1.234.
BLANK, DASH, STORED, WHOLE, POINT, COMMA, EITHER, FAULT = range(8)
_KIND_BY_MARK = {None: WHOLE, ".": POINT, ",": COMMA}
_Reading = tuple[int, float, float]
"""A reading is a cell's kind, then its values with a decimal point and a decimal comma."""


class NumberBlock(NamedTuple):
    """A block holds cells that were probably formatted alike, and can name the place of each."""

    cells: Sequence[Cell]
    where: Callable[[int], str]


@dataclass(frozen=True)
class Numbers:
    """These are the parsed values of each block, with NaN for a blank or a dash."""

    values: list[Floats]
    dashes: list[Flags]
    decimal: str | None
    """The decimal mark is None when no cell depends on it."""
    warnings: tuple[str, ...] = ()
    filler: Ints | None = None
    """These cells of the first block hold the word that was taken for a blank."""


def is_number(cell: Cell) -> bool:
    return STORED <= _read(cell)[0] < FAULT


def is_blank(cell: Cell) -> bool:
    return _read(cell)[0] <= DASH


def is_nothing(cell: Cell) -> bool:
    """Say quickly whether a cell is a blank, a dash, or a word such as N/A or none."""
    return not (isinstance(cell, str) and len(cell.strip()) > _LONGEST_BLANK) and is_blank(cell)


def rough_value(cell: Cell) -> float:
    """Give a cell's number without settling its decimal mark, or NaN if it has none."""
    if isinstance(cell, str) and "%" in cell:
        return _read(cell.replace("%", "", 1))[1] / 100
    _, point, comma = _read(cell)
    return comma if math.isnan(point) else point


def is_currency(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_CURRENCY.fullmatch(cell.strip()))


def refuse_percentages(money: NumberBlock) -> None:
    """Refuse a cell with a percent sign or a percent format, where an amount of money is needed."""
    for place, cell in enumerate(money.cells):
        if isinstance(cell, Percentage) or (isinstance(cell, str) and "%" in cell):
            fault = ": this is a percentage, and money is needed. Give the amount itself."
            raise cell_error(money.where(place), fault)


def refuse_mixed_units(block: NumberBlock) -> None:
    """Refuse numbers whose formats show different currencies, multiples or periods."""
    if mixed := mixed_units(block.cells):
        raise cell_error(block.where(mixed[0]), mixed[1])


def parse_numbers(
    blocks: Sequence[NumberBlock],
    decimal: str | None,
    separator: str | None,
    *,
    small: bool = False,
    filler: bool = False,
) -> Numbers:
    """Parse blocks of cells under one decimal mark, which is found if `decimal` is None.

    `small` is for rates and shares, where 1.234 is not over a thousand. With `filler`, one word
    such as XXX may stand for blanks, and the caller must check where it does.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal {decimal} is not a decimal mark. Give '.' or ','.")
    for each in blocks:
        refuse_mixed_units(each)
    cells = [cell for block in blocks for cell in block.cells]
    ends = np.cumsum([len(block.cells) for block in blocks])
    kind, point, comma = _read_all(cells)
    words = np.flatnonzero(kind[: ends[0]] == FAULT)
    spelt = {str(cells[index]).strip().lower() for index in words}
    filler = filler and len(spelt) == 1 and bool(_FILLER.fullmatch(min(spelt)))
    if filler:
        kind[words] = BLANK

    def name(index: int) -> str:
        block = int(np.searchsorted(ends, index, side="right"))
        place = blocks[block].where(int(index - ends[block] + len(blocks[block].cells)))
        return followed_by(place, f": {quoted(cells[index])}")

    faulty = np.flatnonzero((kind == FAULT) | (np.fmin(abs(point), abs(comma)) > _LARGEST))
    if len(faulty):
        index = faulty[0]
        cure = "Correct it, or leave it blank if it is unknown."
        if cells[index] == UNSAVED:
            cure = "Open the workbook in a spreadsheet, calculate it and save it."
        raise cell_error(name(index), f" is not a number. {cure}")

    warnings: tuple[str, ...] = ()
    if decimal is None:
        decimal, warnings = _decide(kind, point, comma, ends, separator, small, name)
    faulty = np.flatnonzero(kind == (POINT if decimal == "," else COMMA))
    if len(faulty):
        index = faulty[0]
        raise cell_error(
            name(index),
            f" is not a number where the decimal mark is '{decimal}'. "
            "Write every amount the same way, or give the mark with --decimal.",
        )
    values = comma if decimal == "," else point
    return Numbers(
        np.split(values, ends[:-1]),
        np.split(kind == DASH, ends[:-1]),
        decimal,
        warnings,
        words if filler else None,
    )


def _decide(
    kind: Floats,
    point: Floats,
    comma: Floats,
    ends: Ints,
    separator: str | None,
    small: bool,
    name: Callable[[int], str],
) -> tuple[str | None, tuple[str, ...]]:
    """Decide the decimal mark, and give a warning if it had to be assumed."""
    votes = {".": np.flatnonzero(kind == POINT), ",": np.flatnonzero(kind == COMMA)}
    voted = max(votes, key=lambda mark: len(votes[mark]))
    either = np.flatnonzero(kind == EITHER)
    if not len(either):
        return (voted if len(votes[voted]) else None), ()

    has_comma = abs(point[either]) > abs(comma[either])
    # These are the decimal marks under which the doubtful cells hold thousands, or decimals.
    as_thousands, as_decimals = (".", ",") if has_comma[0] else (",", ".")
    alike = has_comma.all() or not has_comma.any()
    large = np.fmax(abs(point), abs(comma))
    blocks = zip(np.split(kind, ends[:-1]), np.split(large, ends[:-1]), strict=True)
    grouped = alike and len(either) > 1 and any(_groups_thousands(*b, small) for b in blocks)
    if len(votes[voted]):
        # A slip such as 25,89 among 938 and 120,196 must not divide the file by a thousand.
        slips = votes[as_decimals]
        if grouped and 0 < len(slips) <= len(either) / 10 and (large[slips] >= 1).all():
            return as_thousands, ()
        return voted, ()
    if grouped:
        return as_thousands, ()
    if alike and small:
        return as_decimals, ()
    if alike and has_comma[0] and separator == ",":
        return ".", (
            f"{name(either[0])} is read as {point[either[0]]:.0f}, since commas also separate the "
            "cells. If it has a decimal comma, give --decimal ','.",
        )
    first = either[0]
    block = slice(max(ends[ends <= first], default=0), min(ends[ends > first]))
    stored = abs(point[block][(kind[block] == STORED) & (point[block] != 0)])
    if alike and either[-1] < block.stop and len(stored) >= _STORED_FOR_EACH * len(either):
        for mark, values, others in ((".", point, comma), (",", comma, point)):
            if (
                _lie_among(values[either], stored).all()
                and not _lie_among(others[either], stored).any()
            ):
                return mark, (
                    f"{name(first)} is text among numbers, and is read as {values[first]:g}, which "
                    "is of their size. If it is not that, type it as a number.",
                )
    raise cell_error(
        name(first),
        f" is ambiguous, and nothing else in the file settles it. "
        f"Give --decimal '.' for {point[first]:g}, or --decimal ',' for {comma[first]:g}.",
    )


def _lie_among(values: Floats, sizes: Floats) -> Flags:
    """Mark the values that are within a factor of three of the range of some sizes."""
    return (abs(values) >= sizes.min() / 3) & (abs(values) <= sizes.max() * 3)


def _groups_thousands(kind: Floats, size: Floats, small: bool) -> bool:
    """Say whether the marks appear just where amounts pass 999, as with 938 beside 25,899."""
    whole = (kind == WHOLE) | ((kind == STORED) & (size == np.round(size)))
    bare, marked = size[whole & (size > 0)], size[kind == EITHER]
    if not len(bare) or not len(marked) or bare.max() >= 1000 or (small and bare.max() <= 100):
        return False
    gap = marked.min() / bare.max()
    return bool(gap <= 3 or (len(marked) >= len(bare) and (gap <= 100 or len(marked) >= 10)))


def _read_all(cells: Sequence[Cell]) -> Floats:
    """Read every cell. A large file is mostly plain numbers, which are checked in batches."""
    read = np.empty((3, len(cells)))
    for start in range(0, len(cells), _BATCH):
        batch: Any = cells[start : start + _BATCH]
        text = ";".join(batch) + ";" if set(map(type, batch)) == {str} else ""
        whole, part = text.count(";") == len(batch), read[:, start : start + _BATCH]
        if whole and _PLAIN.fullmatch(text):
            part[0] = [POINT if "." in cell else WHOLE for cell in batch]
            part[1:] = list(map(float, batch))
        elif whole and _PLAIN_COMMA.fullmatch(text := text.replace("\u00a0", " ")):
            text = text.replace(" ", "").replace("€", "").replace(",", ".")
            part[0], part[1:] = COMMA, list(map(float, text[:-1].split(";")))
        else:
            part[:] = np.fromiter(map(_read, batch), (float, 3), len(batch)).T
    return read


def _read(cell: Cell) -> _Reading:
    if isinstance(cell, date):
        return FAULT, math.nan, math.nan
    if not isinstance(cell, str):
        return BLANK if math.isnan(cell) else STORED, cell, cell
    if simple := _SIMPLE.fullmatch(cell):
        value = float(cell.replace(",", "."))
        return _KIND_BY_MARK[simple[1]], value, value
    if cents := _WITH_CENTS.fullmatch(cell):
        units, group, mark, fraction = cents.groups()
        value = float(f"{units.replace(group, '') if group else units}.{fraction}")
        return _KIND_BY_MARK[mark], value, value
    text = (cell if cell.isascii() else cell.translate(_PLAIN_TEXT)).strip()
    if not (text[:1].isdigit() and text[-1].isdigit()):
        if text.lower() in _BLANKS:
            return BLANK, math.nan, math.nan
        text = _CURRENCY.sub(_unless_inside, text, count=1).strip()
        if text in ("-", "--", "---"):
            return DASH, math.nan, math.nan
    return _read_signed(text)


def _unless_inside(sign: re.Match[str]) -> str:
    """Drop a currency sign, but never join the digits of -12€50."""
    sides = sign.string[: sign.start()], sign.string[sign.end() :]
    return sign[0] if all(re.search(r"\d", side) for side in sides) else ""


def _read_signed(text: str) -> _Reading:
    sign = -1.0
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    elif text.startswith("-"):
        text = text[1:]
    elif text.endswith("-"):
        text = text[:-1]
    elif credit := _CREDIT.fullmatch(text):
        text = credit[1]
    else:
        sign, text = 1.0, text.removeprefix("+")
    text = text.strip()
    point, comma = _value(text, "."), _value(text, ",")
    if math.isnan(point):
        kind = FAULT if math.isnan(comma) else COMMA
    elif math.isnan(comma):
        kind = POINT
    else:
        kind = WHOLE if point == comma else EITHER
    return kind, sign * point, sign * comma


def _value(text: str, mark: str) -> float:
    if len(text) <= 60 and _UNSIGNED[mark].fullmatch(text):
        return float(text.translate(_TO_FLOAT[mark]))
    return math.nan
