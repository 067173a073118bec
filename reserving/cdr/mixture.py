"""The future as a mixture of normals, one per posterior draw, and Bayes' rule on it.

When cells are seen, each normal is conditioned on them exactly, and its weight is multiplied by
the likelihood of those same cells.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reserving.support.arrays import Floats, Ints
from reserving.support.cores import chunks, threaded

# Scenario-by-draw blocks of this size stay in the processor's cache.
_BLOCK = 130_000
_FEWEST_SCENARIOS = 24
# Weights below e^-50 count for nothing, and would slow single precision down.
_NEGLIGIBLE = -50.0


@dataclass(frozen=True)
class Mixture:
    """Normal laws of the future log amounts. Arrays run over (component, cell)."""

    weight: Floats
    mean: Floats
    variance: Floats
    factor: Floats
    """The leading columns of each lower Cholesky factor: one for each cell that may be seen."""

    @property
    def next_cells(self) -> int:
        """How many of the leading cells may be seen."""
        return self.factor.shape[2]

    @cached_property
    def whitener(self) -> Floats:
        """The inverse of the square part of `factor`."""
        return np.linalg.inv(self.factor[:, : self.next_cells]).astype(self.factor.dtype)

    def expected(self) -> Floats:
        """Each component's expected amounts."""
        return np.exp(self.mean + self.variance / 2)

    def as_one_normal(self) -> "Mixture":
        """The single normal with the same mean and covariance."""
        seen = self.next_cells
        mean = self.weight @ self.mean
        apart = self.mean - mean
        cross = (apart.T * self.weight) @ apart[:, :seen]
        for part in chunks(len(self.weight), 64):
            factor = self.factor[part].astype(float)
            cross += np.tensordot(self.weight[part], factor @ factor[:, :seen].mT, 1)
        variance = self.weight @ (self.variance + apart**2)
        return Mixture(np.ones(1), mean[None], variance[None], leading_factor(cross[None]))

    def reordered(self, order: Ints, seen: int) -> "Mixture":
        """The cells in another order, of which the first `seen` may be seen."""
        cross = self.factor[:, order].astype(float) @ self.factor[:, order[:seen]].astype(float).mT
        return Mixture(
            self.weight, self.mean[:, order], self.variance[:, order], leading_factor(cross)
        )


def leading_factor(columns: Floats) -> Floats:
    """The leading columns of Cholesky factors, from the leading columns of the covariances."""
    seen = columns.shape[2]
    root = np.linalg.cholesky(columns[:, :seen])
    if seen == columns.shape[1]:
        return root
    return np.concatenate([root, columns[:, seen:] @ np.linalg.inv(root).mT], axis=1)


class Updated(NamedTuple):
    """By scenario and group of components: the weight, and each target's share of its mean."""

    weight: Floats
    amounts: Floats
    effective_size: Floats

    @property
    def expected(self) -> Floats:
        return self.amounts.sum(axis=1)


class Update:
    """The expected `targets` once cells `start` to `stop` are seen, after those before."""

    def __init__(self, mixture: Mixture, start: int, stop: int, targets: Ints) -> None:
        self.targets, self.stop = targets, stop
        # Centred, so that single precision loses nothing that matters.
        self.centre = mixture.weight @ mixture.mean
        mean = mixture.mean - self.centre
        whitener = mixture.whitener[:, :stop, :stop]
        new = whitener[:, start:]
        self.prior = np.log(mixture.weight).astype(np.float32)
        self.normaliser = np.log(np.diagonal(whitener, 0, 1, 2)[:, start:]).sum(1, dtype=np.float32)
        self.surprise = _affine(new, -(new @ mean[:, :stop, None])[..., 0]) * np.float32(0.5**0.5)

        later = targets[targets >= stop]
        loading = mixture.factor[:, later, :stop]
        gain = loading @ whitener
        left = mixture.variance[:, later] - np.vecdot(loading, loading)
        shift = mean[:, later] + left / 2 - (gain @ mean[:, :stop, None])[..., 0]
        self.log_expected = _affine(gain, shift)

    def __call__(self, paths: Floats, log_weight: Floats | None = None, groups: int = 1) -> Updated:
        """`paths` holds log amounts by (scenario, cell).

        `log_weight`, by (scenario, component), carries the earlier cells' weights, and is brought
        up to date in place. Without it nothing of that size is ever held.
        """
        size = max(_BLOCK // len(self.prior), _FEWEST_SCENARIOS)

        def block(part: slice) -> Updated:
            if log_weight is None:
                fresh = np.tile(self.prior, (part.stop - part.start, 1))
                return self._block(paths[part], fresh, groups)
            return self._block(paths[part], log_weight[part], groups)

        blocks = threaded(block, chunks(len(paths), size))
        return Updated(*map(np.concatenate, zip(*blocks, strict=True)))

    def _block(self, paths: Floats, log_weight: Floats, groups: int) -> Updated:
        seen = np.ones((len(paths), self.stop + 1), dtype=np.float32)
        seen[:, :-1] = paths[:, : self.stop] - self.centre[: self.stop]
        work = np.empty_like(log_weight)
        log_weight += self.normaliser
        for cell in self.surprise:
            log_weight -= np.square(np.matmul(seen, cell, out=work), out=work)
        log_weight -= log_weight.max(axis=1, keepdims=True)
        weight = weights(log_weight)

        grouped = weight.reshape(len(paths), groups, -1)
        share = grouped.sum(axis=2).astype(float)
        amounts = np.empty((len(paths), groups, len(self.targets)))
        known = self.targets < self.stop
        amounts[..., known] = share[..., None] * np.exp(paths[:, None, self.targets[known]])
        for place, cell in zip(np.flatnonzero(~known), self.log_expected, strict=True):
            np.exp(np.matmul(seen, cell, out=work), out=work)
            amounts[..., place] = np.vecdot(work.reshape(grouped.shape), grouped)
        amounts[..., ~known] *= np.exp(self.centre[self.targets[~known]])
        total = share.sum(axis=1, keepdims=True)
        return Updated(share / total, amounts / total[..., None], 1 / np.vecdot(weight, weight))


def weights(log_weight: Floats) -> Floats:
    """Weights that add up to 1 in each row, from logs whose largest in each row is 0."""
    weight = np.exp(np.maximum(log_weight, _NEGLIGIBLE))
    weight /= weight.sum(axis=-1, keepdims=True)
    return weight


def _affine(slope: Floats, intercept: Floats) -> Floats:
    """Arranged by (cell, coefficient, component), so that each cell is one matrix product."""
    maps = np.empty((slope.shape[1], slope.shape[2] + 1, len(slope)), dtype=np.float32)
    maps[:, :-1] = slope.transpose(1, 2, 0)
    maps[:, -1] = intercept.T
    return maps
