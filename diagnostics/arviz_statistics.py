"""R-hat, effective sample sizes and E-BFMI, as ArviZ computes them.

Every array here runs over (chain, draw). A statistic that is undefined is NaN.
"""

import math
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

# ArviZ needs four draws in a chain to split it in two.
_FEWEST_DRAWS = 4
_TAILS = (0.05, 0.95)


@cache
def import_in_background() -> threading.Thread:
    """Start to import ArviZ, which takes a second or more, and return the thread that does it.

    Join that thread before you import anything else that is large: two threads that import the
    same packages can find them half made.
    """

    def load() -> None:
        # The first real use imports it again, and raises the error where the user can see it.
        with suppress(Exception):
            import_module("arviz_stats.base")

    thread = threading.Thread(target=load, name="import ArviZ", daemon=True)
    thread.start()
    return thread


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
