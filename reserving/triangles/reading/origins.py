"""Turn origin labels into periods, and put them in order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from reserving.support.arrays import Ints
from reserving.tables import limits
from reserving.tables.dates import day_order
from reserving.tables.grid import Cell
from reserving.tables.places import cell_error
from reserving.triangles.finding.entries import Labels
from reserving.triangles.finding.periods import Period, parse_period, parse_span
from reserving.triangles.months import GRAINS, month_end, period_label


@dataclass(frozen=True)
class Origins:
    names: tuple[str, ...]
    row_of_label: Ints
    number: Ints
    """An origin's number is its distance from the oldest, in periods."""
    months: int | None
    """An origin lasts this many months. It is None for 1, 2, 3, where only the slope can tell."""
    start: int | None
    """The oldest origin starts at this month, if the labels give a calendar."""
    year_end: int


def date_order(axes: Sequence[Labels], given: str | None, *, periodic: bool) -> str:
    """Say whether the day or the month comes first in dates such as 01/02/2020."""
    if given:
        return given
    places = [(labels, k) for labels in axes for k in range(len(labels.cells))]
    readings = [_both_ways(labels.cells[k]) for labels, k in places]
    return day_order(readings, lambda k: places[k][0].name(places[k][1]), periodic=periodic)


def _both_ways(cell: Cell) -> tuple[date | None, date | None]:
    dmy, mdy = (
        month_end(period.start + 1).replace(day=period.day) if period and period.day else None
        for period in (parse_period(cell, "dmy"), parse_period(cell, "mdy"))
    )
    return dmy, mdy


def periods_of(labels: Labels, order: str, what: str) -> list[Period]:
    """Read every label as a period, and refuse any that is not of the usual kind."""
    parsed = [parse_span(cell) for cell in labels.cells]
    if not all(parsed):
        parsed = [parse_period(cell, order) for cell in labels.cells]
    usual = Counter((p.kind, p.months) for p in parsed if p).most_common(1)
    periods = []
    for label, period in enumerate(parsed):
        if period is None or (period.kind, period.months) != usual[0][0]:
            raise cell_error(
                labels.name(label),
                f" is not {what} like the others. "
                "Write them all one way, such as 2019, 2019Q1 or 2019-12-31.",
            )
        periods.append(period)
    return periods


def starts_of(periods: Sequence[Period], year_end: int) -> Ints:
    """Give the month at which each period starts.

    A financial year is named by the year it ends in.
    """
    shift = 0 if periods[0].kind in ("part", "day") else year_end - 12
    return np.array([period.start + shift for period in periods])


def are_month_ends(periods: Sequence[Period]) -> bool:
    return all(period.day == month_end(period.start + 1).day for period in periods)


def are_accident_dates(periods: Sequence[Period]) -> bool:
    """Say whether the dates are those of single claims, and do not stand for periods."""
    days = {period.day for period in periods}
    return periods[0].kind == "day" and len(days) > 1 and not are_month_ends(periods)


def are_mid_month(periods: Sequence[Period]) -> bool:
    """Say whether every date falls on a day on which no period opens or closes."""
    return all(7 < period.day < 28 for period in periods)


def read_origins(
    labels: Labels, periods: list[Period], year_end: int | None, *, by_year: bool = False
) -> Origins:
    """Put the origins in order and name them. `by_year` gathers dates into financial years."""
    kind, months = periods[0].kind, periods[0].months
    if kind == "index":
        return _numbered(labels, periods)
    if kind == "financial part" and year_end is None:
        raise cell_error(labels.name(0), " is part of a financial year. Give --year-end.")
    starts = starts_of(periods, year_end or 12)
    if kind == "day" and by_year:
        starts, months = starts - (starts - (year_end or 12)) % 12, 12
    elif months == 1:
        months = _length(labels, starts)
        # A date that ends a month closes its period. So does a bare month that closes a year.
        closing = (starts[0] + 1 - (year_end or 12)) % months == 0
        if are_month_ends(periods) if kind == "day" else closing:
            starts = starts + 1 - months
    if months == 12 and kind in ("day", "part"):
        year_end = int(starts[0] - 1) % 12 + 1
    elif (starts[0] - (year_end or 12)) % months:
        raise cell_error(
            labels.name(0), " straddles the end of the financial year. Give its --year-end."
        )

    distinct, rows = np.unique(starts, return_inverse=True)
    number = (distinct - distinct[0]) // months
    _require_few(labels, number)
    if kind in ("year", "financial"):
        names = [str((start + 11) // 12) for start in distinct]
    elif kind == "span":
        names = [period_label(start - 1 if start % 12 == 0 else start, 12) for start in distinct]
    else:
        names = [period_label(start, months) for start in distinct]
    dated = year_end is not None or kind not in ("financial", "span")
    start = int(distinct[0]) if dated else None
    return Origins(tuple(names), rows, number, months, start, year_end or 12)


def _length(labels: Labels, starts: Ints) -> int:
    distinct = np.unique(starts)
    gaps = np.diff(distinct)
    if not len(gaps):
        return 12
    months = max(grain for grain in GRAINS if not (gaps % grain).any())
    if (gaps == months).sum() < len(gaps) / 2:
        odd = distinct[1 + np.argmax(gaps != np.median(gaps))]
        raise cell_error(
            labels.name(int(np.argmax(starts == odd))),
            " is out of step with the other origins. "
            "Give them a month, a quarter, a half-year or a year apart.",
        )
    return months


def _numbered(labels: Labels, periods: list[Period]) -> Origins:
    numbers = np.array([period.start for period in periods])
    if numbers.max() == 99 and numbers.min() == 0 and not ((numbers > 40) & (numbers < 60)).any():
        numbers = numbers + np.where(numbers < 50, 2000, 1900)  # 98, 99, 00, 01
    distinct, rows = np.unique(numbers, return_inverse=True)
    if len(distinct) > 1 and (np.diff(distinct) == 1).mean() < 0.5:
        raise cell_error(
            labels.name(0),
            " does not start a run of origins. Give years or 1, 2, 3 in a column headed 'origin'.",
        )
    _require_few(labels, distinct - distinct[0])
    return Origins(tuple(map(str, distinct)), rows, distinct - distinct[0], None, None, 12)


def _require_few(labels: Labels, number: Ints) -> None:
    cure = "Check the oldest and the latest."
    limits.require(labels.where(0), int(number[-1]) + 1, limits.PERIODS, "origins", cure)
