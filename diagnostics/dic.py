"""The deviance information criterion."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Dic(NamedTuple):
    """DIC measures a model's fit, with a penalty for its effective number of parameters."""

    value: float
    effective_parameters: float
    variance_form: bool = False
    """Whether the penalty is half the variance of the deviance, as in Gelman and others."""


def lognormal_log_density(
    observed: NDArray[Any], mu: NDArray[Any], sigma: NDArray[Any]
) -> NDArray[Any]:
    """Return the log density of amounts whose logs are normal with mean `mu` and SD `sigma`."""
    logs = np.log(observed)
    return -0.5 * ((logs - mu) / sigma) ** 2 - np.log(sigma) - logs - 0.5 * np.log(2 * np.pi)


def lognormal_dic(observed: NDArray[Any], mu: NDArray[Any], sigma: NDArray[Any]) -> Dic:
    """Compute DIC as 2 mean(D) - D(mean mu, mean sigma), where D is the deviance.

    `mu` and `sigma` run over (draw, observation).

    A skewed `sigma` has a mean that fits worse than its typical draw, and the penalty goes below
    zero though the sampling is sound. The variance form, which has no such point, then stands in.
    """
    deviance = -2 * lognormal_log_density(observed, mu, sigma).sum(axis=1)
    at_mean = -2 * lognormal_log_density(observed, mu.mean(axis=0), sigma.mean(axis=0)).sum()
    penalty = deviance.mean() - at_mean
    variance_form = bool(penalty < 0 and np.isfinite(penalty))
    if variance_form:
        penalty = (deviance - deviance[0]).var() / 2
    return Dic(float(deviance.mean() + penalty), float(penalty), variance_form)
