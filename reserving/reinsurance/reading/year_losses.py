"""A year loss table: the events of many simulated years, as a catastrophe model writes them."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from reserving.reinsurance.layers import sums
from reserving.reinsurance.reading import columns, loss_days
from reserving.reinsurance.reading.columns import amounts, refuse
from reserving.reinsurance.reading.versions import refuse_versions
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, Role
from reserving.tables.evidence import typed
from reserving.tables.meaning.captions import ideas_among
from reserving.tables.places import cell_error

_WATCHED = (
    Role("year", "numbers", "simulation, year, period", also="id", required=True),
    Role(
        "loss", "amounts", "loss, amount", also="gross total event mean", required=True, picked=True
    ),
    Role("event", "identifiers", "event id, event", also="name"),
)
_SPARE = (
    *loss_days.ROLES,
    Role("sample", "numbers", "sample", also="id index"),
    Role("weight", "numbers", "weight, frequency, rate", also="year period"),
    Role("count", "numbers", "count", also="event loss"),
)
_EMPTY_START = 20
"""A table does not open with this many times the usual gap between years that have a loss."""
ROLES = (*_WATCHED, *_SPARE)


class YearLosses(NamedTuple):
    """These are equally likely years. The arrays are by event, in order of date."""

    years: int
    year: Ints
    """From 0."""
    amount: Floats
    left: Floats | None
    """The share of the year that is still to run, its own day included, if days are given."""


def read_year_losses(table: Columns, years: int | None) -> tuple[YearLosses, list[str]]:
    """Read the table, and give any warnings. `years` counts those with no loss too.

    Rows that share a year, an event and any day are parts of one loss.
    """
    found, warnings = columns.take(table, _WATCHED, _SPARE), []
    name = found["year"]
    number = amounts(table, name)
    refuse(table, number % 1 != 0, name, "this is not a year's number. Give a whole number.")
    if weight := found.get("weight"):
        weights = amounts(table, weight, small=True)
        problem = (
            "the years of a year loss table are equally likely. Give events with their own rates "
            f"as events, or give --ignore {typed(weight)}."
        )
        refuse(table, weights != weights[0], weight, problem)
        years = _years_by_weight(table, weight, float(weights[0]), years)
    if count := found.get("count"):
        problem = (
            "this row is not of one event, and a layer applies to each. Give each event a row. If "
            f"each row is one loss, give --ignore {typed(count)}."
        )
        refuse(table, table.numbers(count) > 1, count, problem)
    if sample := found.get("sample"):
        texts = table.texts(sample)
        problem = (
            "the table holds several samples of each year, which must not be added up. Number "
            f"them as years of their own, or keep one with --where {typed(f'{sample}={texts[0]}')}."
        )
        refuse(table, texts != texts[0], sample, problem)
    seen, year = np.unique(number, return_inverse=True)
    first_year = _first_year(seen)
    span = int(seen[-1] - first_year) + 1
    if years is None:
        _refuse_other_count(table, span)
        years = span
        warnings.append(
            f"{table.source} is taken to hold {years:,} years, numbered from {first_year} to "
            f"{seen[-1]:.0f}. If it has further years with no loss, give simulated_years."
        )
    problem = f"the years run to {seen[-1]:.0f}. Give a simulated_years of {span} or more."
    refuse(table, number - first_year >= years, name, problem)
    dated = loss_days.days_of_year(table, found, warnings)
    day = np.zeros(len(table)) if dated is None else dated
    if "event" in found:
        columns.refuse_copies(table, found["event"])
    event = table.texts(found["event"]) if "event" in found else np.full(len(table), "")
    alone = np.where(event == "", np.arange(len(table)), -1)
    loss = pd.Series(year).groupby([year, day, event, alone], sort=False).ngroup().to_numpy()
    first = np.unique(loss, return_index=True)[1]
    order = np.lexsort((day[first], year[first]))
    losses = columns.money_in(table, found["loss"])
    refuse_versions(table, loss, losses)
    totals = sums(loss, losses)
    left = np.clip((366 - day[first][order]) / 365, 1 / 365, 1) if dated is not None else None
    return YearLosses(years, year[first][order], totals[order], left), warnings


def _years_by_weight(table: Columns, name: str, weight: float, years: int | None) -> int | None:
    """Give the count of years, of which each has this weight. A weight of 1 says nothing."""
    if not 0 < weight < 1:
        return years
    if years is not None and abs(years * weight - 1) > 0.01:
        raise cell_error(
            table.heading(name),
            f": a weight of {weight:g} means {1 / weight:,.0f} years, and simulated_years is "
            f"{years:,}. Correct that, or give --ignore {typed(name)}.",
        )
    return years or round(1 / weight)


def _refuse_other_count(table: Columns, span: int) -> None:
    """Stop if a title counts more years than the rows show. A count is in round hundreds."""
    for title in table.captions:
        counts = re.findall(r"\d+00\b", re.sub(r"(?<=\d)[ ,.'](?=\d00)", "", title))
        is_of_years = ideas_among(title) & {"year", "simulation", "period"}
        if is_of_years and span < min(map(int, counts), default=0):
            raise InputError(
                f"{table.source}: {title!r} speaks of more years than the {span:,} that the rows "
                "span. Give simulated_years."
            )


def _first_year(seen: Floats) -> int:
    """Give the number of the table's first year: 1, unless the years plainly start elsewhere."""
    is_calendar = seen[0] > 1800 and seen[-1] < 2200
    starts_late = seen.size > 1 and seen[0] > _EMPTY_START * np.diff(seen).mean()
    return int(seen[0]) if seen[0] == 0 or is_calendar or starts_late else 1
