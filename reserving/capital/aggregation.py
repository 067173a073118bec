"""Adding up lines' capital: by variance-covariance, and by a copula. Plain arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from reserving.capital.interpolation import Interpolation
from reserving.capital.liability import LEVELS
from reserving.support.arrays import Floats
from reserving.support.weighted import quantile

COPULA_SCENARIOS = 200_000
_BATCHES = 20


def loss_levels(confidence: float) -> Floats:
    """Give the probabilities at which a line's one-year loss is kept for the copula."""
    return np.union1d(LEVELS, [confidence])


def var_covar(scrs: Floats, correlation: Floats) -> Floats:
    """Add up SCRs by variance-covariance, `sqrt(s' R s)`, over the last axis."""
    return np.sqrt(np.maximum(((scrs @ correlation) * scrs).sum(axis=-1), 0))


def sensitivities(scrs: Floats, correlation: Floats) -> Floats:
    """Give the rise in the total SCR for one more unit of each line's SCR."""
    total = float(var_covar(scrs, correlation))
    return correlation @ scrs / total if total else np.zeros(len(scrs))


def euler(scrs: Floats, correlation: Floats) -> Floats:
    """Give each line's part of `var_covar`, along the last axis. The parts add up to it."""
    total = var_covar(scrs, correlation)[..., None]
    return scrs * (scrs @ correlation) / np.where(total > 0, total, 1)


def joined(risks: Sequence[Floats], correlation: Floats) -> Floats:
    """Add up risks by variance-covariance. Each, and the sum, is held in parts by (year, line)."""
    scrs = np.column_stack([parts.sum(axis=1) for parts in risks])
    total = var_covar(scrs, correlation)[:, None]
    slopes = scrs @ correlation / np.where(total > 0, total, 1)
    return np.einsum("yr,ryl->yl", slopes, np.array(risks))


class Copula(NamedTuple):
    scr: float
    mcse: float
    """The error of the copula's own simulation, with the lines' distributions taken as they are."""
    allocation: Floats
    quantiles: Floats
    """The total loss at each of the levels asked for."""


def copula(
    losses: Floats,
    correlation: Floats,
    confidence: float,
    degrees_of_freedom: float | None,
    rng: np.random.Generator,
    levels: Sequence[float] = (),
    scenarios: int = COPULA_SCENARIOS,
) -> Copula:
    """Join lines whose losses are given by (line, `loss_levels`). No degrees gives the Gaussian."""
    grid = loss_levels(confidence)
    alone = losses[:, np.searchsorted(grid, confidence)]
    if len(losses) == 1:
        return Copula(float(alone[0]), 0.0, alone, np.interp(levels, grid, losses[0]))
    law = _TiltedScores(correlation, np.maximum(alone, 0), confidence, degrees_of_freedom)
    loss, reach = Interpolation(law.score(grid), losses), (1 - confidence) / 4
    totals, weights, estimates, shares = [], [], [], np.zeros(len(losses))
    for _ in range(_BATCHES):
        scores, weight = law.draw(scenarios // _BATCHES, rng)
        by_line = loss.at(scores)
        total = by_line.sum(axis=0)
        low, middle, high = quantile(total, weight, confidence + reach * np.arange(-1.0, 2))
        shares += by_line @ (weight * ((low <= total) & (total <= high)))
        totals.append(total)
        weights.append(weight)
        estimates.append(middle)
    wanted = np.append(levels, confidence)
    found = quantile(np.concatenate(totals), np.concatenate(weights), wanted)
    return Copula(
        scr=float(found[-1]),
        mcse=float(np.std(estimates, ddof=1) / np.sqrt(_BATCHES)),
        allocation=shares * (found[-1] / shares.sum()) if shares.sum() else shares,
        quantiles=found[:-1],
    )


class _TiltedScores:
    """Correlated scores, half of them drawn around the SCR's scenario and weighted back.

    The plain half keeps every weight below 2, should large losses also come from elsewhere.
    """

    def __init__(
        self, correlation: Floats, scrs: Floats, confidence: float, degrees: float | None
    ) -> None:
        # Not Cholesky: lines of one segment make the matrix singular.
        values, vectors = np.linalg.eigh(correlation)
        self.root = vectors * np.sqrt(np.where(values > 1e-12, values, 0)) @ vectors.T
        self.degrees = degrees
        far = float(self.score(np.array(confidence)))
        self.scale = 1.0 if degrees is None else 1 / (1 + far**2 / degrees)
        direction = self.root @ scrs
        self.shift = direction * far * np.sqrt(self.scale) / (np.linalg.norm(direction) or 1)

    def score(self, levels: Floats) -> Floats:
        if self.degrees is None:
            return special.ndtri(levels)
        return special.stdtrit(self.degrees, levels)

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Scores by (line, scenario), and each scenario's weight."""
        normals = rng.standard_normal((len(self.shift), size))
        normals[:, size // 2 :] += self.shift[:, None]
        log_ratio = self.shift @ normals - self.shift @ self.shift / 2
        scores = self.root @ normals
        if self.degrees is not None:
            mixing = rng.chisquare(self.degrees, size)
            mixing[size // 2 :] *= self.scale
            log_ratio -= (self.degrees * np.log(self.scale) + mixing * (1 / self.scale - 1)) / 2
            scores /= np.sqrt(mixing / self.degrees)
        return scores, 2 * special.expit(-log_ratio)
