"""Bayes' rule on a mixture of normals, for many scenarios at once.

When cells are seen, each normal is conditioned on them exactly, and its weight is multiplied by
the likelihood of those same cells. This is where a valuation spends its time.
"""

from typing import NamedTuple

import numpy as np

from reserving.cdr.mixture import NEGLIGIBLE, Mixture
from reserving.support.arrays import Floats, Ints
from reserving.support.cores import chunks, threaded

# Scenario-by-draw blocks of this size stay in the processor's cache.
_BLOCK = 80_000
_FEWEST_SCENARIOS = 16
_BLOCKS_PER_TASK = 8
_TASK_ELEMENTS = 1_000_000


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
        mean = (mixture.mean - self.centre).astype(mixture.factor.dtype)
        whitener = mixture.whitener[:, :stop, :stop]
        offset = -(whitener @ mean[:, :stop, None])[..., 0]
        self.prior = np.log(mixture.weight).astype(np.float32)
        normaliser = np.log(np.diagonal(whitener, 0, 1, 2)[:, start:]).sum(axis=1)
        self.likelihood: _Quadratic | _CellByCell = (
            _CellByCell(whitener[:, start:], offset[:, start:], normaliser)
            if start
            else _Quadratic(mixture, whitener, offset, normaliser)
        )

        later = targets[targets >= stop]
        loading = mixture.factor[:, later, :stop]
        left = mixture.variance[:, later] - np.vecdot(loading, loading)
        shift = mean[:, later] + left / 2 + np.vecdot(loading, offset[:, None])
        self.log_expected = _affine(loading @ whitener, shift)

    def __call__(self, paths: Floats, log_weight: Floats | None = None, groups: int = 1) -> Updated:
        """`paths` holds log amounts by (scenario, cell).

        `log_weight`, by (scenario, component), carries the earlier cells' weights, and is brought
        up to date in place. Without it nothing of that size is ever held.
        """
        size = max(_BLOCK // len(self.prior), _FEWEST_SCENARIOS)
        sums = np.empty((len(self.log_expected) + 1, len(paths), groups), dtype=np.float32)
        squares = np.empty(len(paths), dtype=np.float32)

        def task(part: slice) -> None:
            seen = np.ones((part.stop - part.start, self.stop + 1), dtype=np.float32)
            seen[:, :-1] = paths[part, : self.stop] - self.centre[: self.stop]
            logs = self.likelihood(seen)
            logs += self.prior if log_weight is None else log_weight[part]
            logs -= logs.max(axis=1, keepdims=True)
            if log_weight is not None:
                log_weight[part] = logs
            for block in chunks(len(seen), size):
                self._add_up(
                    seen[block], logs[block], sums[:, part][:, block], squares[part][block]
                )

        rows = min(size * _BLOCKS_PER_TASK, _TASK_ELEMENTS // self.likelihood.width)
        list(threaded(task, chunks(len(paths), max(rows, size // _BLOCKS_PER_TASK))))
        total = sums[0].sum(axis=1, keepdims=True, dtype=float)
        share, known = sums[0] / total, self.targets < self.stop
        amounts = np.empty((len(paths), groups, len(self.targets)))
        amounts[..., known] = share[..., None] * np.exp(paths[:, None, self.targets[known]])
        scale = np.exp(self.centre[self.targets[~known]]) / total[..., None]
        amounts[..., ~known] = np.moveaxis(sums[1:], 0, -1) * scale
        return Updated(share, amounts, total[:, 0] ** 2 / squares)

    def _add_up(self, seen: Floats, logs: Floats, sums: Floats, squares: Floats) -> None:
        """Over each group's components: the weights, then each later target times its weight."""
        weight = np.exp(np.clip(logs, NEGLIGIBLE, 0, out=logs), out=logs)
        np.vecdot(weight, weight, out=squares)
        work = np.ones_like(weight)
        grouped, factors = (each.reshape(*sums.shape[1:], -1) for each in (weight, work))
        np.vecdot(grouped, factors, out=sums[0])
        for cell, total in zip(self.log_expected, sums[1:], strict=True):
            np.exp(np.matmul(seen, cell, out=work), out=work)
            np.vecdot(grouped, factors, out=total)


class _CellByCell:
    """The log likelihood by (scenario, component): one product of matrices for each new cell."""

    def __init__(self, slope: Floats, offset: Floats, normaliser: Floats) -> None:
        self.surprise = _affine(slope, offset) * np.float32(0.5**0.5)
        self.normaliser, self.width = normaliser.astype(np.float32), slope.shape[2]

    def __call__(self, seen: Floats) -> Floats:
        logs = np.tile(self.normaliser, (len(seen), 1))
        for block in chunks(len(seen), max(_BLOCK // logs.shape[1], _FEWEST_SCENARIOS)):
            some, these, work = seen[block], logs[block], np.empty_like(logs[block])
            for cell in self.surprise:
                these -= np.square(np.matmul(some, cell, out=work), out=work)
        return logs


class _Quadratic:
    """The same in one product, on the cells' pairwise products. Quicker when all are new."""

    def __init__(self, mixture: Mixture, slope: Floats, offset: Floats, normaliser: Floats) -> None:
        # Whitened by the mixture as a whole, or large terms would cancel in single precision.
        stop = slope.shape[2]
        root = np.eye(stop + 1)
        cells = (
            mixture.mean[:, :stop],
            mixture.variance[:, :stop],
            mixture.factor[:, :stop, :stop],
        )
        root[:stop, :stop] = Mixture(mixture.weight, *cells).as_one_normal().factor[0]
        self.whitener = np.linalg.inv(root).T.astype(np.float32)
        self.pairs = np.triu_indices(stop + 1)
        self.width = len(self.pairs[0])
        self.terms = np.empty((self.width, len(slope)), dtype=np.float32)
        for part in chunks(len(slope), _TASK_ELEMENTS // root.size):
            surprise = np.dstack([slope[part], offset[part]]) @ root
            form = (surprise.mT @ surprise) * (np.eye(stop + 1) / 2 - 1)
            form[:, -1, -1] += normaliser[part]
            self.terms[:, part] = form[:, *self.pairs].T

    def __call__(self, seen: Floats) -> Floats:
        white = self.whitener.T @ seen.T
        return (white[self.pairs[0]] * white[self.pairs[1]]).T @ self.terms


def _affine(slope: Floats, intercept: Floats) -> Floats:
    """Arranged by (cell, coefficient, component), so that each cell is one matrix product."""
    maps = np.empty((slope.shape[1], slope.shape[2] + 1, len(slope)), dtype=np.float32)
    maps[:, :-1] = slope.transpose(1, 2, 0)
    maps[:, -1] = intercept.T
    return maps
