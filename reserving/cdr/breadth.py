"""What a capital figure rests on. The gate refuses one that rests on a few draws, or one amount."""

import numpy as np

from diagnostics.gate import Breadth
from reserving.cdr.importance import variance_carried
from reserving.cdr.predictive import Predictive
from reserving.cdr.reserves import Reserves
from reserving.cdr.update import Update
from reserving.models.link import LinkModel
from reserving.support.seeds import Stream, generator
from reserving.triangles import Triangle

_SCENARIOS = 200


def breadth(predictive: Predictive, ultimate: Reserves) -> Breadth:
    carried = variance_carried(ultimate)
    found = Breadth(
        weights_ess=_weights_ess(predictive),
        variance_ess=float(carried.sum() ** 2 / (carried @ carried)),
    )
    model = predictive.model
    if not isinstance(model, LinkModel):
        return found
    medians = ultimate.paid + np.median(ultimate.by_origin, axis=0)
    lift = np.abs(ultimate.paid + ultimate.expected).sum() / np.abs(medians).sum()
    may_fall = (model.value or model.triangle.measure) == "incurred"
    return found._replace(
        mean_over_median=float(lift),
        odd_noise=model.odd_noise(predictive.draws),
        unseen_fall=None if may_fall else _unseen_fall(model.triangle, ultimate),
    )


def _unseen_fall(triangle: Triangle, ultimate: Reserves) -> float:
    """Return how far an origin is expected to fall, beyond past falls and its own case reserve."""
    amounts = triangle.amounts
    peaks = np.fmax.accumulate(amounts, axis=1)
    known = (peaks > 0) & ~np.isnan(amounts)
    seen = np.max(1 - amounts[known] / peaks[known], initial=0)
    lowest = ultimate.paid * (1 - seen)
    if triangle.companion is not None:
        lowest = np.fmin(lowest, triangle.companion.latest)
    has_paid = ultimate.paid > 0
    beyond = lowest - (ultimate.paid + ultimate.expected)
    return float(np.max(beyond[has_paid] / ultimate.paid[has_paid], initial=0))


def _weights_ess(predictive: Predictive) -> float:
    """Return the median number of draws that still count once a year's news has been seen."""
    seen, rng = predictive.even_year.next_cells, generator(predictive.seed, Stream.BREADTH)
    mixture = predictive.even_year.of_leading(seen)
    source = np.arange(_SCENARIOS) * len(mixture.weight) // _SCENARIOS
    noise = rng.standard_normal((_SCENARIOS, seen, 1))
    news = mixture.mean[source] + (mixture.factor[source] @ noise)[..., 0]
    weigh = Update(mixture, 0, seen, targets=np.arange(0))
    return float(np.median(weigh(news).effective_size))
