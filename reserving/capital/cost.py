"""The cost of holding capital until a run-off ends."""

import numpy as np
from numpy.typing import ArrayLike

from reserving.capital.curve import Curve
from reserving.capital.regulation import Regime


def cost_of_capital(scr_path: ArrayLike, curve: Curve, regime: Regime) -> float:
    """`scr_path[t]` is in money of date t, and its cost falls due a year later."""
    scr = np.asarray(scr_path, dtype=float)
    discount = curve.discount(np.arange(1, scr.size + 1))
    return float(regime.cost_of_capital * np.sum(regime.weights(scr.size) * scr * discount))
