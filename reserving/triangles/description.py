"""Describe how a triangle was read, and what is odd about it."""

import numpy as np

from reserving.support.arrays import Flags
from reserving.triangles.months import GRAINS
from reserving.triangles.triangle import Triangle

_NAMED = 6


def describe(triangle: Triangle) -> list[str]:
    """Say how the source was read, with one fact on each line."""
    origins, developments = triangle.origins, triangle.developments
    lines = [
        *triangle.reading,
        f"Origins: {len(origins)}, {GRAINS[triangle.origin_months]}, {origins[0]} to {origins[-1]}",
        f"Developments: {len(developments)}, {GRAINS[triangle.development_months]}, "
        f"{developments[0]} to {developments[-1]}",
        f"Valuation date: {triangle.valuation_date or 'not known'}",
    ]
    if triangle.short_months:
        ages = triangle.elapsed_months
        lines.append(f"Last diagonal: short, at ages of {ages[-1]} to {ages[0]} months")
    if triangle.year_end != 12:
        lines.append(f"Financial year: ends with month {triangle.year_end}")
    if triangle.measure:
        lines.append(f"Paid or incurred: {triangle.measure}")
    if triangle.unit:
        lines.append(f"Unit: {triangle.unit}")
    if triangle.year_earned is not None:
        lines.append(
            f"Earned: {triangle.year_earned:.0%} of the latest origin, at the grain fitted"
        )
    elif triangle.earned[-1] < 1:
        lines.append(f"Earned: {triangle.earned[-1]:.0%} of origin {origins[-1]}")
    if triangle.premium is None:
        lines.append("Premium: none")
    return lines


def how_read(triangle: Triangle) -> str:
    """Say in one line what was read: the sheet, block, column, rows, periods and kind of amount."""
    facts = [line.partition(": ")[::2] for line in triangle.reading]
    shown = {"Block": "block", "Column": "column", "Rows": "rows with"}
    picks = [f"{shown[name]} {fact}" for name, fact in facts if name in shown]
    origins, steps = GRAINS[triangle.origin_months], GRAINS[triangle.development_months]
    short = ""
    if triangle.short_months:
        short = f", with the last diagonal {triangle.short_months} month(s) short"
    return (
        f"Read {', '.join([triangle.source, *picks])}: {len(triangle.origins)} {origins} origins "
        f"by {len(triangle.developments)} {steps} developments, "
        f"{dict(facts).get('Amounts', 'cumulative')}{short}."
    )


def oddities(triangle: Triangle) -> list[str]:
    """List what is odd but readable in a triangle, without repeating its own `warnings`."""
    amounts = triangle.amounts
    past = np.arange(amounts.shape[1]) <= triangle.age[:, None]
    claimless = np.nansum(abs(amounts), axis=1) == 0
    before = np.full(amounts.shape, np.nan)
    for column in range(1, amounts.shape[1]):
        previous = amounts[:, column - 1]
        before[:, column] = np.where(np.isnan(previous), before[:, column - 1], previous)
    lines = list(triangle.set_aside)
    if triangle.companion:
        lines = [line.replace("columns are ignored", "columns are not in it") for line in lines]
    dropped = np.zeros_like(past)
    dropped[:, :-1] = False if triangle.dropped_links is None else triangle.dropped_links
    for what, cells in (
        ("Negative increments", amounts < before),
        ("Amounts of zero or less", (amounts <= 0) & ~claimless[:, None]),
        ("Holes", past & np.isnan(amounts)),
        ("Excluded from the fit", triangle.excluded),
        ("Link ratios dropped, by their first cell", dropped),
    ):
        if cells.any():
            lines.append(f"{what} ({cells.sum()}): {_listed(triangle, cells)}.")
    unpriced = np.zeros_like(claimless) if triangle.premium is None else triangle.premium <= 0
    for what, rows in (("No claims", claimless), ("Premium of zero or less", unpriced)):
        if rows.any():
            lines.append(f"{what}: origin {', '.join(np.array(triangle.origins)[rows])}.")
    if not (np.arange(amounts.shape[1]) > triangle.age[:, None]).any():
        lines.append("Every origin has reached the last development, so nothing is left to come.")
    elif triangle.elapsed_months[-1] > triangle.origin_months:
        lines.append(f"No origin is later than {triangle.origins[-1]}, as in a run-off.")
    return lines


def _listed(triangle: Triangle, cells: Flags) -> str:
    names = [triangle.cell_name(*cell) for cell in np.argwhere(cells)[:_NAMED]]
    more = int(cells.sum()) - len(names)
    return "; ".join(names) + (f"; and {more} more" if more else "")
