"""The chance that a claim is still paid, where incapacity may pass to invalidity.

Within a month, passages are spread evenly. Invalidity starts as that month ends.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reserving.annuities.valuing.book import AnnuityBook, Levels, TablePath
from reserving.support.arrays import Floats, Ints


class PassagePath(NamedTuple):
    """Where lives stand at each period's bounds, in months from the start of today's row."""

    today: Ints
    """The place of each life's row of today among the `Levels`."""
    next_row: Ints
    short_by: Floats
    rate: Floats
    invalid: Ints
    """The place among the `Levels` at which each month's invalidity starts. Negative is none."""

    @classmethod
    def of(cls, book: AnnuityBook, lives: Ints, path: TablePath) -> "PassagePath":
        assert book.passages is not None
        width = book.cohorts.qx.shape[1] + 1
        today = book.claimant.cohort[lives, None] * width
        rate, invalid = book.passages.rate[lives], book.passages.cohort[lives] * width
        return cls(today, path.next_row - today, path.short_by, rate, invalid)

    def of_life(self, life: int) -> "PassagePath":
        return PassagePath._make(part[[life]] for part in self)

    def survival(self, levels: Levels) -> Floats:
        """Give each life's chance of being paid, in either state, at each bound."""
        incapable, passed = self._incapacity(levels)
        months = self.next_row - self.short_by
        for month, staying in self._invalidity(levels, self.rate.shape[1]):
            incapable += self._share_gone(month, months) * passed[:, [month]] * staying
        return incapable

    def invalid_by(self, levels: Levels, bound: int) -> list[Floats]:
        """Give, for each month, the chance to have passed in it by `bound`, and still be paid."""
        passed = self._incapacity(levels)[1]
        then = (self.next_row - self.short_by)[:, [bound]]
        count = min(int(np.ceil(then.max())), self.rate.shape[1])
        return [
            self._share_gone(month, then) * passed[:, [month]] * staying
            for month, staying in self._invalidity(levels, count)
        ]

    def _incapacity(self, levels: Levels) -> tuple[Floats, Floats]:
        """Give the chance of being in incapacity at each bound, and of passing in each month."""
        count = self.rate.shape[1]
        rows = self.today + np.arange(count + 1)
        # The levels hold the other exits, among those who do not pass.
        others, other_drops = (each.take(rows, mode="clip") for each in levels)
        lx = others * np.column_stack([np.ones(len(rows)), 1 - self.rate]).cumprod(axis=1)
        drop = -np.diff(lx, prepend=1) * (others + other_drops > 0)
        row = self.next_row.clip(max=count)
        alive = np.take_along_axis(lx, row, 1) + np.take_along_axis(drop, row, 1) * self.short_by
        alive *= self.next_row <= count
        passed = lx[:, :-1] * self.rate * (self.invalid >= 0)
        return alive / alive[:, :1], passed / alive[:, :1]

    def _invalidity(self, levels: Levels, count: int) -> Iterator[tuple[int, Floats]]:
        """Give each month that has passages, with their chance to be paid at each bound."""
        for month in np.flatnonzero(self.rate[:, :count].any(axis=0)).tolist():
            rows = self.invalid[:, [month]] + (self.next_row - month - 1).clip(0)
            yield month, levels.lx.take(rows) + levels.drop.take(rows) * self.short_by

    def _share_gone(self, month: int, months: Floats) -> Floats:
        """Give the share of a month that lies between today and each of some later times."""
        opens = np.maximum(month, self.next_row[:, :1] - self.short_by[:, :1])
        return (np.minimum(months, month + 1) - opens).clip(0)
