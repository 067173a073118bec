"""Laws of the number of losses in a year."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from reserving.reinsurance.keys import Positive, ProgrammeKeys
from reserving.support.arrays import Floats, Ints


class Count(ProgrammeKeys):
    mean: Annotated[float, Field(gt=0, le=1e6)]

    def moments(self) -> tuple[float, float]:
        """Give the mean and the variance."""
        raise NotImplementedError

    def log_probability(self, counts: Floats) -> Floats:
        raise NotImplementedError

    def generating(self, z: Any) -> Any:
        """Give the mean of `z` to the power of the count."""
        raise NotImplementedError

    def probabilities(self) -> Floats:
        """Give the probabilities of 0, 1, 2 and so on, as far as they matter."""
        variance = getattr(self, "variance", self.mean)
        most = self.mean + 10 * math.sqrt(variance) + 30 * min(max(variance / self.mean, 1), 1e5)
        return np.exp(self.log_probability(np.arange(most)))

    def strata(self, years: int) -> Ints:
        """Give one count from each of `years` equally likely slices of the law."""
        reached = np.round(years * self.probabilities().cumsum()).astype(int)
        return np.repeat(np.arange(reached.size + 1), np.diff(reached, prepend=0, append=years))


class Poisson(Count):
    def moments(self) -> tuple[float, float]:
        return self.mean, self.mean

    def log_probability(self, counts: Floats) -> Floats:
        return counts * math.log(self.mean) - self.mean - special.gammaln(counts + 1)

    def generating(self, z: Any) -> Any:
        return np.exp(self.mean * (z - 1))


class NegativeBinomial(Count):
    variance: Annotated[Positive, Field(le=1e12)]

    @model_validator(mode="after")
    def _is_overdispersed(self) -> Self:
        if self.variance <= self.mean:
            raise ValueError('the variance must be over the mean. Raise it, or take "poisson".')
        return self

    @property
    def r(self) -> float:
        return self.mean**2 / (self.variance - self.mean)

    def moments(self) -> tuple[float, float]:
        return self.mean, self.variance

    def log_probability(self, counts: Floats) -> Floats:
        p = self.mean / self.variance
        ways = -special.betaln(self.r, counts + 1) - np.log(self.r + counts)
        return ways + self.r * math.log(p) + counts * math.log1p(-p)

    def generating(self, z: Any) -> Any:
        return np.exp(-self.r * special.log1p(self.mean / self.r * (1 - z)))


class RoundedNormal(Count):
    """This count is a normal, rounded. What falls below zero is zero.

    `mean` and `variance` are those before rounding.
    """

    variance: Annotated[Positive, Field(le=1e12)]

    def moments(self) -> tuple[float, float]:
        probabilities = self.probabilities()
        counts = np.arange(probabilities.size)
        mean = float(probabilities @ counts)
        return mean, float(probabilities @ (counts - mean) ** 2)

    def log_probability(self, counts: Floats) -> Floats:
        upper, lower = ((counts + h - self.mean) / math.sqrt(self.variance) for h in (0.5, -0.5))
        inside = special.ndtr(upper) - np.where(counts < 0.5, 0, special.ndtr(lower))
        return np.log(np.maximum(inside, 1e-300))

    def generating(self, z: Any) -> Any:
        return np.polynomial.polynomial.polyval(z, self.probabilities())


COUNTS: dict[str, type[Count]] = {
    "poisson": Poisson,
    "negative-binomial": NegativeBinomial,
    "normal": RoundedNormal,
}
