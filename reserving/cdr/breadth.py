"""How many of the draws a capital figure rests on. The gate refuses one that rests on few."""

import numpy as np

from diagnostics.gate import Breadth
from reserving.cdr.importance import variance_carried
from reserving.cdr.mixture import lower_inverse, weights
from reserving.cdr.predictive import Predictive
from reserving.cdr.reserves import Reserves
from reserving.support.cores import chunks
from reserving.support.seeds import Stream, generator

_SCENARIOS = 200
_CHUNK_ELEMENTS = 2_000_000


def breadth(predictive: Predictive, ultimate: Reserves) -> Breadth:
    carried = variance_carried(ultimate)
    return Breadth(
        weights_ess=_weights_ess(predictive),
        variance_ess=float(carried.sum() ** 2 / (carried @ carried)),
    )


def _weights_ess(predictive: Predictive) -> float:
    """Return the median number of draws that still count once a year's news has been seen."""
    mixture, rng = predictive.even_year, generator(predictive.seed, Stream.BREADTH)
    count, seen = len(mixture.weight), mixture.next_cells
    source = np.arange(_SCENARIOS) * count // _SCENARIOS
    mean = mixture.mean[:, :seen] - mixture.mean[:, :seen].mean(axis=0)
    noise = rng.standard_normal((_SCENARIOS, seen, 1))
    news = mean[source] + (mixture.factor[source, :seen] @ noise)[..., 0]

    log_weight = np.empty((count, _SCENARIOS))
    for part in chunks(count, _CHUNK_ELEMENTS // news.size):
        whitener = lower_inverse(mixture.factor[part, :seen])
        surprise = whitener @ (news.T - mean[part, :, None]).astype(whitener.dtype)
        height = np.log(np.diagonal(whitener, 0, 1, 2)).sum(axis=1, keepdims=True)
        log_weight[part] = height - (surprise**2).sum(axis=1) / 2
    return float(np.median(1 / (weights(log_weight.T) ** 2).sum(axis=1)))
