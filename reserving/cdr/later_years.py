"""The years after the next: the posterior is updated along simulated paths, one year at a time.

What each year changes is kept as undiscounted payments by period, so that any curve can value it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reserving.cdr import importance
from reserving.cdr.bridge import Span
from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.mixture import Mixture, weights
from reserving.cdr.paths import Paths
from reserving.cdr.predictive import Predictive
from reserving.cdr.update import Update
from reserving.support.arrays import Floats
from reserving.support.cores import chunks, stop_if_cancelled, threaded
from reserving.support.seeds import latin_normals

_MEAN_PATH_SCENARIOS = 3_000
# Half of those scenarios are moved this many SDs toward a loss.
_TOWARD_LOSS = 2.2
_CHUNK_ELEMENTS = 120_000


class YearOfNews(NamedTuple):
    """This holds how one future year's news changes the expected payments."""

    start: int
    """The date t at which the year starts."""
    first_period: int
    """The news changes no payment before this one."""
    unit: float
    """The amount in units of which `change` and `onward` are kept, in single precision."""
    change: Floats
    """The change in the expected payments, by (path, period)."""
    scale: Floats
    """The SD of the year's total change, given each path so far."""
    weight: Floats
    sd_control: float
    onward: Floats
    """The change, plus a constant, by (scenario, period), had the mean path been followed."""
    onward_weight: Floats


class Follower:
    """A follower walks along the simulated paths, and works out what is known in each year."""

    def __init__(
        self, predictive: Predictive, flows: CashFlows, paths: Paths, rng: np.random.Generator
    ) -> None:
        self.predictive, self.flows, self.paths, self.rng = predictive, flows, paths, rng
        stop_if_cancelled()
        self.future = predictive.model.future
        self.last = self.future.ultimate_in_news
        self.mixture, self.logs = paths.mixture, paths.log_amounts
        self.steps = flows.tail.simulate(len(self.logs), rng)
        self.mean_path = np.log(self.mixture.weight @ self.mixture.expected())
        self.unit = float(flows.expected.max())
        # Payments are linear in the amounts: these follow from each entry's doubling.
        effects = flows.by_period(np.diag(flows.expected)) - flows.by_period(0 * flows.expected)
        self.effects = (effects / self.unit).astype(np.float32)

    def years(self) -> Iterator[YearOfNews]:
        """Give each year's news, from the second year on. A year with none is left out."""
        flows, mixture, future = self.flows, self.mixture, self.future
        log_weight = np.zeros((len(self.logs), len(mixture.weight)), np.float32)
        control = self.paths.sd_control(self.predictive, flows)
        stops = [future.news_by(year) for year in range(flows.years + 1)]
        ultimates = Update(mixture, 0, stops[1], self.last)(self.logs, log_weight).expected
        span = Span(self.predictive.bridge, 1)
        _, before = self._payments(span, 0, self.logs, ultimates, flows.tail.known(self.steps, 1))

        for year in range(1, flows.years):
            new = slice(stops[year], stops[year + 1])
            scale = self._conditional_sd(new, year, log_weight, ultimates)
            if not scale.any():
                continue
            if new.stop > new.start:
                update = Update(mixture, new.start, new.stop, self.last)
                ultimates = update(self.logs, log_weight).expected
                span = Span(self.predictive.bridge, year + 1)
            steps = flows.tail.known(self.steps, year + 1)
            settled, after = self._payments(span, year, self.logs, ultimates, steps)
            change, before = settled + after - before, after
            onward, onward_weight = self._onward(span, new, year)
            first = int(np.argmax(change.any(axis=0)))
            yield YearOfNews(
                start=year,
                first_period=first,
                unit=self.unit,
                change=change[:, first:].copy(),
                scale=scale,
                weight=self.paths.weight.ravel(),
                sd_control=control if new.stop > new.start else 1.0,
                onward=onward[:, first:].copy(),
                onward_weight=onward_weight,
            )

    def outcomes(self) -> Floats:
        """Return the payments as they turn out, by (path, period)."""
        flows, span = self.flows, Span(self.predictive.bridge, self.flows.years)

        def some(part: slice) -> Floats:
            growth = span(self.logs[part], np.exp(self.logs[part, self.last]))
            return flows.by_period(flows.expected * np.exp(growth, dtype=float), self.steps[part])

        return np.concatenate(list(threaded(some, self._chunks(len(self.logs)))))

    def _chunks(self, scenarios: int) -> list[slice]:
        return chunks(scenarios, _CHUNK_ELEMENTS // len(self.future))

    def _payments(
        self, span: Span, year: int, logs: Floats, last: Floats, steps: Floats
    ) -> tuple[Floats, Floats]:
        """Return how far the expected payments have moved since today, in two parts.

        The first part comes through the cells seen after `year` years, and the second through
        the later cells and the tail. Each runs over (scenario, period).
        """
        flows, start = self.flows, self.future.entries_by(year)
        seen = span.stop - start

        def some(part: slice) -> tuple[Floats, Floats]:
            moved = np.expm1(span(logs[part], last[part], start))
            later = moved[:, seen:] @ self.effects[span.stop :]
            if flows.tail.years:
                ultimates = flows.ultimates(last[part])
                of_tail = flows.with_tail(ultimates, steps[part]) - flows.with_tail(ultimates)
                later += of_tail @ flows.shares / self.unit
            return moved[:, :seen] @ self.effects[start : span.stop], later

        parts = threaded(some, self._chunks(len(logs)))
        settled, later = map(np.concatenate, zip(*parts, strict=True))
        return settled, later

    def _conditional_sd(self, new: slice, year: int, log_weight: Floats, last: Floats) -> Floats:
        """Return each path's SD of the coming year's change, to first order in the logs."""
        flows = self.flows
        ultimates = flows.ultimates(last)
        of_tail = flows.tail.step_variance if year < flows.tail.years else 0.0
        variance = (ultimates @ flows.tail_left * flows.tail.factor) ** 2 * of_tail
        moving = self.last >= new.start
        at_risk = flows.with_tail(ultimates)[:, flows.open[moving]]
        loading = self.mixture.factor[:, self.last[moving], new]
        one, other = np.triu_indices(moving.sum())
        covariance = (loading @ loading.mT)[:, one, other] * np.float32(2 - (one == other))

        def some(part: slice) -> Floats:
            pairs = at_risk[part, one] * at_risk[part, other]
            return np.vecdot(weights(log_weight[part]) @ covariance, pairs)

        parts = chunks(len(last), _CHUNK_ELEMENTS // max(covariance.shape))
        return np.sqrt(variance + np.concatenate(list(threaded(some, parts))))

    def _onward(self, span: Span, new: slice, year: int) -> tuple[Floats, Floats]:
        """Simulate one more year after the mean path.

        This returns the payments by (scenario, period), and the scenarios' weights.
        """
        flows, count, seen = self.flows, _MEAN_PATH_SCENARIOS, new.stop - new.start
        logs = np.tile(self.mean_path[: new.stop], (count, 1))
        ultimates = np.tile(np.exp(self.mean_path[self.last]), (count, 1))
        weight: Floats = np.ones(count)
        if seen:
            moving = self.last >= new.start
            cells = np.union1d(np.arange(new.start, new.stop), self.last[moving])
            last = np.searchsorted(cells, self.last[moving])
            given = self.mixture.given(self.mean_path[: new.start], cells, seen)
            loss = ultimates[0, moving] @ given.factor[:, last]
            logs[:, new], weight = _toward_loss(given, loss, count, self.rng)
            ultimates[:, moving] = Update(given, 0, seen, last)(logs[:, new]).expected
        step = np.arange(flows.tail.years) == year
        steps = np.where(step, flows.tail.simulate(count, self.rng), flows.tail.expected)
        settled, later = self._payments(span, year, logs, ultimates, steps)
        return settled + later, weight / weight.sum()


def _toward_loss(
    mixture: Mixture, loss: Floats, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Simulate the cells that are seen next, with half the scenarios shifted toward a loss.

    `loss` is the direction of each component's greatest loss. The returned weights undo the shift.
    """
    seen = mixture.next_cells
    source = importance.pick(mixture.weight, count, rng)
    noise, weight = importance.half_shifted(
        latin_normals((count, seen), rng),
        _TOWARD_LOSS * (loss / np.linalg.norm(loss, axis=1, keepdims=True))[source],
        np.arange(count) % 2.0,
    )
    logs = mixture.mean[source, :seen]
    for part in chunks(count, _CHUNK_ELEMENTS // seen**2):
        logs[part] += (mixture.factor[source[part], :seen] @ noise[part, :, None])[..., 0]
    return logs, weight
