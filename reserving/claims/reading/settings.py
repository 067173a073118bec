"""Checks of the options that are plain numbers."""

import math

from reserving.claims.command import Developing, Entering
from reserving.support.errors import InputError


def checked_threshold(given: Entering) -> float:
    if given.threshold is None:
        raise InputError(
            "Give --threshold: the amount from which the listing holds every claim, once indexed. "
            "Half the retention is usual. Years before a claim reaches it would bias the reserve."
        )
    _check_amounts(given, "threshold", "reporting_threshold")
    return float(given.threshold)


def checked_method(how: Developing) -> Developing:
    """Refuse an option that belongs to the other method."""
    _check_amounts(how, "floor")
    if how.floor is not None and how.method != "slides":
        raise InputError("--floor belongs to --method slides. Leave it out.")
    if how.entry_sizes == "gpd" and how.method != "moves":
        raise InputError("--entry-sizes gpd belongs to --method moves. Leave it out.")
    return how


def _check_amounts(group: Entering | Developing, *names: str) -> None:
    for each in group.declared(*names):
        if (value := getattr(group, each.name)) is not None and not 0 < value < math.inf:
            raise InputError(f"{each.flag} is {value:,.12g}. Give an amount above 0.")
