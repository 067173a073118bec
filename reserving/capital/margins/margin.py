"""The risk margin, by every method that the inputs allow."""

from collections.abc import Iterator

import numpy as np

from reserving.capital.margins.cost import cost_of_capital
from reserving.capital.margins.scr_paths import SCR_PATHS, MissingInputError, PathInputs
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.messages import Message

MARGIN_METHODS = tuple(SCR_PATHS)
RESERVE_RISK_ALONE = "reserve risk alone"


class RiskMargin(Frozen):
    """A risk margin. Its `value` is `cost_of_capital x sum(weights x SCRs x discount_factors)`."""

    method: str
    regime: str
    regime_assumed: bool
    value: float
    by_method: dict[str, float]
    cost_of_capital: float
    weights: tuple[float, ...]
    discount_factors: tuple[float, ...]
    """The discount factor for the end of each year: entry t discounts from date t + 1."""
    covers: str = RESERVE_RISK_ALONE
    """The risks in the SCR behind it. A margin to file also has default and operational risk."""


def risk_margin(basis: PathInputs, method: str) -> tuple[RiskMargin, Floats, list[str]]:
    """Give the margin, the SCR path behind it, and notes on what was left out or floored."""
    curve, regime = basis.curve, basis.regime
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


def _notes(basis: PathInputs, method: str, refusals: dict[str, InputError]) -> Iterator[str]:
    for name, refusal in refusals.items():
        if not isinstance(refusal, MissingInputError):
            yield f"The {name} risk margin is left out: {refusal}."
    if "proportional" not in refusals:
        estimate = basis.best_estimate
        outstanding = estimate * basis.curve.discount(np.arange(estimate.size)) / estimate[0]
        if (outstanding < -1e-9).any():
            yield (
                Message(
                    f"The best estimate is below zero at year {np.argmax(outstanding < -1e-9)}. "
                    "The proportional risk margin holds no capital while that lasts, though risk "
                    "remains.",
                    brief="Expected recoveries may make the risk margin too low.",
                )
            )
        if outstanding.max() > 1 + 1e-9:
            yield (
                Message(
                    "Expected recoveries come first, so the best estimate grows to "
                    f"{outstanding.max():,.2f} times today's. The proportional risk margin scales "
                    "the SCR up with it, and may overstate.",
                    brief="Expected recoveries may make the risk margin too high.",
                )
            )
    if method == "percentage":
        yield "The percentage risk margin uses the shares of QIS5. It is a comparison only."
