"""A payment pattern: the share of the ultimate that is paid by each development."""

import re
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reserving.options.values import parse_share
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables import NumberTable, read_numbers
from reserving.tables.meaning.headers import means

_ROUNDING = 0.005
"""How far printed shares may miss 100%."""
_STEP_MONTHS = {0.25: 3, 0.5: 6, 3: 3, 6: 6, 12: 12}
"""What a step between labels means. Labels 1, 2, 3 may be of any grain."""


def read_pattern(
    source: str | PathLike[str] | ArrayLike, development_months: int | None = None, where: Any = ()
) -> Floats:
    """Read a payment pattern, cumulative or incremental, as cumulative shares that end at 1.

    Given the `development_months` that it will be used at, a file in other steps is refused.
    """
    return read_pattern_and_ages(source, development_months, where)[0]


def read_pattern_and_ages(
    source: str | PathLike[str] | ArrayLike, development_months: int | None = None, where: Any = ()
) -> tuple[Floats, Floats | None]:
    """Read a pattern, with the age in months of each share if its labels give one."""
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        file: Any = source
        table = read_numbers(file, where=where)
        name = "The payment pattern" if hasattr(source, "columns") else str(source)
        table.account_for("development", {0: "share paid"})
        heading = table.header[-1].lower() if table.header else ""
        shares, ages = _in_order(table, name, development_months)
        return _cumulative(shares, name, heading), ages
    if isinstance(source, list | tuple):
        source = np.array([parse_share(each) for each in source], dtype=float)
    try:
        shares = np.asarray(source, dtype=float)
    except (TypeError, ValueError):
        shares = np.empty(0)
    if shares.ndim != 1 or shares.size == 0 or not np.isfinite(shares).all():
        raise InputError("The payment pattern must be one finite share for each development.")
    return _cumulative(shares, "The payment pattern", heading=""), None


def _in_order(
    table: NumberTable, source: str, development_months: int | None
) -> tuple[Floats, Floats | None]:
    if table.values.shape[1] != 1:
        raise InputError(
            f"{source} has {table.values.shape[1]} columns of figures. Give one row for each "
            "development, in two columns: development,share. Or name a column: FILE#COLUMN."
        )
    developments = []
    for row, label in enumerate(table.labels):
        numbers = re.findall(r"\d+(?:[.,]\d+)?", label)
        if len(numbers) != 1:
            raise InputError(f"{table.where(row, -1)}: '{label}' is not a development. Number it.")
        if np.isnan(table.values[row, 0]):
            raise InputError(f"{table.where(row, 0)} is blank. Give that development's share.")
        developments.append(float(numbers[0].replace(",", ".")))
    order = np.argsort(developments, kind="stable")
    ordered = np.array(developments)[order]
    steps = np.diff(ordered)
    for place, step in enumerate(steps):
        if step == 0 or not np.isclose(step, steps[steps > 0].min()):
            raise InputError(
                f"{table.where(int(order[place + 1]), -1)}: development {ordered[place + 1]:g} "
                f"follows {ordered[place]:g}. Give each development once, with none missing."
            )
    if steps.size and ordered[0] > steps[0]:
        raise InputError(
            f"{table.where(int(order[0]), -1)}: the pattern starts at development {ordered[0]:g}. "
            "Start it at the first development."
        )
    months = _STEP_MONTHS.get(steps[0]) if steps.size else None
    if months and development_months and months != development_months:
        raise InputError(
            f"{source}: the pattern is in steps of {months} months, and the triangle is used in "
            f"steps of {development_months}. Give one share for each of those developments."
        )
    if not months:
        return table.values[order, 0], None
    ages = ordered * months / steps[0]
    return table.values[order, 0], ages if ages[0] else ages + months


def _cumulative(shares: Floats, source: str, heading: str) -> Floats:
    """Shares that end at 100% are cumulative, and shares that add up to it are incremental."""
    readings = []
    if not (means(heading, "incremental") or re.search(r"incr[eé]m", heading)):
        readings.append(shares)
    if not (means(heading, "cumulative") or "cumul" in heading):
        readings.append(np.cumsum(shares))
    complete = [
        reading / reading[-1]
        for reading in readings
        if any(abs(reading[-1] / whole - 1) <= _ROUNDING + 1e-12 for whole in (1, 100))
    ]
    if not complete:
        raise InputError(
            f"{source}: the shares end at {shares[-1]:g} and add up to {shares.sum():g}. "
            "Cumulative shares must end at 1 (or 100), and incremental ones add up to it. "
            "Extend the pattern until everything is paid."
        )
    if np.abs(complete[0] - complete[-1]).max() > _ROUNDING:
        raise InputError(
            f"{source}: the shares could be cumulative or incremental. Give them in a file, in a "
            "column headed 'cumulative' or 'incremental'."
        )
    pattern = complete[0]
    # Recoveries can take the paid amount somewhat past the ultimate, but never to twice it.
    for place in np.flatnonzero((pattern < 0) | (pattern >= 2)):
        raise InputError(
            f"{source}: the share paid by development number {place + 1} comes to "
            f"{pattern[place]:.0%}. Correct it, and write every share the same way."
        )
    return pattern
