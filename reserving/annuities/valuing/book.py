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
    """By cohort, and by row from today's. NaN after the table's last."""
    age: Ints
    """Today's row."""
    error: Floats
    rows_per_year: int

    def with_hazard_times(self, log_multiple: Floats) -> Floats:
        return 1 - (1 - self.qx) ** np.exp(log_multiple)


class Places(NamedTuple):
    cohort: Ints
    offset: Floats
    """The share of today's row that has gone by."""


@dataclass(frozen=True)
class Book:
    cohorts: Cohorts
    claimant: Places
    spouse: Places
    """The claimant's own, where there is no reversion."""
    amount: Floats
    frequency: Ints
    timing: Ints
    indexation: Floats
    reversion: Floats
    periods: Ints
    """Those in which a payment is possible."""

    def __len__(self) -> int:
        return len(self.amount)


class Levels(NamedTuple):
    """A version of the table, laid out for quick interpolation."""

    lx: Floats
    drop: Floats
    """From the row before. Both are zero after the last row."""

    @classmethod
    def of(cls, qx: Floats) -> "Levels":
        lx = np.column_stack([np.ones(len(qx)), 1 - qx]).cumprod(axis=1)
        drop = -np.diff(lx, prepend=1)
        return cls(np.nan_to_num(lx).ravel(), np.nan_to_num(drop).ravel())


class Path(NamedTuple):
    """Where lives stand on the table at each period's bounds, whatever its rates."""

    next_row: Ints
    short_by: Floats

    @classmethod
    def of(
        cls, cohorts: Cohorts, places: Places, lives: Ints, frequency: int, years: int
    ) -> "Path":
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

    def survival(self, levels: Levels) -> Floats:
        alive = levels.drop.take(self.next_row)
        alive *= self.short_by
        alive += levels.lx.take(self.next_row)
        alive *= 1 / alive[:, :1]
        return alive
