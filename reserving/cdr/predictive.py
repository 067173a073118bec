"""The predictive distribution of the future cells, gathered from a model's posterior draws."""

from dataclasses import dataclass

import numpy as np

from reserving.cdr.mixture import Mixture, leading_factor
from reserving.models.base import Draws, Forecast, Model
from reserving.support.arrays import Floats, Ints
from reserving.support.cores import chunks, threaded
from reserving.support.seeds import Stream, generator
from reserving.triangles import Triangle

BATCHES = 20
"""Consecutive draws are checked against each other in this many batches."""
_CHUNK_ELEMENTS = 400_000
_KEPT_ELEMENTS = 60_000_000


def future_years(triangle: Triangle) -> Ints:
    """The year, from 1, in which each future cell becomes known."""
    origin, development = triangle.future
    return -((triangle.age[origin] - development) * triangle.development_months // 12)


def year_ends(triangle: Triangle, years: int) -> Ints:
    """How many future cells are known after 0, 1, ... `years` years."""
    return np.searchsorted(future_years(triangle), np.arange(years + 1), "right")


def ultimate_cells(triangle: Triangle) -> Ints:
    """Where the last column stands among the future cells."""
    return np.flatnonzero(triangle.future.development == len(triangle.developments) - 1)


@dataclass(frozen=True)
class Predictive:
    """Per draw, the normal law of the future log amounts."""

    model: Model
    draws: Draws
    seed: int
    mean: Floats
    variance: Floats
    ultimate_covariance: Floats
    next_year: Mixture
    """For weighting next year's cells. It holds every draw, unless memory forces a thinning."""
    kept: Ints
    """The draws that `next_year` holds."""

    @classmethod
    def of(cls, model: Model, draws: Draws, seed: int) -> "Predictive":
        count = len(next(iter(draws.values())))
        years, last = future_years(model.triangle), ultimate_cells(model.triangle)
        seen = int((years == 1).sum())
        size = max(min(count, _KEPT_ELEMENTS // (len(years) * seen)) // BATCHES, 1) * BATCHES
        kept = np.arange(size) * count // size
        mean, variance = np.empty((count, len(years))), np.empty((count, len(years)))
        ultimate = np.empty((count, len(last), len(last)))
        factor = np.empty((size, len(years), seen), dtype=np.float32)

        def gather(part: slice) -> None:
            mean[part], covariance = _forecast(model, draws, np.arange(count)[part], seed)
            variance[part] = np.diagonal(covariance, 0, 1, 2)
            ultimate[part] = covariance[:, last[:, None], last]
            inside = (kept >= part.start) & (kept < part.stop)
            factor[inside] = leading_factor(covariance[kept[inside] - part.start, :, :seen])

        list(threaded(gather, chunks(count, _chunk(model))))
        next_year = Mixture(np.full(size, 1 / size), mean[kept], variance[kept], factor)
        return cls(model, draws, seed, mean, variance, ultimate, next_year, kept)

    @property
    def triangle(self) -> Triangle:
        return self.model.triangle

    def expected(self) -> Floats:
        """Each draw's expected cumulative amounts."""
        return np.exp(self.mean + self.variance / 2)

    def all_years(self, chosen: Ints, weight: Floats) -> Mixture:
        """The chosen draws, ready to be updated on every future cell."""
        cells = self.mean.shape[1]
        mean, variance = np.empty((len(chosen), cells)), np.empty((len(chosen), cells))
        factor = np.empty((len(chosen), cells, cells), dtype=np.float32)

        def gather(part: slice) -> None:
            mean[part], covariance = _forecast(self.model, self.draws, chosen[part], self.seed)
            variance[part] = np.diagonal(covariance, 0, 1, 2)
            factor[part] = np.linalg.cholesky(covariance)

        list(threaded(gather, chunks(len(chosen), _chunk(self.model))))
        return Mixture(weight, mean, variance, factor)


def _chunk(model: Model) -> int:
    return max(_CHUNK_ELEMENTS // model.triangle.amounts.size**2 * 4, 2)


def _forecast(model: Model, draws: Draws, chosen: Ints, seed: int) -> Forecast:
    rng = generator(seed, Stream.FORECAST, int(chosen[0]))
    return model.forecast({name: values[chosen] for name, values in draws.items()}, rng)
