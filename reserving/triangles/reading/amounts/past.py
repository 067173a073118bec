"""Work out the cumulative amounts up to the valuation diagonal."""

import numpy as np

from reserving.options.reading import Reading
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.messages import Message
from reserving.tables.grid import quoted
from reserving.tables.places import cell_error
from reserving.triangles.finding.entries import Notes, TableEntries
from reserving.triangles.reading.amounts.cells import Placed
from reserving.triangles.reading.amounts.increments import (
    FallingAmountsError,
    looks_cumulative,
    looks_incremental,
    mostly_falls,
    swings,
)
from reserving.triangles.reading.timeline import Timeline


def check_look(
    source: str,
    past: Floats,
    incremental: bool | None,
    entries: TableEntries,
    options: Reading,
    notes: Notes,
) -> None:
    """Stop or warn where amounts look incremental but are read as cumulative, or the reverse."""
    falling = looks_incremental(past)
    unsteady = swings(past, "incurred" if entries.incurred else entries.measure)
    if incremental is None and (falling or unsteady or mostly_falls(past, entries.incurred)):
        cure = "Give --incremental if they are, or --cumulative if they are amounts to date."
        if entries.beside:
            cure = "Write 'incremental' or 'cumulative' in a title above them."
        error = FallingAmountsError(
            f"{source}: the amounts look incremental, since they fall along the rows. {cure} "
            "Case reserves cannot be projected alone: add them to the paid."
        )
        error.amounts = past
        raise error
    if incremental is False and options.incremental is None and falling:
        notes.warnings.append(
            Message(
                "The amounts are called cumulative, but fall away as increments do.",
                brief="The data may have been misread, which would make the reserve far too low.",
            )
        )
    if incremental and looks_cumulative(past):
        notes.warnings.append(
            Message(
                "The amounts look cumulative, but are summed as increments. Check --incremental.",
                brief="The data may have been misread, which would make the reserve far too high.",
            )
        )


def refuse_filler(
    entries: TableEntries,
    filler: Ints | None,
    timeline: Timeline | None = None,
    age: Ints | None = None,
) -> None:
    """Refuse a word such as XXX, unless it fills only the cells that cannot have an amount yet."""
    if filler is None:
        return
    if timeline is not None and age is not None:
        column = timeline.developments.column[filler]
        filler = filler[(column >= 0) & (column <= age[timeline.row[filler]])]
    if len(filler):
        entry = int(filler[0])
        raise cell_error(
            entries.amounts.where(entry),
            f": {quoted(entries.amounts.cells[entry])} is not a "
            "number. Correct it, or leave it blank if it is unknown.",
        )


def refuse_future(placed: Placed, past: Flags, hint: str) -> None:
    """Refuse an amount that lies beyond the valuation diagonal."""
    faulty = np.argwhere(~past & (np.nan_to_num(placed.amounts) != 0))
    if len(faulty):
        row, column = faulty[0]
        raise cell_error(
            placed.name(row, column),
            f" lies beyond the valuation diagonal of the other origins. "
            f"Clear it, or bring the others up to date.{hint}",
        )


def from_increments(placed: Placed, past: Flags, *, sparse: bool) -> Floats:
    """Accumulate increments. A dash is no payment, and so is a row that a long table leaves out."""
    nothing = placed.dashes | ((placed.entry < 0) & sparse)
    faulty = np.argwhere(past & np.isnan(placed.amounts) & ~nothing)
    if len(faulty):
        row, column = faulty[0]
        raise cell_error(
            placed.name(row, column),
            " is blank, so the increments cannot be summed. "
            "Give the amount, or 0 if nothing was paid.",
        )
    return np.where(past, np.nan_to_num(placed.amounts).cumsum(axis=1), np.nan)


def from_cumulative(placed: Placed, past: Flags, period: Ints, hint: str, notes: Notes) -> Floats:
    """Check the cumulative amounts of the past.

    `period` gives the number of each cell's diagonal.
    """
    amounts = np.where(past, placed.amounts, np.nan)
    # Accounts show a zero as a dash. Dashes over whole early diagonals are lost data instead.
    opening = past & placed.dashes & ~np.logical_or.accumulate(np.nan_to_num(amounts) != 0, axis=1)
    oldest_known = period[~np.isnan(amounts)].min()
    if (past & (period < oldest_known)).sum() > 1:
        opening &= period >= oldest_known
    if opening.any():
        amounts[opening] = 0
        notes.warnings.append(
            f"{placed.name(*np.argwhere(opening)[0])} is a dash. Dashes before an origin's first "
            f"amount are read as zero ({opening.sum()} in all). Leave unknown cells blank."
        )
    for row in np.flatnonzero(past.any(axis=1)).tolist():
        column = past[row].sum() - 1
        if np.isnan(amounts[row, column]):
            cure = "Give it, even if it is 0"
            if np.isnan(amounts[row]).all():
                cure += ", or remove the origin if it had no business"
            raise cell_error(
                placed.name(row, column),
                f" is blank, but the latest diagonal needs the amount to date. {cure}.{hint}",
            )
    return amounts
