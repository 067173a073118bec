"""What is given for each origin: its exposure and index, and its booked IBNR."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reserving.capital.discounting.rates import is_rate, read_curve
from reserving.claims.command import Entering
from reserving.claims.history import ClaimListing, OriginExposure
from reserving.options.reading import Spelling
from reserving.reinsurance.reading import columns
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.tables import Columns, Role, read_columns
from reserving.tables.meaning.headers import means
from reserving.tables.places import cell_error

_ORIGIN = replace(columns.ORIGIN, meanings=f"{columns.ORIGIN.meanings}, year")
_VOLUME = replace(columns.EXPOSURE, picked=True, also=f"{columns.EXPOSURE.also} cumulative")
_PREMIUM = replace(columns.PREMIUM, also=f"{columns.PREMIUM.also} cumulative")
_BOOKED = Role("ibnr", "amounts", "ibnr, booked, amount", also="total", required=True, picked=True)
_ROLES = (_ORIGIN, _VOLUME, _PREMIUM, columns.INDEX)
_STEEPEST = 2.0
_OLDEST = 150


def read_exposure(
    given: Entering, listing: ClaimListing, cut: bool, spelling: Spelling
) -> tuple[OriginExposure, str, list[str]]:
    """Give the exposure, how claims are indexed in words, and any warnings.

    `cut` is whether a valuation date has cut the listing short.
    """
    year, index, is_money = int(listing.years[-1]), None, False
    warnings: list[str] = []
    if given.exposure is None:
        origins = np.arange(max(listing.origin.min(), year - _OLDEST), year + 1)
        volume: Floats = np.ones(len(origins))
        warnings.append(
            Message(
                "With no --exposure, every origin is taken to be equally exposed. If the book "
                "has grown, the IBNyR is too low.",
                topic="no-exposure",
                brief="Growth of the book is not allowed for, so the reserve may be too low.",
            )
        )
    else:
        table = read_columns(given.exposure, spelling, shared=True)
        found = _take(table)
        origins, rows = _origins(table, found["origin"])
        if origins[0] > year or origins[0] < year - _OLDEST:
            raise InputError(
                f"{table.source} starts at origin {origins[0]}, and the listing ends in {year}. "
                "Give the listing's origins."
            )
        if origins[-1] > year and not cut:
            warnings.append(f"{table.source}: origins after {year}, the valuation, are left out.")
        origins, rows = origins[origins <= year], rows[origins <= year]
        name = found.get("exposure") or found["premium"]
        volume = _figures(table, name, rows, positive=True)
        is_money = means(name, "premium") and columns.is_in_past_money(name)
        if listing.elapsed < 1:
            volume = _with_whole_last_year(volume, origins, listing, table.source, name, warnings)
        if "index" in found:
            index = _figures(table, found["index"], rows, positive=True, small=True)
            columns.check_index(table, found["index"], origins, index, _STEEPEST)
        warnings += table.warnings
    index, said = _index(index, given.inflation, origins)
    if said is None:
        warnings.append(
            Message(
                "Claims are not indexed. Inflation that is ignored leaves the IBNR far too low: "
                "add an 'index' column to --exposure, or give --inflation (0 if there is none).",
                topic="not-indexed",
                brief="Claims inflation is ignored, so the reserve may be far too low.",
            )
        )
    if is_money:
        volume = (
            volume / index
        )  # Premium grows with prices, and the count of indexed claims does not.
    return OriginExposure(origins, volume, index, said is not None), said or "not indexed", warnings


def _take(table: Columns) -> dict[str, str]:
    """Give the headers of a table of exposure. With no exposure, it needs premium."""
    seen = table.match(*_ROLES)
    if "exposure" in seen or "premium" not in seen:
        return columns.take(table, [_ORIGIN, _VOLUME.as_required(), columns.INDEX], [_PREMIUM])
    return table.take(*_ROLES)


def _with_whole_last_year(
    volume: Floats, origins: Ints, listing: ClaimListing, source: str, name: str, said: list[str]
) -> Floats:
    """Give the current origin a whole year's exposure, if the file has only what is earned so far.

    The earlier years tell which it has. With none, the header does.
    """
    year, elapsed = listing.years[-1], listing.elapsed
    if origins[-1] < year:
        if np.any(listing.origin == year) and origins[-1] == year - 1:
            raise InputError(f"{source} has no row for {year}, which has claims. Add its {name}.")
        said.append(f"{source} has no row for {year}, so that year's accidents are not covered.")
        return volume
    is_so_far = means(name, "cumulative")
    if len(volume) > 1:
        growth = np.clip(volume[-2] / volume[-3], 0.8, 1.25) if len(volume) > 2 else 1.0
        is_so_far = bool(volume[-1] < volume[-2] * growth * np.sqrt(elapsed))
    kind = (
        "what is earned so far"
        if is_so_far
        else f"the whole year's, of which {elapsed:.0%} is earned"
    )
    said.append(Message(f"{source}: the {name} of {year} is taken as {kind}.", topic="earned"))
    return np.append(volume[:-1], volume[-1] / elapsed) if is_so_far else volume


def read_booked(source: Any, origins: Ints, spelling: Spelling) -> dict[int, float]:
    """Read the booked IBNR of each origin, keyed by its place among `origins`."""
    table = read_columns(source, spelling, shared=True)
    found = table.take(_ORIGIN, _BOOKED)
    years, rows = _origins(table, found["origin"])
    amounts = _figures(table, found["ibnr"], rows)
    for place in np.flatnonzero(~np.isin(years, origins))[:1]:
        raise cell_error(
            table.where(rows[place], found["origin"]),
            f": {years[place]} is not among the "
            f"origins, {origins[0]} to {origins[-1]}. Remove it, or give its exposure.",
        )
    return dict(zip(np.searchsorted(origins, years).tolist(), amounts.tolist(), strict=True))


def _origins(table: Columns, name: str) -> tuple[Ints, Ints]:
    """Give the table's origins in order, and the row of each."""
    each = columns.years_of(columns.years_or_dates(table, name))
    origins, rows = np.unique(each, return_index=True)
    for row in np.setdiff1d(np.arange(len(each)), rows)[:1]:
        raise cell_error(table.where(row, name), f": {each[row]} is given twice. Keep one row.")
    return origins, rows


def _figures(
    table: Columns,
    name: str,
    rows: Sequence[int] | Ints,
    positive: bool = False,
    small: bool = False,
) -> Floats:
    figures = table.numbers(name, small=small)[rows]
    for place in np.flatnonzero(~(figures > (0 if positive else -np.inf)))[:1]:
        wanted = "a number above 0" if positive else "a number"
        raise cell_error(table.where(rows[place], name), f": give {wanted} for {name!r}.")
    return figures


def _index(index: Floats | None, inflation: Any, origins: Ints) -> tuple[Floats, str | None]:
    if index is not None and inflation is not None:
        raise InputError(
            "The exposure has an index, and --inflation would add inflation twice. Give one. "
            "Inflation after the origin is already in the past claims' moves."
        )
    if inflation is not None:
        if not is_rate(str(inflation)):
            raise InputError(f"--inflation is {inflation!r}. Give a yearly rate, such as 4%.")
        rate = read_curve(str(inflation)).spots[0]
        said = f"indexed to {origins[-1]} at {100 * rate:g}% a year"
        return (1 + rate) ** (origins - origins[-1]), said
    if index is None:
        return np.ones(len(origins)), None
    if index[-1] <= 1 and index[0] != 1:
        # It is 1 in the last origin or in a later year, which then sets the threshold's money.
        return index, "divided by their origin's index"
    return index / index[-1], f"indexed to {origins[-1]}"
