"""Read dates as people write them. Whether the day comes first is decided from all of them."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta

from reserving.tables.grid import Cell, text_of
from reserving.tables.places import cell_error
from reserving.tables.words import folded

_MONTHS = [
    re.compile(names)
    for names in (
        "jan(v|vier|uary)?", "feb(ruary)?|fev(r|rier)?", "mar(s|ch)?", "apr(il)?|avr(il)?",
        "ma[iy]", "june?|juin", "july?|juil(l|let)?", "aug(ust)?|aout?", "sep(t|tember|tembre)?",
        "oct(ober|obre)?", "nov(ember|embre)?", "dec(ember|embre)?",
    )
]  # fmt: skip
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_TIME = re.compile(
    r"(?:[ Tt]|(?<=[A-Za-z]{3}\d{4}):|(?<=[A-Za-z]{3}\d\d):)"  # SAS writes 08NOV2018:00:00:00.
    r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AaPp][Mm]|Z|UTC|[+-]\d\d:?\d\d)?\s*$"
)


def without_time(cell: Cell) -> Cell:
    return _TIME.sub("", cell) if isinstance(cell, str) and ":" in cell else cell


def parse_day(cell: Cell, order: str) -> date | None:
    if isinstance(cell, date):
        return cell
    if isinstance(cell, str) and _ISO.fullmatch(cell):  # Most dates stop here, at little cost.
        return _day(int(cell[:4]), int(cell[5:7]), int(cell[8:]))
    text = " ".join(folded(without_time(cell))[:100].split())
    if match := re.fullmatch(r"(\d{4})[./-](\d\d?)[./-](\d\d?)|(\d{4})(\d\d)(\d\d)", text):
        return _day(*(int(part) for part in match.groups() if part))
    if match := re.fullmatch(r"(\d\d?)[./-](\d\d?)[./-](\d{4}|\d\d)", text):
        day, month = (match[1], match[2]) if order == "dmy" else (match[2], match[1])
        return _day(full_year(match[3]), int(month), int(day))
    named = named_month(text)
    return _day(*named) if named and len(named) == 3 else None


def named_month(text: str) -> tuple[int, ...] | None:
    """Give the year, the month and any day of a date such as `31 dec 2019` or `dec-19`."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b", "", text))
    numbers = re.findall(r"\d+", text)
    if len(words) != 1 or len(numbers) not in (1, 2):
        return None
    month = next((m for m, names in enumerate(_MONTHS, 1) if names.fullmatch(words[0])), None)
    year, *days = sorted(numbers, key=len)[::-1]
    return (full_year(year), month, *map(int, days)) if month and len(year) in (2, 4) else None


def serial_day(cell: Cell) -> date | None:
    """Read a count of days such as 43830, which is a date that has lost its format."""
    serial = re.fullmatch(r"([1-6]\d{4})([.,]\d+)?", text_of(cell))
    return date(1899, 12, 30) + timedelta(int(serial[1])) if serial else None


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= 69 else 2000)


def day_order(
    readings: Sequence[tuple[date | None, date | None]],
    name: Callable[[int], str],
    *,
    periodic: bool = False,
) -> str:
    """Decide between "dmy" and "mdy", given each date as it reads in both orders."""
    votes = [dmy is None for dmy, mdy in readings if (dmy is None) != (mdy is None)]
    doubtful = {k: (a.day, b.day) for k, (a, b) in enumerate(readings) if a and b and a != b}
    if votes or not doubtful:
        return "mdy" if sum(votes) > len(votes) / 2 else "dmy"
    # Periods start on the 1st of several months, not on several days of January.
    dmy_days, mdy_days = map(set, zip(*doubtful.values(), strict=True))
    for order, days, other in (("dmy", dmy_days, mdy_days), ("mdy", mdy_days, dmy_days)):
        if periodic and days == {1} and len(other) > 1:
            return order
    raise cell_error(
        name(min(doubtful)), " may have its day or its month first. Give --date-order dmy or mdy."
    )


def _day(year: int, month: int = 0, day: int = 0) -> date | None:
    try:
        return date(year, month, day) if 1800 <= year < 2200 else None
    except (ValueError, OverflowError):
        return None
