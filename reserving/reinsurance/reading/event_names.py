"""A column that names events, told from one that only flags catastrophes or gives causes."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from reserving.reinsurance.reading.columns import NO, YES, refuse
from reserving.tables import Columns
from reserving.tables.evidence import typed
from reserving.tables.words import key

_NO_EVENT = """noncat nocat notcat noncatastrophe noevent nonevent notapplicable nil unknown other
    attritional single individual aucun horsevenement kein keine"""
_RECURRING_YEARS, _CROWDED = 3, 4


def event_names(
    table: Columns, name: str, year: ArrayLike, claim: ArrayLike, warnings: list[str]
) -> NDArray[np.str_]:
    """Give each row's event, which is empty if it has none. `claim` numbers each row's claim.

    Claims of one year that share an event are added up, so a label that is a class stops the job.
    """
    texts, code = np.unique(table.texts(name), return_inverse=True)
    words = np.array([key(text.removesuffix(".0")) for text in texts])
    is_none = np.isin(words, ["", *NO, *_NO_EVENT.split()])
    is_flag = np.isin(words, [*YES, "cat", "catastrophe"])
    is_short = np.isin(words, ["0", "n"])
    if is_short[code].mean() <= 0.5 and not np.all(is_none | is_flag):
        is_none &= ~is_short  # It is one number or letter among others, and not a blank.
    events = np.where(is_none, "", texts)[code]
    cure = f"Give each event a name of its own, or give --ignore {typed(name)}."
    if np.all(is_none | is_flag):
        problem = f"{name!r} only flags claims, and does not say which are of one event. {cure}"
        refuse(table, events != "", name, problem)

    claims = pd.DataFrame({"event": events, "year": year, "claim": claim}).drop_duplicates()
    sizes = claims[claims["event"] != ""].groupby(["event", "year"]).size()
    shared = sizes[sizes > 1].groupby("event").agg(["size", "sum", "mean"])
    # Numbers may start again each year, so they are doubted only if they hold many claims.
    is_number = np.array([any(map(str.isdigit, label)) for label in shared.index], bool)
    recurring = shared[
        (shared["size"] >= _RECURRING_YEARS) & (~is_number | (shared["mean"] >= _CROWDED))
    ]
    if len(recurring):
        said = f"{recurring['sum'].idxmax()!r} in {name!r} stands on several claims in many years"
        if recurring["sum"].sum() > claims["claim"].nunique() / 2:
            problem = f"{said}, so it looks like a class of claims, and not an event. {cure}"
            refuse(table, events == recurring["sum"].idxmax(), name, problem)
        warnings.append(
            f"{table.source}: {said}, and each year's are taken as one event. If it is a class of "
            f"claims, leave those cells blank, or give --ignore {typed(name)}."
        )
    return events
