"""Laws of the size of a loss."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy import special

from reserving.reinsurance.keys import Amount, Positive, ProgrammeKeys
from reserving.support.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_LEVELS = np.concatenate([-np.expm1(-np.arange(30.0, 1, -1)), np.exp(-np.arange(0.5, 200))])
_TOP_STRATA = 16
_BLOCK = 8192
"""So many amounts stay in the processor's cache."""


class Size:
    """A law is its survival function and the inverse. The rest follows from those."""

    def survival(self, amounts: ArrayLike) -> Floats:
        raise NotImplementedError

    def exceeded(self, levels: ArrayLike) -> Floats:
        """Give the amount that is exceeded with each probability."""
        raise NotImplementedError

    @property
    def tail(self) -> float:
        """The order from which moments are infinite."""
        return math.inf

    @property
    def atoms(self) -> Floats:
        """The amounts that have a probability of their own."""
        return np.empty(0)

    def knots(self) -> Floats:
        """Give amounts that rise from the least loss to the greatest, with `survival` smooth
        between.
        """
        with np.errstate(all="ignore"):
            knots = self.exceeded(np.append(1.0, _LEVELS))
        return knots[knots < 1e140]

    def moment(self, order: int, limit: float = math.inf, retention: float = 0.0) -> float:
        """Give the mean of a power of one loss's part in a layer, by integral."""
        if math.isinf(limit) and self.tail <= order:
            return math.inf
        edges = np.unique(np.clip(np.append(self.knots() - retention, 0.0), 0, limit))
        half = np.diff(edges)[:, None] / 2
        parts = edges[:-1, None] + half * (1 + _NODES)
        total = np.sum(half * _WEIGHTS * parts ** (order - 1) * self.survival(retention + parts))
        if math.isinf(limit):  # Past the last knot a heavy tail is a power law.
            total += edges[-1] ** order * self.survival(retention + edges[-1]) / (self.tail - order)
        return order * float(total)

    def strata(self, count: int) -> Floats:
        """Give one loss from each of `count` equally likely slices of the law, largest first."""
        amounts = np.empty(count)
        for start in range(0, count, _BLOCK):
            middles = np.arange(start + 0.5, min(start + _BLOCK, count))
            amounts[start : start + _BLOCK] = self.exceeded(middles / count)
        if count and not self.atoms.size:
            # The middle of a far slice is well short of its mean, and a heavy tail lives there.
            levels = np.arange(1, min(count, _TOP_STRATA) + 1) / count
            edges = self.exceeded(levels)
            above = levels * edges + [self.moment(1, retention=edge) for edge in edges]
            amounts[: levels.size] = count * np.diff(above, prepend=0.0)
        return amounts


class Parametric(ProgrammeKeys, Size):
    """The law of `origin` plus a positive amount, given that it is over `threshold`."""

    threshold: Amount = 0.0

    @property
    def origin(self) -> float:
        return self.threshold

    def survival(self, amounts: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            over = np.maximum(np.maximum(amounts, self.threshold) - self.origin, 0.0)
            return np.exp(self._log_survival(over) - self._log_kept())

    def exceeded(self, levels: ArrayLike) -> Floats:
        return self.origin + self._exceeded(np.log(levels) + self._log_kept())

    def log_likelihood(self, amounts: Floats) -> float:
        with np.errstate(all="ignore"):
            total = self._log_density(amounts - self.origin).sum() - amounts.size * self._log_kept()
        return float(total) if np.isfinite(total) else -math.inf

    def _log_kept(self) -> float:
        cut = self.threshold - self.origin
        return float(self._log_survival(np.array(cut))) if cut > 0 else 0.0

    def _log_survival(self, over: Floats) -> Floats:
        raise NotImplementedError

    def _log_density(self, over: Floats) -> Floats:
        raise NotImplementedError

    def _exceeded(self, log_levels: Floats) -> Floats:
        raise NotImplementedError


class Pareto(Parametric):
    alpha: Positive
    threshold: Positive

    @property
    def tail(self) -> float:
        return self.alpha

    def _log_survival(self, over: Floats) -> Floats:
        return -self.alpha * np.log1p(over / self.threshold)

    def _log_density(self, over: Floats) -> Floats:
        return np.log(self.alpha / (self.threshold + over)) + self._log_survival(over)

    def _exceeded(self, log_levels: Floats) -> Floats:
        return self.threshold * np.expm1(-log_levels / self.alpha)


class GPD(Parametric):
    shape: float
    scale: Positive

    @property
    def tail(self) -> float:
        return 1 / self.shape if self.shape > 0 else math.inf

    def _log_survival(self, over: Floats) -> Floats:
        if self.shape == 0:
            return -over / self.scale
        return -np.log1p(np.maximum(self.shape * over / self.scale, -1.0)) / self.shape

    def _log_density(self, over: Floats) -> Floats:
        return (1 + self.shape) * self._log_survival(over) - math.log(self.scale)

    def _exceeded(self, log_levels: Floats) -> Floats:
        if self.shape == 0:
            return -self.scale * log_levels
        return self.scale * np.expm1(-self.shape * log_levels) / self.shape


class Shiftable(Parametric):
    shift: Amount = 0.0

    @property
    def origin(self) -> float:
        return self.shift


class Lognormal(Shiftable):
    meanlog: Annotated[float, Field(le=69)]
    sdlog: Annotated[float, Field(gt=0, le=8)]

    def _log_survival(self, over: Floats) -> Floats:
        return special.log_ndtr((self.meanlog - np.log(over)) / self.sdlog)

    def _log_density(self, over: Floats) -> Floats:
        score = (np.log(over) - self.meanlog) / self.sdlog
        return -(score**2) / 2 - np.log(over * self.sdlog * math.sqrt(2 * math.pi))

    def _exceeded(self, log_levels: Floats) -> Floats:
        return np.exp(self.meanlog - self.sdlog * special.ndtri_exp(log_levels))


class Gamma(Shiftable):
    shape: Positive
    scale: Positive

    def _log_survival(self, over: Floats) -> Floats:
        return np.log(special.gammaincc(self.shape, over / self.scale))

    def _log_density(self, over: Floats) -> Floats:
        scaled = over / self.scale
        constant = special.gammaln(self.shape) + math.log(self.scale)
        return special.xlogy(self.shape - 1, scaled) - scaled - constant

    def _exceeded(self, log_levels: Floats) -> Floats:
        return self.scale * special.gammainccinv(self.shape, np.exp(log_levels))


class Weibull(Shiftable):
    shape: Positive
    scale: Positive

    def _log_survival(self, over: Floats) -> Floats:
        return -((over / self.scale) ** self.shape)

    def _log_density(self, over: Floats) -> Floats:
        hazard = math.log(self.shape / self.scale) + (self.shape - 1) * np.log(over / self.scale)
        return hazard + self._log_survival(over)

    def _exceeded(self, log_levels: Floats) -> Floats:
        return self.scale * (-log_levels) ** (1 / self.shape)


class Exponential(Shiftable):
    scale: Positive

    def _log_survival(self, over: Floats) -> Floats:
        return -over / self.scale

    def _log_density(self, over: Floats) -> Floats:
        return -over / self.scale - math.log(self.scale)

    def _exceeded(self, log_levels: Floats) -> Floats:
        return -self.scale * log_levels


class Burr(Shiftable):
    """Its survival function is `(b / (b + x^t))^a`."""

    a: Positive
    b: Annotated[float, Field(gt=0)]
    t: Positive

    @property
    def tail(self) -> float:
        return self.a * self.t

    def _log_survival(self, over: Floats) -> Floats:
        return -self.a * np.logaddexp(0.0, self.t * np.log(over) - math.log(self.b))

    def _log_density(self, over: Floats) -> Floats:
        hazard = math.log(self.a * self.t) - math.log(self.b) + (self.t - 1) * np.log(over)
        return hazard + (1 + 1 / self.a) * self._log_survival(over)

    def _exceeded(self, log_levels: Floats) -> Floats:
        power = -log_levels / self.a
        with np.errstate(divide="ignore"):
            return np.exp((math.log(self.b) + power + np.log(-np.expm1(-power))) / self.t)


SIZES: dict[str, type[Parametric]] = {
    "gpd": GPD,
    "pareto": Pareto,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "weibull": Weibull,
    "exponential": Exponential,
    "burr": Burr,
}
