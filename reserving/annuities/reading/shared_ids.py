"""Rows that share an id are one life. Check that they can be, and that none is a copy."""

from collections.abc import Sequence

import numpy as np

from reserving.annuities.ages import Dates
from reserving.annuities.reading.fields import named_rows, refuse
from reserving.support.arrays import Flags, Floats, Ints
from reserving.tables import Columns
from reserving.tables.evidence import typed


def lives_of_rows(ids: np.ndarray) -> tuple[Ints, Ints]:
    """Give each row's life, and each life's first row. A row with no id is a life of its own."""
    _, firsts, which = np.unique(ids, return_index=True, return_inverse=True)
    first, life = np.unique(
        np.where(ids == "", np.arange(len(ids)), firsts[which]), return_inverse=True
    )
    return life, first


def refuse_other_lives(columns: Columns, id_name: str, shared: Sequence[str], first: Ints) -> None:
    """Refuse a row that differs from its life's `first`, in a column that the rows must share."""
    later = np.flatnonzero(first != np.arange(len(first)))
    rows, firsts = columns.only(later), columns.only(first[later])
    for name in shared:
        texts = rows.texts(name)
        differs = (np.char.lower(texts) != np.char.lower(firsts.texts(name))) & (texts != "")
        fault = (
            f"an earlier row has this id, with another {name!r}. Write the same on each row of a "
            f"life. If each row is a life of its own, give --ignore {typed(id_name)}."
        )
        refuse(rows, differs, name, fault)


def check_repeats(
    columns: Columns, id_name: str, life: Ints, start: Dates, terms: Sequence[Floats]
) -> list[str]:
    """Refuse a row that is a copy, and warn of rows that are paid side by side."""
    keys = [life, np.where(np.isnat(start), 0, start.astype(int))]
    if not (beside := _repeats(keys)).any():
        return []
    fault = (
        "an earlier row has this id, with the same terms. Remove the row if it is a copy, or add "
        f"the two amounts up. If each row is a life of its own, give --ignore {typed(id_name)}."
    )
    refuse(columns, _repeats([*keys, *map(np.nan_to_num, terms)]), id_name, fault)
    for name in (name for name in columns.unused if columns.contents(name).are_dates):
        dates = np.unique([str(cell) for cell in columns.contents(name).cells], return_inverse=True)
        fault = (
            f"an earlier row has this id, with another {name!r}, and this one may replace it. Keep "
            f"the row that holds now. If both amounts are paid, give --ignore {typed(name)}."
        )
        refuse(columns, beside & ~_repeats([*keys, dates[1]]), id_name, fault)
    return [
        f"{named_rows(columns, beside, id_name)}: an earlier row has this id and start, so both "
        "amounts are paid to one life. If one replaces the other, give it a later 'start_date'."
    ]


def _repeats(keys: Sequence[np.ndarray]) -> Flags:
    """Flag each row whose keys are all those of an earlier row."""
    order, flagged = np.lexsort(keys), np.full(len(keys[0]), False)
    flagged[order[1:]] = np.all([key[order[1:]] == key[order[:-1]] for key in keys], axis=0)
    return flagged
