"""Mark the cells, origins, diagonals and link ratios that the actuary keeps out of the fit."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from reserving.support.arrays import Flags, Ints
from reserving.support.errors import InputError
from reserving.triangles.finding.periods import any_period, parse_lag
from reserving.triangles.months import month_of, period_label
from reserving.triangles.reading.dating import has_counting_headings
from reserving.triangles.triangle import Triangle

_SPAN = re.compile(r"\s*([^:]+?)\s*:\s*(\d+)\s*-\s*(\d+)\s*")


def with_exclusions(triangle: Triangle, exclusions: Iterable[str]) -> Triangle:
    excluded, warnings = triangle.excluded.copy(), []
    for exclusion in map(str, exclusions):
        span = _cell_span(triangle, exclusion)
        cells = _cells(triangle, exclusion) if span is None else _cells_within(triangle, *span)
        cells = cells & ~np.isnan(triangle.amounts)
        if span and not _SPAN.fullmatch(exclusion) and cells.sum() > 1:
            origin, start, stop = span
            warnings.append(
                f"--exclude {exclusion} is a year's cell, so it takes out the development from "
                f"{start} to {stop} months, which is {cells.sum()} cells here. For fewer, write "
                f"the ages that they lie between, as {origin}:{start}-{start + 12}."
            )
        if not cells.any():
            raise InputError(
                f"--exclude {exclusion} names no known cell of {triangle.source}. Write ORIGIN, "
                f"ORIGIN:DEVELOPMENT or diagonal:PERIOD, with origins {triangle.origins[0]} to "
                f"{triangle.origins[-1]} and developments {triangle.developments[0]} to "
                f"{triangle.developments[-1]}."
            )
        excluded |= cells
    return replace(triangle, excluded=excluded, warnings=(*triangle.warnings, *warnings))


def without_links(triangle: Triangle, links: Iterable[str]) -> Triangle:
    known = ~np.isnan(triangle.amounts)
    present = known[:, :-1] & known[:, 1:]
    dropped = np.zeros_like(present) if triangle.dropped_links is None else triangle.dropped_links
    warnings = []
    for link in map(str, links):
        if (span := _span(triangle, link)) is None:
            steps = _cells(triangle, link, link=True)[:, :-1] & present
        else:
            steps = _links_within(triangle, *span) & present
            if not _SPAN.fullmatch(link):
                origin, start, stop = span
                warnings.append(
                    f"--exclude-link {link} drops the whole year from {start} to {stop} months. "
                    f"For less, write {origin}:{start}-{start + triangle.development_months}."
                )
        if not steps.any():
            cure = "It has none to drop."
            if present.any():
                row, column = np.argwhere(present)[-1]
                cure = (
                    "Write the origin and the development that the ratio starts from, such as "
                    f"{triangle.origins[row]}:{triangle.developments[column]}."
                )
            raise InputError(
                f"--exclude-link {link} names no link ratio of {triangle.source}. {cure}"
            )
        dropped = dropped | steps
    return replace(triangle, dropped_links=dropped, warnings=(*triangle.warnings, *warnings))


def _span(triangle: Triangle, link: str) -> tuple[str, int, int] | None:
    """Give the origin and both ages of a link that states them, or is a year's on finer steps."""
    if written := _SPAN.fullmatch(link):
        return written[1], int(written[2]), int(written[3])
    origin, _, rest = (part.strip() for part in link.partition(":"))
    lag, step = parse_lag(rest), triangle.development_months
    if step == 12 or lag is None or lag.number < 12 or lag.number % 12:
        return None
    if has_counting_headings(triangle) and step > 1 and str(lag.number) in triangle.developments:
        return None
    is_year = (_origin if triangle.origin_months == 12 else _year)(triangle, origin).any()
    return (origin, lag.number, lag.number + 12) if is_year else None


def _cell_span(triangle: Triangle, cell: str) -> tuple[str, int, int] | None:
    """Give the origin and the ages on both sides of a year's cell, if it is of another layout.

    Such a cell takes out the links into it and out of it, which are twelve months each.
    """
    if written := _SPAN.fullmatch(cell):
        return written[1], int(written[2]), int(written[3])
    origin, _, rest = (part.strip() for part in cell.partition(":"))
    lag, step = parse_lag(rest), triangle.development_months
    if lag is None or lag.number < 12 or lag.number % 3:
        return None
    age, is_heading = lag.number, str(lag.number) in triangle.developments
    if is_heading and step > 1 and has_counting_headings(triangle):
        return None
    rows = (_origin if triangle.origin_months == 12 else _year)(triangle, origin)
    if not rows.any() or triangle.elapsed_months[rows].max() < age:
        return None
    if triangle.origin_months == 12 and (step == 12 or age % 12):
        own_ages = np.minimum(triangle.column_months, triangle.elapsed_months[rows].max())
        if is_heading or age in own_ages:
            return None
    return origin, age - 12, age + 12


def _cells_within(triangle: Triangle, origin: str, start: int, stop: int) -> Flags:
    """Mark the cells that lie strictly between two ages."""
    ages = _ages_from(triangle, origin)
    return np.asarray(origins_named(triangle, origin)[:, None] & (ages > start) & (ages < stop))


def _links_within(triangle: Triangle, origin: str, start: int, stop: int) -> Flags:
    """Mark the links that overlap two ages."""
    rows, ages = origins_named(triangle, origin), _ages_from(triangle, origin)
    return np.asarray(rows[:, None] & (ages[:, 1:] > start) & (ages[:, :-1] < stop))


def _ages_from(triangle: Triangle, origin: str) -> Ints:
    """Give each cell's age, counted from the start of the period named, which may be its year."""
    elapsed = triangle.elapsed_months
    into_period = np.zeros_like(elapsed)
    if triangle.valuation_date and not _origin(triangle, origin).any():
        into_period = (month_of(triangle.valuation_date) - elapsed - triangle.year_end) % 12
    return np.asarray(triangle.column_months + into_period[:, None])


def origins_named(triangle: Triangle, label: str) -> Flags:
    """Mark the origin that a label names, however it is spelt, or the parts of a named year."""
    return _origin(triangle, label) | _year(triangle, label)


def places_of(triangle: Triangle, labels: Sequence[str]) -> Ints:
    """Give the place among `labels` of the one that names each origin, or -1 if none does."""
    places = np.full(len(triangle.origins), -1)
    for name in (_year, _origin):  # An origin's own name outranks its year's.
        for place, label in enumerate(labels):
            places[name(triangle, label)] = place
    return places


def _cells(triangle: Triangle, exclusion: str, link: bool = False) -> Flags:
    head, colon, rest = (part.strip() for part in exclusion.partition(":"))
    if head.lower() in ("diagonal", "diagonale"):
        return _diagonal(triangle, rest)
    lag = parse_lag(rest)
    columns = [
        not colon or name == rest or (lag is not None and name == str(lag.number))
        for name in triangle.developments
    ]
    if lag is not None and not any(columns):
        return origins_named(triangle, head)[:, None] & _at_age(triangle, lag.number, link)
    return np.outer(origins_named(triangle, head), columns)


def _at_age(triangle: Triangle, months: int, link: bool) -> Flags:
    """Mark the cells for an age in months that heads no column, such as last quarter's.

    A cell is the first that holds that age's amount. The links are all that overlap its step.
    """
    ages = np.minimum(triangle.column_months, triangle.elapsed_months[:, None])
    step = triangle.development_months
    # A small number is more likely a column's, and an odd one a slip.
    if months not in ages and (months < 12 or months % 3):
        return np.zeros(ages.shape, dtype=bool)
    if link:
        return np.asarray((ages > months - step) & (ages < months + step))
    return np.asarray((ages >= months) & (np.cumsum(ages >= months, axis=1) == 1))


def _origin(triangle: Triangle, label: str) -> Flags:
    period = any_period(label)
    return np.array(
        [name == label or bool(period and any_period(name) == period) for name in triangle.origins]
    )


def _year(triangle: Triangle, label: str) -> Flags:
    """Mark the quarters or months that `annual` sums under this label."""
    if triangle.origin_months == 12 or triangle.valuation_date is None:
        return np.zeros(len(triangle.origins), dtype=bool)
    start = month_of(triangle.valuation_date) - triangle.elapsed_months
    return np.array([period_label(s - (s - triangle.year_end) % 12, 12) == label for s in start])


def _diagonal(triangle: Triangle, label: str) -> Flags:
    """Mark the cells valued within a period, which may be named by the origin that it opened."""
    months_ago = triangle.elapsed_months[:, None] - triangle.column_months
    months_ago[triangle.short_cells] = 0
    period, oldest = any_period(label), any_period(triangle.origins[0])
    opened = triangle.elapsed_months[_origin(triangle, label)]
    if len(opened):
        start_ago, months = opened[0], triangle.origin_months
    elif period and oldest and period.kind == oldest.kind:
        months = triangle.origin_months
        later = (period.start - oldest.start) * (months if period.kind == "index" else 1)
        start_ago = triangle.elapsed_months[0] - later
        months = period.months if period.kind == "part" else months
    elif period and period.kind in ("year", "part", "day") and triangle.valuation_date:
        start_ago, months = month_of(triangle.valuation_date) - period.start, period.months
    else:
        return np.zeros_like(triangle.excluded)
    return (months_ago < start_ago) & (months_ago >= start_ago - months)
