"""Carry a short yearly series, such as premium or first-year claims, one origin forward."""

from itertools import product
from typing import NamedTuple

import numpy as np

from reserving.support.arrays import Floats

_LONGEST = 15
_SCATTERS = np.geomspace(0.002, 1, 14)
_USUAL_SCATTER, _SCATTER_LOG_SD = 0.06, 1.3
_WANDERING = (0.0, 0.5, 0.95)
"""These are the shares of the scatter that may stay in the level from one year to the next."""
_GROWTH_SDS = (0.0, 0.15)
_LEVEL_SD = 3.0


class Trend(NamedTuple):
    """A trend gives the log of a series' next value, and its yearly log growth, with their SDs."""

    log_value: float
    sd: float
    growth: float
    growth_sd: float


def trend_of(values: Floats, years_ago: Floats) -> Trend | None:
    """Forecast today's value from those above zero, or give None if there are none.

    The logs may scatter about a level, wander, or grow. Each account counts by how well it fits.
    """
    known = np.flatnonzero(values > 0)[-_LONGEST:]
    if not len(known):
        return None
    logs, ago = np.log(values[known]), np.append(years_ago[known], 0)
    centre, since = logs.mean(), ago.max() - ago
    scatter, wandering, growth_sd = np.array(list(product(_SCATTERS, _WANDERING, _GROWTH_SDS))).T
    noise = np.multiply.outer(1 - wandering, np.eye(len(ago)))
    noise += np.multiply.outer(wandering, np.minimum.outer(since, since))
    covariance = scatter[:, None, None] ** 2 * noise + _LEVEL_SD**2
    covariance += np.multiply.outer(growth_sd**2, np.outer(since, since))

    inverse = np.linalg.inv(covariance[:, :-1, :-1])
    pull = inverse @ (logs - centre)
    score = np.linalg.slogdet(inverse).logabsdet - pull @ (logs - centre)
    score -= (np.log(scatter / _USUAL_SCATTER) / _SCATTER_LOG_SD) ** 2
    weight = np.exp((score - score.max()) / 2)
    weight /= weight.sum()

    def mean_and_sd(with_logs: Floats, prior_variance: Floats) -> tuple[float, float]:
        means = np.vecdot(with_logs, pull)
        variances = prior_variance - np.einsum("ki,kij,kj->k", with_logs, inverse, with_logs)
        mean = float(weight @ means)
        return mean, float(np.sqrt(max(weight @ (variances + (means - mean) ** 2), 1e-12)))

    value, sd = mean_and_sd(covariance[:, -1, :-1], covariance[:, -1, -1])
    growth = mean_and_sd(np.outer(growth_sd**2, since[:-1]), growth_sd**2)
    return Trend(float(centre + value), sd, *growth)
