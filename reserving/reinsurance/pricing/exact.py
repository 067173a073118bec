"""The price of one layer without simulation: by integral, or by FFT if it has annual terms."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import fft

from reserving.reinsurance.layers import annual_limit, layer, reinstated, sums
from reserving.reinsurance.losses.counts import Count
from reserving.reinsurance.losses.sizes import Size
from reserving.support.arrays import Floats

_POINTS, _MOST_POINTS = 8192, 2**18
_STEPS_IN_A_CLAIM = 200
_PADDING, _TILT = 3, 24.0
"""What wraps round the padded transform is damped by `exp(-_TILT)`."""


class ExactRecovery(NamedTuple):
    """These are the moments of a year's recovery, found without simulation."""

    mean: float
    variance: float
    reinstated: float
    """The mean reinstatement premium, as a share of the initial one."""
    method: str


def exact_layer(
    sources: Sequence[tuple[Count, Size]],
    limit: float,
    retention: float,
    aad: float = 0.0,
    aal: float = math.inf,
    rates: Sequence[float] | None = None,
) -> ExactRecovery | None:
    """Price a layer by integral, or by Fourier transform if it has annual terms.

    It gives None if the annual terms are so far above a claim that no lattice holds both.
    """
    aal = annual_limit(limit, aal, None if rates is None else len(rates))
    if aal > 50 * limit:
        aal = min(aal, limit * sum(count.probabilities().size for count, _ in sources))
    cap = min(limit, aad + aal)
    mean = variance = hits = 0.0
    for count, size in sources:
        claims, spread = count.moments()
        first, second = (size.moment(order, cap, retention) for order in (1, 2))
        mean += claims * first
        variance += claims * (second - first**2) + first**2 * spread
        hits += claims * float(size.survival(retention))
    reach = aad if math.isinf(aal) else aad + aal
    if not (reach and mean):
        return ExactRecovery(mean, variance, 0.0, "integral")

    cap = min(cap, reach)
    wanted = min(reach / _POINTS, max(mean / hits / _STEPS_IN_A_CLAIM, reach / _MOST_POINTS))
    if wanted > mean / hits / 10:
        return None
    atoms = np.concatenate([layer(size.atoms, cap, retention) for _, size in sources])
    step = _step(cap, atoms, wanted)
    totals = step * np.arange(math.ceil(reach / step - 1e-6))
    chances = _annual_law(sources, retention, round(cap / step), step, totals.size)
    if math.isinf(aal):
        # The lattice need only hold the years that end under the deductible.
        short = aad - totals
        first = mean - aad + float(chances @ short)
        second = variance + (mean - aad) ** 2 - chances @ short**2
        return ExactRecovery(max(first, 0.0), max(float(second - first**2), 0.0), 0.0, "fft")
    chances = np.append(chances, max(1 - chances.sum(), 0.0))
    recovered = np.append(layer(totals, aal, aad), aal)
    first = max(float(chances @ recovered), 0.0)
    premiums = max(float(chances @ reinstated(recovered, limit, rates or ())), 0.0)
    return ExactRecovery(
        first, max(float(chances @ (recovered - first) ** 2), 0.0), premiums, "fft"
    )


def _step(cap: float, atoms: Floats, wanted: float) -> float:
    """Choose the lattice's step, at most `wanted`.

    The cap falls on the lattice, and so does every atom if it can.
    """
    parts = 1
    for atom in np.unique(atoms)[:100]:
        parts = math.lcm(parts, Fraction(atom / cap).limit_denominator(10**6).denominator)
    unit = cap / parts if parts < 2 * cap / wanted else cap
    return unit / math.ceil(unit / wanted)


def _annual_law(
    sources: Sequence[tuple[Count, Size]], retention: float, cells: int, step: float, points: int
) -> Floats:
    """Give the probabilities that a year's loss to the layer is 0, 1, 2, ... steps."""
    length = fft.next_fast_len(_PADDING * max(points, cells + 1), real=True)
    damping = np.exp(-_TILT / length * np.arange(max(points, cells + 1)))
    transform = np.ones(length // 2 + 1, complex)
    for count, size in sources:
        # Differences of the survival function's mean over each cell keep the claim's mean.
        claim = -np.diff(_cell_means(size, retention, cells, step), prepend=1.0, append=0.0)
        transform *= count.generating(fft.rfft(claim * damping[: cells + 1], length))
    return fft.irfft(transform, length)[:points] / damping[:points]


def _cell_means(size: Size, retention: float, cells: int, step: float) -> Floats:
    knots = (size.knots() - retention) / step
    edges = np.union1d(np.arange(cells + 1), knots[(knots > 0) & (knots < cells)])
    widths = np.diff(edges)
    gauss = 0.5 + np.array([[-0.5], [0.5]]) / math.sqrt(3)
    heights = size.survival(retention + step * (edges[:-1] + widths * gauss)).mean(axis=0)
    return sums(edges[:-1].astype(int), widths * heights, cells)
