"""Which draws and which noise the run-off uses, chosen to keep its sampling error small."""

import numpy as np

from reserving.arrays import Floats, Ints
from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.mixture import Mixture
from reserving.cdr.predictive import Predictive, year_ends
from reserving.cdr.reserves import Reserves
from reserving.cdr.sample import systematic

_EFFECTIVE_SIZE = 150
_USUAL_COMPONENTS = (400, 2000)
_FEWEST_COMPONENTS = 40
_FACTOR_ELEMENTS = 30_000_000


def component_count(predictive: Predictive, effective_size: float) -> int:
    """More draws where next year's weights were thin, as far as memory allows."""
    wanted = _EFFECTIVE_SIZE * len(predictive.kept) / effective_size
    allowed = max(_FACTOR_ELEMENTS // predictive.mean.shape[1] ** 2, _FEWEST_COMPONENTS)
    return int(min(np.clip(wanted, *_USUAL_COMPONENTS), allowed))


def representatives(ultimate: Reserves, size: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Some draws and their weights. Those that carry most of the variance are taken more often."""
    carried = ultimate.draw_variances + (ultimate.draw_means - ultimate.mean) ** 2
    chance = (1 / len(carried) + carried / carried.sum()) / 2
    order = np.argsort(carried)
    chosen = order[systematic(chance[order], size, rng.random())]
    return chosen, 1 / chance[chosen] / (1 / chance[chosen]).sum()


def path_noise(mixture: Mixture, paths: int, rng: np.random.Generator) -> Floats:
    """Standard normals by (component, cell, path), for at least `paths` paths in all."""
    components, cells = mixture.mean.shape
    return latin_normals((components, cells, -(-paths // components)), rng)


def latin_normals(shape: tuple[int, int, int], rng: np.random.Generator) -> Floats:
    """Standard normals, stratified along the last axis."""
    from scipy.special import ndtri

    strata = rng.permuted(np.broadcast_to(np.arange(shape[-1]), shape), axis=-1)
    return ndtri((strata + rng.uniform(1e-12, 1, shape)) / shape[-1]).astype(np.float32)


def sd_control(predictive: Predictive, flows: CashFlows, mixture: Mixture, noise: Floats) -> float:
    """A control variate for the SDs after the first year: near 1, and free of any reweighting.

    If each path's own draw were known, the variance left after a year would have a closed form.
    This compares that with what the same paths give.
    """
    last, earned = flows.last, flows.triangle.earned[flows.open]
    stops = np.unique(year_ends(flows.triangle, flows.years))[1:]
    if len(stops) < 2:
        return 1.0
    first = predictive.next_year.factor[:, last].astype(float)
    left = np.exp(predictive.ultimate_covariance[predictive.kept]) - np.exp(first @ first.mT)
    means = predictive.next_year.expected()[:, last] * earned
    exact = np.einsum("ki,kij,kj->k", means, left, means).mean()

    totals = []
    for stop in stops:
        loading = mixture.factor[:, last, :stop]
        shift = loading @ noise[:, :stop] - np.vecdot(loading, loading)[..., None] / 2
        means = mixture.expected()[:, None, last] * earned
        totals.append((means @ np.exp(shift.astype(float)))[:, 0])
    simulated = mixture.weight @ (np.diff(totals, axis=0) ** 2).sum(axis=0).mean(axis=1)
    return float(np.sqrt(exact / simulated))
