"""A listing as people keep it, checked and laid out by claim and year end."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from reserving.claims.history import ClaimListing
from reserving.claims.reading import fields
from reserving.claims.reading.layout import Snapshots, snapshots
from reserving.claims.reading.year_ends import year_ends
from reserving.options.reading import Spelling
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, read_columns

_ONE_VALUE = ("currency", "ccy", "devise", "wahrung")
_SEGMENTS = ("line", "line of business", "lob", "segment", "branche", "sparte")


def read_listing(
    source: Any, day: date | None = None, spelling: Spelling | None = None
) -> tuple[ClaimListing, str]:
    """Read a listing up to the valuation date `day`, and say how it was read."""
    table = read_columns(source, spelling or Spelling())
    _check_one_book(table)
    labels = fields.filled_texts(table, table.require(*fields.CLAIM))
    names, claim = np.unique(labels, return_inverse=True)
    origin_name = table.require(*fields.ORIGIN)
    origins = _origins(table, origin_name, names, claim)
    found, layout = snapshots(table, claim)
    found, years, end, warnings = year_ends(found, day)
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
            raise InputError(f"{found.where(place)}: claim {names[claim[place]]} {fault}{more}")

    follows = np.append(False, np.diff(claim) == 0)
    refuse(
        follows & (found.when == np.roll(found.when, 1)),
        "is listed twice at this date. Keep one row, or add the claim's parts together.",
    )
    refuse(
        years < origins[claim],
        "is listed before its origin. Correct it: a year is a calendar year, and not an age.",
    )
    paid, incurred, is_open = _amounts(found, follows, refuse)
    # Of several snapshots in a year, the last counts.
    kept = np.flatnonzero(~np.append(follows[1:] & (np.diff(years) == 0), False))
    span = np.arange(years.min(), max(years.max(), end.year) + 1)
    listed, row = np.unique(claim[kept], return_inverse=True)
    places = np.full((len(listed), len(span)), -1)
    places[row, years[kept] - span[0]] = kept
    carried = np.maximum.accumulate(places, axis=1)
    paid, incurred, is_open = (np.append(each, 0)[carried] for each in (paid, incurred, is_open))
    listing = ClaimListing(
        table.source, names[listed], origins[listed], span, end, paid, incurred, is_open > 0
    )
    oddities = (*table.warnings, *warnings, *_oddities(listing, places >= 0))
    said = "; ".join((*table.reading, layout, f"origins from {origin_name!r}"))
    return replace(listing, warnings=oddities), said


def _check_one_book(table: Columns) -> None:
    for name in filter(None, (table.find(*_ONE_VALUE), table.find(*_SEGMENTS))):
        if len(values := np.unique(table.texts(name))) > 1:
            raise InputError(
                f"{table.source} holds several values of {name!r}: {', '.join(values[:8])}. "
                f"Choose one with --where '{name}={values[-1]}', or remove the column to pool them."
            )


def _origins(table: Columns, name: str, names: np.ndarray, claim: Ints) -> Ints:
    if (other := table.find("underwriting year", "uy")) not in (None, name) and name != "origin":
        raise InputError(f"{table.source} has {name!r} and {other!r}. Head one of them 'origin'.")
    each = fields.years_of(fields.years_or_dates(table, name))
    origins = each[np.unique(claim, return_index=True)[1]]
    for row in np.flatnonzero(each != origins[claim])[:1]:
        raise InputError(
            f"{table.where(row, name)}: claim {names[claim[row]]} has origin {each[row]} here, and "
            f"{origins[claim[row]]} above. Give each claim one origin, and a name of its own."
        )
    return origins


def _amounts(
    found: Snapshots, follows: Flags, refuse: Callable[[Flags, str], None]
) -> tuple[Floats, Floats, Flags]:
    """Give each snapshot's paid amount, its incurred amount, and whether the claim is open.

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
    status = found.values.get("open", np.full(len(paid), np.nan))
    return paid, incurred, np.where(np.isnan(status), incurred > paid, status == 1)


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
