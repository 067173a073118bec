"""Inverses of many triangular matrices at once. NumPy's general inverse is five times slower."""

import numpy as np

from reserving.support.arrays import Floats
from reserving.support.cores import stop_if_cancelled

_FEW_ELEMENTS = 2_000
"""A stack of blocks this small is not worth halving again."""


def lower_inverse(lower: Floats) -> Floats:
    """Invert a stack of lower triangular matrices, by halves."""
    inverse = np.zeros_like(lower)
    _invert_into(inverse, lower)
    return inverse


def _invert_into(inverse: Floats, lower: Floats) -> None:
    size = lower.shape[1]
    if size == 1:
        inverse[:] = 1 / lower
    elif lower.size <= _FEW_ELEMENTS:
        # An upper triangle needs no exchange of rows, so its zeros stay exact.
        inverse[:] = np.linalg.inv(lower.mT).mT
    else:
        stop_if_cancelled()
        top, foot = slice(size // 2), slice(size // 2, size)
        _invert_into(inverse[:, top, top], lower[:, top, top])
        _invert_into(inverse[:, foot, foot], lower[:, foot, foot])
        inverse[:, foot, top] = -inverse[:, foot, foot] @ lower[:, foot, top] @ inverse[:, top, top]
