"""Warn of what had to be assumed about a table's shape."""

import numpy as np

from reserving.support.arrays import Flags, Floats
from reserving.support.messages import Message
from reserving.triangles.finding.entries import Notes
from reserving.triangles.reading.amounts.cells import Placed
from reserving.triangles.reading.dating import NOTHING_LEFT
from reserving.triangles.reading.diagonal import Diagonal
from reserving.triangles.reading.timeline import Timeline


def is_carried_forward(amounts: Floats) -> bool:
    """Say whether the lower triangle only repeats the diagonal."""
    rows, columns = amounts.shape
    lower = np.arange(rows)[:, None] + np.arange(1, columns) >= rows
    return bool(lower.sum() > 2 and (np.diff(amounts)[lower] == 0).all())


def warn_of_assumptions(
    placed: Placed,
    timeline: Timeline,
    diagonal: Diagonal,
    kept: Flags,
    incremental: bool,
    notes: Notes,
) -> None:
    origins, age = timeline.origins, diagonal.age
    gaps = np.flatnonzero(np.diff(origins.number) > 1)
    if len(gaps):
        row = gaps[0]
        notes.warnings.append(
            Message(
                f"Origins are missing, the first after {origins.names[row]}. They get no reserve.",
                brief="Some periods are missing from the data, and have no reserve.",
            )
        )
    if origins.months is None and timeline.developments.months is None and len(age) >= 24:
        notes.warnings.append(
            "The origins are numbered, and taken as years. For quarters, give "
            "--development-months 3."
        )
    if not incremental and is_carried_forward(placed.amounts):
        notes.warnings.append(
            Message(
                "The lower triangle only repeats the diagonal, and is read as known: nothing is "
                f"left to reserve. {NOTHING_LEFT}",
                brief="The data show nothing left to reserve, which may be a mistake.",
            )
        )
    elif min(placed.amounts.shape) > 2 and age[-1] >= placed.amounts.shape[1] - 1:
        notes.warnings.append(
            Message(
                f"The square is complete: nothing is left to reserve. {NOTHING_LEFT}",
                brief="The data show nothing left to reserve, which may be a mistake.",
            )
        )
    if not diagonal.zero_filled:
        return
    notes.reading.append("Future: filled with zeros")
    if incremental and age[kept][-1] > 0:
        notes.warnings.append(
            "The last diagonal with a payment is taken as the valuation date, and the zeros "
            "after it as the future. If they are real, leave the future blank."
        )
    if incremental:
        return
    for row in np.flatnonzero(kept).tolist():
        cells = np.nan_to_num(placed.amounts[row, : age[row] + 1])
        if cells[-1] == 0 and cells.any():
            notes.warnings.append(
                Message(
                    f"{placed.name(row, len(cells) - 1)} falls to 0 on the latest diagonal. "
                    "It is read as a real zero, although zeros also fill the future.",
                    brief="A latest amount is zero, which may be a gap in the data.",
                )
            )
