"""The exact moments of each annuity's present value, and its outcomes over one year."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reserving.annuities.valuing.book import ACCRUED, ADVANCE, ARREARS, Levels, TablePath
from reserving.annuities.valuing.passage import PassagePath
from reserving.support.arrays import Floats, Ints

_GAUSS = (0.5 - 12**-0.5, 0.5 + 12**-0.5)
"""A cubic's mean over a period is its mean at these two points. So accrued moments are exact."""
_ROUNDING = 1e-12
_PAID_AT = {ARREARS: 1.0, ADVANCE: 0.0, ACCRUED: 0.5}


class PaymentMoments(NamedTuple):
    """The moments of each life's present value, and its expected payments."""

    mean: Floats
    square: Floats
    """The mean of the present value's square."""
    next_year: Floats
    """Next year's expected payments, undiscounted."""
    payments: Floats
    """The expected payments of all the lives together, undiscounted, by period."""
    part_payments: Floats
    """The expected payments of the batch's part periods, which `payments` leaves out."""


class PartPeriods(NamedTuple):
    """The last periods that an end age cuts short. Each is discounted from its own middle."""

    rows: Ints
    periods: Ints
    times: Floats
    discount: Floats


class Outcomes(NamedTuple):
    """Next year's payments plus the closing best estimate, discounted, by life and outcome.

    The last outcome is that nobody exits, in the dearest state. None is worth more.
    """

    chances: Floats
    values: Floats

    @property
    def releases(self) -> Floats:
        """How much less each outcome is worth than that in which nobody exits."""
        return self.values[:, -1:] - self.values


@dataclass(frozen=True)
class Batch:
    """Lives that are paid on the same dates. Arrays are by life and period, for whole years."""

    lives: Ints
    frequency: int
    """The periods in a year. There is one more if the payments fall within periods."""
    timing: int
    times: Floats
    discount: Floats
    discounted: Floats
    share: Floats
    claimant: TablePath | PassagePath
    spouse: TablePath | None
    parts: PartPeriods

    def moments(self, levels: Levels) -> PaymentMoments:
        c, share, own = self.discounted, self.share[:, None], self.claimant.survival(levels)
        before = np.cumsum(c, axis=1) - c
        points = self._points(own)
        paid = _mean([alive for _, alive in points])
        squares = [alive * (before + gone * c) for gone, alive in points]
        if self.spouse:
            other = self.spouse.survival(levels)
            earlier = np.cumsum(c * paid, axis=1) - c * paid
            for i, (_, spouse) in enumerate(self._points(other)):
                gone, alive = points[i]
                so_far = (own[:, :-1] + alive) / 2 if self.timing == ACCRUED else alive
                total, claimants = before + gone * c, earlier + gone * c * so_far
                # What the claimant had before dying, and what the spouse has had since.
                had = claimants - total * alive + share * (total - claimants)
                squares[i] = squares[i] + share * spouse * had
                paid = paid + share * spouse * (1 - alive) / len(points)
        year, parts, expected = self.frequency, self.parts, c * paid
        mean = expected.sum(axis=1)
        part_payments = expected[parts.rows, parts.periods] / parts.discount
        expected[parts.rows, parts.periods] = 0
        next_year = expected[:, :year] @ (1 / self.discount[:year])
        next_year[parts.rows] += part_payments * (parts.periods < year)
        payments = expected.sum(axis=0) / self.discount
        square = 2 * np.vecdot(c, _mean(squares))
        return PaymentMoments(mean, square, next_year, payments, part_payments)

    def means(self, levels: Levels) -> Floats:
        points = self._points(self.claimant.survival(levels))
        paid = [alive for _, alive in points]
        if self.spouse:
            others = zip(paid, self._points(self.spouse.survival(levels)), strict=True)
            paid = [own + self.share[:, None] * other * (1 - own) for own, (_, other) in others]
        return np.vecdot(self.discounted, _mean(paid))

    def payment_squares(self, levels: Levels) -> Floats:
        """Give each payment's square, times the chance that it is paid whole."""
        own = self.claimant.survival(levels)
        due = slice(None, -1) if self.timing == ADVANCE else slice(1, None)
        whole = own[:, due]
        if self.spouse:
            widowed = 1 - (own[:, :-1] if self.timing == ACCRUED else whole)
            reverting = widowed * self.spouse.survival(levels)[:, due]
            whole = whole + self.share[:, None] ** 2 * reverting
        return whole * self.discounted**2

    def outcomes(self, levels: Levels) -> Outcomes:
        year, own = self.frequency, self.claimant.survival(levels)
        chances, paid = self._first_year(own)
        values = paid.copy()
        if isinstance(self.claimant, PassagePath):
            return self._by_state(own, self.claimant.invalid_by(levels, year))
        values[:, -1] += self._later(own)
        if not self.spouse:
            return Outcomes(chances, values)
        other = self.spouse.survival(levels)
        reverting = np.maximum(paid[:, None, :] - paid[:, :, None], 0)
        reverting[:, :, -1] += self._later(other)[:, None]
        both = zip(self._points(own[:, year:]), self._points(other[:, year:]), strict=True)
        joint = _mean([claimant * spouse for (_, claimant), (_, spouse) in both])
        reverting[:, -1, -1] -= _given(
            np.vecdot(self.discounted[:, year:], joint), own[:, year] * other[:, year]
        )
        pairs = chances[:, :, None] * self._first_year(other)[0][:, None, :]
        values = values[:, :, None] + self.share[:, None, None] * reverting
        return Outcomes(pairs.reshape(len(paid), -1), values.reshape(len(paid), -1))

    def draws(self, levels: Levels, life: int, size: int, rng: np.random.Generator) -> Floats:
        """Draw present values of one life's payments, by drawing dates of exit."""
        totals = np.append(0.0, np.cumsum(self.discounted[life]))
        bounds = np.arange(len(totals))

        def paid(path: TablePath | PassagePath) -> Floats:
            alive = path.of_life(life).survival(levels)[0]
            lasts = rng.permutation(np.interp((np.arange(size) + 0.5) / size - 1, -alive, bounds))
            if self.timing != ACCRUED:
                lasts = np.floor(lasts) + (self.timing == ADVANCE)
            return np.interp(lasts, bounds, totals)

        own = paid(self.claimant)
        if not self.spouse:
            return own
        return own + self.share[life] * np.maximum(paid(self.spouse) - own, 0)

    def _by_state(self, paying: Floats, invalid: list[Floats]) -> Outcomes:
        """Give the outcomes of a year that may end in incapacity or in invalidity."""
        exits, paid = self._first_year(paying)
        states = [paying - sum(invalid), *invalid]
        reached = np.column_stack([state[:, self.frequency] for state in states])
        later = np.column_stack([self._later(state) for state in states])
        is_possible = reached > _ROUNDING
        worth = paid[:, -1:] + later * is_possible
        order = np.argsort(worth, axis=1, kind="stable")
        return Outcomes(
            np.column_stack([exits[:, :-1], np.take_along_axis(reached * is_possible, order, 1)]),
            np.column_stack([paid[:, :-1], np.take_along_axis(worth, order, 1)]),
        )

    def _points(self, alive: Floats) -> list[tuple[float, Floats]]:
        """Give the share of a payment that has gone by, and the chance that it is being paid."""
        start, end = alive[:, :-1], alive[:, 1:]
        if self.timing == ACCRUED:
            step = end - start
            return [(gone, start + gone * step) for gone in _GAUSS]
        return [(0.5, start if self.timing == ADVANCE else end)]

    def _first_year(self, alive: Floats) -> tuple[Floats, Floats]:
        """Give the chance of an exit in each period, or of none, and what each case pays."""
        year = self.frequency
        c, exits = self.discounted[:, :year], np.maximum(-np.diff(alive[:, : year + 1]), 0)
        totals = np.cumsum(c, axis=1)
        unpaid = _GAUSS if self.timing == ACCRUED else (_PAID_AT[self.timing],)
        return (
            np.column_stack([*(exits / len(unpaid) for _ in unpaid), alive[:, year]]),
            np.column_stack([*(totals - part * c for part in unpaid), totals[:, -1]]),
        )

    def _later(self, alive: Floats) -> Floats:
        """Value a single life's payments after year one, if it is still there."""
        c, later = self.discounted[:, self.frequency :], alive[:, self.frequency :]
        late = _PAID_AT[self.timing]
        value = late * np.vecdot(c, later[:, 1:]) + (1 - late) * np.vecdot(c, later[:, :-1])
        return _given(value, later[:, 0])


def _mean(arrays: list[Floats]) -> Floats:
    return arrays[0] if len(arrays) == 1 else (arrays[0] + arrays[1]) / 2


def _given(value: Floats, chance: Floats) -> Floats:
    """Turn an expected value into one that is conditional on an event of this chance."""
    return np.divide(value, chance, out=np.zeros_like(value), where=chance > 0)
