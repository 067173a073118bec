"""Bayes' rule on a mixture of normals, for many scenarios at once.

When cells are seen, each normal is conditioned on them exactly, and its weight is multiplied by
the likelihood of those same cells. This is where a valuation spends its time.
"""

import math
from typing import NamedTuple

import numpy as np

from reserving.cdr.mixture import NEGLIGIBLE, Mixture
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.cores import chunks, stop_if_cancelled, threaded

# Tiles of scenarios by components, of this size, stay in the processor's cache.
_TILE = 60_000
_WIDEST = 500
_CHUNK_ELEMENTS = 1_000_000
# A draw that a scenario rules out may expect anything of it, and must still count for nothing.
_FARTHEST = np.float32(-NEGLIGIBLE / 2)


class Updated(NamedTuple):
    """This holds the posterior after each scenario, summed within groups of components."""

    weight: Floats
    """Each group's posterior weight, by (scenario, group)."""
    amounts: Floats
    """Each group's part of the targets' means, by (scenario, group, target)."""
    effective_size: Floats

    @property
    def expected(self) -> Floats:
        return self.amounts.sum(axis=1)


class Update:
    """An update gives the expected `targets` once cells `start` to `stop` have been seen too.

    The components are taken in equal `groups`, or else in as many as suit the cache.
    """

    def __init__(
        self, mixture: Mixture, start: int, stop: int, targets: Ints, groups: int | None = None
    ) -> None:
        self.targets, self.stop, count = targets, stop, len(mixture.weight)
        groups = groups or math.ceil(count / _WIDEST)
        self.groups = chunks(count, math.ceil(count / groups))
        # Centred, so that single precision loses nothing that matters.
        self.centre = mixture.weight @ mixture.mean
        mean = (mixture.mean - self.centre).astype(mixture.factor.dtype)
        whitener = mixture.whitener[:, :stop, :stop]
        offset = -(whitener @ mean[:, :stop, None])[..., 0]
        normaliser = np.log(np.diagonal(whitener, 0, 1, 2)[:, start:]).sum(axis=1)
        if start == 0:
            normaliser += np.log(mixture.weight)
        normaliser -= normaliser.mean()
        self.likelihood: _Quadratic | _CellByCell = (
            _CellByCell(whitener[:, start:], offset[:, start:], normaliser)
            if start
            else _Quadratic(mixture, whitener, offset, normaliser)
        )

        stop_if_cancelled()
        later = targets[targets >= stop]
        loading = mixture.factor[:, later, :stop]
        left = mixture.variance[:, later] - np.vecdot(loading, loading)
        shift = mean[:, later] + left / 2 + np.vecdot(loading, offset[:, None])
        self.log_expected = _affine(loading @ whitener, shift)
        self.steepest = np.maximum(self.log_expected.max(axis=2), -self.log_expected.min(axis=2))

    def __call__(self, paths: Floats, log_weight: Floats | None = None) -> Updated:
        """Update the mixture on each of `paths`, which holds log amounts by (scenario, cell).

        `log_weight`, by (scenario, component), starts at 0 and carries the weights from one update
        to the next, in place. Without it nothing of that size is ever held.
        """
        sums = np.empty((len(self.groups), len(self.log_expected) + 3, len(paths)), np.float32)

        def task(rows: slice) -> None:
            seen = np.ones((rows.stop - rows.start, self.stop + 1), dtype=np.float32)
            seen[:, :-1] = paths[rows, : self.stop] - self.centre[: self.stop]
            features = self.likelihood.features(seen)
            is_near = (np.abs(seen) @ self.steepest.T).max(axis=0) < _FARTHEST
            for group, into in zip(self.groups, sums[..., rows], strict=True):
                stop_if_cancelled()
                logs = self.likelihood(features, group)
                if log_weight is not None:
                    logs += log_weight[rows, group]
                    log_weight[rows, group] = logs
                self._add_up(seen, is_near, logs, group, into)

        size = min(_TILE // self.groups[0].stop, _CHUNK_ELEMENTS // self.likelihood.width)
        list(threaded(task, chunks(len(paths), size)))
        top, weight, squares = sums.T[:, :3].swapaxes(0, 1)
        later = sums.T[:, 3:].mT
        scale = np.exp(np.maximum(top - top.max(axis=1, keepdims=True), NEGLIGIBLE), dtype=float)
        scale /= np.vecdot(scale, weight)[:, None]
        share, known = scale * weight, self.targets < self.stop
        amounts = np.empty((*share.shape, len(self.targets)))
        amounts[..., known] = share[..., None] * np.exp(paths[:, None, self.targets[known]])
        amounts[..., ~known] = later * scale[..., None] * np.exp(self.centre[self.targets[~known]])
        return Updated(share, amounts, 1 / np.vecdot(scale**2, squares))

    def _add_up(
        self, seen: Floats, is_near: Flags, logs: Floats, group: slice, sums: Floats
    ) -> None:
        """Fill `sums` for one group of components.

        Its rows are the greatest log weight and then, relative to that weight, the sums of the
        weights, of their squares and of each weighted target. `is_near` marks the targets that no
        component can put beyond `_FARTHEST`.
        """
        logs -= np.max(logs, axis=1, out=sums[0])[:, None]
        weight = np.exp(np.clip(logs, NEGLIGIBLE, 0, out=logs), out=logs)
        work = np.empty_like(weight)
        np.vecdot(weight, np.ones(weight.shape[1], np.float32), out=sums[1])
        np.vecdot(weight, weight, out=sums[2])
        for cell, near, total in zip(self.log_expected[..., group], is_near, sums[3:], strict=True):
            np.matmul(seen, cell, out=work)
            if not near:
                # `minimum` is twice as slow against one number.
                np.clip(work, -np.inf, _FARTHEST, out=work)
            np.vecdot(weight, np.exp(work, out=work), out=total)


class _CellByCell:
    """This gives log likelihoods by (scenario, component), with a matrix product for each cell."""

    def __init__(self, slope: Floats, offset: Floats, normaliser: Floats) -> None:
        self.surprise = _affine(slope, offset)
        self.surprise *= np.float32(0.5**0.5)
        self.normaliser, self.width = normaliser.astype(np.float32), slope.shape[2]

    def features(self, seen: Floats) -> Floats:
        return seen

    def __call__(self, seen: Floats, group: slice) -> Floats:
        logs = np.tile(self.normaliser[group], (len(seen), 1))
        work = np.empty_like(logs)
        for cell in self.surprise[..., group]:
            logs -= np.square(np.matmul(seen, cell, out=work), out=work)
        return logs


class _Quadratic:
    """This gives the same log likelihoods in one product, on the cells' pairwise products.

    It is the quicker of the two when all the cells are new.
    """

    def __init__(self, mixture: Mixture, slope: Floats, offset: Floats, normaliser: Floats) -> None:
        # Whitened by the mixture as a whole, or large terms would cancel in single precision.
        stop = slope.shape[2]
        root = np.eye(stop + 1)
        root[:stop, :stop] = mixture.of_leading(stop).as_one_normal().factor[0]
        self.whitener = np.linalg.inv(root).astype(np.float32)
        self.pairs = np.triu_indices(stop + 1)
        self.width = len(self.pairs[0])
        self.terms = np.empty((self.width, len(slope)), dtype=np.float32)
        for part in chunks(len(slope), _TILE // root.size):
            stop_if_cancelled()
            surprise = np.dstack([slope[part], offset[part]]) @ root
            form = (surprise.mT @ surprise) * (np.eye(stop + 1) / 2 - 1)
            form[:, -1, -1] += normaliser[part]
            self.terms[:, part] = form[:, *self.pairs].T

    def features(self, seen: Floats) -> Floats:
        white = self.whitener @ seen.T
        return (white[self.pairs[0]] * white[self.pairs[1]]).T

    def __call__(self, features: Floats, group: slice) -> Floats:
        return features @ self.terms[:, group]


def _affine(slope: Floats, intercept: Floats) -> Floats:
    """Arrange linear maps by (cell, coefficient, component), so each cell is one matrix product."""
    maps = np.empty((slope.shape[1], slope.shape[2] + 1, len(slope)), dtype=np.float32)
    maps[:, :-1] = slope.transpose(1, 2, 0)
    maps[:, -1] = intercept.T
    return maps
