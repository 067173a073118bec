"""Rounding that keeps a stored chart small, and that the eye cannot see."""

import numpy as np
from numpy.typing import ArrayLike

from reserving.support.arrays import Floats

_DIGITS = 4


def rounded(values: ArrayLike) -> Floats:
    """Round values to a ten-thousandth of their spread, or finer."""
    values = np.asarray(values, dtype=float)
    known = values[np.isfinite(values)]
    if not known.size or not np.ptp(known):
        return values
    return values.round(_DIGITS - int(np.floor(np.log10(np.ptp(known)))))
