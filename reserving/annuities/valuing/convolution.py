"""The law of a sum of independent lives, on a grid."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from reserving.annuities.valuing.payments import Outcomes
from reserving.support.arrays import Floats

_NODES, _NODES_A_LIFE = 2**19, 32
"""The nodes span the sum of the lives' ranges. Splitting values adds about 0.01% to a variance."""
_NEGLIGIBLE = 1e-13
_BLOCK, _POOL = 2**16, 2**20


class GridLaw(NamedTuple):
    """A distribution, as the chance of each value on a grid."""

    values: Floats
    """The values rise by even steps."""
    chances: Floats

    def quantiles(self, levels: Floats | float) -> Floats:
        """Each node's chance is spread over the step around it, but the highest is an atom."""
        values, reached = self.values, np.cumsum(self.chances)
        middles = (values[:-1] + values[1:]) / 2
        below = np.interp(levels, np.append(0, reached[:-1]), np.append(values[0], middles))
        return np.where(levels > 1 - self.chances[-1], values[-1], below)


def grid_step(ranges: float, lives: int) -> float:
    """Choose the grid's step for lives whose outcomes spread over `ranges` in all."""
    return ranges / max(_NODES, _NODES_A_LIFE * lives) or 1.0


def convolve(outcomes: Iterable[Outcomes], step: float) -> GridLaw:
    """Add up the lives. The grid counts down from the value with no exit, so that one is exact."""
    top, skipped = 0.0, 0
    waiting: dict[int, list[Floats]] = {}

    def fold(laws: Floats) -> Floats:
        """Halve the number of laws."""
        nonlocal skipped
        laws, cut = _pair_up(laws)
        skipped += cut
        return laws

    for each in _pooled(outcomes):
        top += each.values[:, -1].sum()
        for laws in _on_grid(each, step):
            while len(laws) > 1:
                laws = fold(laws)
            law = laws[0]
            # As in a binary counter, so that only laws of like length meet.
            while others := waiting.pop(len(law).bit_length(), None):
                law = fold(_stacked([law, *others]))[0]
            waiting[len(law).bit_length()] = [law]
    law = np.ones(1)
    for size in sorted(waiting):
        law = fold(_stacked([law, *waiting[size]]))[0]
    chances = np.maximum(law, 0)
    return GridLaw((top - step * (skipped + np.arange(len(law))))[::-1], chances[::-1] / law.sum())


def _pooled(outcomes: Iterable[Outcomes]) -> Iterator[Outcomes]:
    """Give many lives at a time, so that each finds others of its size."""
    pool: list[Outcomes] = []
    for _, alike in groupby(outcomes, key=lambda each: each.values.shape[1]):
        cells = 0
        for each in alike:
            pool.append(each)
            if (cells := cells + each.values.size) > _POOL:
                yield Outcomes(*map(np.concatenate, zip(*pool, strict=True)))
                pool, cells = [], 0
        if pool:
            yield Outcomes(*map(np.concatenate, zip(*pool, strict=True)))
            pool = []


def _on_grid(outcomes: Outcomes, step: float) -> Iterator[Floats]:
    """Give blocks of laws of like length. Two nodes share each value, to keep its mean."""
    nodes = np.maximum(outcomes.releases, 0) * (outcomes.chances > 0) / step
    widths = nodes.max(axis=1).astype(int) + 2
    order = np.argsort(-widths, kind="stable")
    while len(order):
        width = widths[order[0]]
        count = min(np.count_nonzero(1.5 * widths[order] > width), max(_BLOCK // width, 1))
        lives, order = order[:count], order[count:]
        below = nodes[lives].astype(int)
        upper = outcomes.chances[lives] * (nodes[lives] - below)
        cells = (below + width * np.arange(count)[:, None]).ravel()
        laws: Any = np.bincount(cells, (outcomes.chances[lives] - upper).ravel(), count * width)
        laws += np.bincount(cells + 1, upper.ravel(), count * width)
        yield laws.reshape(count, width)


def _stacked(laws: list[Floats]) -> Floats:
    width = max(map(len, laws))
    return np.array([np.pad(law, (0, width - len(law))) for law in laws])


def _pair_up(laws: Floats) -> tuple[Floats, int]:
    """Convolve the laws in pairs, and count how many empty leading nodes were cut in all."""
    length = 2 * laws.shape[1] - 1
    size = fft.next_fast_len(length, real=True)
    spectra = fft.rfft(laws, size)
    half = len(laws) // 2
    spectra[:half] *= spectra[len(laws) - half :]
    sums = fft.irfft(spectra[: len(laws) - half], size)[:, :length]
    reached = np.cumsum(sums.mean(axis=0))
    kept = np.flatnonzero((reached > _NEGLIGIBLE) & (reached < reached[-1] - _NEGLIGIBLE))
    start = int(np.argmax(reached > _NEGLIGIBLE))
    return sums[:, start : kept.max(initial=start) + 2], start * len(sums)
