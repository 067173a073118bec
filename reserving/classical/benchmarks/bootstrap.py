"""England and Verrall's over-dispersed Poisson bootstrap, and its one-year view by re-reserving."""

from dataclasses import dataclass

import numpy as np

from reserving.classical.part_year.short_diagonal import short_diagonal
from reserving.classical.projection import diagonals_per_year, project
from reserving.classical.run_off import tail_revealed
from reserving.classical.tails import tail_progress
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.progress import Progress, silent
from reserving.triangles import Tail, Triangle

_STREAM = 101
_CELLS_AT_ONCE = 200_000
_BIASED = 0.1
_UNSTEADY = 0.5
"""The SD is unsteady if 1% of the scenarios carry more than this share of the variance."""


@dataclass(frozen=True)
class OdpScenarios:
    """The bootstrap's amounts still to come, with a row for each scenario."""

    by_origin: Floats
    one_year: Floats
    """Next year's movement, plus the chain-ladder reserve as it will then be estimated."""
    next_year: Floats
    scale: float

    @property
    def ultimate(self) -> Floats:
        return self.by_origin.sum(axis=1)


def bootstrap(
    triangle: Triangle,
    scenarios: int,
    seed: int,
    tail: Tail | None = None,
    progress: Progress = silent,
) -> OdpScenarios:
    """Resample around the volume-weighted chain ladder, on the links that are not excluded."""
    model, rng = _Odp(triangle, tail), np.random.default_rng([seed, _STREAM])
    batch = max(_CELLS_AT_ONCE // triangle.amounts.size, 1)
    progress(f"Bootstrapping {scenarios:,} scenarios", total=scenarios)
    parts = []
    for left in range(scenarios, 0, -batch):
        size = min(batch, left)
        parts.append(model.simulate(size, rng))
        progress.advance(size)
    by_origin, one_year, next_year = (np.concatenate(part) for part in zip(*parts, strict=True))
    return OdpScenarios(by_origin, one_year, next_year, model.scale)


def breakdown(to_come: Floats, chain_ladder: float) -> str | None:
    """Say how the scenarios show that the resampling has broken down, if they do."""
    squares = np.sort((to_come - to_come.mean()) ** 2)
    spread = np.ptp(np.quantile(to_come, [0.16, 0.84])) / 2
    if spread <= 1e-9 * abs(chain_ladder):
        return None
    if (share := squares[-len(squares) // 100 :].sum() / squares.sum()) > _UNSTEADY:
        return f"its SD is unsteady, with {share:.0%} of the variance in 1% of the scenarios"
    if abs(to_come.mean() - chain_ladder) > max(_BIASED * abs(chain_ladder), spread / 2):
        return "its mean is far from the chain ladder's"
    if to_come.std() > 2 * spread:
        return "its SD is unsteady, at over twice the spread of its middle scenarios"
    return None


class _Odp:
    def __init__(self, triangle: Triangle, tail: Tail | None) -> None:
        self.triangle, self.tail = triangle, tail
        self.links = triangle.links | triangle.short_links
        self.projection = projection = project(triangle)
        growth = np.cumprod(np.append(1, projection.factors.factor))
        if not growth.all():
            raise InputError(
                f"{triangle.source}: a development factor is zero, so the bootstrap has no pattern "
                "to fit. Exclude that link, or leave out --bootstrap."
            )
        self.past = np.arange(len(growth)) <= projection.column[:, None]
        levels = projection.amounts[:, -1] / growth[-1]
        self.expected = np.outer(levels, _pattern(projection.factors.factor))[self.past]
        self.residuals, self.scale = _residuals(triangle, _pattern(projection.headed.factor))
        # Before a short diagonal no amount is known at the true ages, so the fitted ones stand in.
        self.known = np.outer(levels, growth) if triangle.short_months else triangle.amounts

    def simulate(self, size: int, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Draw the fields of `OdpScenarios`. Within this, scenarios run along the last axis."""
        projection, per_year = self.projection, diagonals_per_year(self.triangle)
        factors, start = self._resampled(size, rng)
        latest, earned = projection.latest[:, None], projection.earned[:, None]
        due = projection.column_after(per_year)

        # `start` sets the expected movements. `real` adds them, with their noise, to the ledger.
        real = np.repeat(latest, size, axis=1)
        seen, estimate = real.copy(), real.copy()
        for step, factor in enumerate(factors):
            ahead = np.flatnonzero(projection.column <= step)
            new, later = ahead[step < due[ahead]], ahead[step >= due[ahead]]
            informs = new[projection.informs[new, step]]
            before, after = self.known[self.links[:, step], step : step + 2].sum(axis=0)
            before = before + real[informs].sum(axis=0)

            expected = start[ahead] * (factor - 1)
            start[ahead] += expected
            real[ahead] += self._with_noise(expected, rng)

            after = after + real[informs].sum(axis=0)
            seen[new] = estimate[new] = real[new]
            estimate[later] *= _ratio(after, before, projection.factors.factor[step])
        earned_then = projection.earned_cells[np.arange(len(due)), due, None]
        if not self.triangle.short_months and projection.level_variance[-1]:
            # An unseen season leaves the share of the current origin that is earned in doubt.
            variance, share = np.log1p(projection.level_variance[-1]), np.ones_like(real)
            share[-1] = rng.lognormal(-variance / 2, np.sqrt(variance), size)
            earned, earned_then = earned * share, earned_then * share
        moved = np.where((due > projection.column)[:, None], earned_then * seen - latest, 0)
        ultimate, one_year = earned * real - latest, earned * estimate - latest
        if self.tail is not None:
            whole, known, paid = self._tail(earned * real, earned * estimate, rng)
            ultimate, one_year, moved = ultimate + whole, one_year + known, moved + paid
        return ultimate.T, one_year.sum(axis=0), moved.sum(axis=0)

    def _resampled(self, size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw the factors and the latest amounts of triangles that might have been."""
        drawn = rng.choice(self.residuals, (len(self.expected), size))
        amounts = np.zeros((*self.past.shape, size))
        expected = self.expected[:, None]
        amounts[self.past] = expected + drawn * np.sqrt(np.abs(expected))
        np.cumsum(amounts, axis=1, out=amounts)
        before = np.einsum("ij,ijs->js", self.links, amounts[:, :-1])
        after = np.einsum("ij,ijs->js", self.links, amounts[:, 1:])
        fitted = self.projection.factors.factor[:, None]
        factors, start = _ratio(after, before, fitted), amounts[:, -1]
        if self.triangle.short_months and (current := short_diagonal(self.triangle).first_year):
            # The current origin of a short diagonal is not projected from its first amount alone.
            level = rng.lognormal(-current.log_variance / 2, np.sqrt(current.log_variance), size)
            start[-1] = self.known[-1, 0]
            factors[0] = fitted[0] * level
        return factors, start

    def _tail(
        self, base: Floats, estimate: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats, Floats]:
        """Draw the whole tail, next year's estimate of it, and what it pays next year."""
        triangle, tail, per_year = self.triangle, self.tail, diagonals_per_year(self.triangle)
        assert tail is not None
        used, next_used = (tail_progress(triangle, tail, n)[:, None] for n in (0, per_year))
        revealed = tail_revealed(triangle, tail, self.projection.amounts[:, -1], per_year)
        variance = np.log1p(((tail.se or 0) / tail.factor) ** 2) * np.array(
            [revealed, 1 - revealed]
        )
        shocks = np.exp(rng.normal(-variance / 2, np.sqrt(variance), (base.shape[1], 2)))
        known, factor = tail.factor * shocks.cumprod(axis=1).T
        paid = self._with_noise(base * (known - 1) * (next_used - used), rng)
        rest = base * ((factor - 1) * (1 - used) - (known - 1) * (next_used - used))
        reserve = estimate * (known - 1) * (1 - next_used)
        return paid + self._with_noise(rest, rng), paid + reserve, paid

    def _with_noise(self, expected: Floats, rng: np.random.Generator) -> Floats:
        """Draw a gamma with the mean's sign, and a variance of `scale` times the mean's size."""
        if self.scale == 0:
            return expected
        return np.sign(expected) * rng.gamma(np.abs(expected) / self.scale, self.scale)


def _pattern(factors: Floats) -> Floats:
    """Give each development's movement, as a multiple of the first's."""
    growth = np.cumprod(np.append(1, factors))
    pattern = np.diff(growth, prepend=0)
    return np.where(np.abs(pattern) < 1e-12 * np.abs(growth), 0, pattern)


def _residuals(triangle: Triangle, pattern: Floats) -> tuple[Floats, float]:
    """Give the Pearson residuals, centred and widened for the parameters fitted, and the scale."""
    first = ~np.isnan(triangle.amounts[:, 0]) & ~(triangle.excluded | triangle.short_cells)[:, 0]
    used = np.column_stack([first, triangle.links])
    increments = np.where(used, np.diff(triangle.amounts, prepend=0), 0)
    # Each origin's level comes from the cells used, so that a dropped jump leaves no trace.
    expected = np.outer(_ratio(increments.sum(axis=1), used @ pattern, 0.0), pattern)
    used &= expected != 0
    count = int(used.sum())
    freedom = count - (int(used.any(axis=1).sum() + used.any(axis=0).sum()) - 1)
    if freedom < 1 or not count:
        raise InputError(
            f"{triangle.source} has too few usable cells for the bootstrap, which needs more than "
            "it has origins and developments together. Leave out --bootstrap."
        )
    residuals = (increments - expected)[used] / np.sqrt(np.abs(expected[used]))
    scale = float(residuals @ residuals / freedom)
    return (residuals - residuals.mean()) * np.sqrt(count / freedom), scale


def _ratio(after: Floats, before: Floats, otherwise: Floats | float) -> Floats:
    return np.where(before != 0, after / np.where(before != 0, before, 1), otherwise)
