"""The risks that all lives share, and how each moves the table."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reserving.annuities.valuing.book import Cohorts
from reserving.annuities.valuing.exact import Noise
from reserving.support.arrays import Floats, Ints


class MortalityTrend(NamedTuple):
    """Lee-Carter's `b` by age, and its `k` as a random walk with `steps` past steps."""

    ages: Ints
    b: Floats
    step_sd: float
    steps: int

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"ages": self.ages.tolist(), "b": self.b.tolist()}

    def loadings(self, cohorts: Cohorts) -> Floats:
        """Give `b` by cohort and future year. It is flat outside the fitted ages."""
        return np.interp(cohorts.age[:, None] + np.arange(cohorts.qx.shape[1]), self.ages, self.b)

    def next_year(self, cohorts: Cohorts) -> Floats:
        """Give the log-SD of each future hazard, once one more step has re-estimated the drift."""
        growth = (self.steps + 1 + np.arange(cohorts.qx.shape[1])) / (self.steps + 1)
        return self.loadings(cohorts) * growth * self.step_sd * np.sqrt(1 + 1 / self.steps)

    def whole_future(self, cohorts: Cohorts, count: int = 10) -> list[Floats]:
        """Give the main independent moves of all future log hazards, each of one SD."""
        t = np.arange(1, cohorts.qx.shape[1] + 1)
        variances, paths = np.linalg.eigh(np.minimum.outer(t, t) + np.outer(t, t) / self.steps)
        moves = (self.step_sd * paths * np.sqrt(variances)).T[-count:]
        return [self.loadings(cohorts) * move for move in moves]


@dataclass(frozen=True)
class Risks:
    """The risks beside the exits and the estimation error. `inflation` and `assets` are log-SDs."""

    noise: Noise
    trend: MortalityTrend | None = None
    inflation: float = 0.0
    assets: float = 0.0

    def hazard_factors(self, cohorts: Cohorts) -> list[Floats]:
        """Give the log-SD that each independent normal gives to each hazard, within a year."""
        factors = [self.trend.next_year(cohorts)] if self.trend else []
        if cohorts.error.any():
            factors.append(cohorts.error[:, None])
        return factors

    def need_scenarios(self, cohorts: Cohorts) -> bool:
        return any((self.noise.log_sd, self.inflation, self.assets, self.hazard_factors(cohorts)))


def shocked(cohorts: Cohorts, factors: list[Floats], normals: tuple[float, ...]) -> Floats:
    """Give `qx` after these shocks, which leave each hazard's mean as it was."""
    moves = (sd * normal - sd**2 / 2 for sd, normal in zip(factors, normals, strict=True))
    return cohorts.with_hazard_times(sum(moves, np.zeros(1)))
