"""Group the lives that will meet the same rates, and give each group's rates from today on."""

from typing import NamedTuple

import numpy as np

from reserving.annuities.improvement import Improvement
from reserving.annuities.life_table import SEX_NAMES, LifeTable
from reserving.annuities.placing.passage_lookup import FoundPassages
from reserving.annuities.valuing.book import Cohorts, Passages, Places
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError

_MOST_ROWS = 10_000


class Standing(NamedTuple):
    """Where some lives stand in the table today."""

    curve: Ints
    position: Floats
    """Each life's age, or time since onset, in the table's rows."""
    multiple: Floats
    """How many times the table's hazard each life has."""
    sex: np.ndarray
    years: Floats
    """The years until the last day on which the life can still be in the table."""
    left_over: Floats
    """The chance of reaching the table's last row."""


def cohorts_of(
    table: LifeTable, lives: Standing, years: int, improvement: Improvement | None, year: int
) -> tuple[Cohorts, Ints]:
    """Give the cohorts' rates for some `years` from `year`, and each life's cohort."""
    rows, sexes = lives.position.astype(int), _improving_sexes(lives.sex, improvement)
    multiples, which = np.unique(lives.multiple, return_inverse=True)
    keys = ((lives.curve * _MOST_ROWS + rows) * len(multiples) + which) * 2 + (sexes == "F")
    _, firsts, cohort = np.unique(keys, return_index=True, return_inverse=True)
    curves = list(table.every_curve.values())
    every = [curve.qx for curve in curves]
    if table.kind != "continuance":  # Those who reach the last row die within the year.
        every = [np.append(rates, 1.0) for rates in every]
    qx = np.full((len(firsts), years * table.rows_per_year), np.nan)
    factors: dict[tuple[str, int], Floats] = {}
    for own, life in zip(qx, firsts, strict=True):
        number, row, sex = lives.curve[life], rows[life], sexes[life]
        rates = every[number][row - curves[number].first :][: len(own)]
        if improvement:
            if (sex, row) not in factors:
                falling = improvement.by_sex[sex]
                factors[sex, row] = falling.factors(row, len(own), improvement.table_year, year)
            rates = np.where(rates < 1, rates * factors[sex, row][: len(rates)], 1).clip(max=1)
        own[: len(rates)] = rates
    multiple = lives.multiple[firsts, None]
    qx = np.where(multiple == 1, qx, 1 - (1 - qx) ** multiple)
    errors = np.array([curve.error for curve in curves])[lives.curve[firsts]]
    return Cohorts(qx, rows[firsts], errors, table.rows_per_year), cohort


def _improving_sexes(sexes: np.ndarray, improvement: Improvement | None) -> np.ndarray:
    """Give the sex under which each life's improvement is found."""
    if improvement is None or set(improvement.by_sex) == {""}:
        return np.full(len(sexes), "")
    if lacking := set(sexes.tolist()) - set(improvement.by_sex):
        whose = f"{SEX_NAMES[min(lacking)]} lives" if min(lacking) else "lives of no stated sex"
        raise InputError(
            f"--improvement is by sex, and has no rates for {whose}. Give it a column for each "
            "sex, and give each life's sex."
        )
    return sexes


def with_invalidity(
    cohorts: Cohorts, claimants: Places, found: FoundPassages, multiple: Floats
) -> tuple[Cohorts, Passages]:
    """Add a cohort for each curve of invalidity, and take the passages out of the other exits.

    A shock to the exits then moves the recoveries and the deaths, and not the passages.
    """
    width = cohorts.qx.shape[1]
    rate = found.rate[:, :width]
    # A life's own multiple has moved all its exits. Only those that are no passage keep it.
    exits = 1 - (1 - cohorts.qx[claimants.cohort, : rate.shape[1]]) ** (1 / multiple[:, None])
    staying = np.divide(1 - exits, 1 - rate, out=np.ones_like(rate), where=rate < 1)
    qx = cohorts.qx.copy()
    qx[claimants.cohort, : rate.shape[1]] = 1 - staying.clip(max=1) ** multiple[:, None]

    multiples, which = np.unique(multiple, return_inverse=True)
    curve = found.curve[:, :width]
    keys, cohort = np.unique(curve.clip(0) * len(multiples) + which[:, None], return_inverse=True)
    invalid = np.full((len(keys), width), np.nan)
    curves = [found.curves[number] for number in keys // len(multiples)]
    for own, each, times in zip(invalid, curves, multiples[keys % len(multiples)], strict=True):
        own[: len(each.qx)] = 1 - (1 - each.qx[:width]) ** times
    joined = Cohorts(
        np.vstack([qx, invalid]),
        np.append(cohorts.age, np.zeros(len(keys), dtype=int)),
        np.append(cohorts.error, [each.error for each in curves]),
        cohorts.rows_per_year,
    )
    return joined, Passages(rate, np.where(curve < 0, -1, len(qx) + cohort.reshape(rate.shape)))
