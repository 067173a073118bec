"""Next year's scenarios: simulated in Stan, then thinned and weighted toward the tail."""

from typing import NamedTuple

import numpy as np

from reserving.cdr import importance
from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.mixture import Mixture
from reserving.cdr.predictive import Predictive
from reserving.cdr.reserves import Reserves
from reserving.engines import Engine
from reserving.support.arrays import Floats, Ints
from reserving.support.cores import chunks, stop_if_cancelled
from reserving.support.progress import Progress, silent
from reserving.support.seeds import LARGEST_SEED, Stream, engine_seed, generator, latin_normals
from reserving.support.weighted import quantile

PROGRAM = "next_diagonal"
CHUNK_ELEMENTS = 500_000
# Scenarios are ranked by a rough X[1]. Up to each rank, one in so many is valued in full.
_STRATA = ((0.90, 20), (0.98, 6), (1.0, 1))
_ALL_VALUED = 10_000
_BANDS = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.96, 0.985, 0.992, 0.994, 0.996, 0.998])
_FEWEST_BEYOND = 100
_SCENARIOS_PER_EXTREME = 50
_BLOCK_DRAWS = 50
_NUMBERS_AT_ONCE = 700_000
# The engines read their data as text, and whole numbers of this step are far quicker to write.
_STEP = 1e-7


class DiagonalScenarios(NamedTuple):
    """These are weighted scenarios of next year's cells, and of the tail's first step."""

    diagonals: Floats
    """The log amounts, by (scenario, cell)."""
    source: Ints
    """The component that each scenario came from."""
    weights: Floats
    tail_steps: Floats


def next_year(
    predictive: Predictive,
    flows: CashFlows,
    ultimate: Reserves,
    engine: Engine,
    count: int,
    progress: Progress = silent,
) -> DiagonalScenarios:
    """Simulate `count` scenarios of next year's cells, and keep a weighted set to value."""
    rng, mixture = generator(predictive.seed, Stream.ONE_YEAR), predictive.next_year
    diagonals, source = simulate_diagonals(mixture, engine, count, engine_seed(rng), progress)
    stop_if_cancelled()
    steps = flows.tail.known(flows.tail.simulate(count, rng), year=1)
    kept, weights = _stratify(predictive, flows, diagonals, source, steps, rng)
    plain = DiagonalScenarios(diagonals[kept], source[kept], weights, steps[kept])
    return _add_extremes(predictive, flows, ultimate, plain, count, rng)


def simulate_diagonals(
    mixture: Mixture, engine: Engine, scenarios: int, seed: int, progress: Progress = silent
) -> tuple[Floats, Ints]:
    """Simulate next year's log amounts by (scenario, cell), and name each one's component.

    This advances `progress` by one step for each scenario.
    """
    count, seen = len(mixture.weight), mixture.next_cells
    # Few columns and many iterations suit the engines. Each block spans all the chains.
    width = max(size for size in range(1, _BLOCK_DRAWS + 1) if count % size == 0)
    blocks = np.arange(count).reshape(width, -1).T
    # The engine is given a share of the blocks at a time, which bounds the memory that it takes.
    shares = chunks(len(blocks), _NUMBERS_AT_ONCE // (width * seen * (seen + 1) // 2))
    logs, source = np.empty((scenarios, seen)), np.empty(scenarios, dtype=int)
    for number, share in enumerate(shares):
        start, stop = (scenarios * end // len(blocks) for end in (share.start, share.stop))
        if stop > start:
            logs[start:stop], source[start:stop] = _simulate_blocks(
                mixture,
                blocks[share],
                engine,
                slice(start, stop),
                (seed + number) % LARGEST_SEED,
                progress,
            )
    return logs, source


def _simulate_blocks(
    mixture: Mixture,
    blocks: Ints,
    engine: Engine,
    part: slice,
    seed: int,
    progress: Progress,
) -> tuple[Floats, Ints]:
    """Simulate one `part` of the scenarios, from components that are given by (block, draw)."""
    seen, width, scenarios = mixture.next_cells, blocks.shape[1], part.stop - part.start
    centre = mixture.mean[0, :seen]
    rows, columns = np.tril_indices(seen)

    def flat(matrices: Floats) -> Ints:
        return np.rint(matrices.mT.reshape(len(blocks), -1) / _STEP).astype(np.int64)

    data = {
        "blocks": len(blocks),
        "draws": width,
        "cells": seen,
        "location": flat(mixture.mean[blocks, :seen] - centre),
        "factor": flat(mixture.factor[blocks[..., None], rows, columns]),
    }
    variables, rounds = ("chosen", "log_amount"), -(-scenarios // width)

    def report(rounds_done: int) -> None:
        progress.reach(min(part.start + rounds_done * width, part.stop))

    simulated = engine.simulate(PROGRAM, data, variables, rounds, seed, report)
    source = blocks[simulated["chosen"].astype(int) - 1].ravel()
    logs = simulated["log_amount"].reshape(-1, seen)[:scenarios] * _STEP + centre
    return logs, source[:scenarios]


def _stratify(
    predictive: Predictive,
    flows: CashFlows,
    diagonals: Floats,
    source: Ints,
    steps: Floats,
    rng: np.random.Generator,
) -> tuple[Ints, Floats]:
    """Keep every scenario that may be in the tail, and an even, weighted share of the others."""
    count, mixture, last = len(diagonals), predictive.next_year, predictive.last
    rough = mixture.as_one_normal()
    loading = rough.factor[0, last]
    gain = (loading @ rough.whitener[0]).T
    stake = flows.with_tail(flows.ultimates(flows.expected[flows.last]))[flows.open]
    chances = _calibrated(mixture, flows, diagonals, mixture.weight[source], steps, gain @ stake)
    if count <= _ALL_VALUED:
        return np.arange(count), chances

    level = rough.mean[0, last] + (rough.variance[0, last] - np.vecdot(loading, loading)) / 2
    level -= rough.mean[0, : len(gain)] @ gain
    values = [
        flows.with_tail(flows.ultimates(np.exp(level + diagonals[part] @ gain)), steps[part]).sum(1)
        for part in chunks(count, CHUNK_ELEMENTS // len(flows.paid))
    ]
    order = np.argsort(np.concatenate(values))
    weights, start = np.zeros(count), 0
    for rank, stride in _STRATA:
        stop = round(rank * count)
        stratum, start = order[start:stop], stop
        stride = min(stride, 2 * count // _ALL_VALUED)
        kept = stratum[rng.integers(stride) :: stride]
        weights[kept] = chances[kept] * (chances[stratum].sum() / chances[kept].sum())
    return np.flatnonzero(weights), weights[weights > 0]


def _calibrated(
    mixture: Mixture,
    flows: CashFlows,
    diagonals: Floats,
    weight: Floats,
    steps: Floats,
    slope: Floats,
) -> Floats:
    """Weight the scenarios so that each band of the first-order loss has its known chance.

    That loss is normal given a draw. `slope` is its rise with each of next year's log amounts, and
    `weight` is that of each scenario's component.
    """
    from scipy.special import ndtr

    tail, seen = flows.tail, len(slope)
    on_tail = flows.ultimates(flows.expected[flows.last]) @ flows.tail_left * tail.factor
    loss = diagonals @ slope + on_tail * np.log(steps.prod(axis=1) / tail.factor)
    mean = mixture.mean[:, :seen] @ slope - on_tail * tail.step_variance / 2
    variance = ((slope @ mixture.factor[:, :seen]) ** 2).sum(1) + on_tail**2 * tail.step_variance
    if not variance.all():
        return weight / weight.sum()
    levels = _BANDS[np.minimum(_BANDS, 1 - _BANDS) * len(loss) >= _FEWEST_BEYOND]
    # Any edges would do. With equal weights, these keep the figures of a stored fit.
    edges = quantile(loss, weight, levels) if np.ptp(weight) else np.quantile(loss, levels)
    below = ndtr((edges[:, None] - mean) / np.sqrt(variance)) @ mixture.weight
    band = np.searchsorted(edges, loss)
    return np.diff(below, prepend=0, append=1)[band] * weight / np.bincount(band, weight)[band]


def _add_extremes(
    predictive: Predictive,
    flows: CashFlows,
    ultimate: Reserves,
    plain: DiagonalScenarios,
    scenarios: int,
    rng: np.random.Generator,
) -> DiagonalScenarios:
    """Add scenarios from where the variance lies, and weight all by both ways of reaching them."""
    mixture, count = predictive.next_year, scenarios // _SCENARIOS_PER_EXTREME
    seen = mixture.next_cells
    chance = importance.chances(ultimate, predictive.kept)
    shift = importance.tilt(mixture, predictive.last)
    source = np.append(plain.source, importance.pick(chance, count, rng))
    diagonals = np.concatenate([plain.diagonals, np.empty((count, seen))])
    size = CHUNK_ELEMENTS // seen**2
    added, added_source = diagonals[len(plain.diagonals) :], source[len(plain.diagonals) :]
    noise = latin_normals((count, seen), rng) + shift[added_source]
    for part in chunks(count, size):
        own = added_source[part]
        moved = mixture.factor[own, :seen] @ noise[part, :, None]
        added[part] = mixture.mean[own, :seen] + moved[..., 0]

    ratio = chance[source] / mixture.weight[source]
    for part in chunks(len(source), size):
        stop_if_cancelled()
        own = source[part]
        noise = mixture.whitener[own] @ (diagonals[part] - mixture.mean[own, :seen])[..., None]
        ratio[part] *= importance.density_ratio(noise[..., 0], shift[own])
    weights = np.append(plain.weights * scenarios, np.ones(count)) / (scenarios + count * ratio)
    steps = flows.tail.known(flows.tail.simulate(count, rng), year=1)
    steps = np.concatenate([plain.tail_steps, steps])
    return DiagonalScenarios(diagonals, source, weights / weights.sum(), steps)
