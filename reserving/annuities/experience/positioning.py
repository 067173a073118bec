"""Experience against a table: actual and expected exits, and the table moved to fit them."""

from dataclasses import replace

import numpy as np

from reserving.annuities.experience.result import ActualAndExpected, Band
from reserving.annuities.life_table import ANY, SEX_NAMES, LifeTable, Survivors
from reserving.annuities.reading.experience import LifeExperience
from reserving.support.arrays import Floats
from reserving.support.errors import InputError


def compare(lives: LifeExperience, table: LifeTable) -> tuple[ActualAndExpected, ...]:
    """Count the actual and the expected exits, by sex and by band of the table's rows.

    `lx` is linear within a row, and time outside the table does not count.
    """
    width = 3 if table.clock == "month" else 5
    edges = width * np.arange(int(lives.exit.max() // width) + 2)
    groups = np.full(len(lives.sex), ANY) if lives.group is None else lives.group
    numbers = table.curve_numbers(lives.sex, groups)
    totals = {sex: np.zeros((3, len(edges) - 1)) for sex in np.unique(lives.sex).tolist()}
    for number, curve in enumerate(table.curves.values()):
        lx = curve.lx[curve.lx > 0]
        rows = curve.first + np.arange(len(lx))
        bounds = edges.clip(rows[0], rows[-1])
        for sex, total in totals.items():
            on = (numbers == number) & (lives.sex == sex)
            entry, exit = (
                t[on, None].clip(bounds[:-1], bounds[1:]) for t in (lives.entry, lives.exit)
            )
            ends = lives.exit[on & lives.event, None]
            total += (
                (exit - entry).sum(axis=0) / table.rows_per_year,
                ((bounds[:-1] < ends) & (ends <= bounds[1:])).sum(axis=0),
                np.log(np.interp(entry, rows, lx) / np.interp(exit, rows, lx)).sum(axis=0),
            )
    return tuple(
        ActualAndExpected(
            group=SEX_NAMES[sex],
            span=f"{edge} to {edge + width - 1}",
            exposure=exposure,
            actual=actual,
            expected=expected,
        )
        for sex, total in totals.items()
        for edge, (exposure, actual, expected) in zip(edges, total.T, strict=False)
        if exposure > 0
    )


def position(lives: LifeExperience, reference: LifeTable) -> tuple[LifeTable, dict, list[Band]]:
    """Multiply the reference's hazard by each sex's actual over its expected exits."""
    if reference.group and lives.group is None:
        raise InputError(
            f"{reference.source} is by {reference.group.replace('_', ' ')}, and {lives.source} "
            f"does not give it. Add a column {reference.group}, or give another --reference."
        )
    if reference.by_sex and not lives.sex[0]:
        raise InputError(
            f"{reference.source} is by sex, and {lives.source} has no column 'sex'. Add it."
        )
    rows, parameters, bands = compare(lives, reference), {}, []
    curves: dict[tuple[str, int], Survivors] = {}
    for sex in np.unique(lives.sex).tolist():
        name = SEX_NAMES[sex]
        deaths, expected = sum(
            (np.array([row.actual, row.expected]) for row in rows if row.group == name), np.zeros(2)
        )
        if not (deaths and expected):
            raise InputError(
                f"{lives.source} has no exit among {name} lives that {reference.source} covers. "
                "Give a reference that covers them, or leave them out with --where."
            )
        factor, error = deaths / expected, deaths**-0.5
        parameters[name] = {
            "deaths": deaths,
            "expected": expected,
            "factor": factor,
            "log_sd": error,
        }
        own = {
            (sex, group): Survivors(curve.first, curve.lx**factor, error)
            for (whose, group), curve in reference.curves.items()
            if whose in (sex, "")
        }
        usual = ANY if lives.group is None else np.median(lives.group[lives.sex == sex])
        key = min(own, key=lambda key: abs(key[1] - usual))
        label = name if key[1] == ANY else f"{name}, {reference.group} {key[1]}".replace("_", " ")
        grid, hazard = _from(own[key], int(np.quantile(lives.entry, 0.05)))
        bands.append(Band.of_survival(label, grid, hazard, error * hazard))
        curves |= own
    return replace(reference, curves=curves, warnings=()), parameters, bands


def _from(curve: Survivors, start: int) -> tuple[Floats, Floats]:
    """Give a curve's rows from `start`, and the hazard that has built up by each."""
    lx = curve.lx[curve.lx > 0]
    skipped = np.clip(start - curve.first, 0, len(lx) - 1)
    return curve.first + np.arange(skipped, len(lx)), np.log(lx[skipped] / lx[skipped:])
