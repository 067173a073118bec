"""Past moves, sorted into cells of age, paid share and size.

A move is one year of one claim. A claim's state is its stage, which is its tenth of paid share or
`CLOSED`, and its bin on a grid of log size.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from reserving.claims.history import ClaimHistory
from reserving.support.arrays import Flags, Floats, Ints

CLOSED, STAGES = 10, 11
BAND_MOVES, CELL_MOVES, SIZE_BANDS = 60, 20, 6
SMALLEST = 0.05
"""A claim under this share of the threshold is settled. Bin 0 holds those."""
STEP = 0.04
"""The width of a bin, in log size."""
_HEADROOM = 30
"""The grid ends at this multiple of the largest claim, and its last bin holds all beyond."""


def join(counts: Ints, least: float) -> Ints:
    """Give each count a band. Neighbours join until they hold `least`.

    The last band takes the rest.
    """
    bands, band, held = np.zeros(len(counts), int), 0, 0
    for place, count in enumerate(counts):
        bands[place], held = band, held + count
        if held >= least:
            band, held = band + 1, 0
    return np.minimum(bands, max(band - 1, 0))


def stage_of(paid_share: Floats, is_open: Flags) -> Ints:
    return np.where(is_open, np.minimum((paid_share * 10).astype(int), 9), CLOSED)


@dataclass(frozen=True)
class SizeGrid:
    """A grid sorts claims into bins of log size."""

    smallest: float
    bins: int

    @property
    def sizes(self) -> Floats:
        """The middle of each bin."""
        return self.smallest * np.exp(STEP * (np.arange(self.bins) - 0.5))

    def bin(self, sizes: ArrayLike) -> Ints:
        ratio = np.multiply(sizes, math.exp(STEP) / self.smallest, dtype=np.float32)
        logs = np.log(ratio.clip(1, math.exp(STEP * (self.bins - 0.5))))
        return (logs * (1 / STEP)).astype(np.intp)

    def state(self, stage: Ints, sizes: ArrayLike) -> Ints:
        return stage * self.bins + self.bin(sizes)


@dataclass(frozen=True, eq=False)
class MoveCells:
    """These are the past moves, in the order of their cells.

    The first move is alone in cell 0, and settles a claim as it stands.
    """

    grid: SizeGrid
    bands: Ints
    """The age band of each age."""
    table: Ints
    """The cell of each age band and state."""
    cell: Ints
    claim: Ints
    year: Ints
    """The column of the history that the move starts from."""
    was_open: Flags
    stirs: Flags
    """A closed claim that changed or reopened. These come first in their cells."""
    factor: Floats
    next_share: Floats
    next_stage: Ints

    @classmethod
    def of(cls, history: ClaimHistory) -> Self:
        sizes, shares = history.sizes, history.paid_shares
        smallest = SMALLEST * history.threshold
        grid = SizeGrid(smallest, int(np.log(_HEADROOM * sizes.max() / smallest) / STEP) + 2)
        claim, year = np.nonzero((history.entered & (sizes >= smallest))[:, : history.last_move])
        before, after = (claim, year), (claim, year + 1)
        stages = stage_of(shares, history.open)
        factor = np.maximum(sizes[after] / sizes[before], 0)
        was_open, age = history.open[before], history.claim_ages[before]
        stirs = ~was_open & ((factor != 1) | history.open[after])
        used = was_open | stirs.any()
        bands = join(np.bincount(age[was_open], minlength=history.ages.max() + 1), BAND_MOVES)

        band, stage, size = bands[age], stages[before], grid.bin(sizes[before]).clip(1)
        table = np.zeros((bands.max() + 1, STAGES, grid.bins), np.intp)
        for number, cells in enumerate(table):
            within = used & (band == number)
            tenths = np.bincount(stage[within], minlength=STAGES)[:CLOSED]
            groups = np.append(join(tenths, max(BAND_MOVES, tenths.sum() / 4)), CLOSED)
            for group in np.unique(groups[stage[within]]):
                edges = _size_edges(size[within & (groups[stage] == group)])
                ranks = np.searchsorted(edges, np.arange(1, grid.bins), side="right")
                cells[groups == group, 1:] = table.max() + 1 + ranks
        cell = table[band, stage, size]
        order = np.flatnonzero(used)[np.lexsort((~stirs[used], cell[used]))]
        return cls(
            grid,
            bands,
            table.reshape(len(table), -1),
            cell=np.append(0, cell[order]),
            claim=np.append(0, claim[order]),
            year=np.append(0, year[order]),
            was_open=np.append(False, was_open[order]),
            stirs=np.append(False, stirs[order]),
            factor=np.append(1.0, factor[order]),
            next_share=np.append(1.0, shares[after][order]),
            next_stage=np.append(CLOSED, stages[after][order]),
        )

    @property
    def counts(self) -> Ints:
        return np.bincount(self.cell)

    def band(self, age: int) -> int:
        """Give an age's band. The last band also serves all later ages."""
        return int(self.bands[min(age, len(self.bands) - 1)])


def _size_edges(bins: Ints) -> list[int]:
    """Give the first bin of each size band but the lowest. Equal sizes stay together."""
    ordered = np.sort(bins)
    count = min(SIZE_BANDS, len(bins) // CELL_MOVES)
    edges = [int(ordered[len(bins) * k // count]) for k in range(count)]
    return [edge for below, edge in pairwise(edges) if edge > below]
