"""The premium and expert reserve columns of a triangle's own table."""

import numpy as np

from reserving.support.arrays import Flags, Floats
from reserving.support.errors import InputError
from reserving.tables.numbers import Numbers
from reserving.triangles.finding.entries import Entries
from reserving.triangles.reading.timeline import Timeline


def gather(entries: Entries, numbers: Numbers, timeline: Timeline) -> dict[str, Floats]:
    found = {}
    columns = zip(entries.by_origin.items(), numbers.values[1:], numbers.dashes[1:], strict=True)
    for (role, (block, label)), values, dashes in columns:
        row, known = timeline.origins.row_of_label[label], np.flatnonzero(~np.isnan(values))
        each = np.full(len(timeline.origins.names), np.nan)
        each[row[dashes]] = 0
        each[row[known[::-1]]] = values[known[::-1]]
        for entry in known[values[known] != each[row[known]]][:1]:
            raise InputError(
                f"{block.where(entry)}: origin {timeline.origins.names[row[entry]]} has another "
                f"{role} in an earlier row. Give one figure for each origin."
            )
        if len(known):
            found[role] = each
    return found


def complete(
    role: str, values: Floats, optional: Flags, kept: Flags, entries: Entries, timeline: Timeline
) -> Floats:
    block, label = entries.by_origin[role]
    for row in np.flatnonzero(np.isnan(values) & kept & ~optional)[:1]:
        entry = int(np.argmax(timeline.origins.row_of_label[label] == row))
        raise InputError(
            f"{block.where(entry)}: origin {timeline.origins.names[row]} has no {role}. "
            "Give it, or remove the column."
        )
    return np.nan_to_num(values[kept])
