"""Read a file of spot rates by maturity. Whatever could be read in two ways is refused."""

import re
from collections.abc import Sequence
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from reserving.capital.discounting.curve import HIGHEST_RATE, LOWEST_RATE, Curve
from reserving.capital.discounting.eiopa import eiopa_curve
from reserving.capital.discounting.rate_kinds import refuse_other_kinds, refuse_other_terms
from reserving.capital.discounting.rate_units import could_be_percent, mixed_units, unusual_rates
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables import NumberTable, Role, read_numbers
from reserving.tables.files import open_file, remembering
from reserving.tables.meaning.headers import means, understand
from reserving.tables.paths import split_name
from reserving.tables.vocabulary import PERIODS
from reserving.tables.words import words

_MATURITY = re.compile(r"(\d+(?:[.,]\d+)?)\s*(?:(y|yrs?|years?|ans?)|(m|months?|mois))?")
_YEARS = r"year|\bans?\b|ann[ée]e|\by\b"
_SHORT = r"\b(?:days|jours|tage|dias|giorni|weeks|semaines|wochen)\b"
_BASE = re.compile(r"\b(?:base|central)\b")
_SHOCKED = re.compile(r"\b(?:up|down|shock\w*|stress\w*|choc|hausse|baisse)\b")
_LONGEST = 150
"""Years. EIOPA's curves end here."""
MATURITY = Role("maturity", "numbers", "maturity, term, duration, year, month", required=True)
SPOT = Role("spot", "numbers", "spot, rate", also="basis", required=True, picked=True)


def read_curve_file(path: str | PathLike[str], where: Any = ()) -> Curve:
    with remembering():
        if curve := eiopa_curve(open_file(path)):
            return curve
        table = read_numbers(path, where=where, may_run_across=True)
    file, name = split_name(path)
    return _curve_in(table, "#".join(filter(None, (Path(file).name, name))))


def read_curve_frame(frame: Any, where: Any = ()) -> Curve:
    return _curve_in(read_numbers(frame, where=where, may_run_across=True), "DataFrame")


def _curve_in(table: NumberTable, source: str) -> Curve:
    column, warnings = _rate_column(table, source)
    table.account_for("maturity", {column: "spot rate"})
    filled = np.flatnonzero(~np.isnan(table.values[:, column])).tolist()
    if not filled:
        raise InputError(f"{source} holds no rates. Give two columns: maturity,spot.")
    rates, bare = _rates(table, column, filled)
    rows = _rows_by_maturity(table, column, filled, source)
    maturities = sorted(rows)

    for before, after in pairwise(maturities):
        first, second = rates[rows[before]], rates[rows[after]]
        if mixed_units(first, second, after - before):
            raise InputError(
                f"{table.where(rows[after], column)}: the rate jumps from {100 * first:g}% to "
                f"{100 * second:g}%, which looks like mixed units. Write every rate the same way."
            )
    spots = tuple(float(rates[rows[maturity]]) for maturity in maturities)
    if bare:
        warnings += unusual_rates(source, spots)
    gaps = [f"{a:g} and {b:g}" for a, b in pairwise([0, *maturities]) if b - a > 1 + 1e-9]
    if gaps:
        warnings += (
            f"{source} has no rates between maturities {', '.join(gaps)}. The forward rate is "
            "held level across each gap.",
        )
    return Curve(tuple(maturities), spots, source, warnings)


def _rate_column(table: NumberTable, source: str) -> tuple[int, tuple[str, ...]]:
    names = table.header[1:]
    column, warnings = 0, []
    if table.values.shape[1] > 1:
        spot = [i for i, name in enumerate(names) if _is_spot(name)]
        spot = spot if len(spot) == 1 else _base_among_shocks(names)
        if len(spot) != 1:
            raise InputError(
                f"{source} has {table.values.shape[1]} columns of rates. Keep one, head the "
                "one to use 'spot', or name it after the file, as in FILE#COLUMN."
            )
        column = spot[0]
        warnings.append(f"{source}: only the column '{names[column]}' is used.")
    if names and _is_not_yearly_spot(names[column]):
        raise InputError(
            f"{source}: the column '{names[column]}' does not hold annually compounded spot "
            "rates. Convert it, and head it 'spot'."
        )
    if names and (unclear := " ".join(understand(names[column]).unclear)):
        raise InputError(
            f"{source}: {unclear!r} in '{names[column]}' is not understood, and may be a unit. "
            "Convert the rates to yearly ones if need be, and head them 'spot'."
        )
    refuse_other_kinds(table, names[column] if names else "", source)
    if names and table.header[0] == names[column]:
        warnings.append(f"{source} gives no maturities. They are taken as 1, 2, 3... years.")
    return column, tuple(warnings)


def _base_among_shocks(names: Sequence[str]) -> list[int]:
    """Give the place of each curve that is called the base, if all the others are shocked."""
    unshocked = [i for i, name in enumerate(names) if not _SHOCKED.search(words(name))]
    return unshocked if all(_BASE.search(words(names[i])) for i in unshocked) else []


def _is_spot(header: str) -> bool:
    return means(header, "spot") and SPOT.is_meant_by(header)


def _is_not_yearly_spot(header: str) -> bool:
    is_other = means(header, "forward", "factor", "compounding", *PERIODS - {"yearly"})
    return is_other or bool(re.search(r"forward|fwd|factor|price|prix|continu", header.lower()))


def _rates(table: NumberTable, column: int, filled: list[int]) -> tuple[Floats, bool]:
    """Read the column as fractions, and say whether nothing in the file gave its unit."""
    rates = table.values[:, column]
    name = table.header[column + 1].lower() if table.header else ""
    scale = None if table.percent else understand(name).scale
    if scale and scale < 0.01:
        rates = rates / round(1 / scale)
    elif scale:
        # Spreadsheets export a column shown in percent as fractions, under the same header.
        if np.abs(rates[filled]).max() < 0.1 and rates[filled].any():
            raise InputError(
                f"{table.where(filled[0], column)}: the header says percent, but numbers such as "
                f"{rates[filled[0]]:g} look like fractions. Take percent out of the header, or "
                "write the sign in each cell."
            )
        rates = rates / 100
    elif not table.percent:
        for row in (row for row in filled if could_be_percent(rates[row])):
            raise InputError(
                f"{table.where(row, column)}: {rates[row]:g} would be a rate of "
                f"{100 * rates[row]:g}%. If the rates are in percent, head the column 'spot %'. "
                "Otherwise write the percent sign in each cell."
            )
        return rates, True
    for row in (row for row in filled if not LOWEST_RATE < rates[row] < HIGHEST_RATE):
        raise InputError(
            f"{table.where(row, column)} reads as a rate of {100 * rates[row]:g}%. Correct it, "
            "and write every rate the same way."
        )
    return rates, False


def _rows_by_maturity(
    table: NumberTable, column: int, filled: list[int], source: str
) -> dict[float, int]:
    heading = table.header[0].lower() if table.header else ""
    in_months = means(heading, "month") or bool(re.search(r"month|mois", heading))
    is_in_other_unit = means(heading, "half", "quarter", "daily", "weekly") or re.search(
        _SHORT, heading
    )
    if is_in_other_unit or (understand(heading).unclear and not re.search(_YEARS, heading)):
        raise InputError(
            f"{source}: '{table.header[0]}' does not give maturities in years or months. Convert "
            "them if need be, and head them 'years' or 'months'."
        )
    rows: dict[float, int] = {}
    for row in filled:
        maturity = _years(table, row, in_months)
        first = rows.setdefault(maturity, row)
        if table.values[first, column] != table.values[row, column]:
            raise InputError(
                f"{table.where(row, column)}: maturity {table.labels[row]} already has another "
                "rate. Keep one row for each maturity, or pick one curve with FILE#COLUMN=VALUE."
            )
    rows.pop(0.0, None)  # Nothing is discounted over no time.
    if not rows:
        raise InputError(f"{source} has no maturity above 0. Give maturities in years.")
    unit_given = (
        in_months
        or means(heading, "year")
        or re.search(_YEARS, heading)
        or any(table.labels[row][-1].isalpha() for row in filled)
    )
    if not unit_given:
        refuse_other_terms(table, source)
    if not unit_given and len(rows) > 1 and all(maturity % 3 == 0 for maturity in rows):
        raise InputError(
            f"{source}: maturities such as {min(rows):g} and {max(rows):g} could be months or "
            "years. Head the first column 'months' or 'years'."
        )
    return rows


def _years(table: NumberTable, row: int, in_months: bool) -> float:
    label = table.labels[row]
    if match := _MATURITY.fullmatch(label.strip().lower()):
        months = match[3] or (in_months and not match[2])
        years = float(match[1].replace(",", ".")) / (12 if months else 1)
        if years <= _LONGEST:
            return years
    raise InputError(
        f"{table.where(row, -1)}: '{label}' is not a maturity of up to {_LONGEST} years. Give "
        "years from the valuation date, such as 1, 2.5 or 10Y, or head the column 'months'."
    )
