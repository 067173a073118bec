"""The one-year view: X[1], next year's payments plus the best estimate a year from now."""

from dataclasses import dataclass

import numpy as np

from reserving.cdr.bridge import Span
from reserving.cdr.cash_flows import CashFlows, Expected
from reserving.cdr.predictive import BATCHES, Predictive
from reserving.cdr.reserves import Reserves
from reserving.cdr.sample import Sample
from reserving.cdr.scenarios import CHUNK_ELEMENTS, PROGRAM, DiagonalScenarios, next_year
from reserving.cdr.update import Update, Updated
from reserving.classical.part_year.curve import earned_by_column
from reserving.engines import Engine
from reserving.support.arrays import Floats, Ints
from reserving.support.cores import cancelled_by, chunks, serial_blas, stop_if_cancelled, threaded
from reserving.support.progress import Progress, silent
from reserving.support.weighted import quantile

# Leaving out a batch moves a scenario little: only this many tails' worth can reach the quantile.
_TAILS = 8
_SCENARIOS_AT_ONCE = 300


@dataclass(frozen=True, repr=False)
class OneYear(Sample):
    """The one-year view is the distribution of X[1], and gives the SCR.

    X[1] is next year's payments plus the best estimate a year from now, as present values at the
    valuation date. `Fit.one_year` makes this object, and `summary` gives its figures by origin.

    Parameters
    ----------
    origins : tuple of str
        The origins' names.
    by_origin : numpy.ndarray
        X[1] by (scenario, origin).
    weights : numpy.ndarray
        The scenarios' weights, which add up to 1. `draws` gives equally likely scenarios.
    override : str or None
        The reason given for using a fit that failed its gate.
    origin_best_estimates : numpy.ndarray
        Each origin's best estimate today.
    confidence : float
        The level of the SCR's quantile, such as 0.995.
    effective_size : float
        The median number of posterior draws that still count once a scenario has been seen.
    tail_effective_size : float
        The same median, over the scenarios beyond the SCR's quantile.
    lift : float
        About the share by which the noise of reweighting the draws lifts the SCR.
    errors : numpy.ndarray
        The Monte Carlo error of each origin's SCR, and then of the total's.
    payments : numpy.ndarray
        Each scenario's movement of the triangle over the year, undiscounted.

    Examples
    --------
    >>> import reserving
    >>> fit = reserving.Link().fit(reserving.load_example("lob-a").triangle)
    >>> year = fit.one_year(scenarios=10_000)
    >>> year.scr == year.quantile(0.995) - year.best_estimate
    True
    """

    origin_best_estimates: Floats
    confidence: float
    effective_size: float
    """The median number of draws that still count once a scenario has been seen."""
    tail_effective_size: float
    """The same median, over the scenarios beyond the SCR's quantile."""
    lift: float
    """About the share by which the noise of those weights lifts the SCR."""
    errors: Floats
    """The Monte Carlo error of each origin's SCR, then of the total."""
    payments: Floats
    """Each scenario's movement of the triangle over the year, undiscounted."""

    @property
    def best_estimate(self) -> float:
        """The present value of the expected payments of all origins."""
        return float(self.origin_best_estimates.sum())

    @property
    def scr(self) -> float:
        """The quantile of X[1] at `confidence`, less the best estimate."""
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
        """Return each column of `summary`, with a value for each origin and then the total."""
        levels = [np.interp(self.confidence, *ranked) for ranked in self._ranked_origins]
        return super().statistics() | {
            "scr": np.append(levels - self.origin_best_estimates, self.scr),
            "scr_mcse": self.errors,
            "scr_contribution": np.append(self.contributions, self.scr),
        }


@dataclass(frozen=True, repr=False, eq=False)
class NextYear:
    """This holds next year's scenarios, with what is then expected of every cell.

    Nothing in it is discounted, so any curve can value it.
    """

    growth: Floats
    """The log of the amount then expected over today's, by (scenario, entry)."""
    tail_steps: Floats
    weights: Floats
    payments: Floats
    relative_errors: Floats
    """The Monte Carlo error of each origin's SCR, then of the total, over its one-year SD."""
    confidence: float
    effective_size: float
    tail_effective_size: float
    lift: float

    @classmethod
    @serial_blas()
    def simulate(
        cls,
        predictive: Predictive,
        flows: CashFlows,
        ultimate: Reserves,
        engine: Engine,
        scenarios: int,
        confidence: float,
        progress: Progress = silent,
    ) -> "NextYear":
        """Simulate next year's cells, and update the posterior on each scenario."""
        engine.prepare(PROGRAM, progress)
        progress(f"Simulating next year: {scenarios:,} scenarios", total=scenarios)
        with cancelled_by(progress):
            simulated = next_year(predictive, flows, ultimate, engine, scenarios, progress)
            return cls._updated(predictive, flows, simulated, confidence, progress)

    @classmethod
    def _updated(
        cls,
        predictive: Predictive,
        flows: CashFlows,
        scenarios: DiagonalScenarios,
        confidence: float,
        progress: Progress,
    ) -> "NextYear":
        diagonals, source, weights, steps = scenarios
        progress("Revaluing the reserve a year from now", total=len(source))
        mixture, seen = predictive.next_year, diagonals.shape[1]
        update = Update(mixture, 0, seen, predictive.last, BATCHES)
        mixture.forget_whitener()
        span = Span(predictive.bridge, 1)

        count, origins = len(source), len(flows.paid)
        growth = np.empty((count, len(flows.expected)), np.float32)
        ultimates, partial = np.empty((count, origins)), np.empty((count, BATCHES, origins))
        payments, sizes = np.empty(count), np.empty(count)

        def value(part: slice) -> int:
            updated = update(diagonals[part])
            expected = updated.expected
            growth[part] = span(diagonals[part], expected)
            amounts = flows.expected[: span.stop] * np.exp(growth[part, : span.stop], dtype=float)
            payments[part] = movements(predictive, amounts).sum(axis=1)
            ultimates[part] = flows.with_tail(flows.ultimates(expected), steps[part])
            partial[part] = _without_each_batch(updated, flows, steps[part])
            sizes[part] = updated.effective_size
            return part.stop

        for done in threaded(value, chunks(count, _SCENARIOS_AT_ONCE)):
            progress.reach(done)
        total = ultimates.sum(axis=1)
        beyond = total >= quantile(total, weights, confidence)
        batch = source * BATCHES // len(mixture.weight)
        noise = (BATCHES - 1) * partial[beyond].sum(axis=2).var(axis=1)
        variance = weights @ (total - weights @ total) ** 2
        partial -= _estimates_without_each_batch(predictive, flows)
        return cls(
            growth=growth,
            tail_steps=steps,
            weights=weights,
            payments=payments,
            relative_errors=_jackknife(ultimates, partial, weights, batch, confidence),
            confidence=confidence,
            effective_size=float(quantile(sizes, weights, 0.5)),
            tail_effective_size=float(quantile(sizes[beyond], weights[beyond], 0.5)),
            lift=float(quantile(noise, weights[beyond], 0.5) / variance / 2),
        )

    @serial_blas()
    def value(self, flows: CashFlows, override: str | None = None) -> OneYear:
        """Value the scenarios on the curve of `flows`."""
        by_origin = np.concatenate(
            [
                flows.value(
                    flows.expected * np.exp(self.growth[part], dtype=float), self.tail_steps[part]
                )
                for part in chunks(len(self.growth), CHUNK_ELEMENTS // len(flows.expected))
            ]
        )
        sample = (flows.triangle.origins, by_origin, self.weights, override)
        return OneYear(
            *sample,
            origin_best_estimates=flows.value(flows.expected),
            confidence=self.confidence,
            effective_size=self.effective_size,
            tail_effective_size=self.tail_effective_size,
            lift=self.lift,
            errors=self.relative_errors * Sample(*sample).moments()[1],
            payments=self.payments,
        )


def revalue(predictive: Predictive, flows: CashFlows, amounts: Floats) -> Floats:
    """Return X[1] by origin, given next year's real amounts as entries of `model.future`.

    Amounts of zero or less count as they stand, but tell the posterior nothing.
    """
    mixture = predictive.next_year
    news = amounts[predictive.among[: mixture.next_cells]]
    usable = np.flatnonzero(news > 0)
    expected = flows.expected.copy()
    if len(usable):
        order = np.append(usable, np.setdiff1d(np.arange(mixture.mean.shape[1]), usable))
        update = Update(mixture.reordered(order, len(usable)), 0, len(usable), np.argsort(order))
        updated = update(np.log(news[None, usable])).expected
        span = Span(predictive.bridge, 1)
        expected *= np.exp(span(np.log(updated), updated[:, predictive.last])[0], dtype=float)
        expected[predictive.among] = updated[0]
    expected[: len(amounts)] = amounts
    return flows.value(expected)


def movements(source: Predictive | Expected, amounts: Floats) -> Floats:
    """Return how far each origin moves, given next year's cumulative amounts by (..., entry)."""
    triangle, future = source.model.triangle, source.model.future
    own = future.own[future.own < amounts.shape[-1]][::-1]
    moving, latest = np.unique(future.origin[own], return_index=True)
    moved = np.zeros((*amounts.shape[:-1], len(triangle.origins)))
    reached = (
        amounts[..., own[latest]]
        * earned_by_column(triangle)[moving, future.development[own[latest]]]
    )
    moved[..., moving] = reached - triangle.latest[moving]
    return moved


def _without_each_batch(updated: Updated, flows: CashFlows, steps: Floats) -> Floats:
    """Return the ultimates by (scenario, batch, origin), had that batch of draws been left out."""
    others = 1 - np.eye(BATCHES)
    amounts = (others @ updated.amounts) / (updated.weight @ others)[..., None]
    return flows.with_tail(flows.ultimates(amounts), steps[:, None])


def _estimates_without_each_batch(predictive: Predictive, flows: CashFlows) -> Floats:
    """Return today's expected ultimates by (batch, origin), had that batch been left out."""
    mixture, others = predictive.next_year, 1 - np.eye(BATCHES)
    weight = mixture.weight.reshape(BATCHES, -1, 1)
    expected = mixture.expected()[:, predictive.last].reshape(*weight.shape[:2], -1)
    means = (others @ (weight * expected).sum(axis=1)) / (others @ weight.sum(axis=1))
    return flows.with_tail(flows.ultimates(means))


def _jackknife(
    ultimates: Floats, losses: Floats, weights: Floats, batch: Ints, confidence: float
) -> Floats:
    """Leave out one batch of draws at a time, with its scenarios, and recompute each SCR."""
    # A jackknife needs a smooth statistic, so average over neighbouring quantiles.
    beyond = (1 - confidence) * np.linspace(0.9, 1.1, 9)
    left_in = weights.sum() - np.bincount(batch, weights, BATCHES)

    def relative_error(values: Floats, losses: Floats) -> float:
        stop_if_cancelled()
        sd = np.sqrt(weights @ (values - weights @ values) ** 2)
        if np.ptp(values) == 0:
            return 0.0
        top = values >= quantile(values, weights, max(1 - _TAILS * (1 - confidence), 0))
        scrs = []
        for left in np.flatnonzero(left_in > 0):
            kept = np.flatnonzero(top & (batch != left))
            if len(kept):
                levels = 1 - beyond * left_in[left] / weights[kept].sum()
                scrs.append(quantile(losses[kept, left], weights[kept], levels).mean())
        return float(np.sqrt((BATCHES - 1) * np.var(scrs)) / sd)

    columns = [*zip(ultimates.T, np.moveaxis(losses, 2, 0), strict=True)]
    columns.append((ultimates.sum(axis=1), losses.sum(axis=2)))
    return np.array([relative_error(*column) for column in columns])
