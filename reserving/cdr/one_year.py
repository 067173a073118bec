"""The one-year view: X[1], next year's payments plus the best estimate a year from now."""

from dataclasses import dataclass

import numpy as np

from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.mixture import Update, Updated
from reserving.cdr.predictive import BATCHES, Predictive
from reserving.cdr.reserves import Reserves
from reserving.cdr.sample import Sample
from reserving.cdr.scenarios import CHUNK_ELEMENTS, next_year
from reserving.engines import Engine
from reserving.support.arrays import Floats, Ints
from reserving.support.cores import chunks, threaded
from reserving.support.weighted import quantile


@dataclass(frozen=True, repr=False)
class OneYear(Sample):
    """The distribution of X[1], as present values at the valuation date."""

    origin_best_estimates: Floats
    confidence: float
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
    ultimate: Reserves,
    engine: Engine,
    scenarios: int,
    confidence: float,
) -> OneYear:
    diagonals, source, weights, steps = next_year(predictive, flows, ultimate, engine, scenarios)
    mixture = predictive.next_year
    update = Update(mixture, 0, diagonals.shape[1], flows.targets)
    parts = []
    for part in chunks(len(source), CHUNK_ELEMENTS // (BATCHES * len(flows.targets))):
        updated = update(diagonals[part], groups=BATCHES)
        value = flows.value(updated.expected, steps[part])
        parts.append(
            (value, _without_each_batch(updated, flows, steps[part]), updated.effective_size)
        )
    by_origin, partial, sizes = map(np.concatenate, zip(*parts, strict=True))

    total = by_origin.sum(axis=1)
    beyond = total >= quantile(total, weights, confidence)
    batch = source * BATCHES // len(mixture.weight)
    return OneYear(
        origins=predictive.triangle.origins,
        by_origin=by_origin,
        weights=weights,
        override=ultimate.override,
        origin_best_estimates=flows.value(flows.expected),
        confidence=confidence,
        effective_size=float(quantile(sizes, weights, 0.5)),
        tail_effective_size=float(quantile(sizes[beyond], weights[beyond], 0.5)),
        errors=_jackknife(predictive, flows, partial, weights, batch, confidence),
        payments=movements(predictive, np.exp(diagonals)).sum(axis=1),
    )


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

    def scrs_without(left: int) -> list[float]:
        kept = batch != left
        losses = partial[kept, left] - np.delete(estimates, left, axis=0).mean(axis=0)
        columns = (*losses.T, losses.sum(axis=1))
        return [quantile(column, weights[kept], levels).mean() for column in columns]

    scrs = list(threaded(scrs_without, range(BATCHES)))
    return np.sqrt((BATCHES - 1) * np.var(scrs, axis=0))
