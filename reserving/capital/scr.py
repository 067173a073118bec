"""The SCR for reserve risk, by each method side by side."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from reserving.capital.own_volatility import OwnVolatility
from reserving.capital.regulation import Regulation, Segment
from reserving.support.arrays import Floats
from reserving.support.errors import InputError


def lognormal_excess(variation: ArrayLike, confidence: float) -> Floats:
    """Give the quantile less the mean, for a lognormal with mean 1 and this SD."""
    log_sd = np.sqrt(np.log1p(np.square(variation)))
    return np.maximum(np.expm1(NormalDist().inv_cdf(confidence) * log_sd - log_sd**2 / 2), 0.0)


def scr_by_method(
    *,
    bayesian: float | None,
    best_estimate: float,
    classical_reserve: float | None,
    one_year_se: float | None,
    expert_reserve: float | None,
    own: OwnVolatility | None,
    segment: Segment | int | str | None,
    regulation: Regulation,
) -> tuple[dict[str, float], list[str]]:
    """Give each SCR that the inputs allow, and notes on those that their values rule out.

    A method whose input is None is left out without a note. `own` is None with no paid amounts.
    """
    for value in (bayesian, best_estimate, classical_reserve, one_year_se, expert_reserve):
        if value is not None and not math.isfinite(value):
            raise InputError(f"An SCR needs finite reserves and errors, and one is {value}.")
    scr = {} if bayesian is None else {"bayesian": float(bayesian)}
    notes: list[str] = []

    def positive(method: str, what: str, amount: float) -> bool:
        if amount <= 0:
            notes.append(
                f"The {method} SCR is left out: it needs a positive {what}, and that is "
                f"{amount:,.6g}."
            )
        return amount > 0

    for method, what, reserve in (
        ("merz-wuthrich", "chain-ladder reserve", classical_reserve),
        ("merz-wuthrich-expert", "experts' reserve", expert_reserve),
    ):
        if reserve is None or one_year_se is None or not positive(method, what, reserve):
            continue
        variation = one_year_se / reserve
        scr[method] = reserve * float(lognormal_excess(variation, regulation.confidence))
        if (
            variation > 1
            and scr[method] < NormalDist().inv_cdf(regulation.confidence) * one_year_se
        ):
            notes.append(
                f"The {method} SCR understates the risk: the one-year error is {variation:,.1f} "
                f"times the {what}, too wide for a lognormal."
            )

    if segment is None:
        return scr, notes
    segment = regulation.segment(segment)
    volume = regulation.sigma_multiple * float(best_estimate)
    if positive("standard-formula", "best estimate", best_estimate):
        scr["standard-formula"] = volume * segment.reserve_sigma

    method = "undertaking-specific"
    if own is None:
        if classical_reserve is not None:
            notes.append(
                f"The {method} SCR is left out: it needs paid amounts. Give them with --paid FILE."
            )
    elif objection := own.objection(segment, regulation):
        notes.append(f"The {method} SCR is left out: {objection}.")
    elif positive(method, "best estimate", best_estimate):
        scr[method] = volume * own.sigma(segment, regulation)
    return scr, notes
