"""The section [ifrs17] of a portfolio file."""

from typing import Any

from reserving.capital import read_curve
from reserving.capital.margins.risk_adjustment import read_confidence
from reserving.options.values import parse_share
from reserving.portfolio.book.faults import Faults
from reserving.portfolio.filing.figures import Ifrs17Basis
from reserving.support.errors import InputError

_PLACE = "[ifrs17]"


def read_ifrs17(
    keys: dict[str, Any], confidence: float | str | None, faults: Faults
) -> Ifrs17Basis:
    """Read the section's keys. `confidence` is that at the top of the file, if there is one."""
    found = {"method": keys.get("method")}
    if "rates" in keys and (curve := faults.attempt(_PLACE, read_curve, keys["rates"])):
        found["curve"] = curve.to_dict()
    if "confidence" in keys:
        found["confidence"] = faults.attempt(_PLACE, read_confidence, keys["confidence"])
    elif confidence is not None:
        found["confidence"] = faults.attempt("the top of the file", read_confidence, confidence)
    if "cost_of_capital" in keys:
        found["cost_of_capital"] = faults.attempt(_PLACE, _cost, keys["cost_of_capital"])
    return Ifrs17Basis(**{key: value for key, value in found.items() if value is not None})


def _cost(given: float | str) -> float:
    if (rate := parse_share(given)) is None or not 0 < rate < 1:
        raise InputError(f'cost_of_capital is {given}. Give a yearly rate, such as 0.06 or "6%".')
    return rate
