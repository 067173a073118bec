"""The predictive distribution of the future cells, gathered from a model's posterior draws."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reserving.cdr.bridge import Bridge
from reserving.cdr.mixture import Mixture, leading_factor
from reserving.models.base import Draws, Forecast, Model
from reserving.support.arrays import Floats, Ints
from reserving.support.cores import chunks, threaded
from reserving.support.seeds import Stream, generator
from reserving.triangles import Triangle

BATCHES = 20
"""Consecutive draws are checked against each other in this many batches."""
_CHUNK_ELEMENTS = 800_000
_KEPT_ELEMENTS = 30_000_000
_BRIDGE_DRAWS = 40


@dataclass(frozen=True)
class Predictive:
    """The predictive distribution has one normal law of the future log amounts for each draw."""

    model: Model
    draws: Draws
    seed: int
    mean: Floats
    variance: Floats
    ultimate_covariance: Floats
    even_year: Mixture
    """The law of next year's news and the last column's, from equally likely draws."""
    among: Ints
    """The entries that `even_year` and `next_year` hold."""
    kept: Ints
    """The draws that they hold. Memory may thin them."""

    @classmethod
    def of(cls, model: Model, draws: Draws, seed: int) -> "Predictive":
        """Gather the model's forecast for each draw."""
        draws = model.with_future(draws, generator(seed, Stream.ROUGH_YEARS))
        count, future = len(next(iter(draws.values()))), model.future
        seen, end = future.news_by(1), future.development.max()
        among = np.union1d(future.news[:seen], np.flatnonzero(future.development == end))
        last = np.searchsorted(among, future.ultimate)
        size = max(min(count, _KEPT_ELEMENTS // (len(among) * seen)) // BATCHES, 1) * BATCHES
        kept = np.arange(size) * count // size
        mean, variance = np.empty((count, len(future))), np.empty((count, len(future)))
        ultimate = np.empty((count, len(last), len(last)))
        factor = np.empty((size, len(among), seen), dtype=np.float32)

        def gather(part: slice) -> None:
            some, rng = _some(draws, np.arange(count)[part], seed)
            mean[part], variance[part], covariance = model.forecast_among(some, rng, among)
            ultimate[part] = covariance[:, last[:, None], last]
            inside = (kept >= part.start) & (kept < part.stop)
            factor[inside] = leading_factor(covariance[kept[inside] - part.start, :, :seen])

        list(threaded(gather, chunks(count, _chunk(model, len(among)))))
        place = np.ix_(kept, among)
        even_year = Mixture(np.full(size, 1 / size), mean[place], variance[place], factor)
        return cls(model, draws, seed, mean, variance, ultimate, even_year, among, kept)

    @cached_property
    def next_year(self) -> Mixture:
        """The law of `even_year`. Under heavy noise, far more of its components are in the tail."""
        if not self.model.heavy:
            return self.even_year
        kept, rng = _some(self.draws, self.kept, self.seed)
        draws, weight = self.model.with_next_year(kept, rng)
        mixture = self._mixture(draws, weight, self.among, self.even_year.next_cells)
        # It takes other values of the future shocks, which must not move what is expected.
        expected = self.batch_cells.mean(axis=0)[self.among]
        return replace(
            mixture, mean=mixture.mean + np.log(expected / (weight @ mixture.expected()))
        )

    @property
    def triangle(self) -> Triangle:
        return self.model.triangle

    @property
    def last(self) -> Ints:
        """The places of the ultimates in `next_year`."""
        return np.searchsorted(self.among, self.model.future.ultimate)

    def expected(self) -> Floats:
        """Return each draw's expected cumulative amounts."""
        return np.exp(self.mean + self.variance / 2)

    @cached_property
    def batch_cells(self) -> Floats:
        """The expected amounts by batch of draws. Their mean is that of all the draws."""
        sums = [batch.sum(axis=0) for batch in np.array_split(self.expected(), BATCHES)]
        means = np.array(sums) / np.array([[len(b)] for b in np.array_split(self.mean, BATCHES)])
        return means * (np.sum(sums, axis=0) / len(self.mean) / means.mean(axis=0))

    @cached_property
    def bridge(self) -> Bridge:
        count, news = len(self.mean), self.model.future.news
        chosen = np.arange(_BRIDGE_DRAWS) * count // _BRIDGE_DRAWS
        within = threaded(
            lambda part: self._forecast(chosen[part]).covariance.sum(axis=0)[:, news],
            chunks(len(chosen), _chunk(self.model, self.mean.shape[1])),
        )
        mean = self.mean.mean(axis=0)
        apart = self.mean - mean
        covariance = sum(within) / len(chosen) + apart.T @ apart[:, news] / count
        return Bridge(self.model.future, self.batch_cells.mean(axis=0), mean, covariance)

    def all_years(self, chosen: Ints, weight: Floats) -> Mixture:
        """Return the mixture of the chosen draws, ready to be updated on every year's news."""
        news, draws = self.model.future.news, _some(self.draws, chosen, self.seed)[0]
        return self._mixture(draws, weight, news, len(news))

    def _mixture(self, draws: Draws, weight: Floats, entries: Ints, seen: int) -> Mixture:
        """Return the draws' law of some entries, of which the first `seen` may be seen."""
        shape = (len(weight), len(entries))
        mean, variance = np.empty(shape), np.empty(shape)
        factor = np.empty((*shape, seen), dtype=np.float32)

        def gather(part: slice) -> None:
            some, rng = _some(draws, np.arange(len(weight))[part], self.seed)
            mean[part], covariance = self.model.forecast_only(some, rng, entries)
            variance[part] = np.diagonal(covariance, 0, 1, 2)
            factor[part] = leading_factor(covariance[..., :seen])

        list(threaded(gather, chunks(len(weight), _chunk(self.model, len(entries)))))
        return Mixture(weight, mean, variance, factor)

    def _forecast(self, chosen: Ints) -> Forecast:
        return self.model.forecast(*_some(self.draws, chosen, self.seed))


def _chunk(model: Model, entries: int) -> int:
    """Count the draws to forecast at once, if each has a covariance of so many entries."""
    design = model.triangle.amounts.size * sum(model.triangle.amounts.shape)
    if model.paired:
        # A pair has twice the cells, and each loads on twice the terms.
        design *= 4
    return max(_CHUNK_ELEMENTS // max(design, entries**2), 2)


def _some(draws: Draws, chosen: Ints, seed: int) -> tuple[Draws, np.random.Generator]:
    """Return the chosen draws, with a generator whose seed depends on the first of them."""
    rng = generator(seed, Stream.FORECAST, int(chosen[0]))
    return {name: values[chosen] for name, values in draws.items()}, rng
