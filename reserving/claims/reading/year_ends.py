"""From the dates of snapshots to year ends, and to a valuation that may fall inside a year."""

import calendar
from datetime import date
from typing import NamedTuple

import numpy as np

from reserving.claims.history import ClaimListing
from reserving.claims.reading.layout import Snapshots
from reserving.reinsurance.reading.columns import years_of
from reserving.support.arrays import Ints
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.tables.places import cell_error

_LONGEST_SPAN, _LONGEST_SILENCE, _BUSY, _STALE_DAYS = 150, 10, 10, 62
_YEARS_COMPARED, _DRIFT = 3, 0.1
"""A year's movements are compared with so many years', from which they may differ by this SD."""
_SURE = 1.0
"""These log odds overrule the likelihood that a listing is as recent as its valuation."""


class ListingYearEnds(NamedTuple):
    snapshots: Snapshots
    """These are the snapshots up to the valuation."""
    years: Ints
    day: date
    """The listing is valued at this date."""
    elapsed: float
    """The share of the last year that has passed by then."""
    warnings: list[str]


def year_ends(found: Snapshots, day: date | None) -> ListingYearEnds:
    """Give each snapshot up to the valuation date `day` its year. The last may be a part year."""
    source, dated, warnings = found.table.source, found.when.dtype.kind == "M", list[str]()
    is_current = False
    if day is not None and dated:
        found = found.pick(found.when <= np.datetime64(day))
    elif day is not None:
        # A listing that stops in the valuation's own year shows that year so far.
        is_current = day.month < 12 and found.when.max(initial=0) == day.year
        found = found.pick(
            found.when <= (day.year if is_current or day.month == 12 else day.year - 1)
        )
    if not len(found.when):
        until = f" up to {day}" if day else ""
        raise InputError(f"{source} has no amounts{until}. List some claims.")
    closing, month = _closing_and_last_months(found, day) if dated else (12, 12)
    if is_current and day is not None:
        month = day.month
        warnings.append(
            Message(
                f"{source}: the rows of {day.year} are taken to stand at {day}, the valuation "
                "date. If they are of December, remove them.",
                brief="The date of the latest claims data is assumed.",
            )
        )
    years = years_of(found.when) + (_months(found) > closing if dated else 0)
    _check_span(found, years)
    year = max(int(years.max()), 1)
    end = date(year, month, calendar.monthrange(year, month)[1])
    if closing < 12:
        warnings.append(
            f"{source}: years are taken to end in {calendar.month_name[month]}. If origins are "
            "calendar years, the latest one's IBNyR covers accidents still to happen: list the "
            "claims at each December, and at the valuation date."
        )
    if day is not None and (day - end).days > _STALE_DAYS:
        warnings.append(
            Message(
                f"{source} is valued at its last date, {end}, and the valuation date is {day}. "
                "What was paid or reported in between is not in the figures: add the claims at "
                f"{day}.",
                brief="Claims paid or reported since the listing's last date are left out.",
            )
        )
    return ListingYearEnds(found, years, end, 1.0 if month == closing else month / 12, warnings)


def _months(found: Snapshots) -> Ints:
    return found.when.astype("datetime64[M]").astype(int) % 12 + 1


def _closing_and_last_months(found: Snapshots, day: date | None) -> tuple[int, int]:
    """Find the month in which years end, and the month at whose end the listing stands."""
    months, years, last = _months(found), years_of(found.when), found.when.argmax()
    month, earlier = int(months[last]), months[years < years[last]]
    if (months == month).all():
        return month, month
    if month == 12 or (day is not None and (day.year, day.month) >= (years[last], 12)):
        return 12, 12
    if np.sum(earlier == 12) < np.sum(earlier == month) / 2 and np.mean(earlier == month) > 0.25:
        return month, month
    is_month_end = (found.when[last] + 1).item().day == 1
    if is_month_end or np.mean(found.when[years == years[last]] == found.when[last]) > 0.5:
        return 12, month
    if day is None:
        raise cell_error(
            found.where(last),
            f": the listing ends on {found.when[last]}, inside a year, and its rows are of many "
            "dates. Give --valuation-date: the date up to which it is complete.",
        )
    # Rows that are dated as claims change stand until the valuation, if that is soon after.
    return 12, day.month if (day - found.when[last].item()).days <= _STALE_DAYS else month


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
        raise cell_error(
            found.where(np.argmax(years == stray)),
            f": the year {stray} is far from the others. Correct it.",
        )


def holds_a_whole_last_year(listing: ClaimListing) -> bool:
    """Say whether a last year that is taken as a part year has moved as much as a whole one.

    The evidence is how many claims arrived or closed, and how much of the open claims was paid,
    each against the years before.
    """
    if len(listing.years) < 3:
        return False
    share, before = listing.elapsed, slice(-_YEARS_COMPARED - 1, -1)
    is_listed, was_open = (
        listing.incurred != 0,
        listing.open[:, :-1] & (listing.incurred[:, :-1] > 0),
    )
    changes = np.sum(
        (was_open & ~listing.open[:, 1:]) | (is_listed[:, 1:] & ~is_listed[:, :-1]), axis=0
    )
    usual = changes[before].mean()
    log_odds = (-changes[-1] * np.log(share) - (1 - share) * usual) / (1 + _DRIFT**2 * usual)
    paid = np.diff(listing.paid) / np.where(was_open, listing.incurred[:, :-1], np.inf)
    now, then = (
        paid[:, -1][was_open[:, -1]].clip(0, 1),
        paid[:, before][was_open[:, before]].clip(0, 1),
    )
    if min(len(now), len(then)) >= _BUSY and now.any() and then.any():
        variance = _DRIFT**2 + sum(x.var() / x.mean() ** 2 / len(x) for x in (now, then))
        pace = np.log(now.mean() / then.mean())
        log_odds += ((pace - np.log(share)) ** 2 - pace**2) / (2 * variance)
    return bool(log_odds > _SURE)
