"""Sum amounts to date that come in parts, such as claims. Each part's latest snapshot counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.tables.evidence import undecided
from reserving.tables.grid import Cell, quoted, text_of
from reserving.tables.places import cell_error
from reserving.triangles.finding.entries import Notes, TableEntries
from reserving.triangles.reading.amounts.cells import Placed
from reserving.triangles.reading.timeline import Timeline

_SAMPLE = 20_000


def are_snapshots(
    source: str, entries: TableEntries, values: Floats, timeline: Timeline, given: bool | None
) -> bool:
    """Say whether the rows are parts' totals to date, and not payments or whole cells."""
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


def movements(entries: TableEntries, values: Floats, timeline: Timeline, notes: Notes) -> Floats:
    """Give each snapshot less the one before it. A blank snapshot changes nothing."""
    moves, entry, previous = _moves(entries, values, timeline, len(values))
    faulty = np.flatnonzero(timeline.time[entry] == timeline.time[previous])
    if len(faulty):
        k = faulty[0]
        raise cell_error(
            entries.amounts.where(entry[k]),
            f" is a second amount to date, beside "
            f"{entries.amounts.where(previous[k]).rpartition(', ')[2]}. Keep one row for each "
            "claim and date.",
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


def accumulated(
    placed: Placed, entries: TableEntries, values: Floats, timeline: Timeline
) -> Placed:
    """Accumulate the summed movements. A cell is known if any part was valued on its diagonal."""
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
    """Number the cells, so that two which differ only in case or outer spaces are one."""
    numbers: dict[str, int] = {}
    code = {
        cell: numbers.setdefault(text_of(cell).strip().casefold(), len(numbers))
        for cell in dict.fromkeys(cells)
    }
    return np.fromiter(map(code.__getitem__, cells), int, len(cells))


def _parts(entries: TableEntries, timeline: Timeline, count: int) -> Ints:
    part = timeline.row[:count]
    for cells in filter(None, (entries.claims, *entries.parts)):
        part = np.unique(part * count + _codes(cells[:count]), return_inverse=True)[1]
    return part


def _moves(
    entries: TableEntries, values: Floats, timeline: Timeline, count: int
) -> tuple[Floats, Ints, Ints]:
    """Give each change within a part, its entry and the one before, among `count` entries."""
    part = _parts(entries, timeline, count)
    order = np.lexsort((timeline.time[:count], part))
    order = order[~np.isnan(values[order])]
    same = np.diff(part[order]) == 0
    entry, previous = order[1:][same], order[:-1][same]
    return values[entry] - values[previous], entry, previous


def _whole(
    entries: TableEntries, given: Flags, timeline: Timeline, shape: tuple[int, ...]
) -> Flags:
    """Mark the cells for which every part that has begun gives an amount.

    None is carried forward.
    """
    part, column = _parts(entries, timeline, len(given))[given], timeline.developments.column[given]
    row, present, begun = timeline.row[given], np.zeros(shape), np.zeros(shape)
    order = np.argsort(column, kind="stable")
    first = order[np.unique(part[order], return_index=True)[1]]
    np.add.at(present, (row, column), 1)
    np.add.at(begun, (row[first], column[first]), 1)
    lacking = present < begun.cumsum(axis=1)
    faulty = np.flatnonzero(given)[lacking[row, column]]
    if len(faulty):
        entry = faulty[0]
        raise cell_error(
            entries.amounts.where(entry),
            " is to be summed with a row that is missing or blank. "
            "Give every part of each cell, or keep fewer with --where.",
        )
    return ~lacking


def _refuse_moved_claims(entries: TableEntries, timeline: Timeline) -> None:
    """Refuse a claim whose accident date was corrected, since it would count in both origins."""
    claim = _codes(entries.claims)
    order = np.lexsort((timeline.time, claim))
    moved = (np.diff(claim[order]) == 0) & (np.diff(timeline.row[order]) != 0)
    # Where the numbers start again in each origin, one number has two origins on the same day.
    if moved.any() and not (moved & (np.diff(timeline.time[order]) == 0)).any():
        entry = order[1:][moved][0]
        raise cell_error(
            entries.amounts.where(entry),
            f": claim {quoted(entries.claims[entry])} has another "
            "origin in an earlier snapshot. Give each claim its latest origin in every row.",
        )
