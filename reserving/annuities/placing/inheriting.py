"""A step in a life's amount keeps the terms of the row before it, where it leaves them blank."""

from dataclasses import replace

import numpy as np

from reserving.annuities.ages import elapsed
from reserving.annuities.reading.fields import named_rows
from reserving.annuities.reading.lives import Lives


def with_inherited_terms(lives: Lives, later_rows: str | None, has_indexation: bool) -> Lives:
    """Fill in each step's blank indexation and end age, and warn of it.

    A row that is paid on top has terms of its own. With `--indexation`, a blank follows that. A
    row that starts within a year of the earlier one's end age is the annuity that comes after it.
    """
    rows = lives.rows
    if later_rows == "add" or len(rows.life) == len(lives.ids):
        return lives
    order = np.lexsort((rows.start.astype(int), rows.life))
    before, after = order[:-1], order[1:]
    is_step = (rows.life[before] == rows.life[after]) & ~np.isnat(rows.start[after])
    is_step &= rows.start[before] != rows.start[after]
    before, after = before[is_step], after[is_step]
    ages = elapsed(lives.claimants.birth[rows.life[after]], rows.start[after])
    indexation, end_age = rows.indexation.copy(), rows.end_age.copy()
    for earlier, later, age in zip(before.tolist(), after.tolist(), ages.tolist(), strict=True):
        if np.isnan(indexation[later]) and not has_indexation:
            indexation[later] = indexation[earlier]
        if np.isinf(end_age[later]) and age + 1 <= end_age[earlier]:
            end_age[later] = end_age[earlier]
    filled = {
        "indexation": (np.isnan(rows.indexation) & ~np.isnan(indexation), "0 for a level amount"),
        "end_age": (end_age != rows.end_age, "130 for one that is paid for life"),
    }
    warnings = [
        f"{named_rows(rows.columns, flagged, lives.headers[ours])}: it is blank, so that of the "
        f"life's earlier row holds. Write {otherwise}."
        for ours, (flagged, otherwise) in filled.items()
        if flagged.any()
    ]
    rows = rows._replace(indexation=indexation, end_age=end_age)
    return replace(lives, rows=rows, warnings=(*lives.warnings, *warnings))
