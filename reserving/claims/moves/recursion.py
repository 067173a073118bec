"""What a claim is expected to cost in any state, by backward recursion. No simulation."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from reserving.claims.ceding.cover import Cover
from reserving.claims.moves.cells import STAGES, STEP, MoveCells
from reserving.claims.moves.model import MovesModel
from reserving.reinsurance.layers import layer
from reserving.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Outlook:
    """An outlook holds all that is needed to value the claims today and a year from now."""

    model: MovesModel
    cover: Cover
    ahead: Floats
    """The change still to come a year from now: by part, origin and state."""
    known: Floats
    """Each claim's expected ultimate today, by part."""
    new: Floats
    """The expected cost of each origin's claims yet to enter, by part."""
    cell_refit: Floats
    """The factor on a surprise in each cell: 1 + later draws / (past + next year's draws)."""
    entry_refit: Floats
    """The same factor for the entries at each age."""

    @cached_property
    def paid(self) -> Floats:
        """What is paid today, by part and claim."""
        return self.cover.split_listed(self.model.history, self.model.history.paid)[..., -1]

    @cached_property
    def incurred(self) -> Floats:
        """What is incurred today, by part and claim."""
        return self.cover.split_listed(self.model.history, self.model.history.incurred)[..., -1]

    @classmethod
    def of(cls, model: MovesModel, cover: Cover) -> Self:
        history, cells = model.history, model.cells
        steps = [_transitions(cells, table) for table in cells.table]
        states = cells.grid.state(model.stages, history.sizes[:, -1])
        payoff, lags, column = _payoffs(model, cover)

        def for_origin(values: Floats, origin: int) -> Floats:
            return values[:, column[:, origin]].T * history.index[origin]

        ahead = np.zeros((len(column), len(history.origins), len(payoff)))
        known, new = cover.split(history.incurred[:, -1], history.owner), np.zeros(ahead.shape[:2])
        value, entries = payoff, _expected_entries(model)
        for age in range(model.horizon - 1, history.ages.min() - 1, -1):
            own_age, *younger = (steps[cells.band(each)] for each in model.ages_drawn_from(age))
            later, value = value, own_age @ value
            for step in younger:
                value += lags * (step @ later - value)
            worth = (_entering(model, age + 1) @ later)[None]
            for origin in np.flatnonzero(history.ages <= age).tolist():
                new[:, origin] += entries[age + 1, origin] * for_origin(worth, origin)[:, 0]
                if history.ages[origin] == age:
                    own = history.owner == origin
                    ahead[:, origin] = for_origin(later - payoff, origin)
                    known[:, own] += for_origin(value - payoff, origin)[:, states[own]]
        return cls(model, cover, ahead, known, new, *_refits(model, steps, states))


def _payoffs(model: MovesModel, cover: Cover) -> tuple[Floats, Floats, Ints]:
    """Give what a claim costs in each state, in columns of indexed money, and each column's lag.

    A layer is fixed in each origin's own money, so origins may need columns of their own. The last
    array gives each origin's columns, one for each of the cover's parts.
    """
    history = model.history
    limits, retentions = cover.bounds()
    terms = np.broadcast_arrays(limits / history.index, retentions / history.index, history.lags)
    kinds, column = np.unique(np.reshape(terms, (3, -1)), axis=1, return_inverse=True)
    sizes = np.tile(model.cells.grid.sizes, STAGES)[:, None]
    return layer(sizes, kinds[0], kinds[1]), kinds[2], column.reshape(terms[0].shape)


def _expected_entries(model: MovesModel) -> Floats:
    """Give the entries that are expected on the way to each age, by age and origin."""
    entries = model.entry_rates() * model.history.exposure
    return np.pad(entries, ((0, max(model.horizon + 1 - len(entries), 0)), (0, 0)))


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
    """Give the share of the entries on the way to this age that falls in each state."""
    entrants, grid = model.entrants, model.cells.grid
    if age >= len(entrants.exposure) or not len(entrants.age):
        return np.zeros(STAGES * grid.bins)
    like = entrants.like(model.entering_like(age))
    states = grid.state(entrants.stage[like], entrants.size[like])
    return np.bincount(states, minlength=STAGES * grid.bins) / len(states)


def _refits(
    model: MovesModel, steps: list[sparse.csr_array], states: Ints
) -> tuple[Floats, Floats]:
    """Give the factors by which a refit magnifies next year's surprises, by cell and by age.

    A surprise also moves the estimate of every later draw from the same place.
    """
    history, cells, counts = model.history, model.cells, model.cells.counts
    coming, later = np.zeros((2, len(counts)))
    claims = np.zeros(cells.table.shape[1])
    entries = _expected_entries(model)
    for age in range(history.ages.min(), model.horizon):
        joining = np.bincount(states[history.ages[history.owner] == age], minlength=len(claims))
        moved = entries[age + 1, history.ages <= age].sum() * _entering(model, age + 1)
        shares = (history.elapsed, 1 - history.elapsed)
        for each, share in zip(model.ages_drawn_from(age), shares, strict=False):
            table = cells.table[cells.band(each)]
            coming += share * np.bincount(table, joining, len(counts))
            later += share * np.bincount(table, claims, len(counts))
            moved += share * (claims + joining) @ steps[cells.band(each)]
        claims = moved
    wait = np.arange(len(model.entrants.exposure))[:, None] - history.ages
    earned = history.exposure * history.earned
    seen = model.entrants.exposure + (wait == 1) @ earned
    entry_refit = 1 + (wait > 1) @ earned / np.where(seen > 0, seen, np.inf)
    return np.append(1.0, (1 + later / (counts + coming))[1:]), entry_refit
