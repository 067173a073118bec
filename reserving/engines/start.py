"""Find where NUTS should start, so that it needs almost no warm-up.

The posterior's mode gives the place, and the curvature there gives the metric. Neither changes the
posterior that is sampled, and the gate judges the draws as it does any others.
"""

import numpy as np

from reserving.engines.base import Density, Start
from reserving.support.arrays import Floats
from reserving.support.cores import stop_if_cancelled

_SEARCHES = 10
_SMALL_STEP = 1e-4
_WIDE_STEP = 1.5
"""The curvature is measured again this many SDs from the mode, where the chains will be."""
_LEAST_WIDE_CURVATURE = 0.6
"""That second measure may be near zero by chance. It is at least this share of the first."""
_NEGLIGIBLE_MODE = 15.0
"""A mode whose log density is this far below the best one's gets no chain."""
_OVERDISPERSION = 2.0
_DRAWS_PER_PARAMETER = 8
"""An earlier metric counts as this many draws for each parameter."""


def near_the_mode(density: Density, chains: int, rng: np.random.Generator) -> Start | None:
    """Return a start for each chain, or None if the posterior has no clear mode.

    Modes are sought from several random points, and every other chain starts near the one that
    is farthest from the best. So if the chains do not pass between the two, R-hat shows it.
    """
    modes = []
    for seed in rng.integers(2**31 - 1, size=_SEARCHES):
        stop_if_cancelled()
        if (mode := density.mode(int(seed))) is not None:
            modes.append(mode)
    if not modes:
        return None
    best = max(modes, key=lambda mode: mode.log_density)
    root = _root(density, best.point, np.eye(len(best.point)), _SMALL_STEP)
    if root is None:
        return None
    wider = _root(density, best.point, root, _WIDE_STEP, _LEAST_WIDE_CURVATURE)
    root = root if wider is None else wider
    rivals = [m.point for m in modes if m.log_density > best.log_density - _NEGLIGIBLE_MODE]
    farthest = max(
        rivals, key=lambda point: np.abs(np.linalg.solve(root, point - best.point)).sum()
    )
    centres = np.resize([best.point, farthest], (chains, len(root)))
    points = centres + rng.standard_normal(centres.shape) @ root.T * np.sqrt(_OVERDISPERSION)
    is_sound = np.isfinite(density.gradients(points)).all(axis=1, keepdims=True)
    covariance = root @ root.T
    return Start(np.where(is_sound, points, centres), (covariance + covariance.T) / 2)


def where_they_ended(draws: Floats, log_density: Floats, earlier: Start) -> Start:
    """Return a start at the ends of some chains, which are given by (chain, draw, parameter).

    Their covariance describes a skewed posterior better than the mode's curvature does. The
    `earlier` metric is kept in part, since a few draws give a noisy one. A chain that is stuck at
    a negligible density gives way to another. Any other disagreement is kept for the gate to see.
    """
    height = log_density.mean(axis=1)
    sound = draws[height > height.max() - _NEGLIGIBLE_MODE]
    pooled = sound.reshape(-1, draws.shape[2])
    trust = len(pooled) / (len(pooled) + _DRAWS_PER_PARAMETER * pooled.shape[1])
    covariance = trust * np.cov(pooled.T) + (1 - trust) * earlier.covariance
    return Start(np.resize(sound[:, -1], draws[:, -1].shape), (covariance + covariance.T) / 2)


def serves(start: Start, density: Density) -> bool:
    """Say whether a start that was found for another posterior can serve this one."""
    return bool(np.isfinite(density.gradients(start.points)).all())


def _root(
    density: Density, centre: Floats, axes: Floats, step: float, least: float = 0
) -> Floats | None:
    """Return a root of the covariance that the curvature implies, or None if it is not positive.

    The curvature comes from the gradients a `step` either way along each column of `axes`.
    """
    below, above = np.split(density.gradients(centre + step * np.vstack([-axes.T, axes.T])), 2)
    curvature = (below - above) @ axes / (2 * step)
    if not np.isfinite(curvature).all():
        return None
    values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
    values = np.maximum(values, least)
    return axes @ (vectors / np.sqrt(values)) if values[0] > 0 else None
