"""The one-year view: X[1], next year's payments plus the best estimate a year from now."""

from dataclasses import dataclass

import numpy as np

from reserving.arrays import Floats, Ints
from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.mixture import Mixture, Update, Updated
from reserving.cdr.predictive import BATCHES, Predictive
from reserving.cdr.sample import CONFIDENCE, Sample, quantile
from reserving.cores import chunks
from reserving.engines import Engine
from reserving.seeds import Stream, engine_seed, generator

DEFAULT_SCENARIOS = 100_000
# Scenarios are ranked by a rough X[1]. Up to each rank, one in so many is valued in full.
_STRATA = ((0.90, 18), (0.98, 5), (1.0, 1))
_BLOCK_DRAWS = 50
_ALL_VALUED = 10_000
_CHUNK_ELEMENTS = 2_000_000


@dataclass(frozen=True, repr=False)
class OneYear(Sample):
    """The distribution of X[1], as present values at the valuation date."""

    origin_best_estimates: Floats
    confidence: float
    scenarios: int
    effective_size: float
    """The median effective sample size of the weights."""
    tail_effective_size: float
    """The same, over the scenarios beyond the SCR's quantile."""
    errors: Floats
    """The Monte Carlo error of each origin's SCR, then of the total."""
    payments: Floats
    """Each scenario's movement of the triangle over the year, undiscounted."""

    @property
    def best_estimate(self) -> float:
        return float(self.origin_best_estimates.sum())

    @property
    def scr(self) -> float:
        return self.quantile(self.confidence) - self.best_estimate

    @property
    def scr_mcse(self) -> float:
        """The SCR's Monte Carlo error, from both the posterior draws and the scenarios."""
        return float(self.errors[-1])

    @property
    def contributions(self) -> Floats:
        """Each origin's mean loss in the scenarios around the quantile. They add up to the SCR."""
        reach = (1 - self.confidence) / 2
        distance = np.abs(self.total - self.quantile(self.confidence))
        near = self.weights * (distance <= quantile(distance, self.weights, 2 * reach))
        losses = near @ (self.by_origin - self.origin_best_estimates)
        return losses * (self.scr / losses.sum())

    def statistics(self) -> dict[str, Floats]:
        levels = [quantile(column, self.weights, self.confidence) for column in self.by_origin.T]
        return super().statistics() | {
            "scr": np.append(levels - self.origin_best_estimates, self.scr),
            "scr_mcse": self.errors,
            "scr_contribution": np.append(self.contributions, self.scr),
        }


def one_year(
    predictive: Predictive,
    flows: CashFlows,
    engine: Engine,
    scenarios: int = DEFAULT_SCENARIOS,
    confidence: float = CONFIDENCE,
    override: str | None = None,
) -> OneYear:
    rng, mixture = generator(predictive.seed, Stream.ONE_YEAR), predictive.next_year
    seen = mixture.factor.shape[2]
    diagonals, source = simulate_diagonals(mixture, engine, scenarios, engine_seed(rng))
    steps = flows.tail.known(flows.tail.simulate(scenarios, rng), year=1)
    chosen, weights = _stratify(mixture, flows, diagonals, steps, rng)
    diagonals, steps = diagonals[chosen], steps[chosen]

    update = Update(mixture, 0, seen, flows.targets)
    parts = []
    for part in chunks(len(chosen), _CHUNK_ELEMENTS // (BATCHES * len(flows.targets))):
        updated = update(diagonals[part], groups=BATCHES)
        value = flows.value(updated.expected, steps[part])
        parts.append((value, _without_each_batch(updated, flows, steps[part]), updated[2]))
    by_origin, partial, sizes = map(np.concatenate, zip(*parts, strict=True))

    total = by_origin.sum(axis=1)
    batch = source[chosen] * BATCHES // len(mixture.weight)
    return OneYear(
        origins=predictive.triangle.origins,
        by_origin=by_origin,
        weights=weights,
        override=override,
        origin_best_estimates=flows.value(flows.expected),
        confidence=confidence,
        scenarios=scenarios,
        effective_size=float(quantile(sizes, weights, 0.5)),
        tail_effective_size=float(np.median(sizes[total >= quantile(total, weights, confidence)])),
        errors=_jackknife(predictive, flows, partial, weights, batch, confidence),
        payments=movements(predictive, np.exp(diagonals)).sum(axis=1),
    )


def simulate_diagonals(
    mixture: Mixture, engine: Engine, scenarios: int, seed: int
) -> tuple[Floats, Ints]:
    """Next year's log amounts by (scenario, cell), and the component that each came from."""
    count, seen = len(mixture.weight), mixture.factor.shape[2]
    # Few columns and many iterations suit the engines. Each block spans all the chains.
    width = max(size for size in range(1, _BLOCK_DRAWS + 1) if count % size == 0)
    blocks = np.arange(count).reshape(width, -1).T
    centre = mixture.mean[0, :seen]
    columns, rows = np.triu_indices(seen)

    def flat(matrices: Floats) -> Floats:
        return matrices.mT.reshape(len(blocks), -1).astype(float).round(7)

    data = {
        "blocks": len(blocks),
        "draws": width,
        "cells": seen,
        "location": flat(mixture.mean[blocks, :seen] - centre),
        "factor": flat(mixture.factor[blocks[..., None], rows, columns]),
    }
    variables, rounds = ("chosen", "log_amount"), -(-scenarios // width)
    simulated = engine.simulate("next_diagonal", data, variables, rounds, seed)
    source = blocks[simulated["chosen"].astype(int) - 1].ravel()
    return simulated["log_amount"].reshape(-1, seen)[:scenarios] + centre, source[:scenarios]


def revalue(predictive: Predictive, flows: CashFlows, amounts: Floats) -> Floats:
    """X[1] by origin, given next year's real cumulative amounts in the order of the future cells.

    Amounts of zero or less count as they stand, but tell the posterior nothing.
    """
    mixture = predictive.next_year
    usable = np.flatnonzero(amounts > 0)
    expected = flows.expected_cells.copy()
    if len(usable):
        order = np.append(usable, np.setdiff1d(np.arange(len(expected)), usable))
        mixture = mixture.reordered(order, len(usable))
        places = np.argsort(order)[flows.targets]
        update = Update(mixture, 0, len(usable), places)
        expected[flows.targets] = update(np.log(amounts[None, usable])).expected[0]
    expected[: len(amounts)] = amounts
    return flows.value(expected[flows.targets])


def movements(predictive: Predictive, amounts: Floats) -> Floats:
    """How far each origin moves, given next year's (..., cell) cumulative amounts."""
    triangle = predictive.triangle
    origin = triangle.future.origin[: amounts.shape[-1]]
    moving, from_end = np.unique(origin[::-1], return_index=True)
    moved = np.zeros((*amounts.shape[:-1], len(triangle.origins)))
    reached = amounts[..., len(origin) - 1 - from_end] * triangle.earned[moving]
    moved[..., moving] = reached - triangle.latest[moving]
    return moved


def _stratify(
    mixture: Mixture, flows: CashFlows, diagonals: Floats, steps: Floats, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """Keep every scenario that may be in the tail, and an even, weighted share of the others."""
    count = len(diagonals)
    if count <= _ALL_VALUED:
        return np.arange(count), np.full(count, 1 / count)
    rough = Update(mixture.as_one_normal(), 0, diagonals.shape[1], flows.targets)
    values = [
        flows.value(rough(diagonals[part]).expected, steps[part]).sum(axis=1)
        for part in chunks(count, _CHUNK_ELEMENTS // len(flows.targets))
    ]
    order = np.argsort(np.concatenate(values))
    weights, start = np.zeros(count), 0
    for rank, stride in _STRATA:
        stratum = order[start : (start := round(rank * count))]
        stride = min(stride, 2 * count // _ALL_VALUED)
        kept = stratum[rng.integers(stride) :: stride]
        weights[kept] = len(stratum) / len(kept) / count
    return np.flatnonzero(weights), weights[weights > 0]


def _without_each_batch(updated: Updated, flows: CashFlows, steps: Floats) -> Floats:
    """X[1] by (scenario, batch, origin), had that batch of draws been left out."""
    others = 1 - np.eye(BATCHES)
    amounts = (others @ updated.amounts) / (updated.weight @ others)[..., None]
    return flows.value(amounts, steps[:, None])


def _jackknife(
    predictive: Predictive,
    flows: CashFlows,
    partial: Floats,
    weights: Floats,
    batch: Ints,
    confidence: float,
) -> Floats:
    """Leave out one batch of draws at a time, with its scenarios, and recompute each SCR."""
    estimates = flows.value(predictive.next_year.expected()[:, flows.targets])
    estimates = estimates.reshape(BATCHES, -1, estimates.shape[1]).mean(axis=1)
    # A jackknife needs a smooth statistic, so average over neighbouring quantiles.
    levels = confidence + (1 - confidence) * np.linspace(-0.1, 0.1, 9)
    scrs = []
    for left in range(BATCHES):
        kept = batch != left
        losses = partial[kept, left] - np.delete(estimates, left, axis=0).mean(axis=0)
        columns = (*losses.T, losses.sum(axis=1))
        scrs.append([quantile(column, weights[kept], levels).mean() for column in columns])
    return np.sqrt((BATCHES - 1) * np.var(scrs, axis=0))
