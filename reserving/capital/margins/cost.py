"""The cost of holding capital until a run-off ends, and how long that is."""

import numpy as np
from numpy.typing import ArrayLike

from reserving.capital.discounting.curve import Curve
from reserving.capital.regulation import Regime
from reserving.support.errors import InputError


def cost_of_capital(scr_path: ArrayLike, curve: Curve, regime: Regime) -> float:
    """Add up the cost of each year's SCR. It is in money of date t, and falls due a year later."""
    scr = np.asarray(scr_path, dtype=float)
    discount = curve.discount(np.arange(1, scr.size + 1))
    return float(regime.cost_of_capital * np.sum(regime.weights(scr.size) * scr * discount))


def modified_duration(
    cash_flows: ArrayLike, times: ArrayLike, curve: Curve, regime: Regime | None = None
) -> float:
    """Give the relative fall in present value for a parallel rise in the spot rates.

    With a regime, each year that a payment waits counts for that year's weight.
    """
    flows, times = np.asarray(cash_flows, dtype=float), np.asarray(times, dtype=float)
    if flows.shape != times.shape:
        raise InputError(f"There are {flows.size} cash flows and {times.size} payment times.")
    discount = curve.discount(times)
    value = flows @ discount
    if not value > 0:
        raise InputError(
            f"A duration needs a positive best estimate, and the cash flows are worth {value:,.6g}."
        )
    waited = times
    if regime is not None:
        weights = regime.weights(int(times.max()) + 1)
        waited = np.clip(times[:, None] - np.arange(weights.size), 0, 1) @ weights
    one_year_discount = discount ** (1 / np.where(times > 0, times, 1))
    return float(np.sum(waited * flows * discount * one_year_discount) / value)
