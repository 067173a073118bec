"""The deviance information criterion."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Dic(NamedTuple):
    value: float
    effective_parameters: float


def lognormal_log_density(
    observed: NDArray[Any], mu: NDArray[Any], sigma: NDArray[Any]
) -> NDArray[Any]:
    logs = np.log(observed)
    return -0.5 * ((logs - mu) / sigma) ** 2 - np.log(sigma) - logs - 0.5 * np.log(2 * np.pi)


def lognormal_dic(observed: NDArray[Any], mu: NDArray[Any], sigma: NDArray[Any]) -> Dic:
    """2 mean(D) - D(mean mu, mean sigma). `mu` and `sigma` run over (draw, observation)."""
    mean = -2 * lognormal_log_density(observed, mu, sigma).sum(axis=1).mean()
    at_mean = -2 * lognormal_log_density(observed, mu.mean(axis=0), sigma.mean(axis=0)).sum()
    return Dic(float(2 * mean - at_mean), float(mean - at_mean))
