"""Annuities as arrays, each life at its place on the table."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints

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


class Steps(NamedTuple):
    """The amounts of the lives that are deferred or have several, each with its time in force."""

    first: Ints
    """Life i has the steps from `first[i]` up to `first[i + 1]`. Most lives have none."""
    amount: Floats
    indexation: Floats
    start: Floats
    stop: Floats
    pro_rata: Flags
    """Whether a payment covers a period, or is of the amount in force on its own day."""


class Passages(NamedTuple):
    """Each life's chance to pass to invalidity in each month from today's, and its cohort then."""

    rate: Floats
    cohort: Ints
    """It is -1 where the life would be too old for invalidity, so that a passage ends the claim."""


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
    paid_at: Floats
    """How far through each period its payment falls, from 0 to 1."""
    indexation: Floats
    """Each life's own yearly rise, or NaN if it follows `rises`."""
    reversion: Floats
    periods: Ints
    """The number of periods in which a payment is possible."""
    last_share: Floats
    """The share of the last period that is covered. Only an accrued annuity has less than 1."""
    steps: Steps
    rises: Floats
    """The rise over each future year. The last holds for ever."""
    passages: Passages | None = None

    def __len__(self) -> int:
        return len(self.amount)

    def further_terms(self) -> list[np.ndarray]:
        """Give the arrays of those terms that this book has and a book of level annuities lacks."""
        usual = np.choose(self.timing, [1, 0, 0.5])
        in_use = (
            ((self.paid_at != usual).any(), [self.paid_at]),
            ((self.last_share < 1).any(), [self.last_share]),
            (len(self.steps.amount) > 0, self.steps),
            (self.rises.any(), [self.rises]),
            (self.passages is not None, self.passages or ()),
        )
        return [array for is_used, arrays in in_use if is_used for array in arrays]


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
        cls, cohorts: Cohorts, places: Places, lives: Ints, opens: Floats, years: int
    ) -> "TablePath":
        """Lay out some years. `opens` are the times in a year at which its periods open."""
        step, frequency = cohorts.rows_per_year, len(opens)
        position = places.offset[lives, None] + opens * step
        row = np.ceil(position - SLACK)
        first = places.cohort[lives, None] * (cohorts.qx.shape[1] + 1) + row.astype(int)
        # Each year repeats the first, one year's rows further on.
        bounds = np.arange(years * frequency + 1)
        within = bounds % frequency
        return cls(
            first.take(within, axis=1) + bounds // frequency * step,
            (row - position).take(within, axis=1),
        )

    def of_life(self, life: int) -> "TablePath":
        return TablePath(self.next_row[[life]], self.short_by[[life]])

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
