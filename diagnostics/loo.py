"""Leave-one-out cross-validation, by Pareto-smoothed importance sampling."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

LARGEST_PARETO_K = 0.7


class Loo(NamedTuple):
    """This holds how well a model predicts each observation when that one is left out."""

    pointwise: NDArray[Any]
    """Each observation's log density, had it been left out. Higher is better."""
    pareto_k: NDArray[Any]
    largest_k: float = LARGEST_PARETO_K

    @property
    def elpd(self) -> float:
        """The expected log predictive density, which is the sum of `pointwise`."""
        return float(self.pointwise.sum())

    @property
    def unreliable(self) -> int:
        """The number of observations that weigh too much to be left out by reweighting."""
        return int((~(self.pareto_k <= self.largest_k)).sum())

    def against(self, other: "Loo") -> tuple[float, float]:
        """Return the gain over another model of the same observations, and its standard error."""
        gain = self.pointwise - other.pointwise
        return float(gain.sum()), float(np.sqrt(len(gain) * gain.var()))


def loo(log_likelihood: NDArray[Any]) -> Loo:
    """Cross-validate a model from its log likelihood, by (draw, observation)."""
    from arviz_stats.base import array_stats
    from scipy.special import logsumexp

    by_observation = np.ascontiguousarray(log_likelihood.T)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # `pareto_k` carries the same news.
        warnings.simplefilter("ignore")
        weights, pareto_k = array_stats.psislw(by_observation)
    pointwise = logsumexp(weights + by_observation, axis=1) - logsumexp(weights, axis=1)
    # ArviZ's limit: fewer draws can vouch for less.
    largest_k = min(1 - 1 / np.log10(len(log_likelihood)), LARGEST_PARETO_K)
    return Loo(pointwise, pareto_k, float(largest_k))
