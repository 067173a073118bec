"""The one-year law under systematic risk: scenarios, then exits within each.

A life's value is smooth in the shocks, so the book is valued at a few nodes and interpolated.
The lives that weigh most exit one by one. The sum of the others keeps the shape of its exact law,
at the mean and variance that it has in the scenario.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import ndtr, ndtri

from reserving.annuities.valuing.batches import batches
from reserving.annuities.valuing.book import AnnuityBook, Levels
from reserving.annuities.valuing.exact import ExactFigures, YearValues, exits_law
from reserving.annuities.valuing.risks import Risks, shocked
from reserving.capital.discounting.curve import Curve
from reserving.support.arrays import Floats, Ints
from reserving.support.progress import Progress

_WEIGHTY = 0.001
"""A life with more than this share of the variance exits by itself."""
_REACH = 5.0
"""Normal draws are held within this many SDs."""
_BLOCK = 512


class ScenarioValues(NamedTuple):
    """A draw of the one-year value in each scenario, with its mean and its SD there."""

    draws: Floats
    mean: Floats
    sd: Floats

    def times(self, factor: Floats) -> "ScenarioValues":
        return ScenarioValues(*(part * factor for part in self))

    @property
    def total_sd(self) -> float:
        return float(np.sqrt(self.mean.var() + np.mean(self.sd**2)))

    def quantile(self, level: float) -> tuple[float, float]:
        """Give a quantile and its Monte Carlo error, from 16 runs of the scenarios."""
        runs = [np.quantile(run, level) for run in np.array_split(self.draws, 16)]
        return float(np.quantile(self.draws, level)), float(np.std(runs, ddof=1) / 4)

    def mixture_quantile(self, level: float) -> float:
        """Give Planchet's quantile, for which the value is normal within each scenario."""
        from scipy.optimize import brentq

        sd = np.maximum(self.sd, 1e-12 * self.mean.max())
        low, high = (self.mean - 9 * sd).min(), (self.mean + 9 * sd).max()
        return brentq(lambda q: ndtr((q - self.mean) / sd).mean() - level, low, high, rtol=1e-12)


class BookSimulation(NamedTuple):
    """The same scenarios, with asset risk and without it."""

    with_assets: ScenarioValues
    without_assets: ScenarioValues


def simulate(
    book: AnnuityBook,
    curve: Curve,
    exact: ExactFigures,
    risks: Risks,
    count: int,
    seed: int,
    progress: Progress,
) -> BookSimulation:
    """Draw the book's one-year value in `count` scenarios."""
    from scipy.stats import qmc

    rng = np.random.default_rng([seed, 18])
    factors = risks.hazard_factors(book.cohorts)
    uniforms = qmc.Sobol(len(factors) + 4, seed=rng).random_base2((count - 1).bit_length())
    *shocks, inflation, shape, assets, noise = ndtri(uniforms[:count].T).clip(-_REACH, _REACH)

    nodes = [_nodes(factor) for factor in factors]
    levels = [Levels.of(shocked(book.cohorts, factors, node)) for node in product(*nodes)]
    own_variance = exact.year_variance + exact.year_noise_variance
    weighty = own_variance > _WEIGHTY * own_variance.sum()
    weighty[np.argmax(own_variance)] = True
    largest = _Largest.of(book, curve, exact, np.flatnonzero(weighty), levels)
    others = np.flatnonzero(~weighty)
    totals = np.zeros((len(levels), 2))
    for batch in batches(book, curve, others):
        progress.raise_if_cancelled()
        years = [YearValues.of(batch.outcomes(each)) for each in levels]
        totals += [(year.mean.sum(), year.variance.sum()) for year in years]
    law = exits_law(book, curve, others)
    spread = np.sqrt(exact.year_variance[others].sum()) or np.inf
    scores = (law.quantiles(ndtr(shape)) - law.values @ law.chances) / spread

    found = np.zeros((3, count))
    for block, weights in _blocks(nodes, shocks, count):
        mean, variance = (weights @ totals).T
        draws = mean + np.sqrt(np.maximum(variance, 0)) * scores[block]
        found[:, block] = np.array([draws, mean, variance]) + largest.total(weights, rng)
        progress.advance(len(weights))
    found[0] += np.sqrt(exact.year_noise_variance[others].sum()) * noise
    sd = np.sqrt(np.maximum(found[2], 0) + exact.year_noise_variance.sum())
    own = ScenarioValues(found[0], found[1], sd).times(_lognormal(risks.inflation, inflation))
    return BookSimulation(own.times(1 / _lognormal(risks.assets, assets)), own)


def _lognormal(log_sd: Floats | float, normal: Floats) -> Floats:
    """Turn normal draws into lognormal factors with mean 1."""
    return np.exp(log_sd * normal - log_sd**2 / 2)


def _nodes(factor: Floats) -> Floats:
    """Choose the shocks at which to value the book. A stronger factor gets more of them."""
    return _REACH * chebyshev.chebpts1(min(4 + int(15 * np.abs(factor).max()), 16))


def _blocks(
    nodes: list[Floats], shocks: list[Floats], count: int
) -> Iterator[tuple[slice, Floats]]:
    """Give blocks of scenarios, with the weight of each node in each."""
    inverses = [np.linalg.inv(chebyshev.chebvander(x / _REACH, len(x) - 1)) for x in nodes]
    for start in range(0, count, _BLOCK):
        block, weights = slice(start, start + _BLOCK), np.ones((min(_BLOCK, count - start), 1))
        for inverse, shock in zip(inverses, shocks, strict=True):
            own = chebyshev.chebvander(shock[block] / _REACH, len(inverse) - 1) @ inverse
            weights = (weights[:, :, None] * own[:, None, :]).reshape(len(own), -1)
        yield block, weights


@dataclass(frozen=True)
class _Largest:
    """The lives that exit one by one."""

    at_nodes: Floats
    """The `YearValues`, then the mean and SD of an exit's release, by node, figure and life."""
    ladder: Floats
    """Life i's exits climb from i to i + 1, by their chances."""
    scores: Floats
    """The release at each rung, standardised."""
    noise: Floats

    @classmethod
    def of(
        cls, book: AnnuityBook, curve: Curve, exact: ExactFigures, lives: Ints, levels: list[Levels]
    ) -> "_Largest":
        base = Levels.of(book.cohorts.qx)
        at_nodes, order, steps, scores = [], [], [], []
        for batch in batches(book, curve, lives):
            at_nodes.append([_with_release(YearValues.of(batch.outcomes(each))) for each in levels])
            outcomes = batch.outcomes(base)
            _, chance, _, _, mean, sd = _with_release(YearValues.of(outcomes))[:, :, None]
            exits = outcomes.chances * (outcomes.releases > 0)
            steps.append(
                np.where(chance > 0, exits / _positive(chance), 1 / exits.shape[1]).ravel()
            )
            scores.append(((outcomes.releases - mean) / _positive(sd)).ravel())
            order.append(batch.lives)
        lives = np.concatenate(order)
        square = exact.year_variance[lives] + exact.mean[lives] ** 2
        return cls(
            np.concatenate(at_nodes, axis=2),
            np.cumsum(np.concatenate(steps)),
            np.concatenate(scores),
            np.sqrt(np.log1p(exact.year_noise_variance[lives] / _positive(square))),
        )

    def total(self, weights: Floats, rng: np.random.Generator) -> Floats:
        """Draw their sum in each scenario, and give its mean and its variance there."""
        values, chance, mean, sd = (weights @ self.at_nodes[:, i] for i in (0, 1, 4, 5))
        uniform = rng.random(chance.shape)
        exits = np.flatnonzero(uniform < chance)
        place = exits % len(self.noise) + uniform.take(exits) / chance.take(exits)
        rung = np.searchsorted(self.ladder[:-1], place)
        values.ravel()[exits] -= mean.take(exits) + sd.take(exits) * self.scores.take(rung)
        if self.noise.any():
            values *= _lognormal(self.noise, rng.standard_normal(values.shape))
        return np.array([values.sum(axis=1), *(weights @ self.at_nodes[:, 2:4].sum(axis=2)).T])


def _with_release(year: YearValues) -> Floats:
    chance, release = _positive(year.exit_chance), year.no_exit - year.mean
    mean = release / chance
    variance = (year.variance + release**2) / chance - mean**2
    return np.array([*year, mean, np.sqrt(np.where(variance > 1e-9 * mean**2, variance, 0))])


def _positive(divisor: Floats) -> Floats:
    """Make a divisor safe, so that dividing by zero gives zero."""
    return np.where(divisor > 0, divisor, np.inf)
