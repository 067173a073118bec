"""Put a distribution around a reserve that was chosen: a model's, or one of stated volatility."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from reserving.capital.liability import LEVELS, Law, Liability
from reserving.capital.margins.assessment import with_margin
from reserving.capital.scr import lognormal_excess
from reserving.capital.terms import Terms
from reserving.options.selecting import Recentre
from reserving.support.errors import money
from reserving.support.messages import Message

_SCORES = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
_NO_MARGIN = {"run_off": None, "risk_margin": None, "joint": None}


def recentred(
    model: Liability,
    payments: Sequence[float],
    times: Sequence[float],
    terms: Terms,
    recentre: Recentre = "scale",
    **described: Any,
) -> Liability:
    """Give a model's liability with other payments, its laws scaled or shifted to their value.

    `described` replaces fields of the liability, such as its `parts`.
    """
    best_estimate = float(np.array(payments) @ terms.curve.discount(np.array(times)))
    if math.isclose(best_estimate, model.best_estimate, rel_tol=1e-12):
        best_estimate = model.best_estimate
    scale, warnings = 1.0, tuple(described.pop("warnings", model.warnings))
    if recentre == "scale" and best_estimate != model.best_estimate:
        if min(best_estimate, model.best_estimate) > 0:
            scale = best_estimate / model.best_estimate
        else:
            warnings += (
                f"The distribution is shifted and not scaled, since the selected best estimate, "
                f"{money(best_estimate)}, and the model's, {money(model.best_estimate)}, are not "
                "both above zero.",
            )
    shift = best_estimate - scale * model.best_estimate
    found: dict[str, Any] = {
        "payments": tuple(payments),
        "times": tuple(times),
        "best_estimate": best_estimate,
        "best_estimate_mcse": scale * model.best_estimate_mcse,
        "scr": None if model.scr is None else scale * model.scr,
        "scr_mcse": scale * model.scr_mcse,
        "warnings": warnings,
    }
    for name in ("ultimate", "one_year"):
        if law := getattr(model, name):
            quantiles = scale * np.array(law.quantiles) + shift
            found[name] = Law(sd=scale * law.sd, quantiles=quantiles.tolist())
    # The model has no news in any further years, so there the SCR runs off with the payments.
    years = math.ceil(max(times, default=0) - 1e-9)
    for name, first in (("later_scrs", 1), ("mean_path_scr", 0), ("cdr_sd", 0)):
        if (path := getattr(model, name)) is not None:
            longer = max(years - first - len(path), 0) if tuple(times) != model.times else 0
            found[name] = tuple(np.pad(scale * np.array(path), (0, longer)).tolist())
    notes = tuple(dict.fromkeys(described.pop("notes", model.notes)))
    liability = with_margin(model.model_copy(update=found | described | _NO_MARGIN), terms)
    return liability.model_copy(update={"notes": tuple(dict.fromkeys(notes + liability.notes))})


def lognormal_liability(
    payments: Sequence[float],
    times: Sequence[float],
    volatility: float,
    terms: Terms,
    **described: Any,
) -> Liability:
    """Give a liability whose one-year law is lognormal, with this coefficient of variation.

    `described` holds fields of the liability: `kind`, `model`, and any others. The SCR runs off
    with the best estimate. A best estimate below zero has the same law around it as its size would.
    """
    best_estimate = float(np.array(payments) @ terms.curve.discount(np.array(times)))
    size, log_sd = abs(best_estimate), math.sqrt(math.log1p(volatility**2))
    quantiles = best_estimate + size * np.expm1(log_sd * _SCORES - log_sd**2 / 2)
    liability = Liability(
        payments=tuple(payments),
        times=tuple(times),
        best_estimate=best_estimate,
        one_year=Law(sd=size * volatility, quantiles=quantiles.tolist()),
        scr=size * float(lognormal_excess(volatility, terms.regulation.confidence)),
        **described,
    )
    if best_estimate > 0:
        return with_margin(liability, terms)
    # The other methods divide by the best estimate, so the path is given to them whole.
    owed = np.abs(liability.best_estimates(terms.curve))
    later = owed[1:] * (liability.scr or 0) / size if size else 0 * owed[1:]
    warning = Message(
        f"The best estimate is {money(best_estimate)}, which is not above zero. The SCR is that "
        "of an amount of the same size, and runs off with it under any method of the margin."
    )
    found = {"later_scrs": tuple(later.tolist()), "warnings": (*liability.warnings, warning)}
    return with_margin(
        liability.model_copy(update=found), replace(terms, margin="full", joint=False)
    )
