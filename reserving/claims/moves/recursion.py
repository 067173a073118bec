"""What a claim is expected to cost in any state, by backward recursion. No simulation."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from reserving.claims.layer import ClaimsLayer
from reserving.claims.moves.cells import STAGES, STEP, MoveCells
from reserving.claims.moves.model import MovesModel
from reserving.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Outlook:
    """An outlook holds all that is needed to value the claims today and a year from now."""

    model: MovesModel
    layer: ClaimsLayer
    ahead: Floats
    """The change still to come a year from now: whole and in the layer, by origin and state."""
    known: Floats
    """Each claim's expected ultimate today, whole and in the layer."""
    new: Floats
    """The expected cost of each origin's claims yet to enter, whole and in the layer."""
    cell_refit: Floats
    """The factor on a surprise in each cell: 1 + later draws / (past + next year's draws)."""
    entry_refit: Floats
    """The same factor for the entries at each age."""

    @classmethod
    def of(cls, model: MovesModel, layer: ClaimsLayer) -> Self:
        history, cells = model.history, model.cells
        steps = [_transitions(cells, table) for table in cells.table]
        states = cells.grid.state(model.stages, history.sizes[:, -1])
        # The layer is fixed in each origin's own money, so each index has its own column.
        indexes, column = np.unique(history.index, return_inverse=True)
        sizes = np.tile(cells.grid.sizes, STAGES)[:, None]
        payoff = np.hstack([sizes, layer.each(sizes * indexes)])

        def for_origin(values: Floats, origin: int) -> Floats:
            return np.stack([values[:, 0] * history.index[origin], values[:, 1 + column[origin]]])

        ahead = np.zeros((2, len(history.origins), len(sizes)))
        known, new = layer.both(history.incurred[:, -1]), np.zeros(ahead.shape[:2])
        value = payoff
        for age in range(model.horizon - 1, history.ages.min() - 1, -1):
            later, value = value, steps[cells.band(age)] @ value
            worth = (_entering(model, age + 1) @ later)[None]
            for origin in np.flatnonzero(history.ages <= age).tolist():
                new[:, origin] += history.exposure[origin] * for_origin(worth, origin)[:, 0]
                if history.ages[origin] == age:
                    own = history.owner == origin
                    ahead[:, origin] = for_origin(later - payoff, origin)
                    known[:, own] += for_origin(value - payoff, origin)[:, states[own]]
        return cls(model, layer, ahead, known, new, *_refits(model, steps, states))


def _transitions(cells: MoveCells, table: Ints) -> sparse.csr_array:
    """Give the chances of going from each state to each other in a year.

    A size between two bins is shared between them, so as to keep its mean.
    """
    bins, counts = cells.grid.bins, cells.counts
    # Stages that share their cells share their rows.
    rows, stages = np.unique(table.reshape(STAGES, bins), axis=0, return_inverse=True)
    cell = rows.ravel()
    row = np.repeat(np.arange(len(cell)), counts[cell])
    move = np.arange(len(row)) + (np.cumsum(counts)[cell] - np.cumsum(counts[cell]))[row]
    factor = cells.factor.clip(1e-12)
    shift = np.floor(np.log(factor) / STEP).astype(int)
    upper = ((factor * np.exp(-STEP * shift) - 1) / np.expm1(STEP))[move]
    lower = row % bins + shift[move]
    target = cells.next_stage[move] * bins + np.stack([lower, lower + 1]).clip(0, bins - 1)
    chance = np.stack([1 - upper, upper]) / counts[cell][row]
    entries = (chance.ravel(), (np.tile(row, 2), target.ravel()))
    matrix = sparse.csr_array(entries, shape=(len(cell), len(table)))
    return matrix[(stages.reshape(-1, 1) * bins + np.arange(bins)).ravel()]


def _entering(model: MovesModel, age: int) -> Floats:
    """Give the expected entries at this age in each state, for a unit of exposure."""
    entrants, grid = model.entrants, model.cells.grid
    if age >= len(entrants.exposure) or not (rate := entrants.rates()[age]):
        return np.zeros(STAGES * grid.bins)
    like = entrants.like(age)
    states = grid.state(entrants.stage[like], entrants.size[like])
    return np.bincount(states, minlength=STAGES * grid.bins) * rate / len(states)


def _refits(
    model: MovesModel, steps: list[sparse.csr_array], states: Ints
) -> tuple[Floats, Floats]:
    """Give the factors by which a refit magnifies next year's surprises, by cell and by age.

    A surprise also moves the estimate of every later draw from the same place.
    """
    history, cells, counts = model.history, model.cells, model.cells.counts
    coming, later = np.zeros((2, len(counts)))
    claims = np.zeros(cells.table.shape[1])
    for age in range(history.ages.min(), model.horizon):
        table = cells.table[cells.band(age)]
        joining = np.bincount(states[history.ages[history.owner] == age], minlength=len(claims))
        coming += np.bincount(table, joining, len(counts))
        later += np.bincount(table, claims, len(counts))
        claims = (claims + joining) @ steps[cells.band(age)]
        claims += history.exposure[history.ages <= age].sum() * _entering(model, age + 1)
    wait = np.arange(len(model.entrants.exposure))[:, None] - history.ages
    seen = model.entrants.exposure + (wait == 1) @ history.exposure
    entry_refit = 1 + (wait > 1) @ history.exposure / np.where(seen > 0, seen, np.inf)
    return np.append(1.0, (1 + later / (counts + coming))[1:]), entry_refit
