"""The risk margin, by every method that the inputs allow."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict

from reserving.capital.cost import cost_of_capital
from reserving.capital.curve import Curve
from reserving.capital.regulation import Regime, Regulation, Segment
from reserving.capital.scr_paths import SCR_PATHS, Basis, MissingInputError
from reserving.support.arrays import Floats
from reserving.support.errors import InputError

MARGIN_METHODS = tuple(SCR_PATHS)
RESERVE_RISK_ALONE = "reserve risk alone"


class RiskMargin(BaseModel):
    """`value` is `cost_of_capital x sum(weights x SCR path x discount_factors)`."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    method: str
    regime: str
    regime_assumed: bool
    value: float
    by_method: dict[str, float]
    cost_of_capital: float
    weights: tuple[float, ...]
    discount_factors: tuple[float, ...]
    """For the end of each year: entry t discounts from date t + 1."""
    covers: str = RESERVE_RISK_ALONE
    """The risks in the SCR behind it. A margin to file also has default and operational risk."""


def risk_margin(
    *,
    method: str,
    best_estimate: ArrayLike,
    cash_flows: ArrayLike | None,
    times: ArrayLike | None,
    cdr_sd: ArrayLike | None,
    scr: float,
    later: ArrayLike | None,
    mean_path: ArrayLike | None,
    curve: Curve,
    regime: Regime,
    segment: Segment | int | str | None,
    regulation: Regulation,
) -> tuple[RiskMargin, Floats, list[str]]:
    """The margin, the SCR path behind it, and notes on what was left out or floored.

    Paths run from t = 0. `best_estimate` and `mean_path` are in money of date t, and
    `cdr_sd` is a present value. `cash_flows` are undiscounted and fall at `times`, in years.
    `scr` is today's, and `later` the expected SCR from t = 1.
    """
    if method not in SCR_PATHS:
        raise InputError(f"'{method}' is not a margin method. Give one of {', '.join(SCR_PATHS)}.")
    full = _finite(np.append(scr, () if later is None else later), "SCR path")
    basis = Basis(
        best_estimate=_while_open(_finite(best_estimate, "best estimate path"), full.size),
        cash_flows=None if cash_flows is None else _finite(cash_flows, "cash flows"),
        times=None if times is None else _finite(times, "payment times"),
        cdr_sd=None if cdr_sd is None else _finite(cdr_sd, "yearly standard deviations"),
        opening_scr=max(float(scr), 0.0),
        full=None if later is None else full,
        mean_path=None if mean_path is None else _finite(mean_path, "expected path's SCR"),
        curve=curve,
        regime=regime,
        segment=None if segment is None else regulation.segment(segment),
        confidence=regulation.confidence,
    )
    # First, so that a short curve is refused as such and not as the fault of one method.
    curve.discount(basis.best_estimate.size)

    paths, refusals = {}, {}
    for name, project in SCR_PATHS.items():
        try:
            paths[name] = project(basis)
        except InputError as refusal:
            refusals[name] = refusal
    if method in refusals:
        raise InputError(
            f"The {method} risk margin cannot be computed: {refusals[method]}."
            + (f" These inputs allow --margin {', '.join(paths)}." if paths else "")
        )

    by_method = {name: cost_of_capital(path, curve, regime) for name, path in paths.items()}
    years = paths[method].size
    margin = RiskMargin(
        method=method,
        regime=regime.name,
        regime_assumed=regime.assumed,
        value=by_method[method],
        by_method=by_method,
        cost_of_capital=regime.cost_of_capital,
        weights=tuple(regime.weights(years)),
        discount_factors=tuple(curve.discount(np.arange(1, years + 1))),
    )
    return margin, paths[method], list(_notes(basis, method, refusals))


def _finite(values: ArrayLike, what: str) -> Floats:
    array = np.asarray(values, dtype=float)
    if array.ndim != 1 or array.size == 0 or not np.isfinite(array).all():
        raise InputError(f"The risk margin needs the {what} as one or more finite numbers.")
    return array


def _while_open(best_estimate: Floats, simulated_years: int) -> Floats:
    """One entry a year, whether or not the path came with the zero that closes it."""
    open_years = np.flatnonzero(np.abs(best_estimate) > 1e-12 * np.abs(best_estimate).max())
    years = max(simulated_years, open_years.max(initial=0) + 1)
    return np.append(best_estimate, np.zeros(years))[:years]


def _notes(basis: Basis, method: str, refusals: dict[str, InputError]) -> Iterator[str]:
    for name, refusal in refusals.items():
        if not isinstance(refusal, MissingInputError):
            yield f"The {name} risk margin is left out: {refusal}."
    if "proportional" not in refusals:
        estimate = basis.best_estimate
        outstanding = estimate * basis.curve.discount(np.arange(estimate.size)) / estimate[0]
        if (outstanding < -1e-9).any():
            yield (
                f"The best estimate is below zero at year {np.argmax(outstanding < -1e-9)}. The "
                "proportional risk margin holds no capital while that lasts, though risk remains."
            )
        if outstanding.max() > 1 + 1e-9:
            yield (
                f"Expected recoveries come first, so the best estimate grows to "
                f"{outstanding.max():,.2f} times today's. The proportional risk margin scales the "
                "SCR up with it, and may overstate."
            )
    if method == "percentage":
        yield "The percentage risk margin uses the shares of QIS5. It is a comparison only."
