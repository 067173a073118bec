"""An event loss table: each event's rate, and the mean and spread of what it costs."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from reserving.reinsurance.layers import sums
from reserving.reinsurance.reading import columns
from reserving.reinsurance.reading.columns import amounts, money_in, refuse
from reserving.reinsurance.reading.exceedance import refuse_exceedance
from reserving.reinsurance.reading.versions import refuse_versions
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, Role
from reserving.tables.meaning.headers import is_named

_HIGHEST_RATIO, _FAR_ABOVE = 10, 100
"""SDs that are all under the first, and the second times smaller than the means, are ratios."""
_MANY_EVENTS, _OFTEN = 20, 0.25
"""A catalogue of so many events is of rare ones, whose mean yearly rate is far under the second."""
_FEWEST_PRODUCTS = 5
_OF_LOSS = "loss amount gross total event"
_AS_MONEY = "the SD as money, so multiply a share of the mean by the mean"
_WATCHED = (
    Role(
        "rate",
        "numbers",
        "frequency, rate",
        also="event accident mean",
        required=True,
        must_be="each event's own yearly frequency, which the return period of a loss is not",
    ),
    Role("mean", "amounts", "mean loss, mean, loss, amount, claim", also=_OF_LOSS, required=True),
    Role("sd", "amounts", "sd", also=_OF_LOSS, must_be=_AS_MONEY),
    Role("sd_independent", "amounts", "sd independent", also=_OF_LOSS, must_be=_AS_MONEY),
    Role("sd_correlated", "amounts", "sd correlated", also=_OF_LOSS, must_be=_AS_MONEY),
    Role("event", "identifiers", "event id, event, id", also="name"),
)
_SPARE = (
    Role("exposure", "amounts", "exposure, sum_insured, maximum loss", also=_OF_LOSS),
    Role("floor_area", "numbers", "floor_area"),
    Role("building_cost", "numbers", "building loss"),
    Role("contents", "amounts", "contents", also="amount"),
)
_YEAR = Role("year", "numbers", "simulation, year", also="id")
ROLES = (*_WATCHED, *_SPARE)


class Events(NamedTuple):
    """These arrays have one entry for each event. With no SD, the exposure is the mean."""

    rate: Floats
    mean: Floats
    sd: Floats
    exposure: Floats


def _yearly_costs(table: Columns) -> dict[str, str]:
    """Find the columns that only repeat each event's rate times its mean, whatever their header."""
    found = table.match(*ROLES)
    if not {"rate", "mean"} <= found.keys():
        return {}
    figures = {name: table.contents(name).values for name in table.names}
    rate, mean = figures[found["rate"]], figures[found["mean"]]
    return {
        name: "rate times mean, which is worked out anew"
        for name, values in figures.items()
        if name not in found.values()
        and len(rate) == len(mean) == len(values) >= _FEWEST_PRODUCTS
        and np.ptp(rate) > 0
        and np.allclose(values, rate * mean, rtol=0.005, atol=0.5)
        and np.median(values) > 100
    }


def read_events(table: Columns, weight: float | None) -> Events:
    """Read the events. Rows that share an event are its parts, and add up.

    An event's SD is the sum of its two SDs. With `weight`, it is that share of the correlated one
    and the rest of the independent one.
    """
    if table.match(_WATCHED[0], _YEAR).keys() == {"year"}:
        raise InputError(
            f"{table.source} has years and no column 'rate'. If it is a year loss table, give it "
            "as year_losses in place of events."
        )
    refuse_exceedance(table, table.match(*ROLES))
    found = columns.take(table, _WATCHED, _SPARE, _yearly_costs(table))
    event = _event_of_each_row(table, found)
    first = np.unique(event, return_index=True)[1]
    rate = amounts(table, found["rate"], small=True)
    _check_rates(table, found["rate"], rate, rate[first][event])
    losses = money_in(table, found["mean"])
    refuse_versions(table, event, losses)
    mean = sums(event, losses)
    sd = _spread(table, found, event, weight)
    if not sd.any():
        return Events(rate[first], mean, sd, mean)
    if sd.max() <= _HIGHEST_RATIO and np.median(mean) > _FAR_ABOVE * sd.max():
        name = next(header for role, header in found.items() if role.startswith("sd"))
        problem = "these look like ratios to the mean. Give each SD as money, or else as 0."
        refuse(table, sd[event] > 0, name, problem)
    exposure = sums(event, _exposure(table, found))
    impossible = (mean > exposure) | ((sd > 0) & (sd**2 >= mean * (exposure - mean)))
    refuse(
        table,
        impossible[event],
        found["mean"],
        "no beta law has this mean and standard deviation within the exposure. The variance "
        "must be under mean x (exposure - mean): lower it, or correct the exposure.",
    )
    return Events(rate[first], mean, sd, exposure)


def _event_of_each_row(table: Columns, found: dict[str, str]) -> Ints:
    """Number the events from 0. A row with no name is an event of its own."""
    rows = np.arange(len(table))
    if "event" not in found:
        table.refuse_doubling("event")
        return rows
    columns.refuse_copies(table, found["event"])
    names = table.texts(found["event"])
    return pd.factorize(np.where(names == "", -1 - rows, pd.factorize(names)[0]))[0]


def _check_rates(table: Columns, name: str, rate: Floats, of_event: Floats) -> None:
    refuse(table, np.full(len(table), not rate.any()), name, "no event has a rate. Give one.")
    refuse(
        table,
        ~np.isclose(rate, of_event, rtol=1e-4, atol=0),
        name,
        "this event has another rate above. Give its rows one rate, or each a name of its own.",
    )
    are_whole = np.all((rate >= 2) & (rate % 1 == 0)) and rate.max() >= 100
    if (len(rate) > 2 and are_whole) or (
        len(rate) > 4 and rate.min() >= 1 and np.median(rate) > 10
    ):
        problem = "these look like return periods. Give each event's yearly rate, as 0.01 for 100."
        refuse(table, rate > 0, name, problem)
    if len(rate) >= _MANY_EVENTS and rate.mean() > _OFTEN and not is_named(name, "yearly rate"):
        problem = (
            f"the rates add up to {rate.sum():,.0f} events a year from {len(rate):,} rows, and may "
            "be in percent. If so, head them 'rate (%)'. If not, head them 'yearly rate'."
        )
        refuse(table, rate > 0, name, problem)


def _spread(table: Columns, found: dict[str, str], event: Ints, weight: float | None) -> Floats:
    """Give each event's SD. Independent parts add in squares, and any others as they stand."""
    given = {role: money_in(table, name) for role, name in found.items() if role.startswith("sd")}
    nothing = np.zeros(len(table))
    independent = np.sqrt(sums(event, given.get("sd_independent", nothing) ** 2))
    correlated = sums(event, given.get("sd_correlated", nothing))
    has_both = {"sd_independent", "sd_correlated"} <= given.keys()
    if weight is not None and has_both:
        return weight * correlated + (1 - weight) * independent
    if "sd" in given and not has_both:
        return sums(event, given["sd"])
    return correlated + independent


def _exposure(table: Columns, found: dict[str, str]) -> Floats:
    if "exposure" in found:
        return money_in(table, found["exposure"])
    if not {"floor_area", "building_cost"} <= found.keys():
        raise InputError(
            f"{table.source} has no column 'exposure', and an event with an SD needs the most "
            "that it can cost. Head one 'exposure', or give 'floor_area' and 'building_cost'."
        )
    buildings = amounts(table, found["floor_area"]) * amounts(table, found["building_cost"])
    return buildings + money_in(table, found["contents"]) if "contents" in found else buildings
