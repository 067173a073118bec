"""Whole futures of the triangle, chosen to keep the run-off's sampling error small."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reserving.cdr import importance
from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.mixture import Mixture
from reserving.cdr.predictive import Predictive
from reserving.cdr.reserves import Reserves
from reserving.support.arrays import Floats
from reserving.support.cores import chunks, stop_if_cancelled
from reserving.support.seeds import latin_normals

_PATHS = 10_000
_EFFECTIVE_SIZE = 150
_USUAL_COMPONENTS = (400, 1600)
# Few components have a rough year, so heavy noise needs more of them, and fewer paths from each.
_HEAVY_COMPONENTS, _HEAVY_PATHS = 1200, 4800
_FEWEST_COMPONENTS = 40
_FACTOR_ELEMENTS, _HEAVY_FACTOR_ELEMENTS = 30_000_000, 18_000_000
_DRAWS_AT_ONCE = 200


@dataclass(frozen=True)
class Paths:
    """Paths are simulated futures of all the triangle's news.

    They come from the very components that will be reweighted, so X[t] is a martingale.
    """

    mixture: Mixture
    noise: Floats
    """The standard normal noise, by (component, path, cell)."""
    weight: Floats
    """The paths' weights by (component, path), which add up to 1."""

    @classmethod
    def simulate(
        cls,
        predictive: Predictive,
        flows: CashFlows,
        ultimate: Reserves,
        effective_size: float,
        rng: np.random.Generator,
    ) -> "Paths":
        """Simulate paths, from more draws if next year's weights were thin and memory allows."""
        count, future = len(predictive.mean), predictive.model.future
        cells = len(future.news)
        wanted = np.clip(
            _EFFECTIVE_SIZE * len(predictive.kept) / effective_size, *_USUAL_COMPONENTS
        )
        paths, room = _PATHS, _FACTOR_ELEMENTS
        if predictive.model.heavy:
            wanted, paths, room = _HEAVY_COMPONENTS, _HEAVY_PATHS, _HEAVY_FACTOR_ELEMENTS
        size = int(min(wanted, max(room // cells**2, _FEWEST_COMPONENTS)))
        chance = importance.chances(ultimate, np.arange(count))
        chosen = importance.pick(chance, size, rng)
        mixture = predictive.all_years(chosen, 1 / chance[chosen] / (1 / chance[chosen]).sum())

        noise = latin_normals((size, 2, paths // size // 2, cells), rng)
        stop_if_cancelled()
        shift = importance.tilt(mixture, future.ultimate_in_news)[:, None, None]
        noise, weight = importance.half_shifted(noise, shift, np.array([[0.0], [1.0]]))
        weight = weight.reshape(size, -1) * mixture.weight[:, None]
        return cls(
            mixture, noise.reshape(size, -1, cells).astype(np.float32), weight / weight.sum()
        )

    @property
    def log_amounts(self) -> Floats:
        """The log amounts by (path, cell), with the components' paths end to end."""
        logs = self.mixture.mean[:, None] + self.noise @ self.mixture.factor.mT
        return logs.reshape(-1, logs.shape[2])

    def sd_control(self, predictive: Predictive, flows: CashFlows) -> float:
        """Return a factor near 1 that corrects the later years' SDs for the paths' sampling error.

        If each path's own draw were known, the variance left after a year would have a closed
        form. This control variate compares that with what the same paths give, with no reweighting.
        """
        future = predictive.model.future
        last, earned = future.ultimate_in_news, flows.earned[flows.open]
        stops = np.unique([future.news_by(year + 1) for year in range(flows.years)])
        if len(stops) < 2:
            return 1.0
        exact = _variance_after_a_year(predictive, earned)
        means, totals = self.mixture.expected()[:, None, last] * earned, []
        shift = np.zeros((*self.weight.shape, len(last)))
        for start, stop in pairwise((0, *stops)):
            stop_if_cancelled()
            loading = self.mixture.factor[:, last, start:stop]
            shift += self.noise[..., start:stop] @ loading.mT
            shift -= np.vecdot(loading, loading)[:, None] / 2
            totals.append(np.vecdot(means, np.exp(shift)))
        return float(np.sqrt(exact / (self.weight * np.diff(totals, axis=0) ** 2).sum()))


def _variance_after_a_year(predictive: Predictive, earned: Floats) -> float:
    """Return the reserve's variance once next year has been seen, if the draw were known."""
    mixture, last = predictive.even_year, predictive.last
    means, variance = mixture.expected()[:, last] * earned, 0.0
    for part in chunks(len(means), _DRAWS_AT_ONCE):
        first = mixture.factor[part, last].astype(float)
        whole = predictive.ultimate_covariance[predictive.kept[part]]
        left = np.exp(whole) - np.exp(first @ first.mT)
        variance += np.einsum("ki,kij,kj->", means[part], left, means[part])
    return variance / len(means)
