"""The cumulative amounts up to the valuation diagonal."""

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.triangles.reading.cells import Placed
from reserving.triangles.reading.entries import Notes
from reserving.triangles.reading.increments import looks_cumulative, looks_incremental


def check_look(source: str, past: Floats, incremental: bool | None, notes: Notes) -> None:
    if incremental is None and looks_incremental(past):
        raise InputError(
            f"{source}: the amounts look incremental, since they fall away along the rows. "
            "Give --incremental if they are, or --cumulative if they are not."
        )
    if incremental and looks_cumulative(past):
        notes.warnings.append(
            "The amounts look cumulative, but are summed as increments. Check --incremental."
        )


def refuse_future(placed: Placed, past: Flags, hint: str) -> None:
    for row, column in np.argwhere(~past & (np.nan_to_num(placed.amounts) != 0))[:1]:
        raise InputError(
            f"{placed.name(row, column)} lies beyond the valuation diagonal of the other origins. "
            f"Clear it, or bring the others up to date.{hint}"
        )


def from_increments(placed: Placed, past: Flags, *, sparse: bool) -> Floats:
    """A dash is no payment. So is a row that a long table leaves out."""
    nothing = placed.dashes | ((placed.entry < 0) & sparse)
    for row, column in np.argwhere(past & np.isnan(placed.amounts) & ~nothing)[:1]:
        raise InputError(
            f"{placed.name(row, column)} is blank, so the increments cannot be summed. "
            "Give the amount, or 0 if nothing was paid."
        )
    return np.where(past, np.nan_to_num(placed.amounts).cumsum(axis=1), np.nan)


def from_cumulative(placed: Placed, past: Flags, period: Ints, hint: str, notes: Notes) -> Floats:
    """`period` numbers each cell's diagonal."""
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
            raise InputError(
                f"{placed.name(row, column)} is blank, but the latest diagonal needs the amount "
                f"to date. {cure}.{hint}"
            )
    return amounts
