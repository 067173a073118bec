"""The random parts of `moves`: weights on the past claims, and calendar-year shocks."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from reserving.claims.moves.cells import CLOSED
from reserving.claims.moves.model import MovesModel
from reserving.support.arrays import Floats, Ints

_SLOTS = 16
"""A move of average weight fills this many slots of its cell, and a draw picks one slot."""


def weight_sets(sets: int, claims: int, rng: Generator) -> Floats:
    """Draw exponential weights of mean 1, by set and claim.

    A claim's weights are spread evenly over the sets, to cut noise.
    """
    ranks = rng.permuted(np.tile(np.arange(sets), (claims, 1)), axis=1).T
    return -np.log1p(-(ranks + rng.uniform(1e-9, 1, ranks.shape)) / sets)


class Urn:
    """An urn draws past moves and entries, under one set of weights on the claims."""

    def __init__(self, model: MovesModel, weights: Floats, pareto: bool, rng: Generator) -> None:
        self._ages = model.ages_drawn_from
        cells, self._entrants, self._rng = model.cells, model.entrants, rng
        counts, weight = cells.counts, weights[cells.claim]
        widths = _SLOTS * counts
        filled = np.cumsum(weight * (widths / np.bincount(cells.cell, weight))[cells.cell])
        ends = (filled + rng.uniform(0.001, 0.999)).astype(int)
        slots = np.diff(ends, prepend=0)
        self._slots, self._cells = np.repeat(np.arange(len(weight)), slots), cells
        closed = cells.table[:, CLOSED * cells.grid.bins :]
        self._stirring = (np.bincount(cells.cell, slots * cells.stirs) / widths)[closed].max(axis=1)
        self._starts, self._widths = np.cumsum(widths) - widths, widths.astype(np.float32)
        weight = weights[self._entrants.claim]
        self.rates = model.entry_rates(weight)
        self._ends = np.append(0.0, np.cumsum(weight))
        self._tail = ParetoTail.of(self._entrants.size, weight) if pareto else None

    def stirring(self, age: int) -> float:
        """Give the draw above which a closed claim of this age is unmoved, whatever its cell."""
        return float(max(self._stirring[self._cells.band(each)] for each in self._ages(age)))

    def moves(self, cell: Ints, draws: Floats) -> Ints:
        """Pick a past move from each cell. `draws` are uniform, from 0 to 1."""
        slot = draws * self._widths.take(cell)
        return self._slots.take(self._starts.take(cell) + slot.astype(np.intp))

    def entrants(self, age: int, count: int) -> tuple[Ints, Floats]:
        """Pick past entrants to copy, and give their sizes."""
        like = self._entrants.like(age)
        points = self._rng.uniform(self._ends[like.start], self._ends[like.stop], count)
        copied = np.searchsorted(self._ends[1 : like.stop], points, side="right")
        sizes = self._entrants.size[copied]
        return copied, sizes if self._tail is None else self._tail.redraw(sizes, self._rng)


@dataclass(frozen=True)
class ParetoTail:
    """A generalised Pareto for the largest quarter of entry sizes."""

    start: float
    shape: float
    scale: float

    @classmethod
    def of(cls, sizes: Floats, weights: Floats) -> "ParetoTail | None":
        """Fit the tail, or give None if there are too few sizes.

        Probability-weighted moments take weights, and always leave a finite mean.
        """
        order = np.argsort(sizes)
        start = float(np.quantile(sizes, 0.75)) if len(sizes) else 0.0
        top = order[sizes[order] > start]
        if len(np.unique(sizes[top])) < 3:
            return None
        excess, weight = sizes[top] - start, weights[top] / weights[top].sum()
        mean, weighted = weight @ excess, weight @ (excess * (1 - np.cumsum(weight) + weight / 2))
        shape = 2 - mean / (mean - 2 * weighted)
        return cls(start, shape, mean * (1 - shape))

    def redraw(self, sizes: Floats, rng: Generator) -> Floats:
        growth = np.expm1(self.shape * rng.exponential(size=len(sizes))) / self.shape
        return np.where(sizes > self.start, self.start + self.scale * growth, sizes)


def shocks(model: MovesModel, scenarios: int, rng: Generator) -> tuple[Floats, Floats]:
    """Draw factors of mean 1 on open amounts and on entries, by future year and scenario.

    The past years' mean shock is unknown too, so a part lasts: the first row drawn.
    """
    past = max(model.history.last_move, 1)
    parts = np.append(1 / past, np.ones(model.years))[:, None] * np.ones(scenarios)
    variance = parts * model.amount_variance
    amounts = rng.lognormal(-variance / 2, np.sqrt(variance))
    variance = (parts * model.entry_variance).clip(1e-12)
    entries = rng.gamma(1 / variance, variance)
    return amounts[0] * amounts[1:], entries[0] * entries[1:]
