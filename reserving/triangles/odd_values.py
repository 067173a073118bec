"""Find the few values that stand far from the rest, such as that of a year with a large claim."""

import numpy as np

from reserving.support.arrays import Flags, Floats

_FAR = 5.0
"""An odd value lies over this many of the others' standard deviations from their mean."""
_SLIGHT = 1e-3


def odd_ones(values: Floats) -> Flags:
    """Mark the odd ones among shares or log factors: at most one in five, or one of three or four.

    The cap keeps a group of like values, such as a season's, from being taken for odd.
    """
    if len(values) < 3:
        return np.zeros(len(values), dtype=bool)
    by_distance = np.argsort(np.abs(values - np.median(values)))
    suspects = by_distance[-max(len(values) // 5, 1) :]
    others = np.delete(values, suspects)
    odd = np.zeros(len(values), dtype=bool)
    limit = max(_FAR * float(others.std(ddof=1)), _SLIGHT)
    odd[suspects] = np.abs(values[suspects] - others.mean()) > limit
    return odd
