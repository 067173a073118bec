"""The nearest correlation matrix to one that was put together pair by pair."""

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints

_ROUNDING = 1e-12
_CLOSE_ENOUGH, _MOST_ROUNDS = 1e-10, 2000


def nearest_correlation(matrix: Floats, fixed: Flags) -> Floats:
    """Make a matrix positive semi-definite, by moving the pairs that are not `fixed` least.

    Lines with a correlation of 1 must have the same with every other. Where their fixed pairs
    disagree, the highest holds. A matrix that is sound already comes back as it is.
    """
    if np.linalg.eigvalsh(matrix)[0] > -_ROUNDING:
        return matrix
    group = _moving_as_one(matrix)
    count = int(group.max()) + 1
    merged, held = np.eye(count), np.eye(count, dtype=bool)
    for i, j in zip(*np.triu_indices(count, 1), strict=True):
        block = np.ix_(group == i, group == j)
        given = matrix[block][fixed[block]]
        merged[i, j] = merged[j, i] = given.max() if len(given) else matrix[block].mean()
        held[i, j] = held[j, i] = len(given) > 0
    return _alternating_projections(merged, held)[np.ix_(group, group)]


def _moving_as_one(matrix: Floats) -> Ints:
    """Number the groups of lines that a chain of correlations of 1 joins."""
    group = np.arange(len(matrix))
    for i, j in np.argwhere(matrix > 1 - _ROUNDING):
        group[group == group[j]] = group[i]
    return np.unique(group, return_inverse=True)[1]


def _alternating_projections(matrix: Floats, held: Flags) -> Floats:
    """Apply Higham's method (2002), with the entries that are `held` in place of the diagonal."""
    current, correction = matrix, np.zeros(matrix.shape)
    for _ in range(_MOST_ROUNDS):
        values, vectors = np.linalg.eigh(current - correction)
        sound = vectors * np.maximum(values, 0) @ vectors.T
        correction = sound - (current - correction)
        current = np.where(held, matrix, sound)
        if np.abs(current - sound).max() < _CLOSE_ENOUGH:
            break
    # This one is positive semi-definite even if no such matrix has all the held entries.
    scale = np.sqrt(np.diag(sound))
    sound = np.clip((sound + sound.T) / 2 / np.outer(scale, scale), -1, 1)
    np.fill_diagonal(sound, 1)
    return sound
