"""What is given for each origin: its exposure and index, and its booked IBNR."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from reserving.capital.discounting.rates import is_rate, read_curve
from reserving.claims.command import Entering
from reserving.claims.history import ClaimListing, OriginExposure
from reserving.claims.reading import fields
from reserving.options.reading import Spelling
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.tables import Columns, read_columns

_EXPOSURE = ("exposure", "premium", "earned premium", "exposition", "primes", "prime", "volume")
_INDEX = ("index", "inflation index", "price index", "claims index", "cpi", "indice")
_BOOKED = ("ibnr", "booked", "booked ibnr", "ibnr booked", "amount")
_OLDEST = 150


def read_exposure(
    given: Entering, listing: ClaimListing, cut: bool, spelling: Spelling
) -> tuple[OriginExposure, str, list[str]]:
    """Give the exposure, how claims are indexed in words, and any warnings.

    `cut` is whether a valuation date has cut the listing short.
    """
    year, index = int(listing.years[-1]), None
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
        origins, rows = _origins(table)
        if origins[0] > year or origins[0] < year - _OLDEST:
            raise InputError(
                f"{table.source} starts at origin {origins[0]}, and the listing ends in {year}. "
                "Give the listing's origins."
            )
        if origins[-1] > year and not cut:
            warnings.append(f"{table.source}: origins after {year}, the valuation, are left out.")
        origins, rows = origins[origins <= year], rows[origins <= year]
        volume = _figures(table, table.picked or table.require(*_EXPOSURE), rows, positive=True)
        if name := table.find(*_INDEX):
            index = _figures(table, name, rows, positive=True, small=True)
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
    return OriginExposure(origins, volume, index), said or "not indexed", warnings


def read_booked(source: Any, origins: Ints, spelling: Spelling) -> dict[int, float]:
    """Read the booked IBNR of each origin, keyed by its place among `origins`."""
    table = read_columns(source, spelling, shared=True)
    years, rows = _origins(table)
    amounts = _figures(table, table.picked or table.require(*_BOOKED), rows)
    for place in np.flatnonzero(~np.isin(years, origins))[:1]:
        raise InputError(
            f"{table.where(rows[place], _origin_name(table))}: {years[place]} is not among the "
            f"origins, {origins[0]} to {origins[-1]}. Remove it, or give its exposure."
        )
    return dict(zip(np.searchsorted(origins, years).tolist(), amounts.tolist(), strict=True))


def _origin_name(table: Columns) -> str:
    return table.require(*fields.ORIGIN, "year", "annee", "jahr")


def _origins(table: Columns) -> tuple[Ints, Ints]:
    """Give the table's origins in order, and the row of each."""
    name = _origin_name(table)
    each = fields.years_of(fields.years_or_dates(table, name))
    origins, rows = np.unique(each, return_index=True)
    for row in np.setdiff1d(np.arange(len(each)), rows)[:1]:
        raise InputError(f"{table.where(row, name)}: {each[row]} is given twice. Keep one row.")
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
        raise InputError(f"{table.where(rows[place], name)}: give {wanted} for {name!r}.")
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
    yearly = (index[1:] / index[:-1]) ** (1 / np.diff(origins))
    if np.any(np.abs(np.log(yearly)) > np.log(2)) or (
        index.max() < 0.15 and yearly.min(initial=1) < 1
    ):
        raise InputError(
            "The exposure's index jumps from one origin to the next. Give price levels, such as "
            "0.96 and 1, and not rates of inflation."
        )
    if len(index) > 2 and np.mean(yearly < 1) > 0.75:
        raise InputError(
            "The exposure's index falls over the years, so it looks like factors to multiply by. "
            "Give price levels: a claim is divided by its origin's. For a real fall, give "
            "--inflation=-2% in its place."
        )
    if index.min() > 5:
        return index / index[-1], f"indexed to {origins[-1]}"
    return index, "divided by their origin's index"
