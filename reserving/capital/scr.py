"""The SCR for reserve risk, by each method side by side."""

import math
from statistics import NormalDist
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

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
    years_of_data: int,
    segment: Segment | int | str | None,
    regulation: Regulation,
    developments: int | None = None,
    paid: tuple[float, float] | Literal["same"] | None = "same",
) -> tuple[dict[str, float], list[str]]:
    """Give each SCR that the inputs allow, and notes on those that their values rule out.

    A method whose input is None is left out without a note. `developments` is in years.
    `paid` is the classical reserve and its one-year error on paid amounts, if those given are not.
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
    if classical_reserve is None or one_year_se is None:
        return scr, notes
    if isinstance(paid, tuple):
        classical_reserve, one_year_se = paid
    credibility = regulation.credibility_factor(segment, years_of_data)
    fewest, left_out = (
        min(regulation.credibility[segment.credibility]),
        f"The {method} SCR is left out",
    )
    if paid is None:
        notes.append(f"{left_out}: it needs paid amounts. Give them with --paid FILE.")
    elif credibility is None:
        notes.append(
            f"{left_out}: it needs {fewest} years of data, and the triangle has {years_of_data}."
        )
    elif developments is not None and developments < fewest:
        notes.append(
            f"{left_out}: it needs {fewest} development years, and the triangle has {developments}."
        )
    elif positive(method, "best estimate", best_estimate) and positive(
        method, "chain-ladder reserve", classical_reserve
    ):
        own_sigma = float(one_year_se / classical_reserve)
        scr[method] = volume * (credibility * own_sigma + (1 - credibility) * segment.reserve_sigma)
    return scr, notes
