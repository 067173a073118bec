"""The file that `[inflation] past` names."""

from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from reserving.support.errors import InputError
from reserving.tables import Role, read_columns

_YEAR = Role("year", "dates", "calendar, fiscal, paid year, year, period", required=True)
_INDEX = Role("index", "numbers", "index, level", also="inflation claim basis", picked=True)
_RATE = Role("rate", "numbers", "rate, inflation", also="claim index")


def read_index(file: Any, source: str) -> dict[str, float] | None:
    """Read the index by calendar year from a table of levels or of yearly rates.

    The result is None if `file` is not a file's name, as when it is a rate.
    """
    if not isinstance(file, str | PathLike) or str(file).strip().endswith("%"):
        return None
    try:
        return _index(file)
    except InputError as error:
        raise InputError(f"{source}: [inflation] past: {error}") from None


def _index(file: Any) -> dict[str, float]:
    table = read_columns(file)
    rate = table.match(replace(_INDEX, picked=False), _RATE).get("rate")
    found = table.match(_INDEX, _RATE)
    name = found.get("index") or rate or table.require("index", "rate")
    when = table.take(_YEAR, replace(_RATE, picked=True) if name == rate else _INDEX)["year"]
    years, values = table.numbers(when), table.numbers(name, small=True)
    order = np.argsort(years)
    is_whole = years[order] % 1 == 0
    is_repeated = np.diff(years[order], prepend=-1) == 0
    for row in order[~is_whole | is_repeated]:
        raise InputError(f"{table.where(row, when)} must be a calendar year, each given once.")
    if name == rate:
        sound = (values[order] > -0.5) & (values[order] < 1)
        sound &= np.diff(years[order], prepend=years.min() - 1) == 1
        cure = "a rate for each year in a row, with 3% as 0.03. Head a column of levels 'index'"
    else:
        growth = np.diff(np.log(values[order].clip(1e-9)), prepend=np.nan)
        sound = (values[order] > 0) & ~(np.abs(growth) > np.log(2)) & (np.nanmax(values) > 0.5)
        cure = "a level such as 103.2. Head a column of yearly rates 'rate'"
    for row in order[~sound]:
        raise InputError(f"{table.where(row, name)} is {values[row]:g}. Give {cure}.")
    if len(years) < 2:
        raise InputError(f"{table.source} needs two years or more. Or give past as one rate.")
    levels = np.cumprod(1 + values[order]) if name == rate else values[order]
    return {f"{year:.0f}": float(level) for year, level in zip(years[order], levels, strict=True)}
