"""Amounts to date that come in parts, such as claims: the latest snapshot of each part counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables.evidence import undecided
from reserving.tables.grid import Cell, quoted
from reserving.triangles.finding.entries import Entries, Notes
from reserving.triangles.reading.cells import Placed
from reserving.triangles.reading.timeline import Timeline

_SAMPLE = 20_000


def are_snapshots(
    source: str, entries: Entries, values: Floats, timeline: Timeline, given: bool | None
) -> bool:
    """Whether the rows are totals to date, as against payments or whole cells."""
    stated = entries.incremental if given is None else given
    if stated or not (entries.claims or entries.parts):
        return False
    cell = timeline.row * (timeline.developments.column.max() + 1) + timeline.developments.column
    dated = timeline.developments.valuation is not None
    if not dated and np.diff(np.sort(cell)).all():
        return False
    if given is False or not entries.claims:
        return not timeline.payments

    moves = _moves(entries, values, timeline, min(len(values), _SAMPLE))[0]
    rising, falling = (moves > 0).sum(), (moves < 0).sum()
    if timeline.payments:
        if len(moves) < 20 or rising < 0.9 * (rising + falling) or rising < len(moves) / 2:
            return False
    elif (stated is False or entries.valued) and (
        falling <= rising or (stated is False and not entries.payments)
    ):
        return True
    raise undecided(
        f"{source}: the rows of a claim could be its payments, or its totals to date.",
        ["--incremental for payments", "--cumulative for totals"],
    )


def movements(entries: Entries, values: Floats, timeline: Timeline, notes: Notes) -> Floats:
    """Each snapshot less the one before it. A blank one changes nothing."""
    moves, entry, previous = _moves(entries, values, timeline, len(values))
    for k in np.flatnonzero(timeline.time[entry] == timeline.time[previous])[:1]:
        raise InputError(
            f"{entries.amounts.where(entry[k])} is a second amount to date, beside "
            f"{entries.amounts.where(previous[k]).rpartition(', ')[2]}. Keep one row for each "
            "claim and date."
        )
    if entries.claims:
        _refuse_moved_claims(entries, timeline)
        if len(blank := np.flatnonzero(np.isnan(values))):
            notes.warnings.append(
                f"{entries.amounts.where(blank[0])} is blank. A blank snapshot leaves its claim "
                f"as it was ({len(blank)} in all)."
            )
    steps = np.nan_to_num(values)
    steps[entry] = moves
    return steps


def accumulated(placed: Placed, entries: Entries, values: Floats, timeline: Timeline) -> Placed:
    """From summed movements. A cell is known if any part was valued on its diagonal."""
    origins, steps = timeline.origins, timeline.developments
    rows, columns = placed.amounts.shape
    slope = (origins.months or steps.months or 1) // (steps.months or origins.months or 1)
    diagonal = slope * origins.number[:, None] + np.arange(columns)
    given = ~np.isnan(values) & (steps.column >= 0)
    own = np.zeros((rows, columns), dtype=bool)
    own[timeline.row[given], steps.column[given]] = True
    known = own
    if not entries.claims:
        known = own & _whole(entries, given, timeline, own.shape)
    elif steps.months or diagonal[own].max() == diagonal[-1][own[-1]].max(initial=0):
        known = np.isin(diagonal, diagonal[own])
    amounts = np.where(known, np.nan_to_num(placed.amounts).cumsum(axis=1), np.nan)
    return replace(placed, amounts=amounts, dashes=np.zeros_like(own))


def _codes(cells: Sequence[Cell]) -> Ints:
    code = {cell: k for k, cell in enumerate(dict.fromkeys(cells))}
    return np.fromiter(map(code.__getitem__, cells), int, len(cells))


def _parts(entries: Entries, timeline: Timeline, count: int) -> Ints:
    part = timeline.row[:count]
    for cells in filter(None, (entries.claims, *entries.parts)):
        part = np.unique(part * count + _codes(cells[:count]), return_inverse=True)[1]
    return part


def _moves(
    entries: Entries, values: Floats, timeline: Timeline, count: int
) -> tuple[Floats, Ints, Ints]:
    """Among the first entries: each change within a part, its entry, and the entry before."""
    part = _parts(entries, timeline, count)
    order = np.lexsort((timeline.time[:count], part))
    order = order[~np.isnan(values[order])]
    same = np.diff(part[order]) == 0
    entry, previous = order[1:][same], order[:-1][same]
    return values[entry] - values[previous], entry, previous


def _whole(entries: Entries, given: Flags, timeline: Timeline, shape: tuple[int, ...]) -> Flags:
    """The cells that every part which has begun gives an amount for. A line is never carried on."""
    part, column = _parts(entries, timeline, len(given))[given], timeline.developments.column[given]
    row, present, begun = timeline.row[given], np.zeros(shape), np.zeros(shape)
    order = np.argsort(column, kind="stable")
    first = order[np.unique(part[order], return_index=True)[1]]
    np.add.at(present, (row, column), 1)
    np.add.at(begun, (row[first], column[first]), 1)
    lacking = present < begun.cumsum(axis=1)
    for entry in np.flatnonzero(given)[lacking[row, column]][:1]:
        raise InputError(
            f"{entries.amounts.where(entry)} is to be summed with a row that is missing or blank. "
            "Give every part of each cell, or keep fewer with --where."
        )
    return ~lacking


def _refuse_moved_claims(entries: Entries, timeline: Timeline) -> None:
    """A claim whose accident date was corrected would count in both origins."""
    claim = _codes(entries.claims)
    order = np.lexsort((timeline.time, claim))
    moved = (np.diff(claim[order]) == 0) & (np.diff(timeline.row[order]) != 0)
    # Where the numbers start again in each origin, one number has two origins on the same day.
    if moved.any() and not (moved & (np.diff(timeline.time[order]) == 0)).any():
        entry = order[1:][moved][0]
        raise InputError(
            f"{entries.amounts.where(entry)}: claim {quoted(entries.claims[entry])} has another "
            "origin in an earlier snapshot. Give each claim its latest origin in every row."
        )
