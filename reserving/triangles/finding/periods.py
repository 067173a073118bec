"""Read one label as a period of time: a year, a quarter, a month, a day or a development."""

import functools
import re
from datetime import date
from typing import NamedTuple

from reserving.tables.dates import full_year, named_month, parse_day, without_time
from reserving.tables.grid import Cell
from reserving.tables.meaning.headers import understand
from reserving.tables.words import folded


class Period(NamedTuple):
    kind: str
    """The kind is index, year, financial (FY2020), span (2019/20), part, financial part or day."""
    start: int
    """The start is in months, as if the year ended in December. For an index it is the number."""
    months: int = 12
    day: int = 0


class Lag(NamedTuple):
    number: int
    unit: int | None
    """One unit lasts this many months, if the label says."""
    length: bool = False
    """This is true if the label is a length of time, as "2 years" does and "Year 2" does not."""


_PREFIX = re.compile(
    r"^(?:(?:accident|underwriting|origine?|survenance|exercice|annee|year|period|calendar"
    r"|valuation|as at|as of|au|[acpu]y|uwy?|de)(?![a-z])[ _.:]*)+"
)
_YEAR = r"(?P<y>(?:19|2[01])\d\d)"
_PART = r"(?P<u>[qthsm]) ?(?P<n>\d\d?)"
_PARTS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[ _./-]*{_PART}",
        rf"{_PART}[ _./-]+{_YEAR}",
        rf"(?P<u>[qths])(?P<n>\d){_YEAR}",
        rf"(?P<n>\d)(?P<u>[qths])[ _./-]*{_YEAR}",
        r"(?P<u>[qths])(?P<n>\d)[ '/-]+(?P<y>\d\d)",
        r"(?P<n>\d)(?P<u>[qths])[ '/-]*(?P<y>\d\d)",
        r"(?P<y>\d\d)[ -]?(?P<u>[qths])(?P<n>\d)",
        rf"{_YEAR}(?P<u>)[/-]?(?P<n>\d\d)",
        rf"(?P<u>)(?P<n>\d\d?)[/-]{_YEAR}",
    )
]
_PART_MONTHS = {"q": 3, "t": 3, "h": 6, "s": 6, "m": 1, "": 1}
_SPAN = re.compile(rf"(?:fy ?)?{_YEAR} ?[/–-] ?(\d\d|\d{{4}})")
_LAG = re.compile(
    r"(?P<before>[a-z][a-z _.+-]*)?(?P<number>\d{1,4})(?:[.,]0+)?[ _]*"
    r"(?P<after>[a-z]*)\.?(?: ?&? ?\+)?"
)
_LAG_UNITS = {
    1: {"m", "mo", "mos", "mth", "mths", "month", "months", "mois", "monate", "meses", "mesi"},
    3: {"q", "dq", "qtr", "quarter", "quarters", "trimestre", "trimestres"},
    6: {"h", "half", "semestre", "semestres"},
    12: {"y", "dy", "yr", "yrs", "year", "years", "an", "ans", "annee", "annees", "aj", "ej", "dj"},
}
_LAG_WORDS = {
    *("d", "dev", "devel", "development", "developpement", "de", "lag", "age", "delay", "delai"),
    *("paid", "incurred", "cumulative"),
    *("deroulement", "period", "periode", "dp", "n", "x", "j", "t", "st", "nd", "rd", "th"),
}


_COUNTED = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen",
    "un deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze",
    "ein zwei drei vier funf sechs sieben acht neun zehn elf zwolf dreizehn vierzehn funfzehn",
)
_NUMBERS = {word: n for words in _COUNTED for n, word in enumerate(words.split(), 1)} | {
    "a": 1,
    "une": 1,
}
_LATER = re.compile(
    r"\W*(?:(?P<first>after|apres|nach) )?(?P<count>\w+?)(?:em)? "
    r"(?:years?|yrs?|ans?|annees?|jahre?n?)"
    r"(?(first)| (?:later|after|on|plus tard|apres|spater|danach))\W*"
)
_AT_END = re.compile(
    r"\W*(?:(?:at|as at|a|en|am) )?(?:the |la )?(?:end of|fin d|ende des|year.end\W*$)\D*"
    r"|\W*in (?:the )?(?:accident|underwriting|same) year\W*"
)


@functools.lru_cache(maxsize=2**15)
def parse_period(cell: Cell, order: str = "dmy") -> Period | None:
    if isinstance(cell, date):
        return _day(cell)
    text = _plain(cell)
    if re.fullmatch(r"[12][,. ']\d{3}", text):  # A year formatted like the amounts beside it.
        year = int(text[0] + text[2:])
        return Period("year", 12 * year) if 1900 <= year < 2200 else None
    if whole := re.fullmatch(r"(\d{1,4})(?:[.,]0+)?|(19|2[01])\d\d\*", text):
        number = int(whole[1] or text[:4])
        if number < 1900:
            return Period("index", number)
        return Period("year", 12 * number) if number < 2200 else None
    if text.startswith("fy"):
        rest = text[2:].lstrip(" _-")
        inner = parse_period(str(full_year(rest)) if re.fullmatch(r"\d\d", rest) else rest)
        kinds = {"year": "financial", "part": "financial part"}
        if inner and inner.kind in kinds and not parse_span(cell):
            return inner._replace(kind=kinds[inner.kind])
    return _part(text) or parse_span(cell) or _date(text, order)


def parse_span(cell: Cell) -> Period | None:
    """Read a label such as 2019/20.

    Only the labels beside 2011-12 can make it a span, not a month.
    """
    match = _SPAN.fullmatch(_plain(cell))
    if match and str(int(match[1]) + 1).endswith(match[2]):
        return Period("span", 12 * (int(match[1]) + 1))
    return None


def any_period(cell: Cell) -> Period | None:
    return parse_period(cell, "dmy") or parse_period(cell, "mdy")


def is_calendar(cell: Cell) -> bool:
    period = any_period(cell)
    return period is not None and period.kind != "index"


def parse_lag(cell: Cell) -> Lag | None:
    text = " ".join(folded(cell)[:100].split())
    # An annual report runs "at end of accident year", "one year later".
    if _AT_END.fullmatch(text):
        return Lag(12, 1, True)
    if later := _LATER.fullmatch(text):
        count = later["count"]
        years = int(count) if count.isdecimal() else _NUMBERS.get(count)
        return Lag(12 * years + 12, 1, True) if years else None
    match = _LAG.fullmatch(_without_exponent(text))
    if not match or int(match["number"]) >= 1900:
        return None
    words = set(re.findall("[a-z]+", f"{match['before'] or ''} {match['after']}")) - _LAG_WORDS
    is_added = "+" in (match["before"] or "")
    words = {word for word in words if understand(word).ideas != {"development"}}
    units = {_months_in(word, is_added) for word in words}
    unit = units.pop() if len(units) == 1 else None
    if words and not unit:
        return None
    return Lag(
        int(match["number"]),
        unit if words else None,
        match["after"] in words and not match["before"],
    )


def _months_in(word: str, is_added: bool) -> int | None:
    """Give the months in a word's unit. An origin's name has one if a lag `is_added`: `AY+1`."""
    ideas = understand(word).ideas - {"development"}
    if is_added:
        ideas -= {"accident", "underwriting", "claim", "loss"}
    for months, idea in ((1, "month"), (3, "quarter"), (6, "half"), (12, "year")):
        if word in _LAG_UNITS[months] or ideas == {idea}:
            return months
    return 12 if is_added and re.fullmatch(r"[a-z][jy]", word) else None


def is_label(cell: Cell) -> bool:
    return bool(any_period(cell) or parse_lag(cell))


def _plain(cell: Cell) -> str:
    text = " ".join(folded(without_time(cell))[:100].split())
    return _without_exponent(_PREFIX.sub("", text))


def _without_exponent(text: str) -> str:
    return f"{float(text):.15g}" if re.fullmatch(r"\d(\.\d+)?e\+?\d\d?", text) else text


def _part(text: str) -> Period | None:
    for pattern in _PARTS:
        if match := pattern.fullmatch(text):
            months, number = _PART_MONTHS[match["u"]], int(match["n"])
            if 1 <= number <= 12 // months:
                return Period("part", 12 * full_year(match["y"]) + (number - 1) * months, months)
    return None


def _date(text: str, order: str) -> Period | None:
    if day := parse_day(text, order):
        return _day(day)
    named = named_month(text)
    if named and len(named) == 2 and 1900 <= named[0] < 2200:
        return Period("part", 12 * named[0] + named[1] - 1, 1)
    return None


def _day(day: date) -> Period | None:
    if not 1900 <= day.year < 2200:
        return None
    return Period("day", 12 * day.year + day.month - 1, 1, day.day)
