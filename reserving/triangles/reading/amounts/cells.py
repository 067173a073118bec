"""Put entries into rows and columns, where each is still known by its place in the source."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.places import cell_error, followed_by
from reserving.triangles.finding.entries import Labels, Notes, TableEntries
from reserving.triangles.reading.timeline import Timeline


@dataclass(frozen=True)
class Placed:
    amounts: Floats
    dashes: Flags
    entry: Ints
    """This is the index of the entry behind each cell, or -1 if it has none."""
    counts: Floats
    """This is the number of entries behind each cell."""
    developments: tuple[str, ...]
    name: Callable[[int, int], str]
    """This names a cell for a message, by its file and address, then its origin and development."""


def place(
    source: str,
    entries: TableEntries,
    values: Floats,
    dashes: Flags,
    timeline: Timeline,
    incremental: bool | None,
    notes: Notes,
) -> Placed:
    origins, steps = timeline.origins, timeline.developments
    if not entries.long:
        _refuse_repeats(source, entries.origins, origins.row_of_label, "origin")
        _refuse_repeats(
            source,
            entries.developments,
            steps.column[: len(entries.developments.cells)],
            "development",
        )
    kept = np.flatnonzero(steps.column >= 0)
    if not np.nan_to_num(values[kept]).any():
        raise InputError(f"{source} holds no amounts other than zero. Check the file and --range.")
    last = int(steps.column.max())
    if steps.valuation is not None and origins.start is not None:
        last = max(last, (steps.valuation - origins.start - steps.first) // steps.step)
        limits.require(source, last + 1, limits.PERIODS, "developments", "Check --valuation-date.")
    shape = (len(origins.names), last + 1)
    cell = np.ravel_multi_index((timeline.row[kept], steps.column[kept]), shape)
    labels = tuple(str(steps.first + steps.step * column) for column in range(shape[1]))

    def total(weights: Floats | Flags) -> Floats:
        sums = np.bincount(cell, weights[kept], minlength=shape[0] * shape[1])
        return sums.astype(float).reshape(shape)

    entry = np.full(shape, -1)
    entry.flat[cell[::-1]] = kept[::-1]

    def name(row: int, column: int) -> str:
        where = source if entry[row, column] < 0 else entries.amounts.where(int(entry[row, column]))
        return followed_by(where, f": origin {origins.names[row]}, development {labels[column]}")

    repeats = np.flatnonzero(entry.flat[cell] != kept)
    if len(repeats):
        repeat = repeats[0]
        first = name(timeline.row[kept[repeat]], steps.column[kept[repeat]])
        again = entries.amounts.where(kept[repeat]).removeprefix(f"{source}, ")
        twice = followed_by(first, f" is given again at {again}.")
        if not incremental:
            cure = (
                "Keep one row for each cell. If the rows are of several lines, name them in a "
                "column and give --where. If each is a claim's total to date, head the claims "
                "'claim'."
            )
            if entries.incremental is None:
                cure += " If they are payments, give --incremental."
            raise cell_error(twice, f" {cure}")
        if not (timeline.payments or entries.claims or entries.parts):
            notes.warnings.append(f"{twice} Rows of the same cell are summed.")
        blanks = np.flatnonzero(np.isnan(values) & ~dashes)
        if len(blanks):
            blank = blanks[0]
            raise cell_error(entries.amounts.where(blank), " is blank. Give the amount, or 0.")
    known = total(~np.isnan(values)) > 0
    amounts = np.where(known, total(np.nan_to_num(values)), np.nan)
    counts = total(np.ones(len(values)))
    return Placed(amounts, (total(dashes) > 0) & ~known, entry, counts, labels, name)


def _refuse_repeats(source: str, labels: Labels, positions: Ints, what: str) -> None:
    seen: dict[int, int] = {}
    for label, position in enumerate(positions.tolist()):
        if seen.setdefault(position, label) != label:
            earlier = labels.where(seen[position]).removeprefix(f"{source}, ")
            raise cell_error(
                labels.name(label),
                f" repeats the {what} at {earlier}. "
                f"Give each {what} once, or mark out one triangle with --range.",
            )
