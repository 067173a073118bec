"""All that `moves` learns from a history: its cells, its entries and its calendar-year shocks."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from reserving.claims.history import ClaimHistory
from reserving.claims.moves.cells import CELL_MOVES, MoveCells, join, stage_of
from reserving.support.arrays import Floats, Ints

_LONGEST_PAYOUT = 30


@dataclass(frozen=True, eq=False)
class Entrants:
    """These are the past entries, in the order of their ages."""

    claim: Ints
    age: Ints
    size: Floats
    paid_share: Floats
    stage: Ints
    exposure: Floats
    """The exposure in which entries at each age could be seen."""
    bands: Ints
    """The band of each age."""

    @classmethod
    def of(cls, history: ClaimHistory) -> Self:
        seen = np.flatnonzero(history.watched[history.owner, history.entry_age])
        claim = seen[np.argsort(history.entry_age[seen], kind="stable")]
        age, at = history.entry_age[claim], (claim, history.entry[claim])
        share, exposure = history.paid_shares[at], history.exposure @ history.watched
        bands = join(np.bincount(age, minlength=len(exposure)), CELL_MOVES)
        stage = stage_of(share, history.open[at])
        return cls(claim, age, history.sizes[at], share, stage, exposure, bands)

    def rates(self, weights: Floats | None = None) -> Floats:
        """Give the entries for a unit of exposure, by age."""
        counts = np.bincount(self.age, weights, len(self.exposure))
        return counts / np.where(self.exposure > 0, self.exposure, np.inf)

    def like(self, age: int) -> slice:
        """Give the places of the entrants whose age is in the same band as this one."""
        return slice(*np.searchsorted(self.bands[self.age], self.bands[age] + np.arange(2)))


@dataclass(frozen=True, eq=False)
class MovesModel:
    """This is all that `moves` has learnt from a history."""

    history: ClaimHistory
    cells: MoveCells
    entrants: Entrants
    horizon: int
    """The age at which claims stop moving."""
    payout: int
    """The years over which a reserve still held at the horizon is paid."""
    amount_variance: float
    entry_variance: float
    year_scores: Floats
    """How far open claims moved beyond their cells in each past year, in standard errors."""

    @classmethod
    def of(cls, history: ClaimHistory, tail_years: int) -> Self:
        cells, entrants = MoveCells.of(history), Entrants.of(history)
        variance, scores = _amount_shocks(cells, len(history.years) - 1)
        return cls(
            history,
            cells,
            entrants,
            int(history.ages.max()) + tail_years,
            _payout(history, cells),
            variance,
            _entry_variance(history, entrants),
            scores,
        )

    @property
    def years(self) -> int:
        """The number of years until the last payment."""
        return self.horizon - int(self.history.ages.min()) + self.payout

    @cached_property
    def stages(self) -> Ints:
        """Each claim's stage now."""
        return stage_of(self.history.paid_shares[:, -1], self.history.open[:, -1])


def _amount_shocks(cells: MoveCells, years: int) -> tuple[float, Floats]:
    """Estimate the variance of a calendar year's shock to amounts, and score each past year.

    It is the spread of the years' mean log factors, less what chance explains.
    """
    cell, year = cells.cell[cells.was_open], cells.year[cells.was_open]
    # One claim that closes at nothing is no shock to the whole year.
    logs = np.log(cells.factor[cells.was_open].clip(1 / 5, 5))
    residual = logs - np.bincount(cell, logs)[cell] / np.bincount(cell)[cell]
    counts, sums = np.bincount(year, minlength=years), np.bincount(year, residual, years)
    seen = np.count_nonzero(counts)
    noise = residual @ residual / max(len(cell) - len(np.unique(cell)), 1)
    if seen < 2 or noise < 1e-18:
        return 0.0, np.zeros(years)
    scores = sums / np.sqrt(noise * counts.clip(1))
    excess = noise * (scores @ scores - (seen - 1))
    return max(float(excess / (len(cell) - counts @ counts / len(cell))), 0.0), scores


def _entry_variance(history: ClaimHistory, entrants: Entrants) -> float:
    """Estimate the variance of a year's shock to entries: their spread, less a Poisson's."""
    origin, age = np.nonzero(history.watched)
    year = history.origins[origin] + age - history.years[0]
    expected = np.bincount(year, history.exposure[origin] * entrants.rates()[age])
    actual = np.bincount(year, history.entries()[origin, age])[expected > 0]
    expected = expected[expected > 0]
    if len(expected) < 2:
        return 0.0
    excess = np.sum((actual - expected) ** 2 / expected) - (len(expected) - 1)
    return max(float(excess / (expected.sum() - expected @ expected / expected.sum())), 0.0)


def _payout(history: ClaimHistory, cells: MoveCells) -> int:
    """Choose the years over which the reserves left at the horizon are paid.

    Equal payments over so many years wait as long, on average, as the last band's reserves.
    """
    at = cells.claim, cells.year
    late = cells.was_open & (history.claim_ages[at] >= np.argmax(cells.bands))
    share = history.paid_shares[at][late]
    owed, cleared = np.sum(1 - share), np.sum(cells.next_share[late] - share)
    return int(np.clip(round(2 * owed / max(cleared, 1e-9) - 1), 1, _LONGEST_PAYOUT))
