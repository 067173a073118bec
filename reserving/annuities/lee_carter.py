"""Poisson Lee-Carter: the log of the death rate at age x in year t is a[x] + b[x] k[t]."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from reserving.annuities.reading.population import Population
from reserving.annuities.valuing.risks import MortalityTrend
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
    noise: Floats
    """The variance that the deaths' own sampling noise gives to each year's `k`."""

    @property
    def span(self) -> int:
        """The years from the first that is fitted to the last."""
        return int(self.years[-1] - self.years[0])

    @property
    def drift(self) -> float:
        return float(self.k[-1] - self.k[0]) / self.span

    @property
    def step_sd(self) -> float:
        """The SD of a year's step in the fitted `k`, with the sampling noise still in it."""
        lengths = np.diff(self.years)
        squares = (np.diff(self.k) - self.drift * lengths) ** 2 / lengths
        return float(np.sqrt(squares.sum() / (len(lengths) - 1)))

    @property
    def trend(self) -> MortalityTrend:
        return MortalityTrend(self.ages, self.b, self._true_step_sd(), self.span)

    @property
    def description(self) -> str:
        left_out = np.setdiff1d(np.arange(self.years[0], self.years[-1]), self.years)
        but = f" but for {', '.join(map(str, left_out))}" if len(left_out) else ""
        return (
            f"Lee-Carter on ages {self.ages[0]} to {self.ages[-1]}, {self.years[0]} to "
            f"{self.years[-1]}{but}: drift {self.drift:.4f}, step SD {self.trend.step_sd:.4f} "
            f"({self.step_sd:.4f} with the deaths' sampling noise)"
        )

    def warnings(self, source: str) -> list[str]:
        """Warn of a population that is too small to show how its trend varies."""
        if self.trend.step_sd**2 > self.step_sd**2 / 2:
            return []
        return [
            f"Most of the steps in the trend of {source} are the sampling noise of its deaths, "
            "which is taken out. So few deaths can hide a real trend risk: a national population "
            "measures it better."
        ]

    def _true_step_sd(self) -> float:
        """Estimate the SD of a random walk that is seen through noise, by restricted likelihood."""
        from scipy.optimize import minimize_scalar

        lengths, steps = np.diff(self.years), np.diff(self.k)
        differences = np.diff(np.eye(len(self.k)), axis=0) / np.sqrt(lengths)[:, None]
        # On these axes the steps are independent, whatever the walk's own variance.
        noises, axes = np.linalg.eigh(differences * self.noise @ differences.T)
        seen, by_drift = (steps / np.sqrt(lengths)) @ axes, np.sqrt(lengths) @ axes

        def loss(sd: float) -> float:
            weights = 1 / (sd**2 + noises)
            precision = weights @ by_drift**2
            residuals = seen - by_drift * (weights @ (seen * by_drift)) / precision
            return weights @ residuals**2 - np.log(weights).sum() + np.log(precision)

        return float(minimize_scalar(loss, bounds=(0, self.step_sd), options={"xatol": 1e-9}).x)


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
    noise = 1 / (expected * b**2).sum(axis=0)
    return LeeCarter(ages, population.years, a[:, 0], b[:, 0], k, likelihood, noise)
