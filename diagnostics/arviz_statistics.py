"""R-hat, effective sample sizes and E-BFMI, as ArviZ computes them.

Every array here runs over (chain, draw). A statistic that is undefined is NaN.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

ARVIZ_MODULE = "arviz_stats.base"
"""This takes a second or more to import, so a caller may want to do that ahead of time."""
# ArviZ needs four draws in a chain to split it in two.
_FEWEST_DRAWS = 4
_TAILS = (0.05, 0.95)


def r_hat_and_ess(draws: NDArray[Any]) -> tuple[float, float, float]:
    """Return the rank-normalised R-hat, the bulk ESS and the tail ESS of one quantity."""
    from arviz_stats.base import array_stats

    # ArviZ works on ranks, so it would give an infinite draw a sound-looking value.
    if draws.shape[1] < _FEWEST_DRAWS or not np.isfinite(draws).all():
        return math.nan, math.nan, math.nan
    with np.errstate(all="ignore"):
        return (
            float(array_stats.rhat(draws, method="rank")) if len(draws) > 1 else math.nan,
            float(array_stats.ess(draws, method="bulk")),
            float(array_stats.ess(draws, method="tail", prob=_TAILS)),
        )


def bfmi(energy: NDArray[Any]) -> NDArray[Any]:
    """Return each chain's E-BFMI: how far its energy moves in a step, against its whole spread."""
    from arviz_stats.base import array_stats

    with np.errstate(all="ignore"):
        return array_stats.bfmi(energy)
