"""A year loss table: the events of many simulated years, as a catastrophe model writes them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from reserving.reinsurance.layers import sums
from reserving.reinsurance.reading import columns
from reserving.reinsurance.reading.columns import amounts, refuse
from reserving.support.arrays import Floats, Ints
from reserving.tables import Columns, Role
from reserving.tables.evidence import typed

_WATCHED = (
    Role("year", "numbers", "simulation, year, period", also="id", required=True),
    Role(
        "loss", "amounts", "loss, amount", also="gross total event mean", required=True, picked=True
    ),
    Role("event", "identifiers", "event id, event", also="name"),
)
_SPARE = (
    Role("day", "numbers", "date", also="event year"),
    Role("weight", "numbers", "weight, frequency, rate", also="year period"),
)
ROLES = (*_WATCHED, *_SPARE)


class YearLosses(NamedTuple):
    """These are equally likely years. The arrays are by event, in order of date."""

    years: int
    year: Ints
    """From 0."""
    amount: Floats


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
    seen, year = np.unique(number, return_inverse=True)
    if years is None:
        is_calendar = seen[0] > 1800 and seen[-1] < 2200
        years = int(seen[-1] - (seen[0] if is_calendar or seen[0] == 0 else 1)) + 1
        warnings.append(
            f"{table.source} is taken to hold {years:,} years, by their numbers. If it ends with "
            "years that have no loss, give simulated_years."
        )
    problem = f"the table has {seen.size:,} years. Give a simulated_years of at least that."
    refuse(table, year >= years, name, problem)
    day = amounts(table, found["day"]) if "day" in found else np.zeros(len(table))
    if "event" in found:
        columns.refuse_copies(table, found["event"])
    event = table.texts(found["event"]) if "event" in found else np.full(len(table), "")
    alone = np.where(event == "", np.arange(len(table)), -1)
    loss = pd.Series(year).groupby([year, day, event, alone], sort=False).ngroup().to_numpy()
    first = np.unique(loss, return_index=True)[1]
    order = np.lexsort((day[first], year[first]))
    totals = sums(loss, columns.money_in(table, found["loss"]))
    return YearLosses(years, year[first][order], totals[order]), warnings
