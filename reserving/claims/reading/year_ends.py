"""From the dates of snapshots to year ends."""

import calendar
from datetime import date

import numpy as np

from reserving.claims.reading.fields import years_of
from reserving.claims.reading.layout import Snapshots
from reserving.support.arrays import Ints
from reserving.support.errors import InputError

_LONGEST_SPAN, _LONGEST_SILENCE, _BUSY, _STALE_DAYS = 150, 10, 10, 62


def year_ends(found: Snapshots, day: date | None) -> tuple[Snapshots, Ints, date, list[str]]:
    """Give the snapshots up to the last year end, the year of each, that year end, and warnings."""
    source, dated, warnings = found.table.source, found.when.dtype.kind == "M", []
    if day is not None:
        last = np.datetime64(day) if dated else day.year - (day.month < 12)
        found = found.pick(found.when <= last)
    month = _closing_month(found, day) if dated and len(found.when) else 12
    if month is None:
        assert day is not None
        found, month = found.pick(years_of(found.when) < day.year), 12
    if not len(found.when):
        until = f" up to {day}" if day else ""
        raise InputError(f"{source} has no amounts{until}. List some claims.")
    years = years_of(found.when) + (_months(found) > month if dated else 0)
    _check_span(found, years)
    year = max(int(years.max()), 1)
    end = date(year, month, calendar.monthrange(year, month)[1])
    if month < 12:
        warnings.append(
            f"{source}: years are taken to end in {calendar.month_name[month]}. If origins are "
            "calendar years, the latest one's IBNyR covers accidents still to happen."
        )
    if day is not None and (day - end).days > _STALE_DAYS:
        warnings.append(
            f"{source} is valued at its last year end, {end}, and the valuation date is {day}. "
            "What was paid or reported in between is not in the figures."
        )
    return found, years, end, warnings


def _months(found: Snapshots) -> Ints:
    return found.when.astype("datetime64[M]").astype(int) % 12 + 1


def _closing_month(found: Snapshots, day: date | None) -> int | None:
    """Find the month in which years end. None means that the valuation's year is left out."""
    months, years, last = _months(found), years_of(found.when), found.when.argmax()
    over = day is not None and (day.year, day.month) >= (years[last], 12)
    if (months == months[last]).all():
        return int(months[last])
    if over or months[last] == 12:
        return 12
    # Whole years back from this month need the earlier years to be listed in it too.
    earlier = months[years < years[last]]
    if np.sum(earlier == months[last]) >= np.sum(earlier == 12) / 2 and day is not None:
        return int(months[last])
    if day is not None:
        return None
    raise InputError(
        f"{found.where(last)}: the listing ends on {found.when[last]}, inside a year. Give "
        f"--valuation-date: {years[last] - 1}-12-31, or {years[last]}-12-31 if that year is "
        "complete, or the last date itself if earlier years are listed in its month too."
    )


def _check_span(found: Snapshots, years: Ints) -> None:
    seen, counts = np.unique(years, return_counts=True)
    gaps = np.diff(seen)
    busy = np.minimum(counts[:-1], counts[1:]) >= _BUSY
    for place in np.flatnonzero((gaps > 1) & busy)[:1]:
        raise InputError(
            f"{found.table.source} has nothing for {seen[place] + 1}. Add that year end: without "
            "it, two years' changes would pass for one's."
        )
    strays = (gaps > _LONGEST_SILENCE) | (seen[1:] - seen[0] > _LONGEST_SPAN)
    strays[-1:] |= (gaps[-1:] > 1) & (counts[-2:-1] >= _BUSY)
    for place in np.flatnonzero(strays)[:1]:
        stray = seen[place + (counts[: place + 1].sum() >= counts[place + 1 :].sum())]
        raise InputError(
            f"{found.where(np.argmax(years == stray))}: the year {stray} is far from the others. "
            "Correct it."
        )
