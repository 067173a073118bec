"""Berquist and Sherman (1977): past diagonals, restated to today's practice."""

from dataclasses import replace

import numpy as np

from reserving.classical.projection import chain_ladder_ultimates
from reserving.selection.inputs import SelectionInputs
from reserving.support.arrays import Flags, Floats
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.contents import Measure


def restated(inputs: SelectionInputs, measure: Measure, trend: float | None) -> Floats:
    """Restate paid to today's speed of settlement, or incurred to today's case reserving.

    The error's words follow "needs". The latest diagonal never changes.
    """
    counts, ledger = inputs.counts, inputs.ledger
    if ledger.paid is None:
        raise InputError("paid amounts. Give a table that holds them, or --paid FILE")
    if measure == "paid" and counts.reported is not None and counts.closed is not None:
        return at_todays_speed(ledger.paid, counts.reported, counts.closed)
    if measure == "paid" or counts.open is None:
        raise InputError("reported and closed claim counts. Add them, or give --counts FILE")
    if ledger.incurred is None:
        raise InputError("incurred amounts. Give a table that holds them, or --incurred FILE")
    if trend is None:
        raise InputError("the yearly trend in the cost of a claim, such as trend = 0.05")
    return at_todays_case_reserves(ledger.paid, ledger.incurred, counts.open, trend)


def at_todays_case_reserves(
    paid: Triangle, incurred: Triangle, open_claims: Floats, trend: float
) -> Floats:
    """Give every open claim the latest average case reserve of its age, less the trend since."""
    amounts, ago = incurred.amounts.copy(), months_ago(incurred)
    case = incurred.amounts - paid.amounts
    for column in range(amounts.shape[1]):
        rows = np.flatnonzero(
            _comparable(incurred, column) & ~np.isnan(case + open_claims)[:, column]
        )
        if len(rows) < 2 or open_claims[rows[-1], column] <= 0:
            continue
        older, newest = rows[:-1], rows[-1]
        average = case[newest, column] / open_claims[newest, column]
        years = (ago[older, column] - ago[newest, column]) / 12
        then = average * open_claims[older, column] / (1 + trend) ** years
        amounts[older, column] = paid.amounts[older, column] + then
    return _latest_kept(incurred, amounts)


def at_todays_speed(paid: Triangle, reported: Floats, closed: Floats) -> Floats:
    """Give what each origin would have paid, had it closed its claims at the latest rates.

    Between two of an origin's ages, paid grows exponentially in the number of claims closed.
    """
    ultimate = ultimate_counts(paid, reported)[:, None]
    rates = np.divide(closed, ultimate, out=closed * np.nan, where=ultimate > 0)
    today = np.full(rates.shape[1], np.nan)
    for column in range(len(today)):
        if (rows := np.flatnonzero(_comparable(paid, column) & ~np.isnan(rates[:, column]))).size:
            today[column] = rates[rows[-1], column]
    amounts = paid.amounts.copy()
    for row, wanted in enumerate(today * ultimate):
        known = np.flatnonzero((paid.amounts[row] > 0) & ~np.isnan(closed[row]))
        count, first = np.unique(closed[row, known], return_index=True)
        if len(count) < 2:
            continue
        logs, columns = np.log(paid.amounts[row, known[first]]), known[~np.isnan(wanted[known])]
        left = np.clip(np.searchsorted(count, wanted[columns]) - 1, 0, len(count) - 2)
        slope = (np.diff(logs) / np.diff(count))[left]
        moved = np.exp(logs[left] + slope * (wanted[columns] - count[left]))
        same = np.isclose(wanted[columns], closed[row, columns])
        amounts[row, columns] = np.where(same, amounts[row, columns], moved)
    return _latest_kept(paid, amounts)


def ultimate_counts(like: Triangle, reported: Floats) -> Floats:
    """Give each whole origin's number of claims, by the chain ladder on those reported."""
    counts = replace(like, amounts=reported, excluded=np.zeros_like(like.excluded))
    try:
        return chain_ladder_ultimates(replace(counts, dropped_links=None))
    except InputError:
        raise InputError("reported claim counts above zero at every step") from None


def months_ago(triangle: Triangle) -> Floats:
    """Give the months from each cell's date to the latest diagonal's."""
    columns = np.arange(len(triangle.developments))
    return (triangle.age[:, None] - columns) * float(triangle.development_months)


def _comparable(triangle: Triangle, column: int) -> Flags:
    """Mark the origins whose cell in this column is of the column's full age."""
    return ~triangle.short_cells[:, column]


def _latest_kept(triangle: Triangle, amounts: Floats) -> Floats:
    rows = np.arange(len(amounts))
    amounts[rows, np.minimum(triangle.age, amounts.shape[1] - 1)] = triangle.latest
    return amounts
