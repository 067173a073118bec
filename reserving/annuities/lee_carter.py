"""Poisson Lee-Carter: the log of the death rate at age x in year t is a[x] + b[x] k[t]."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from reserving.annuities.reading.population import Population
from reserving.annuities.valuing.risks import Trend
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError

_SWEEPS, _SETTLED = 5_000, 1e-10


class LeeCarter(NamedTuple):
    """A fitted model, in which `b` sums to 1 and `k` to 0."""

    ages: Ints
    years: Ints
    a: Floats
    b: Floats
    k: Floats
    log_likelihood: float

    @property
    def drift(self) -> float:
        return float(np.diff(self.k).mean())

    @property
    def trend(self) -> Trend:
        return Trend(self.ages, self.b, float(np.diff(self.k).std(ddof=1)), len(self.k) - 1)

    @property
    def description(self) -> str:
        return (
            f"Lee-Carter on ages {self.ages[0]} to {self.ages[-1]}, {self.years[0]} to "
            f"{self.years[-1]}: drift {self.drift:.4f}, step SD {self.trend.step_sd:.4f}"
        )


def fit_lee_carter(population: Population) -> LeeCarter:
    """Fit the model by Newton steps on each of a, k and b in turn."""
    deaths, exposure = population.deaths[population.fitted], population.exposure[population.fitted]
    cure = "Fit ages with more deaths, through --ages, or give a larger population."
    if not (deaths.sum(axis=0).all() and deaths.sum(axis=1).all()):
        raise InputError(f"{population.source} has an age or a year with no death. {cure}")
    b, k = np.full((len(deaths), 1), 1 / len(deaths)), np.zeros(deaths.shape[1])
    with np.errstate(all="ignore"):
        for _ in range(_SWEEPS):
            before = b * k
            a = np.log(deaths.sum(axis=1) / (exposure * np.exp(before)).sum(axis=1))[:, None]
            expected = exposure * np.exp(a + before)
            k = k + ((deaths - expected) * b).sum(axis=0) / (expected * b**2).sum(axis=0)
            a, k = a + b * k.mean(), k - k.mean()
            expected = exposure * np.exp(a + b * k)
            b = b + ((deaths - expected) @ k / (expected @ k**2))[:, None]
            b, k = b / b.sum(), k * b.sum()
            if np.abs(b * k - before).max() < _SETTLED:
                break
        else:
            raise InputError(f"{population.source}: the Lee-Carter fit does not settle. {cure}")
    likelihood = float(np.sum(xlogy(deaths, expected) - expected - gammaln(deaths + 1)))
    ages = population.ages[population.fitted]
    return LeeCarter(ages, population.years, a[:, 0], b[:, 0], k, likelihood)
