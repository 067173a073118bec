"""The future as a mixture of normals, one per posterior draw."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reserving.support.arrays import Floats, Ints
from reserving.support.cores import chunks
from reserving.support.triangular import lower_inverse

_CHUNK_ELEMENTS = 400_000
# Weights below e^-50 count for nothing, and would slow single precision down.
NEGLIGIBLE = -50.0


@dataclass(frozen=True)
class Mixture:
    """A mixture is a weighted set of normal laws of the future log amounts.

    Its arrays run over (component, cell).
    """

    weight: Floats
    mean: Floats
    variance: Floats
    factor: Floats
    """The leading columns of each lower Cholesky factor: one for each cell that may be seen."""

    @property
    def next_cells(self) -> int:
        """The number of leading cells that may be seen."""
        return self.factor.shape[2]

    @cached_property
    def whitener(self) -> Floats:
        """The inverse of the square part of `factor`."""
        return lower_inverse(self.factor[:, : self.next_cells])

    def forget_whitener(self) -> None:
        """Free the memory of `whitener`, which is worked out again if it is needed."""
        vars(self).pop("whitener", None)

    def expected(self) -> Floats:
        """Return each component's expected amounts."""
        return np.exp(self.mean + self.variance / 2)

    def of_leading(self, cells: int) -> "Mixture":
        """Return the mixture of only the first so many cells, all of which may be seen."""
        factor = self.factor[:, :cells, :cells]
        return Mixture(self.weight, self.mean[:, :cells], self.variance[:, :cells], factor)

    def as_one_normal(self) -> "Mixture":
        """Return the single normal that has the mixture's mean and covariance."""
        seen = self.next_cells
        mean = self.weight @ self.mean
        apart = self.mean - mean
        cross = (apart.T * self.weight) @ apart[:, :seen]
        for part in chunks(len(self.weight), _CHUNK_ELEMENTS // self.factor[0].size):
            factor = self.factor[part] * np.sqrt(self.weight[part, None, None])
            cross += np.tensordot(factor, factor[:, :seen], ((0, 2), (0, 2)))
        variance = self.weight @ (self.variance + apart**2)
        return Mixture(np.ones(1), mean[None], variance[None], leading_factor(cross[None]))

    def given(self, logs: Floats, cells: Ints, seen: int) -> "Mixture":
        """Return the mixture of the later `cells`, given that the leading ones are `logs`.

        In the result, the first `seen` cells may be seen.
        """
        stop = len(logs)
        whitener = self.whitener[:, :stop, :stop]
        apart = (logs - self.mean[:, :stop]).astype(whitener.dtype)
        noise = (whitener @ apart[..., None])[..., 0].astype(float)
        log_weight = np.log(self.weight) - np.vecdot(noise, noise) / 2
        log_weight += np.log(np.diagonal(whitener, 0, 1, 2)).sum(axis=1, dtype=float)
        factor = self.factor[:, cells, : stop + seen]
        loading = factor[..., :stop].astype(float)
        return Mixture(
            weights(log_weight),
            self.mean[:, cells] + np.vecdot(loading, noise[:, None]),
            self.variance[:, cells] - np.vecdot(loading, loading),
            factor[..., stop:],
        )

    def reordered(self, order: Ints, seen: int) -> "Mixture":
        """Return the mixture with its cells in `order`, of which the first `seen` may be seen."""
        cross = self.factor[:, order].astype(float) @ self.factor[:, order[:seen]].astype(float).mT
        return Mixture(
            self.weight, self.mean[:, order], self.variance[:, order], leading_factor(cross)
        )


def leading_factor(columns: Floats) -> Floats:
    """Compute the leading columns of Cholesky factors from those of the covariances."""
    seen = columns.shape[2]
    root = np.linalg.cholesky(columns[:, :seen])
    if seen == columns.shape[1]:
        return root
    return np.concatenate([root, columns[:, seen:] @ lower_inverse(root).mT], axis=1)


def weights(log_weight: Floats) -> Floats:
    """Turn log weights into weights that add up to 1 in each row."""
    weight = log_weight - log_weight.max(axis=-1, keepdims=True)
    np.exp(np.clip(weight, NEGLIGIBLE, 0, out=weight), out=weight)
    weight /= weight.sum(axis=-1, keepdims=True)
    return weight
