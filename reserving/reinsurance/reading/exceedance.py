"""Tell an exceedance curve from an event table, whose rates would count its losses many times."""

import re

import numpy as np

from reserving.support.errors import InputError
from reserving.tables import Columns
from reserving.tables.words import words

_EXCEEDANCE = re.compile(
    r"exceed[ae]nce|\b(?:[oa]ep|ep curve|cumulative (?:freq|rate|prob)\w*)\b|depassement"
    r"|ue?berschreitung|excedencia|superamento"
)
_USUAL_PERIODS = np.outer(10.0 ** np.arange(6), [1, 1.5, 2, 2.5, 3, 4, 5, 7.5]).ravel()
_FEWEST_POINTS = 5


def refuse_exceedance(table: Columns, found: dict[str, str]) -> None:
    """Stop at rates that are called those of exceeding a loss, or that look like them.

    A list of named events with rates of their own may show its exceedance curve as well.
    """
    is_of_events = {"event", "rate"} <= found.keys()
    texts = [found["rate"]] if is_of_events else [*table.names, *table.captions]
    said = next((text for text in texts if _EXCEEDANCE.search(words(text))), None)
    if said or (not is_of_events and _looks_like_a_curve(table, found)):
        why = f"{said!r} says" if said else "its round return periods and rising losses say"
        raise InputError(
            f"{table.source} may be an exceedance curve, as {why}. An event table needs each "
            "loss's own rate: take from each rate of exceedance, which is -log(1 - OEP), that of "
            "the next larger loss. Head those 'rate', and name each row in a column 'event'."
        )


def _looks_like_a_curve(table: Columns, found: dict[str, str]) -> bool:
    if not {"rate", "mean"} <= found.keys():
        return False
    rate, loss = (table.contents(found[role]).values for role in ("rate", "mean"))
    if not len(rate) == len(loss) == len(set(rate)) >= _FEWEST_POINTS:
        return False
    are_round = np.isclose(np.outer(rate, _USUAL_PERIODS), 1, rtol=0.02).any(axis=1)
    return bool(are_round.mean() > 0.7 and (np.diff(loss[np.argsort(rate)]) < 0).all())
