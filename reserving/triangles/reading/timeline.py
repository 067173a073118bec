"""Give every entry its row and its column."""

from dataclasses import dataclass, replace

import numpy as np

from reserving.options.reading import Reading
from reserving.support.arrays import Flags, Ints
from reserving.tables.places import cell_error
from reserving.triangles.finding.entries import Notes, TableEntries
from reserving.triangles.finding.periods import Period, is_calendar
from reserving.triangles.months import valuation_month
from reserving.triangles.reading import developments as by
from reserving.triangles.reading.developments import Developments
from reserving.triangles.reading.origins import (
    Origins,
    are_accident_dates,
    are_mid_month,
    date_order,
    periods_of,
    read_origins,
)


@dataclass(frozen=True)
class Timeline:
    origins: Origins
    developments: Developments
    row: Ints
    """This is the row of each entry."""
    time: Ints
    """These numbers put the entries of an origin in order of time."""
    payments: bool
    """This is true if the entries are single payments, which are incremental however they look."""


def lay_out(entries: TableEntries, filled: Flags, options: Reading, notes: Notes) -> Timeline:
    """Give every entry its row and column. `filled` marks those with an amount other than zero."""
    labels = entries.developments
    dated = sum(map(is_calendar, labels.cells)) > len(labels.cells) / 2
    axes = [entries.origins, labels] if dated else [entries.origins]
    order = date_order(axes, options.date_order, periodic=not (entries.claims or entries.payments))
    born = periods_of(entries.origins, order, "an origin")
    single = entries.long and (
        bool(entries.claims) or are_accident_dates(born) or are_mid_month(born)
    )
    if not dated:
        origins = read_origins(entries.origins, born, options.year_end, by_year=single)
        lags = by.from_lags(labels, options.development_months, notes)
        row = origins.row_of_label[entries.origins.of_entry]
        return Timeline(origins, lags, row, lags.column, False)

    valued = periods_of(labels, order, "a date")
    valued = by.by_first_month(
        valued, born, options.year_end, valuation_month(options.valuation_date)
    )
    stated = entries.incremental if options.incremental is None else options.incremental
    repeated = entries.payments and _has_repeats(entries)
    single = single or (repeated and any(period.day > 1 for period in born))
    irregular = are_accident_dates(valued) or (entries.payments and are_mid_month(valued))
    payments = entries.payments and stated is not False and (single or repeated or irregular)
    as_payments = payments or (entries.long and bool(stated) and (single or irregular))
    if single and irregular and not as_payments:
        as_payments = True
        if not entries.claims:
            raise cell_error(
                labels.where(0),
                ": the rows are dated like single transactions. If each amount "
                "is a payment to be summed, give --incremental. If it is a claim's total to date, "
                "add a column headed 'claim'.",
            )
    year_end = options.year_end or _implied_year_end(born, valued, as_payments)
    # Years against years need no calendar: any year end gives the same columns.
    undated = year_end is None and {born[0].kind, valued[0].kind} <= {"year", "financial", "span"}
    origins = read_origins(
        entries.origins, born, year_end or (12 if undated else None), by_year=single or as_payments
    )
    if origins.start is None or origins.months is None:
        cure = "Give origins as years" if origins.months is None else "Give --year-end"
        raise cell_error(entries.origins.name(0), f" cannot be set against dates. {cure}.")
    row = origins.row_of_label[entries.origins.of_entry]
    start = origins.start + origins.number[row] * origins.months

    if born[0].kind == "year" and origins.year_end < 12 and filled.any():
        ages = by.valuation_months(valued, origins.year_end)[labels.of_entry] - start
        if ages[filled].min() > 12:  # Nothing in any first year: years are named by their start.
            origins, start = replace(origins, start=origins.start + 12), start + 12
    calendar = (start, origins.months or 12, origins.year_end)
    if as_payments:
        columns = by.from_payments(labels, valued, *calendar, options, notes)
    else:
        columns = by.from_valuations(labels, valued, *calendar, filled, options.development_months)
    faulty = np.flatnonzero(filled & (columns.column < 0))
    if len(faulty):
        entry = faulty[0]
        raise cell_error(
            entries.amounts.where(entry),
            f": this amount is dated before origin "
            f"{origins.names[row[entry]]} starts. Correct it, or check --year-end and "
            "--date-order.",
        )
    if undated and {born[0].kind, valued[0].kind} != {"year"}:
        origins = replace(origins, start=None)
    time = np.array([32 * period.start + period.day for period in valued])[labels.of_entry]
    return Timeline(origins, columns, row, time, payments)


def _has_repeats(entries: TableEntries) -> bool:
    steps = entries.developments
    pairs = entries.origins.of_entry * len(steps.cells) + steps.of_entry
    return not np.diff(np.sort(pairs)).all()


def _implied_year_end(born: list[Period], valued: list[Period], payments: bool) -> int | None:
    """Infer the year end of financial years that are valued once a year, which is at their end."""
    months = {(period.start + period.months - 1) % 12 + 1 for period in valued}
    dated = valued[0].kind in ("day", "part") and valued[0].day != 1
    if born[0].kind in ("financial", "span") and dated and len(months) == 1 and not payments:
        return months.pop()
    return None
