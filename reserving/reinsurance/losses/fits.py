"""Maximum likelihood for sizes and counts, and the other laws that the data allow."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from reserving.reinsurance.losses.counts import Count, NegativeBinomial, Poisson, RoundedNormal
from reserving.reinsurance.losses.limits import ClaimSample
from reserving.reinsurance.losses.sizes import SIZES, Parametric
from reserving.support.arrays import Floats
from reserving.support.errors import InputError

_DRAWS, _DEGREES = 1000, 6


class _Search(NamedTuple):
    """A search gives a law's parameters from coordinates and a typical amount `m`."""

    parameters: Callable[[Any, float], dict[str, float]]
    start: tuple[float, ...]
    bounds: tuple[tuple[float, float], ...]


def _shape_and_scale(p: Any, m: float) -> dict[str, float]:
    return {"shape": math.exp(p[0]), "scale": m * math.exp(p[1])}


def _burr(p: Any, m: float) -> dict[str, float]:
    t = math.exp(p[2])
    return {"a": math.exp(p[0]), "b": math.exp(min(t * (math.log(m) + p[1]), 700)), "t": t}


_WIDE = (-25.0, 25.0)
_SEARCHES = {
    "gpd": _Search(
        lambda p, m: {"shape": float(p[0]), "scale": m * math.exp(p[1])},
        (0.2, 0.0),
        ((-0.99, 5), _WIDE),
    ),
    "pareto": _Search(lambda p, m: {"alpha": math.exp(p[0])}, (0.0,), (_WIDE,)),
    "lognormal": _Search(
        lambda p, m: {"meanlog": math.log(m) + float(p[0]), "sdlog": math.exp(p[1])},
        (0.0, 0.0),
        ((-40, 25), (-8, 2)),
    ),
    "gamma": _Search(_shape_and_scale, (0.0, 0.0), ((-7, 10), _WIDE)),
    "weibull": _Search(_shape_and_scale, (0.0, 0.0), ((-3, 5), (-60, 25))),
    "exponential": _Search(lambda p, m: {"scale": m * math.exp(p[0])}, (0.0,), (_WIDE,)),
    "burr": _Search(_burr, (0.0, 0.0, 0.5), ((-5, 5), (-12, 12), (-2, 3))),
}


class SizeFit(NamedTuple):
    law: Parametric
    parameters: dict[str, float]
    at_edge: bool
    """The likelihood still rises at the end of a parameter's range."""
    point: Floats
    law_at: Callable[[Floats], Parametric]


def fit_size(
    name: str, claims: ClaimSample | Floats, threshold: float, excess: bool = False
) -> SizeFit:
    """Fit a law to the claims over a threshold, by maximum likelihood.

    With `excess`, the law is that of the amount over the threshold, and is not truncated.
    """
    sample = claims if isinstance(claims, ClaimSample) else ClaimSample.of(claims)
    amounts, exact = sample.amounts, sample.amounts[~sample.censored]
    search, kind = _SEARCHES[name], SIZES[name]
    fixed = {"threshold": threshold} | (
        {"shift": threshold} if excess and "shift" in kind.model_fields else {}
    )
    origin = threshold if excess or "shift" not in kind.model_fields else 0.0
    if np.unique(exact).size <= len(search.start):
        raise InputError(
            f"too few different claims are over {threshold:,.10g}. Lower the threshold"
        )
    if name == "pareto" and threshold <= 0:
        raise InputError("it needs a threshold above zero")
    typical = float(np.median(amounts[amounts > origin] - origin))

    def law_at(point: Floats) -> Parametric:
        return kind.model_construct(None, **search.parameters(point, typical), **fixed)

    def cost(point: Floats) -> float:
        return min(-sample.log_likelihood(law_at(point)) / amounts.size, 1e300)

    has_closed_form = math.isinf(sample.maximum)
    if name == "pareto" and has_closed_form:
        point = -np.log([np.log(amounts / threshold).sum() / exact.size])
    elif name == "exponential" and has_closed_form:
        point = np.log([(amounts - threshold).sum() / exact.size / typical])
    elif excess and name not in ("gpd", "pareto", "exponential") and amounts.min() <= threshold:
        raise InputError("some claims have no excess over the threshold. Fit it truncated")
    else:
        point = np.array(search.start)
        for width in (0.5, 0.01):  # A simplex can collapse early, so it starts twice.
            simplex = np.vstack([point, point + width * np.eye(point.size)])
            settings = {"xatol": 1e-7, "fatol": 1e-11, "initial_simplex": simplex, "maxfev": 1500}
            point = optimize.minimize(
                cost, point, method="Nelder-Mead", bounds=search.bounds, options=settings
            ).x
    at_edge = bool(np.abs(np.transpose(search.bounds) - point).min() < 1e-3)
    return SizeFit(law_at(point), search.parameters(point, typical), at_edge, point, law_at)


def fit_count(name: str, counts: Floats) -> Count:
    """Fit a law to yearly counts. They are as-if, so they need not be whole."""
    mean, variance = float(counts.mean()), float(counts.var())
    if name == "poisson":
        return Poisson(mean=mean)
    if name == "normal" and variance > 0:
        return RoundedNormal(mean=mean, variance=variance)
    if variance <= mean * (1 + 1e-6):
        raise InputError("the yearly counts vary too little for it. Take the Poisson")

    def law_at(log_excess: float) -> Count:
        return NegativeBinomial(mean=mean, variance=mean * (1 + math.exp(log_excess)))

    best = optimize.minimize_scalar(
        lambda x: -law_at(x).log_probability(counts).sum(), bounds=(-14, 10), method="bounded"
    )
    return law_at(best.x)


def likely_laws(
    fit: SizeFit, sample: ClaimSample, rng: np.random.Generator
) -> tuple[list[Parametric], Floats] | None:
    """Draw laws with their weights under a flat prior, or None if the likelihood has no peak."""

    def height(point: Floats) -> float:
        return sample.log_likelihood(fit.law_at(np.clip(point, -30, 30)))

    def bend(i: Floats, j: Floats) -> float:
        signs = ((1, 1), (1, -1), (-1, 1), (-1, -1))
        return -sum(a * b * height(fit.point + a * i + b * j) for a, b in signs) / 4e-6

    steps = 1e-3 * np.eye(fit.point.size)
    curvature = np.array([[bend(i, j) for i in steps] for j in steps])
    if fit.at_edge or not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature).min() <= 0:
        return None
    # Student's tails are heavier than the likelihood's, so no weight runs away.
    scores = rng.standard_normal((_DRAWS, fit.point.size))
    scores /= np.sqrt(rng.chisquare(_DEGREES, (_DRAWS, 1)) / _DEGREES)
    points = fit.point + scores @ np.linalg.cholesky(np.linalg.inv(curvature)).T
    proposal = -(_DEGREES + fit.point.size) / 2 * np.log1p(np.sum(scores**2, axis=1) / _DEGREES)
    weights = special.softmax([height(point) for point in points] - proposal)
    kept = weights > 1e-9
    return [fit.law_at(point) for point in points[kept]], weights[kept]
