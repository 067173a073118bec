"""A column that names events, told from one that only flags catastrophes or gives causes."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from reserving.reinsurance.reading.columns import NO, YES, refuse
from reserving.support.errors import listed, money
from reserving.tables import Columns
from reserving.tables.evidence import typed
from reserving.tables.words import key

_NO_EVENT = """noncat nocat notcat noncatastrophe noevent nonevent notapplicable nil unknown other
    attritional single individual aucun horsevenement kein keine tbc tba tbd tobeconfirmed
    tobeadvised various misc miscellaneous divers diverse sonstige pending notcoded uncoded
    notknown notassigned unassigned unallocated unspecified notspecified notavailable missing blank
    singleloss singleclaim individualloss individualclaim largeloss standalone inconnu unbekannt"""
_RECURRING_YEARS, _CROWDED = 3, 4
_LONGEST_DAYS = 90
"""The claims of one event are no further apart than this."""


def event_names(
    table: Columns,
    name: str,
    year: ArrayLike,
    claim: ArrayLike,
    warnings: list[str],
    days: ArrayLike | None = None,
) -> NDArray[np.str_]:
    """Give each row's event, which is empty if it has none. `claim` numbers each row's claim.

    Claims of one year that share an event are added up, so a label that is a class stops the job.
    `days` are the dates of the losses, in days from any one date.
    """
    texts, code = np.unique(table.texts(name), return_inverse=True)
    words = np.array([key(text.removesuffix(".0")) for text in texts])
    is_none = np.isin(words, ["", *NO, *_NO_EVENT.split()])
    is_flag = np.isin(words, [*YES, "cat", "catastrophe"])
    is_short = np.isin(words, ["0", "n"])
    if is_short[code].mean() <= 0.5 and not np.all(is_none | is_flag):
        is_none &= ~is_short  # It is one number or letter among others, and not a blank.
    events = np.where(is_none, "", texts)[code]
    cure = (
        "Leave the cell blank for a claim that stands alone, and give each event a name of its "
        f"own. Or give --ignore {typed(name)}, which loses the real events too."
    )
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
    named = claims.assign(day=np.nan if days is None else np.asarray(days)[claims.index])
    for label, fault in _false_events(named[named["event"] != ""]).items():
        problem = f"{label!r} in {name!r} joins {fault}, so it is not one event. {cure}"
        refuse(table, events == label, name, problem)
    return events


def undated_event_warnings(table: Columns, name: str, claims: pd.DataFrame) -> list[str]:
    """Name the labels that add up many claims, where no loss dates show that they are events.

    `claims` has a row for each claim, with its `event`, its `year` and its `amount`.
    """
    merged = claims[claims["event"] != ""].groupby(["event", "year"])["amount"].agg(["size", "sum"])
    crowds = merged[merged["size"] >= _CROWDED].sort_values("sum", ascending=False).reset_index()
    if crowds.empty:
        return []
    said = [
        f"{label!r} ({count} claims, {money(total)} in all)"
        for label, count, total in zip(crowds["event"], crowds["size"], crowds["sum"], strict=True)
    ]
    return [
        f"{table.source}: {name!r} adds claims up into one loss, and no loss dates confirm it: "
        f"{listed(said)}. If a label is not one event, leave its cells blank."
    ]


def _false_events(claims: pd.DataFrame) -> dict[str, str]:
    """Give the labels that add up claims which no one event can have caused, each with why."""
    yearly = claims.groupby(["event", "year"])["day"].agg(["size", "min", "max"])
    whole = yearly.groupby("event").agg(
        years=("size", "size"), most=("size", "max"), first=("min", "min"), last=("max", "max")
    )
    recurring = whole[whole["years"] > 1]
    # Small numbers that recur side by side are a count of events that starts again each year.
    numbers = {label: re.search(r"(\d+)(\.0)?$", label) for label in recurring.index}
    counted = [label for label, n in numbers.items() if n and int(n[1]) <= len(whole)]
    if len(counted) > 1:
        recurring = recurring.drop(counted)
    spans_new_year = recurring["last"] - recurring["first"] <= _LONGEST_DAYS
    across = recurring[(recurring["most"] > 1) & ~spans_new_year]
    apart = yearly[(yearly["size"] >= _CROWDED) & (yearly["max"] - yearly["min"] > _LONGEST_DAYS)]
    return dict.fromkeys(across.index, "claims of different years") | dict.fromkeys(
        apart.index.get_level_values("event"), f"many claims over {_LONGEST_DAYS} days apart"
    )
