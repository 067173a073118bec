"""Annuities as arrays, each life at its place on the table."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reserving.support.arrays import Floats, Ints

ARREARS, ADVANCE, ACCRUED = range(3)
SLACK = 1e-9
"""Rounding must not move a payment across a birthday, or past the table's last row."""


class Cohorts(NamedTuple):
    """Lives that share a curve of the table, and a row on it today."""

    qx: Floats
    """The rates of exit, by cohort and by row from today's. They are NaN after the table's last."""
    age: Ints
    """The row of the table on which each cohort stands today."""
    error: Floats
    rows_per_year: int

    def with_hazard_times(self, log_multiple: Floats) -> Floats:
        """Give `qx` with each hazard multiplied by the exponential of `log_multiple`."""
        return 1 - (1 - self.qx) ** np.exp(log_multiple)


class Places(NamedTuple):
    """Each life's cohort, and how far it is through today's row."""

    cohort: Ints
    offset: Floats
    """The share of today's row that has gone by."""


@dataclass(frozen=True)
class AnnuityBook:
    """The terms of every annuity, with one entry for each in every array."""

    cohorts: Cohorts
    claimant: Places
    spouse: Places
    """Where there is no reversion, the spouse's place is the claimant's own."""
    amount: Floats
    frequency: Ints
    timing: Ints
    indexation: Floats
    reversion: Floats
    periods: Ints
    """The number of periods in which a payment is possible."""
    last_share: Floats
    """The share of the last period that is covered. Only an accrued annuity has less than 1."""

    def __len__(self) -> int:
        return len(self.amount)


class Levels(NamedTuple):
    """A version of the table, laid out for quick interpolation."""

    lx: Floats
    drop: Floats
    """The fall in `lx` from the row before. Both are zero after the last row."""

    @classmethod
    def of(cls, qx: Floats) -> "Levels":
        lx = np.column_stack([np.ones(len(qx)), 1 - qx]).cumprod(axis=1)
        drop = -np.diff(lx, prepend=1)
        return cls(np.nan_to_num(lx).ravel(), np.nan_to_num(drop).ravel())


class TablePath(NamedTuple):
    """Where lives stand on the table at each period's bounds, whatever its rates."""

    next_row: Ints
    short_by: Floats

    @classmethod
    def of(
        cls, cohorts: Cohorts, places: Places, lives: Ints, frequency: int, years: int
    ) -> "TablePath":
        step = cohorts.rows_per_year
        position = places.offset[lives, None] + np.arange(frequency) / frequency * step
        row = np.ceil(position - SLACK)
        first = places.cohort[lives, None] * (cohorts.qx.shape[1] + 1) + row.astype(int)
        # Each year repeats the first, one year's rows further on.
        bounds = np.arange(years * frequency + 1)
        within = bounds % frequency
        return cls(
            first.take(within, axis=1) + bounds // frequency * step,
            (row - position).take(within, axis=1),
        )

    def move(
        self, cohorts: Cohorts, places: Places, lives: Ints, cells: tuple[Ints, Ints], times: Floats
    ) -> None:
        """Move some bounds to other `times`. `cells` are their rows and columns in this path."""
        moved = lives[cells[0]]
        position = places.offset[moved] + times * cohorts.rows_per_year
        row = np.ceil(position - SLACK)
        self.next_row[cells] = places.cohort[moved] * (cohorts.qx.shape[1] + 1) + row
        self.short_by[cells] = row - position

    def survival(self, levels: Levels) -> Floats:
        """Give each life's chance of still being there at each bound."""
        alive = levels.drop.take(self.next_row)
        alive *= self.short_by
        alive += levels.lx.take(self.next_row)
        alive *= 1 / alive[:, :1]
        return alive
