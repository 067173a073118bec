"""A step in a life's amount keeps the terms of the row before it, where it leaves them blank."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from reserving.annuities.ages import elapsed
from reserving.annuities.placing.schedule import TOUCHING
from reserving.annuities.reading.fields import named_rows, refuse
from reserving.annuities.reading.lives import Lives
from reserving.support.arrays import Flags, Floats

_Step = tuple[list[int], list[int]]
"""These are the rows of a life that start together, and then those that start next."""


def with_inherited_terms(lives: Lives, later_rows: str | None) -> Lives:
    """Fill in each step's blank indexation and end age, and warn of it.

    A row that is paid on top is no step, and has terms of its own.
    """
    rows = lives.rows
    if later_rows == "add" or len(rows.life) == len(lives.ids):
        return lives
    steps, warnings = _steps(lives), list(lives.warnings)

    def inherited(term: str, values: Floats, blank: Flags, otherwise: str) -> Floats:
        if (name := lives.headers.get(term)) is None:
            return values
        values, is_given = values.copy(), ~blank
        is_unclear, is_filled = np.zeros((2, len(values)), bool)
        for earlier, later in steps:
            for row in later:
                if blank[row] and any(is_given[each] for each in earlier):
                    is_unclear[row] = any(
                        values[each] != values[earlier[0]] for each in earlier[1:]
                    )
                    values[row] = values[earlier[0]]
                    is_given[row] = is_filled[row] = True
        fault = f"it is blank, and the life's earlier rows differ. Fill it in: {otherwise}."
        refuse(rows.columns, is_unclear, name, fault)
        if is_filled.any():
            warnings.append(
                f"{named_rows(rows.columns, is_filled, name)}: it is blank, so that of the "
                f"life's earlier row holds. Write {otherwise}."
            )
        return values

    for_life = "130 for one that is paid for life"
    indexation = inherited(
        "indexation", rows.indexation, np.isnan(rows.indexation), "0 for a level amount"
    )
    end_age = inherited("end_age", rows.end_age, np.isinf(rows.end_age), for_life)
    if (kept := end_age != rows.end_age).any():
        is_over = kept.copy()
        ages = elapsed(lives.claimants.birth[rows.life[kept]], rows.start[kept])
        is_over[kept] = ages >= end_age[kept] - TOUCHING
        fault = (
            "a blank keeps the end age of the life's earlier row, but this row starts at that age "
            f"or later. Write its own end age, or {for_life}."
        )
        refuse(rows.columns, is_over, lives.headers["end_age"], fault)
    rows = rows._replace(indexation=indexation, end_age=end_age)
    return replace(lives, rows=rows, warnings=tuple(warnings))


def _steps(lives: Lives) -> list[_Step]:
    """List each life's steps, in order of date."""
    life, start = lives.rows.life, lives.rows.start.astype(int)
    order = np.lexsort((start, life))
    order = order[np.bincount(life)[life[order]] > 1]
    keys = list(zip(life.tolist(), start.tolist(), strict=True))
    together = [list(rows) for _, rows in groupby(order.tolist(), keys.__getitem__)]
    return [(one, other) for one, other in pairwise(together) if life[one[0]] == life[other[0]]]
