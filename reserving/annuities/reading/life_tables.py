"""Read a life table, and check that it is one."""

from dataclasses import replace
from typing import Any

import numpy as np

from reserving.annuities.command import TableReading
from reserving.annuities.life_table import Kind, LifeTable, Survivors
from reserving.annuities.reading.fields import beside
from reserving.annuities.reading.measures import FAR_OFF, LifeTableEntries, level_of
from reserving.annuities.reading.table_layouts import ends_at_one_age, read_entries
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables.places import cell_error

_KINDS: dict[str, Kind] = {"": "period", "month": "continuance", "year": "continuance"}
_YOUNG, _YOUNG_QX = (5, 50), 0.1
"""No population dies at this rate at these ages. Rates per thousand look as if one did."""
_ENOUGH_AGES = 5


def read_life_table(source: Any, options: TableReading, year: int = 0) -> LifeTable:
    """Read a table, and the women's if it is apart. `year` is that of the valuation."""

    def read(file: Any) -> LifeTable:
        if isinstance(file, LifeTable):
            return file
        return _table(
            beside(lambda spelling: read_entries(file, options.table_by, year, spelling), options)
        )

    table = read(source)
    if options.female_table is None:
        return table
    return _joined(table, read(options.female_table))


def _joined(table: LifeTable, women: LifeTable) -> LifeTable:
    """Make one table of the men's and the women's."""
    if (
        len(
            {(each.kind, each.clock, each.group, *sorted(each.segments)) for each in (table, women)}
        )
        > 1
    ):
        raise InputError(
            f"{table.source} and {women.source} are not tables of one kind. Value the men and the "
            "women apart, with --where."
        )
    curves = {
        (sex, group): curve
        for sex, each in (("M", table), ("F", women))
        for (own, group), curve in each.curves.items()
        if own in (sex, "")
    }
    source = f"{table.source} and {women.source}"
    if table.segments:
        both = {name: _joined(men, women.segments[name]) for name, men in table.segments.items()}
        return LifeTable.of_segments(both, source)
    return replace(table, curves=curves, source=source, warnings=table.warnings + women.warnings)


def _table(entries: LifeTableEntries) -> LifeTable:
    if entries.segment is not None:
        entries.refuse(entries.segment == "", "its row has no group. Fill it in.")
        segments = {
            name: _table(entries.only(np.flatnonzero(entries.segment == name)))
            for name in dict.fromkeys(entries.segment.tolist())
        }
        return LifeTable.of_segments(segments, entries.source)
    kind = _KINDS.get(entries.by, "generational")
    if (entries.sex != "").any():
        entries.refuse(entries.sex == "", "it has no sex, and other rows have. Write M or F.")
    entries.refuse(entries.value < 0, "it is negative. Give lx or qx.")
    entries.refuse((entries.error < 0) | (entries.error > 1), "estimation_error is not 0 to 1.")
    if entries.measure == "other":
        raise InputError(
            f"{entries.source} says that it holds other figures than lx or qx, such as central "
            "rates, expectancies or improvements. Give a table of lx or qx, and head it so."
        )
    runs = _runs(entries, drop_zeros=kind == "generational")
    warnings = entries.warnings
    measure = entries.measure or _measure_of_cells(entries, runs)
    if measure == "lx":
        curves = _from_lx(entries, runs, kind)
    else:
        qx = _rates(entries, kind) if measure == "qx" else _from_px(entries)
        curves = {
            key: Survivors.from_qx(int(entries.row[run[0]]), qx[run], float(entries.error[run[0]]))
            for key, run in runs.items()
        }
        entries.refuse(_after_gaps(entries, runs), "a row is missing before it. Give every qx.")
    if entries.by == "calendar-year":
        curves = _diagonals(entries.source, curves)
    if not any(len(curve.lx) > 1 for curve in curves.values()):
        raise InputError(f"{entries.source} has no two rows of figures. Give lx or qx by age.")
    if kind != "continuance":
        _require_human(entries, curves, measure)
    per_year = 12 if entries.by == "month" else 1
    return LifeTable(kind, curves, per_year, entries.source, tuple(warnings))


def _runs(entries: LifeTableEntries, drop_zeros: bool) -> dict[tuple[str, int], Ints]:
    """Sort each curve's entries. Blanks at its ends are padding, as leading zeros may be."""
    order = np.lexsort((entries.row, entries.group, entries.sex))
    sex, group = entries.sex[order], entries.group[order]
    starts = np.flatnonzero((sex[1:] != sex[:-1]) | (group[1:] != group[:-1])) + 1
    runs = {}
    twice, blank = np.zeros((2, len(order)), dtype=bool)
    for run in np.split(order, starts):
        values = entries.value[run]
        again = np.append(False, np.diff(entries.row[run]) == 0)
        twice[run] = again & np.append(False, np.diff(np.nan_to_num(values)) != 0)
        begun = np.maximum.accumulate(values > 0 if drop_zeros else values >= 0)
        unfinished = np.maximum.accumulate(values[::-1] >= 0)[::-1]
        if len(run := run[begun & unfinished & ~again]):
            blank[run] = np.isnan(entries.value[run])
            runs[str(entries.sex[run[0]]), int(entries.group[run[0]])] = run
    cure = "Keep one table, or pick its rows as FILE#COLUMN=VALUE."
    entries.refuse(twice, f"an earlier row gives another figure for the same age. {cure}")
    entries.refuse(blank, "it is blank, inside the table. Fill it in.")
    return runs


def _measure_of_cells(entries: LifeTableEntries, runs: dict[tuple[str, int], Ints]) -> str:
    """Say what the figures are where the file does not. If nearly all fall, they may be lx."""
    steps = np.concatenate([[], *(np.diff(entries.value[run]) for run in runs.values())])
    if not np.sum(steps > 0) < 0.1 * np.sum(steps < 0):
        return "qx"
    top, least = np.nanmax(entries.value), np.nanmin(entries.value)
    # Chances to survive a year fall too, but not to nothing. So do expectancies, from under 100.
    if entries.by not in ("month", "year") and ((top < 1 and least > 0.2) or 1 < top < 100):
        raise cell_error(
            entries.where(0),
            " and on: the figures fall with age, and may be survivors, yearly chances to survive, "
            "or something else. Head them lx or px.",
        )
    return "lx"


def _require_human(
    entries: LifeTableEntries, curves: dict[tuple[str, int], Survivors], measure: str
) -> None:
    """Refuse a mortality table whose rates are far below those of every known one."""
    ages = np.concatenate([np.arange(curve.first, curve.last) for curve in curves.values()])
    level = level_of(ages, np.concatenate([curve.qx for curve in curves.values()]))
    # Yearly chances to survive never fall far. Read as survivors, they give a tenth of the rates.
    top = np.nanmax(entries.value)
    may_be_px = measure == "lx" and top <= 100 and np.nanmin(entries.value) > top / 5
    # A month's rates are a twelfth of a year's. Only future generations' are as low.
    lowest = 1 / FAR_OFF if entries.by else 1 / 12
    if level < (1 / 5 if may_be_px else lowest):
        raise cell_error(
            entries.where(0),
            f" and on: read as {measure}, these figures give {level:.2g} times a usual table's "
            "death rates. If they are fractions already, take the unit out of their heading. If "
            "they are yearly chances to survive, head them px. If they are for a month, give "
            "those for a year.",
        )


def _from_px(entries: LifeTableEntries) -> Floats:
    entries.refuse(entries.value > 1, "px is above 1. If it is in percent, head it 'px (%)'.")
    return 1 - entries.value


def _after_gaps(entries: LifeTableEntries, runs: dict[tuple[str, int], Ints]) -> Flags:
    """Flag each entry that follows a missing row."""
    flagged = np.zeros(len(entries.row), dtype=bool)
    for run in runs.values():
        flagged[run[1:]] = np.diff(entries.row[run]) > 1
    return flagged


def _rates(entries: LifeTableEntries, kind: Kind) -> Floats:
    """Give the figures as qx. A title's unit applies only if they cannot do without it."""
    qx, scale = entries.value, entries.title_scale
    if scale and (
        (qx > 1).any() or (kind != "continuance" and level_of(entries.row, qx) > FAR_OFF)
    ):
        qx = qx * scale
        entries.warnings.append(
            f"{entries.where(0)} and on: qx is read as per {1 / scale:,.0f}, as the title says."
        )
    cure = "If it is per thousand, divide by 1,000, or head it 'qx (per 1000)'."
    entries.refuse(qx > 1, f"qx is above 1. {cure}")
    young = (_YOUNG[0] <= entries.row) & (entries.row <= _YOUNG[1]) & (kind != "continuance")
    if (high := young & (qx > _YOUNG_QX) & (qx < 1)).any():
        first = int(np.argmax(high))
        fault = f"a qx of {qx[first]:g} is very high at age {entries.row[first]}. {cure}"
        if high.sum() >= max(_ENOUGH_AGES, young.sum() / 2):
            entries.refuse(high, fault)
        entries.warnings.append(f"{entries.where(first)}: {fault}")
    return qx


def _from_lx(
    entries: LifeTableEntries, runs: dict[tuple[str, int], Ints], kind: Kind
) -> dict[tuple[str, int], Survivors]:
    curves, rising = {}, np.zeros(len(entries.row), dtype=bool)
    # Zeros after the age at which cover ends are padding. Read as exits, they would add a year.
    padded = entries.by == "year" and ends_at_one_age(entries.group, entries.row, entries.value)
    for key, run in runs.items():
        alive = entries.value[run] > 0
        unfinished = np.maximum.accumulate(alive[::-1])[::-1] | (not padded)
        if len(run := run[np.maximum.accumulate(alive) & unfinished]):
            rows, lx = entries.row[run], entries.value[run]
            rising[run[1:]] = np.diff(lx) > 0
            lx = np.interp(np.arange(rows[0], rows[-1] + 1), rows, np.minimum.accumulate(lx))
            curves[key] = Survivors.from_lx(int(rows[0]), lx, float(entries.error[run[0]]))
    if kind != "continuance":
        entries.refuse(rising, "lx rises here, and survivors can only fall. Correct the table.")
    for flagged, said in (
        (rising, "lx rises here ({} cells in all). The lowest so far is used."),
        (_after_gaps(entries, runs), "rows are missing before it ({} gaps). lx is linear there."),
    ):
        if flagged.any():
            place = entries.where(int(np.argmax(flagged)))
            entries.warnings.append(f"{place}: {said.format(flagged.sum())}")
    return curves


def _diagonals(
    source: str, periods: dict[tuple[str, int], Survivors]
) -> dict[tuple[str, int], Survivors]:
    """Turn calendar years into birth years. The last year's rates hold for ever after."""
    years = sorted({year for _, year in periods})
    sexes = sorted({sex for sex, _ in periods})
    if len(periods) < len(sexes) * (years[-1] - years[0] + 1):
        raise InputError(f"{source} skips calendar years. Give every year, for each sex.")
    rates = {key: dict(enumerate(curve.qx, curve.first)) for key, curve in periods.items()}
    oldest, curves = max(curve.last for curve in periods.values()), {}
    for sex in sexes:
        for birth in range(years[0] - oldest + 1, years[-1] + 1):
            first = max(years[0] - birth, periods[sex, years[0]].first)
            qx = [rates[sex, min(birth + x, years[-1])].get(x, 1.0) for x in range(first, oldest)]
            curves[sex, birth] = Survivors.from_qx(first, np.array(qx))
    return curves
