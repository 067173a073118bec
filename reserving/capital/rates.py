"""What a user gives for `--rates`: one flat rate, or a file of spot rates."""

import re
from dataclasses import replace
from os import PathLike
from typing import Any

from reserving.capital.curve import Curve
from reserving.capital.curve_file import read_curve_file
from reserving.capital.rate_units import could_be_percent, unusual_rates
from reserving.support.errors import InputError
from reserving.tables.paths import locate

_RATE = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*(%?)", re.IGNORECASE)


def read_curve(rates: str | float | PathLike[str] | Curve | None, where: Any = ()) -> Curve:
    """A flat rate such as `0.03` or `"3%"`, a file of `maturity,spot`, or None: undiscounted."""
    if rates is None:
        return Curve.none()
    if isinstance(rates, Curve):
        return rates
    if not isinstance(rates, str | PathLike):
        return _flat(float(rates), percent=False)
    if isinstance(rates, str) and (match := _RATE.fullmatch(rates.strip().replace("−", "-"))):
        return _flat(float(match[1].replace(",", ".")), percent=bool(match[2]))
    if not locate(rates).is_file():
        raise InputError(
            f"'{rates}' is neither a rate nor a file: there is no such file. Give a rate such "
            "as 0.03 or 3%, or the path of a file of maturity,spot."
        )
    return read_curve_file(rates, where)


def is_rate(text: str) -> bool:
    return bool(_RATE.fullmatch(text.strip().replace("−", "-")))


def _flat(number: float, percent: bool) -> Curve:
    if percent:
        return Curve.flat(number / 100)
    if could_be_percent(number):
        raise InputError(
            f"A rate of {number:g} would be {100 * number:g}%. Write it with a percent sign: "
            f"{number:g}% is {number / 100:g}."
        )
    return replace(Curve.flat(number), warnings=unusual_rates("The flat rate", [number]))
