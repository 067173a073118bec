"""Read the premium and expert reserve columns of a triangle's own table."""

import numpy as np

from reserving.support.arrays import Flags, Floats
from reserving.tables.numbers import Numbers, refuse_percentages
from reserving.tables.places import cell_error
from reserving.triangles.finding.entries import TableEntries
from reserving.triangles.reading.timeline import Timeline


def gather(entries: TableEntries, numbers: Numbers, timeline: Timeline) -> dict[str, Floats]:
    """Give each origin's premium and expert reserve, with NaN where the table has none."""
    found = {}
    columns = zip(entries.by_origin.items(), numbers.values[1:], numbers.dashes[1:], strict=True)
    for (role, (block, label)), values, dashes in columns:
        refuse_percentages(block)
        row, known = timeline.origins.row_of_label[label], np.flatnonzero(~np.isnan(values))
        each = np.full(len(timeline.origins.names), np.nan)
        each[row[dashes]] = 0
        each[row[known[::-1]]] = values[known[::-1]]
        faulty = known[values[known] != each[row[known]]]
        if len(faulty):
            entry = faulty[0]
            raise cell_error(
                block.where(entry),
                f": origin {timeline.origins.names[row[entry]]} has another "
                f"{role} in an earlier row. Give one figure for each origin.",
            )
        if len(known):
            found[role] = each
    return found


def complete(
    role: str,
    values: Floats,
    optional: Flags,
    kept: Flags,
    entries: TableEntries,
    timeline: Timeline,
) -> Floats:
    """Give a figure for each kept origin. Only an `optional` one may be blank, which is zero."""
    block, label = entries.by_origin[role]
    lacking = np.flatnonzero(np.isnan(values) & kept & ~optional)
    if len(lacking):
        row = lacking[0]
        entry = int(np.argmax(timeline.origins.row_of_label[label] == row))
        raise cell_error(
            block.where(entry),
            f": origin {timeline.origins.names[row]} has no {role}. Give it, or remove the column.",
        )
    return np.nan_to_num(values[kept])
