"""A listing as people keep it, checked and laid out by claim and year end."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from reserving.claims.history import ClaimListing
from reserving.claims.reading.layout import (
    Snapshots,
    snapshots,
    take_columns,
    with_claims_on_every_row,
)
from reserving.claims.reading.occurrences import by_occurrence
from reserving.claims.reading.year_ends import holds_a_whole_last_year, year_ends
from reserving.options.reading import Spelling
from reserving.reinsurance.reading import columns
from reserving.reinsurance.reading.event_names import event_names, undated_event_warnings
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.tables import Columns, read_columns
from reserving.tables.evidence import typed
from reserving.tables.meaning.headers import means
from reserving.tables.places import cell_error

_FEW, _SMALL_RESERVE, _MANY_OPEN = 0.1, 0.02, 10


def read_listing(
    source: Any, day: date | None = None, spelling: Spelling | None = None
) -> tuple[ClaimListing, str]:
    """Read a listing up to the valuation date `day`, and say how it was read."""
    table = with_claims_on_every_row(read_columns(source, spelling or Spelling()))
    headers = take_columns(table)
    _check_one_book(table, headers)
    labels = columns.filled_texts(table, headers["claim"])
    names, claim = np.unique(labels, return_inverse=True)
    origin_name = headers["origin"]
    origins = _origins(table, origin_name, names, claim)
    events, doubts = _events(table, headers, claim, origins)
    found, layout = snapshots(table, headers, claim)
    found, years, end, elapsed, warnings = year_ends(found, day)
    order = np.lexsort((found.when, claim[found.row]))
    # A sheet may hold zeros for the years before a claim's origin.
    amounts = [each for measure, each in found.values.items() if measure != "open"]
    order = order[
        (np.nan_to_num(amounts).any(axis=0) | (years >= origins[claim[found.row]]))[order]
    ]
    if not len(order):
        raise InputError(f"{table.source} has no amounts. List some claims.")
    found, years = found.pick(order), years[order]
    claim = claim[found.row]

    def refuse(faulty: Flags, fault: str) -> None:
        for place in np.flatnonzero(faulty)[:1]:
            more = f" {faulty.sum() - 1:,} more are like it." if faulty.sum() > 1 else ""
            raise cell_error(found.where(place), f": claim {names[claim[place]]} {fault}{more}")

    follows = np.append(False, np.diff(claim) == 0)
    refuse(
        follows & (found.when == np.roll(found.when, 1)),
        "is listed twice at this date. Keep one row, or add the claim's parts together.",
    )
    refuse(
        years < origins[claim],
        "is listed before its origin. Correct it: a year is a calendar year, and not an age.",
    )
    paid, incurred = _amounts(found, follows, refuse)
    is_open = _openness(found, follows, paid, incurred, refuse, warnings)
    # Of several snapshots in a year, the last counts.
    kept = np.flatnonzero(~np.append(follows[1:] & (np.diff(years) == 0), False))
    span = np.arange(years.min(), max(years.max(), end.year) + 1)
    listed, row = np.unique(claim[kept], return_inverse=True)
    places = np.full((len(listed), len(span)), -1)
    places[row, years[kept] - span[0]] = kept
    carried = np.maximum.accumulate(places, axis=1)
    paid, incurred, is_open = (np.append(each, 0)[carried] for each in (paid, incurred, is_open))
    listing = ClaimListing(
        table.source,
        names[listed],
        origins[listed],
        span,
        end,
        paid,
        incurred,
        is_open > 0,
        elapsed,
    )
    if elapsed < 1 and found.when.dtype.kind != "M" and holds_a_whole_last_year(listing):
        return _at_the_december_before(source, end, spelling)
    _check_last_year(listing, places >= 0, found.where(np.argmax(years)))
    oddities = (*table.warnings, *warnings, *doubts, *_oddities(listing, places >= 0))
    said = "; ".join((*table.reading, layout, f"origins from {origin_name!r}"))
    if events is not None:
        if _loss_days(table, origin_name) is None:
            claims = {"event": events[listed], "year": origins[listed], "amount": incurred[:, -1]}
            oddities += tuple(undated_event_warnings(table, headers["event"], pd.DataFrame(claims)))
        listing = by_occurrence(listing, events[listed])
    return replace(listing, warnings=oddities), said


def _at_the_december_before(
    source: Any, day: date, spelling: Spelling | None
) -> tuple[ClaimListing, str]:
    """Read a listing without the rows of the valuation's year, which are of that year's end."""
    listing, said = read_listing(source, date(day.year - 1, 12, 31), spelling)
    warning = Message(
        f"{listing.source}: the rows of {day.year} move as much as a whole year's, so they are "
        f"taken as December's and left out. It is valued at its last date before {day}, "
        f"{listing.day}. If the rows do stand at {day}, write every year as a date.",
        brief="Claims paid or reported since the listing's last year end are left out.",
    )
    return replace(listing, warnings=(*listing.warnings, warning)), said


def _check_one_book(table: Columns, headers: dict[str, str]) -> None:
    if (name := headers.get("line")) and len(values := np.unique(table.texts(name))) > 1:
        raise cell_error(
            table.heading(name),
            f": there are several values of {name!r}: {', '.join(values[:8])}. Choose one with "
            f"--where '{name}={values[-1]}', or pool them with --ignore {typed(name)}.",
        )
    name = headers["origin"]
    if (other := headers.get("underwriting year")) and name != "origin":
        raise cell_error(
            table.heading(other),
            f": {name!r} and {other!r} could each be the origin. Set one aside with "
            f"--ignore {typed(other)} or --ignore {typed(name)}.",
        )


def _loss_days(table: Columns, origin_name: str) -> Ints | None:
    """Give each row's day of loss, if the origins are dates of loss."""
    when = columns.years_or_dates(table, origin_name)
    are_loss_dates = when.dtype.kind == "M" and not means(origin_name, "underwriting")
    return when.astype(int) if are_loss_dates else None


def _events(
    table: Columns, headers: Mapping[str, str], claim: Ints, origins: Ints
) -> tuple[np.ndarray | None, list[str]]:
    """Give each claim's event, if the table names events, and any warnings."""
    warnings: list[str] = []
    if (name := headers.get("event")) is None:
        return None, warnings
    days = _loss_days(table, headers["origin"])
    texts = event_names(table, name, origins[claim], claim, warnings, days)
    events = np.full(len(origins), "", texts.dtype)
    events[claim[texts != ""]] = texts[texts != ""]
    problem = "this claim has another event on another row. Give each claim one event."
    columns.refuse(table, (texts != "") & (texts != events[claim]), name, problem)
    return events, warnings


def _origins(table: Columns, name: str, names: np.ndarray, claim: Ints) -> Ints:
    each = columns.years_of(columns.years_or_dates(table, name))
    origins = each[np.unique(claim, return_index=True)[1]]
    for row in np.flatnonzero(each != origins[claim])[:1]:
        raise cell_error(
            table.where(row, name),
            f": claim {names[claim[row]]} has origin {each[row]} here, and "
            f"{origins[claim[row]]} above. Give each claim one origin, and a name of its own.",
        )
    return origins


def _amounts(
    found: Snapshots, follows: Flags, refuse: Callable[[Flags, str], None]
) -> tuple[Floats, Floats]:
    """Give each snapshot's paid amount and its incurred amount.

    A blank counts as zero only where it can mean nothing else.
    """
    paid = np.nan_to_num(found.values["paid"])
    refuse(
        np.isnan(found.values["paid"]) & follows & (np.roll(paid, 1) != 0),
        "has no paid amount, though it had one before. Give the total paid to date.",
    )
    reserve = found.values.get("reserve", np.full(len(paid), np.nan))
    incurred = found.values.get("incurred", paid + np.nan_to_num(reserve))
    incurred = np.where(np.isnan(incurred), paid + reserve, incurred)
    refuse(np.isnan(incurred), "has no incurred amount. Fill it in.")
    # Each of the three may have been rounded.
    slack = 1e-3 * np.abs(incurred) + 1.5 * np.all(incurred == incurred.round())
    refuse(
        np.abs(paid + reserve - incurred) > slack,
        "has an incurred that is not paid plus reserve. Correct it, or remove one of the columns.",
    )
    if np.mean(paid > incurred + slack) > 0.25:
        raise InputError(
            f"{found.table.source}: paid is above incurred in {np.mean(paid > incurred):.0%} of "
            "the rows. Check the headers, and that incurred includes what is paid."
        )
    falls, last = np.sum(np.diff(paid)[follows[1:]] < 0), ~np.append(follows[1:], False)
    # Totals to date seldom fall, and over the years they add up to more than the claims.
    if falls > max(follows.sum() / 10, 2) and paid.sum() < 1.1 * incurred[last].sum():
        raise InputError(
            f"{found.table.source}: paid amounts fall in {falls:,} of {follows.sum():,} steps, so "
            "they look like each year's payments. Give the total paid to date."
        )
    return paid, incurred


def _openness(
    found: Snapshots,
    follows: Flags,
    paid: Floats,
    incurred: Floats,
    refuse: Callable[[Flags, str], None],
    warnings: list[str],
) -> Flags:
    """Say whether each snapshot's claim is open. With no status, it is if it has a reserve."""
    status = found.values.get("open", np.full(len(paid), np.nan))
    is_last = ~np.append(follows[1:], False)
    held = (status == 0) & (incurred - paid > _SMALL_RESERVE * incurred) & ~is_last
    if held.sum() > _FEW * np.sum(~is_last) and held.sum() > 2:
        if np.any(follows[1:] & (np.abs(np.diff(status)) == 1)):
            refuse(
                held,
                "is closed before its last row, and yet has a reserve. Give each row the status at "
                "its own date, or remove the column of statuses.",
            )
        warnings.append(
            f"{found.table.source}: each claim has one status on all its rows, so that is taken "
            "as today's. At earlier dates a claim is taken as open if it had a reserve."
        )
        status = np.where(is_last, status, np.nan)
    return np.where(np.isnan(status), incurred > paid, status == 1)


def _check_last_year(listing: ClaimListing, given: Flags, place: str) -> None:
    """Refuse a last year that hardly any open claim has a row for. `place` is one of its cells."""
    if len(listing.years) < 2:
        return
    rows, expected = given[:, -1].sum(), np.sum(listing.open[:, -2] & given[:, -2])
    if expected >= _MANY_OPEN and rows <= max(_FEW * expected, 1):
        raise cell_error(
            place,
            f": only {rows} of the claims have a row in {listing.years[-1]}, and {expected} were "
            "open the year before. Correct the date, add the other claims' rows, or give "
            f"--valuation-date {listing.years[-2]}-12-31.",
        )


def _oddities(listing: ClaimListing, given: Flags) -> Iterator[str]:
    """Warn of claims that look wrong. `given` marks the year ends that have a row."""
    paid, incurred, is_open = listing.paid, listing.incurred, listing.open
    ahead = np.logical_or.accumulate(given[:, ::-1], axis=1)[:, ::-1]
    slack = 1e-6 * np.abs(incurred)
    for odd, what in (
        (is_open & ~given & ahead, "Gaps in open claims, filled with the year before"),
        ((is_open & ~given)[:, -1:], "Open claims whose rows stop early, and are carried on"),
        ((paid < 0) | (incurred < 0), "Claims with a negative amount"),
        (paid > incurred + slack, "Claims with more paid than incurred"),
        ((paid[:, 1:] == 0) & (paid[:, :-1] > 0), "Claims whose paid to date falls to nothing"),
        (
            (~is_open & (incurred > paid + slack))[:, -1:],
            "Closed claims that hold a reserve, which is taken as paid next year",
        ),
    ):
        if len(names := listing.names[odd.any(axis=1)]):
            shown = ", ".join([*names[:3], "..."] if len(names) > 3 else names)
            yield f"{listing.source}: {what}: {len(names):,} ({shown})."
