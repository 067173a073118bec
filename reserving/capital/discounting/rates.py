"""What a user gives for `--rates`: one flat rate, or a file of spot rates."""

from dataclasses import replace
from os import PathLike
from typing import Any

from reserving.capital.discounting.curve import Curve
from reserving.capital.discounting.curve_file import read_curve_file, read_curve_frame
from reserving.capital.discounting.rate_units import could_be_percent, unusual_rates
from reserving.options.values import is_percentage, parse_share
from reserving.support.errors import InputError
from reserving.tables.paths import locate


def read_curve(rates: str | float | PathLike[str] | Curve | None, where: Any = ()) -> Curve:
    """Read a curve of spot rates, to give as `rates` to any job.

    Parameters
    ----------
    rates : float, str, PathLike or None
        A flat rate such as `0.03` or `"3%"`, a file of `maturity,spot`, or EIOPA's workbook.
        None leaves amounts undiscounted.
    where : str or sequence of str, optional
        Keep only these rows of the file, as `"COLUMN=VALUE"`.

    Examples
    --------
    >>> import reserving
    >>> round(float(reserving.read_curve("2%").discount(1)), 4)
    0.9804
    """
    if rates is None:
        return Curve.none()
    if isinstance(rates, Curve):
        return rates
    if hasattr(rates, "columns"):
        return read_curve_frame(rates, where)
    if not isinstance(rates, str | PathLike):
        return _flat(float(rates), percent=False)
    if isinstance(rates, str) and (rate := parse_share(rates)) is not None:
        return _flat(rate, is_percentage(rates))
    if not locate(rates).is_file():
        raise InputError(
            f"'{rates}' is neither a rate nor a file: there is no such file. Give a rate such "
            "as 0.03 or 3%, or the path of a file of maturity,spot."
        )
    return read_curve_file(rates, where)


def is_rate(text: str) -> bool:
    return parse_share(text) is not None


def _flat(rate: float, percent: bool) -> Curve:
    if percent:
        return Curve.flat(rate)
    if could_be_percent(rate):
        raise InputError(
            f"A rate of {rate:g} would be {100 * rate:g}%. Write it with a percent sign: "
            f"{rate:g}% is {rate / 100:g}."
        )
    return replace(Curve.flat(rate), warnings=unusual_rates("The flat rate", [rate]))
