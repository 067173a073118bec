"""All that `moves` learns from a history: its cells, its entries and its calendar-year shocks."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from reserving.claims.history import ClaimHistory
from reserving.claims.moves.cells import CELL_MOVES, MoveCells, join, stage_of
from reserving.support.arrays import Floats, Ints
from reserving.triangles.growth import GrowthCurve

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
        variance, scores = _amount_shocks(cells, history.last_move)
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

    def ages_drawn_from(self, age: int) -> tuple[int, ...]:
        """Give the ages whose past moves serve a claim's next twelve months.

        Inside a year those months straddle two ages, and a claim draws from one or the other.
        """
        return (age,) if self.history.elapsed == 1 else (age, max(age - 1, 0))

    def entering_like(self, age: int) -> int:
        """Give the age of the past entrants that are most like those on their way to this age."""
        return age - 1 if self.history.elapsed < 0.5 else age

    def entry_rates(self, weights: Floats | None = None) -> Floats:
        """Give the entries in the twelve months up to each age, by age and origin.

        They are for a unit of a whole year's exposure. `weights` are those of the past entrants.
        """
        rates, elapsed = self.entrants.rates(weights), self.history.elapsed
        if elapsed == 1:
            return np.repeat(rates[:, None], len(self.history.origins), axis=1)
        weighted, plain = (
            elapsed * each + (1 - elapsed) * np.append(0, each[:-1])
            for each in (rates, self.entrants.rates())
        )
        change = np.divide(weighted, plain, np.ones(len(plain)), where=plain > 0)
        return self._rates_inside_a_year * change[:, None]

    @cached_property
    def _rates_inside_a_year(self) -> Floats:
        """Read the entries between anniversaries of the valuation off a growth curve."""
        history, rates = self.history, self.entrants.rates()
        if not rates.any():
            return np.zeros((len(rates), len(history.origins)))
        ages, total = np.arange(len(rates)), rates.sum()
        counts = np.bincount(self.entrants.age, minlength=len(rates))
        errors = np.sqrt(counts[1:] + 1) / counts.cumsum()[1:].clip(1)
        curve = GrowthCurve.fit(12 * (ages + 1), (rates.cumsum() / total).clip(1e-3), 12, errors)
        months = 12 * (ages + history.elapsed)
        whole = curve.share(months)
        current = whole * curve.from_first(12 * history.elapsed, months)
        shares = np.where(history.earned < 1, current[:, None], whole[:, None])
        return total * np.diff(np.maximum.accumulate(shares), axis=0, prepend=0)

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
