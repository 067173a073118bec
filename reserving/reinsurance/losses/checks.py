"""How well a fitted law follows the data."""

import numpy as np
from scipy import special

from reserving.reinsurance.losses.counts import Count
from reserving.reinsurance.losses.sizes import Size
from reserving.support.arrays import Flags, Floats
from reserving.support.frozen import Frozen

_FEWEST_EXPECTED, _MOST_CLASSES = 5, 20


class ChiSquared(Frozen):
    value: float
    degrees_of_freedom: int
    """The classes, less one, less the fitted parameters."""
    p_value: float


class Checks(Frozen):
    pp_r2: float
    qq_r2: float
    adjusted_r2: float | None
    """Of the QQ plot."""
    chi2: ChiSquared | None
    """None if the data are too few to leave a degree of freedom, or if some are censored."""


def plotting_positions(count: int) -> Floats:
    return np.arange(1, count + 1) / (count + 1)


def exact_claims(amounts: Floats, censored: Flags) -> tuple[Floats, Floats]:
    """Give the claims that are not censored, rising, and their plotting positions.

    A censored claim passes its weight on to the larger ones, as in Kaplan and Meier's estimate.
    """
    if not censored.any():
        return np.sort(amounts), plotting_positions(amounts.size)
    order = np.lexsort((censored, amounts))
    exact, at_risk = ~censored[order], np.arange(amounts.size, 0, -1)
    return amounts[order][exact], 1 - np.cumprod((at_risk / (at_risk + 1))[exact])


def check_size(
    law: Size, amounts: Floats, parameters: int, censored: Flags | None = None
) -> Checks:
    """Test a law of size against the claims. R2 is about the diagonal, not a fitted line."""
    rising, positions = exact_claims(
        amounts, np.zeros(amounts.size, bool) if censored is None else censored
    )
    count, levels = rising.size, 1 - law.survival(rising)
    qq = _r2(rising, law.exceeded(1 - positions))
    classes = int(np.clip(count // _FEWEST_EXPECTED, 1, _MOST_CLASSES))
    observed = np.histogram(np.clip(levels, 0, 1), classes, (0, 1))[0]
    expected = np.full(classes, count / classes)
    spare = count - parameters - 1
    return Checks(
        pp_r2=_r2(positions, levels),
        qq_r2=qq,
        adjusted_r2=qq - parameters * (1 - qq) / spare if spare > 0 else None,
        chi2=chi_squared(observed, expected, parameters) if count == amounts.size else None,
    )


def check_count(law: Count, counts: Floats, parameters: int) -> ChiSquared | None:
    """Test a law of counts. Neighbouring counts share a class until it expects five years."""
    cumulative, least = law.probabilities().cumsum(), _FEWEST_EXPECTED / counts.size
    tops, reached = [], [0.0]
    for count, level in enumerate(cumulative):
        if min(level - reached[-1], 1 - level) >= least:
            tops.append(count)
            reached.append(level)
    observed = np.bincount(np.searchsorted(tops, counts.round()), minlength=len(reached))
    return chi_squared(observed, counts.size * np.diff([*reached, 1.0]), parameters)


def chi_squared(observed: np.ndarray, expected: Floats, parameters: int) -> ChiSquared | None:
    if (degrees := observed.size - 1 - parameters) < 1:
        return None
    value = float(np.sum((observed - expected) ** 2 / expected))
    return ChiSquared(
        value=value, degrees_of_freedom=degrees, p_value=special.chdtrc(degrees, value)
    )


def _r2(seen: Floats, fitted: Floats) -> float:
    return float(1 - np.sum((seen - fitted) ** 2) / (seen.size * seen.var()))
