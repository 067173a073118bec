"""Find the chance that each incapacity passes to invalidity, and the curve that it then follows."""

from datetime import date
from typing import NamedTuple

import numpy as np

from reserving.annuities.ages import elapsed
from reserving.annuities.life_table import ANY, LifeTable, Survivors
from reserving.annuities.reading.fields import refuse
from reserving.annuities.reading.lives import Lives
from reserving.annuities.reading.passage import PassageTables
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError

_USUAL_RADIX = 10_000
"""Passages are counted among this many entrants, where the incapacity table has no count.

The survivors of a table from experience are no count, since their radix is only a convention.
"""
_MOST_EXCESS = 0.05


class FoundPassages(NamedTuple):
    """Each life's passages, by month from the one that it is in today."""

    rate: Floats
    """The chance to pass, for a life that is in incapacity as the month opens."""
    curve: Ints
    """The place in `curves` of the invalidity that would follow, or -1 if none would."""
    curves: list[Survivors]
    """The invalidity table's curves, by month."""
    years: Floats
    """The years until the last invalidity that could follow has ended."""
    warnings: list[str]


def find_passages(
    lives: Lives, table: LifeTable, tables: PassageTables, own: Ints, position: Floats, day: date
) -> FoundPassages:
    """Look up lives that stand at `position` on the curves `own` of the incapacity `table`."""
    invalidity, name = tables.invalidity, lives.headers["onset_date"]
    rates, is_missing, warnings = _rates_by_curve(lives, table, tables, own)
    months = position.astype(int)[:, None] + np.arange(rates.shape[1] - int(position.min()))
    rate = np.where(
        months < rates.shape[1], rates[own[:, None], months.clip(max=rates.shape[1] - 1)], 0
    )

    # Invalidity starts as the month of the passage ends.
    wait = (months + 1 - position[:, None]) / 12
    age = (elapsed(lives.rated_birth, day)[:, None] + wait + 1 / 365).astype(int)
    oldest = max(entry for _, entry in invalidity.curves) if invalidity.group else np.inf
    is_covered = (rate > 0) & (age <= oldest)
    fault = f"{tables.passages.source} lacks the life's entry age or sex. Give a table that has it."
    refuse(lives.columns, is_missing[own] & (age[:, 0] <= oldest), name, fault)
    sexes = np.repeat(lives.claimants.sex, age.shape[1])
    curve = invalidity.curve_numbers(sexes, age.ravel()).reshape(age.shape)
    fault = (
        f"{invalidity.source} lacks the sex or the age at which the life could pass to invalidity. "
        "Give a table that has them."
    )
    refuse(lives.columns, ((curve < 0) & is_covered).any(axis=1), name, fault)
    curves = [_by_month(each, invalidity) for each in invalidity.curves.values()]
    lengths = np.array([each.last for each in curves]) / 12
    years = np.where(is_covered, wait + lengths[curve], 0).max(axis=1, initial=0)
    warnings += [*tables.passages.warnings, *invalidity.warnings]
    return FoundPassages(rate, np.where(is_covered, curve, -1), curves, years, warnings)


def _rates_by_curve(
    lives: Lives, table: LifeTable, tables: PassageTables, own: Ints
) -> tuple[Floats, np.ndarray, list[str]]:
    """Give the monthly chances to pass on each incapacity curve, and which curves have none."""
    entries, curves = tables.passages, table.every_curve
    by_age, by_sex = (entries.group != ANY).any(), (entries.sex != "").any()
    if (by_age and not table.group) or (by_sex and not table.by_sex):
        raise InputError(
            f"{entries.source} tells apart lives that {table.source} does not. Give two tables by "
            "the same entry ages and sexes."
        )
    rates = np.zeros((len(curves), max(curve.last for curve in curves.values()) + 1))
    is_missing, asked, allowed = np.full(len(curves), False), 0.0, 0.0
    for number, ((_, sex, age), curve) in enumerate(curves.items()):
        rows = np.isin(entries.sex, (sex, "")) & np.isin(entries.group, (age, ANY))
        is_missing[number] = not rows.any()
        rows &= (curve.first <= entries.row) & (entries.row < curve.last)
        months, figures = entries.row[rows], entries.value[rows]
        lx, qx = curve.lx[months - curve.first], curve.qx[months - curve.first]
        if entries.value.max() > 1:
            radix = curve.radix if curve.radix > 1 and not curve.error else _USUAL_RADIX
            figures = figures / radix / lx
        rates[number, months] = np.minimum(figures, qx)
        if number in own:
            asked += float(figures @ lx)
            allowed += float(rates[number, months] @ lx)
    if asked - allowed <= 1e-9:
        return rates, is_missing, []
    said = (
        f"{1 - allowed / asked:.1%} of the passages of {entries.source} exceed all the exits that "
        f"{table.source} has in their month"
    )
    if allowed < (1 - _MOST_EXCESS) * asked:
        raise InputError(f"{said}. Count the passages among as many entrants as that table has.")
    return rates, is_missing, [f"{said}, and are left out."]


def _by_month(curve: Survivors, table: LifeTable) -> Survivors:
    if curve.first:
        raise InputError(f"{table.source} starts after the onset. Give its rows from 0.")
    rows = np.arange(curve.last * 12 // table.rows_per_year + 1) * table.rows_per_year / 12
    return Survivors.from_lx(0, np.interp(rows, np.arange(len(curve.lx)), curve.lx), curve.error)
