"""R-hat and effective sample sizes, as defined by Vehtari and others (2021).

The tests hold them to ArviZ's, whose import alone would take a third of a run.
Draws run over (chain, draw).
"""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

Draws = NDArray[Any]


def mixing(draws: Draws) -> tuple[float, float, float]:
    """The rank-normalised R-hat, the bulk ESS and the tail ESS. NaN where undefined."""
    if draws.shape[1] < 4 or not np.isfinite(draws).all():
        return math.nan, math.nan, math.nan
    half = draws.shape[1] // 2
    split = np.concatenate([draws[:, :half], draws[:, -half:]])
    scores, folded = _normal_scores(split), _normal_scores(np.abs(split - np.median(split)))
    with np.errstate(all="ignore"):
        r_hat = max(_r_hat(scores), _r_hat(folded)) if len(draws) > 1 else math.nan
        tail = min(_ess(1.0 * (split <= edge)) for edge in np.quantile(draws, [0.05, 0.95]))
        return r_hat, _ess(scores), tail


def bfmi(energy: Draws) -> Draws:
    """By chain: how far the energy moves in one transition, against how far it has to go."""
    with np.errstate(all="ignore"):
        return (np.diff(energy) ** 2).mean(axis=1) / energy.var(axis=1, ddof=1)


@lru_cache(maxsize=4)
def _blom(count: int) -> Draws:
    """The normal score of each rank from 1 to `count`, by halves, since ties share their ranks."""
    ranks = np.arange(2, 2 * count + 1) / 2
    return np.array(list(map(NormalDist().inv_cdf, (ranks - 3 / 8) / (count + 1 / 4))))


def _normal_scores(draws: Draws) -> Draws:
    _, place, ties = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    return _blom(draws.size)[2 * ties.cumsum() - ties - 1][place].reshape(draws.shape)


def _variances(chains: Draws) -> tuple[float, float]:
    """Within a chain, and of the posterior as all the chains estimate it."""
    within = chains.var(axis=1, ddof=1).mean()
    return within, within * (1 - 1 / chains.shape[1]) + chains.mean(axis=1).var(ddof=1)


def _r_hat(chains: Draws) -> float:
    within, whole = _variances(chains)
    return float(np.sqrt(whole / within))


def _ess(chains: Draws) -> float:
    if np.ptp(chains) == 0:
        return chains.size
    length, (within, whole) = chains.shape[1], _variances(chains)
    spectrum = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=0))[:length] / length
    correlation = np.append(1, 1 - (within - covariance[1:]) / whole)
    # Geyer's rule: add up pairs of lags while they are positive, and never let them rise.
    pairs = correlation[: max((length - 1) // 2, 1) * 2].reshape(-1, 2).sum(axis=1)
    stop = np.argmax(np.append(pairs[:-1] <= 0, True))
    last = correlation[2 * stop] if pairs[stop] >= 0 else max(correlation[2 * stop], 0)
    time = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1 + last
    return float(chains.size / max(time, 1 / math.log10(chains.size)))
