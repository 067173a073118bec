"""The method of AXA Group Ceded Re's slides, as published. docs/methods/claims.md lists its steps.

It runs high and narrow, and has no years in it, so it gives no capital figure.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from reserving.claims.block import BLOCK_CELLS, ScenarioBlock
from reserving.claims.ceding.cover import Cover
from reserving.claims.history import ClaimHistory
from reserving.claims.schnieper import rates_by_age
from reserving.support.arrays import Flags, Floats, Ints

_DEVELOPED, _SMALL_RESERVE, _KEPT, _NEAREST, _COUNTED = 0.975, 0.2, 0.975, 50, 0.75


def development_threshold(history: ClaimHistory) -> int:
    """Find the first age at which the chain ladder on incurred amounts reaches 97.5%."""
    amounts = (history.sizes * history.entered)[:, : history.last_move + 1]
    age = history.claim_ages[:, : history.last_move]
    begun, ages = age >= 0, history.ages.max() + 1
    before = np.bincount(age[begun], amounts[:, :-1][begun], ages)
    after = np.bincount(age[begun], amounts[:, 1:][begun], ages)
    factors = np.divide(after, before, np.ones(ages), where=before > 0)
    return int(np.argmax(_DEVELOPED * factors[::-1].cumprod()[::-1] <= 1))


def staying(ages: Ints, final: Flags, length: int) -> Floats:
    """Give Kaplan-Meier's S(age) / S(age - 1). A claim that is not final is censored at its age."""
    at_risk = np.bincount(ages, minlength=length)[::-1].cumsum()[::-1]
    return 1 - np.bincount(ages, final, length) / at_risk.clip(1)


def chance_final(features: Floats, final: Flags) -> Floats:
    """Estimate the chance that each claim is final.

    It is a logistic regression on standardised columns, with a ridge of 1.
    """
    spread = features.std(axis=0)
    scaled = (features - features.mean(axis=0)) / np.where(spread > 0, spread, 1)
    design = np.column_stack([np.ones(len(final)), scaled])
    ridge, slopes = np.diag([1e-6] + [1.0] * scaled.shape[1]), np.zeros(design.shape[1])
    for _ in range(25):
        chance = expit(design @ slopes)
        curvature = design.T * (chance * (1 - chance)) @ design + ridge
        slopes += np.linalg.solve(curvature, design.T @ (final - chance) - ridge @ slopes)
    return expit(design @ slopes)


def count_moments(counts: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Give the count's mean and variance by age, for a unit of exposure.

    NaN marks an unknown count.
    """
    rates, seen = rates_by_age(counts, exposure), np.sum(~np.isnan(counts), axis=0)
    squares = np.nansum((counts - np.outer(exposure, rates)) ** 2 / exposure[:, None], axis=0)
    return rates, np.where(seen > 1, squares / (seen - 1).clip(1), 0.0)


def draw_counts(mean: float, variance: float, size: int, rng: Generator) -> Ints:
    if variance <= mean * (1 + 1e-9):
        return rng.poisson(mean, size)
    return rng.negative_binomial(mean**2 / (variance - mean), mean / variance, size)


@dataclass(frozen=True, eq=False)
class Slides:
    history: ClaimHistory
    queues: list[tuple[Ints, float]]
    """For each origin and group: its claims in the order of developing, and the chance of it."""
    factors: Floats
    """For each claim, those that it may draw."""
    rates: Floats
    variances: Floats
    new_sizes: Floats

    @classmethod
    def of(cls, history: ClaimHistory, cover: Cover, floor: float) -> Self:
        latest, age = history.sizes[:, -1], history.ages[history.owner]
        priority = max(cover.retention / history.index[-1], history.threshold)
        reserve = 1 - history.paid_shares[:, -1]
        old = age > development_threshold(history)
        final = ~history.open[:, -1] | (old & (reserve < _SMALL_RESERVE))
        changed = np.diff(history.incurred, prepend=0) != 0
        last_change = np.max(history.claim_ages * changed, axis=1)
        revised = (changed[:, 1:] & history.entered[:, :-1])[:, -3:].any(axis=1)
        chance = chance_final(np.column_stack([age, revised, age * revised, reserve]), final)
        queues: list[tuple[Ints, float]] = []
        until = np.where(final, last_change, age)
        for group in (latest < priority, latest >= priority):
            stays = staying(until[group], final[group], history.ages.max() + 1)
            for origin, its_age in enumerate(history.ages):
                claims = np.flatnonzero(group & ~final & (history.owner == origin))
                queues.append((claims[np.argsort(chance[claims], kind="stable")], stays[its_age]))
        counted = latest > max(_COUNTED * priority, floor)
        moments = count_moments(history.entries(counted), history.exposure)
        return cls(history, queues, _nearest_factors(history, final), *moments, latest[counted])

    def simulate(
        self, cover: Cover, pattern: Floats, scenarios: int, seed: int
    ) -> Iterator[ScenarioBlock]:
        """Simulate the claims' ultimates, a block of scenarios at a time.

        `pattern` is the cumulative share of the reserve that is paid by each future year. It has a
        row for each of the cover's parts.
        """
        history, rng = self.history, np.random.default_rng([seed, 18])
        paid = cover.totals(history, history.paid)[..., -1]
        most = int(np.clip(BLOCK_CELLS // len(history.names), 1, 100))
        for start in range(0, scenarios, most):
            count = min(most, scenarios - start)
            known, group = self._known(count, rng), self._new_groups(count, rng)
            new = rng.choice(self.new_sizes, len(group)) * history.index[group // count]
            parts = cover.split(known, history.owner[:, None])
            cost = np.stack([history.by_origin(each) for each in parts])
            for total, each in zip(cost, cover.split(new, group // count), strict=True):
                total += np.bincount(group, each, total.size).reshape(total.shape)
            owed = (cost - paid[..., None])[:, :, None]
            yield ScenarioBlock(
                known, new, group, cost[:, :, None] - owed * (1 - pattern[:, None, :, None])
            )

    def _known(self, count: int, rng: Generator) -> Floats:
        known = np.repeat(self.history.incurred[:, -1:], count, axis=1)
        for claims, chance in self.queues:
            develops = np.arange(len(claims))[:, None] < rng.binomial(len(claims), chance, count)
            drawn = rng.integers(self.factors.shape[1], size=develops.shape)
            known[claims] *= np.where(develops, self.factors[claims[:, None], drawn], 1)
        return known

    def _new_groups(self, count: int, rng: Generator) -> Ints:
        history = self.history
        counts = np.zeros((len(history.origins), count), int)
        for origin, earned in enumerate(history.exposure * history.earned):
            for age in np.flatnonzero(self.rates):
                # Of the current year, only what is left is still to come.
                exposure = earned * min(age - history.ages[origin] + 1 - history.elapsed, 1)
                if exposure > 0:
                    mean, variance = exposure * self.rates[age], exposure * self.variances[age]
                    counts[origin] += draw_counts(mean, variance, count, rng)
        return np.arange(counts.size).repeat(counts.ravel())


def _nearest_factors(history: ClaimHistory, final: Flags) -> Floats:
    """Give each claim the rises to ultimate of the final claims that were nearest it in size."""
    sizes = history.sizes
    claim, year = np.nonzero(
        history.entered & final[:, None] & (sizes > 0) & (sizes < sizes[:, -1:])
    )
    if not len(claim):
        return np.ones((len(sizes), 1))
    factors = sizes[claim, -1] / sizes[claim, year]
    kept = factors <= np.quantile(factors, _KEPT)
    logs = np.log(sizes[claim, year][kept])
    order, width = np.argsort(logs, kind="stable"), min(_NEAREST, len(logs))
    # The nearest are a run of the sorted sizes, which moves up while its far end is the nearer.
    middles = (logs[order][: len(logs) - width] + logs[order][width:]) / 2
    first = np.searchsorted(middles, np.log(sizes[:, -1].clip(1e-300)))
    return factors[kept][order][first[:, None] + np.arange(width)]
