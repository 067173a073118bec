"""Straight-line interpolation of many points on the same knots, for the copula."""

import numpy as np

from reserving.support.arrays import Floats, Ints

_CELLS = 8192
_MOST_KNOTS_IN_A_CELL = 4


class Interpolation:
    """It gives what `np.interp` does, for each row of `values`, in about a third of the time.

    A table over equal cells finds each point's knot, which saves a search. Knots that crowd into
    few cells, as a Student copula's can, are searched as usual.
    """

    def __init__(self, knots: Floats, values: Floats) -> None:
        self._knots, self._values = knots, values
        self._cells_per_unit = _CELLS / (knots[-1] - knots[0])
        in_cell = np.bincount(self._cell_of(knots), minlength=_CELLS + 1)
        self._most_in_a_cell = int(in_cell.max())
        self._knot_before_cell = np.cumsum(in_cell) - in_cell - 1
        self._following = np.append(knots[1:], [np.inf, knots[0]])
        """The knot after each knot. The last entry serves index -1, which is before the first."""
        widths, self._slopes = np.diff(knots), np.zeros(values.shape)
        np.divide(np.diff(values), widths, out=self._slopes[:, :-1], where=widths > 0)

    def at(self, points: Floats) -> Floats:
        """Give each row of the values at that row of the points."""
        rows = zip(points, self._values, self._slopes, strict=True)
        if self._most_in_a_cell > _MOST_KNOTS_IN_A_CELL:
            return np.array([np.interp(own, self._knots, values) for own, values, _ in rows])
        return np.array([self._row_at(*row) for row in rows])

    def _row_at(self, points: Floats, values: Floats, slopes: Floats) -> Floats:
        points = np.clip(points, self._knots[0], self._knots[-1])
        knot = self._knot_before_cell.take(self._cell_of(points))
        for _ in range(self._most_in_a_cell):
            knot += points >= self._following.take(knot)
        return slopes.take(knot) * (points - self._knots.take(knot)) + values.take(knot)

    def _cell_of(self, points: Floats) -> Ints:
        return ((points - self._knots[0]) * self._cells_per_unit).astype(np.int64)
