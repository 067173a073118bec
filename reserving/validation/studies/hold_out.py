"""Hide the latest diagonal, fit the rest, and predict it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from reserving.classical.reserves import mack
from reserving.fitting.posterior import Posterior
from reserving.models import Priors
from reserving.models.base import Forecast
from reserving.support.arrays import Floats, Ints
from reserving.support.cores import chunks
from reserving.support.errors import InputError, money
from reserving.support.frozen import Frozen
from reserving.support.seeds import Stream, generator
from reserving.triangles import Triangle
from reserving.validation.findings import LEVEL, Finding
from reserving.validation.side_fits import Refit, reason

CHECK = "Latest diagonal held out"
_SCENARIOS = 40_000
_ELEMENTS = 2_000_000


class Prediction(Frozen):
    """A movement over the latest period: the real one, and the predicted 5%, 50% and 95%."""

    origin: str
    actual: float
    low: float
    median: float
    high: float
    percentile: float


class HoldOut(Frozen):
    origins: tuple[Prediction, ...]
    total: Prediction
    note: str | None
    incurred: "HoldOut | None" = None
    """The same for the incurred triangle, if the model fits two. The rest is then of paid."""


def hold_out(task: Refit) -> HoldOut | Finding:
    """Predict the latest diagonal, or give the finding that says why that cannot be done."""
    # A short diagonal ends no step of the earlier fit, so the last whole one is held out.
    today = task.triangle.earlier() if task.triangle.short_months else task.triangle
    earlier = today.earlier()
    earlier = replace(earlier, source=f"{today.source} without its latest diagonal")
    fit = replace(
        task, triangle=earlier, priors=earlier_priors(task.priors, task.triangle, earlier)
    ).fit()
    if not fit.gate.passed:
        failure = f"The fit without the latest diagonal failed its gate: {fit.gate.failures}."
        return Finding.not_run("fit", CHECK, failure)
    note = None
    if task.priors.loss_ratio and task.priors.loss_ratio.centre == "expert":
        note = "The experts have seen that diagonal, so this fit is centred on the chain ladder."
    if today is not task.triangle:
        whole = "The last diagonal is short of a year, so this is of the whole one before it."
        note = f"{note} {whole}" if note else whole
    return predict(fit, today, note)


def earlier_priors(priors: Priors, today: Triangle, earlier: Triangle) -> Priors:
    """Give the priors of a period ago. Centres go with the origin, and spreads with its age."""
    sections = priors.to_dict()
    rows = [today.origins.index(origin) for origin in earlier.origins]
    for section, key in (("loss_ratio", "log_sd"), ("level", "half_width")):
        if section in sections:
            spread = priors.per_origin(section, key, today).tolist()
            by_age = dict(zip(today.age, spread, strict=True))
            ages = zip(earlier.age, rows, strict=True)
            sections[section][key] = [by_age.get(age, spread[row]) for age, row in ages]
    steps = len(earlier.developments) - 1
    if priors.factors:
        for key, values in zip(("centre", "log_sd"), priors.selected_factors(today), strict=True):
            given = sections["factors"][key]
            if isinstance(given, dict):
                given = ["data" if np.isnan(value) else float(value) for value in values]
            sections["factors"][key] = given[:steps] if isinstance(given, list) else given
    if priors.loss_ratio and isinstance(priors.loss_ratio.centre, str):
        sections["loss_ratio"]["centre"] = "chain-ladder"
    elif priors.loss_ratio:
        # The earlier triangle may stop a development short of the one that the ratios are for.
        beyond = np.prod([factor or 1 for factor in mack(today).classical.factors[steps:]])
        centres = priors.per_origin("loss_ratio", "centre", today)[rows] / beyond
        sections["loss_ratio"]["centre"] = centres.tolist()
    if any(isinstance(limit, tuple | dict) for _, limit in priors.development or ()):
        # Limits by development are measured from the last one, which may now be another.
        lower, upper = (
            np.append(priors.per_development("development", key, today), 0)
            for key in ("lower", "upper")
        )
        sections["development"] = {
            "lower": (lower[:steps] - upper[steps]).tolist(),
            "upper": (upper[:steps] - lower[steps]).tolist(),
        }
    return Priors.from_dict(sections, priors.source)


def predict(fit: Posterior, today: Triangle, note: str | None = None) -> HoldOut:
    """Place today's diagonal in the forecast of a fit that has not seen it."""
    future, rng = fit.model.future, generator(fit.settings.seed, Stream.HOLD_OUT)
    held = _predict(fit, fit.triangle, today, future.own, rng)
    incurred = None
    if fit.model.paired and fit.triangle.companion and today.companion:
        incurred = _predict(fit, fit.triangle.companion, today.companion, future.companion, rng)
    return held.model_copy(update={"note": note, "incurred": incurred})


def _predict(
    fit: Posterior, earlier: Triangle, today: Triangle, entries: Ints, rng: np.random.Generator
) -> HoldOut:
    future, kept = fit.model.future, today.usable
    if today.dropped_links is not None:
        kept = kept & ~np.pad(today.dropped_links, ((0, 0), (1, 0)))
    origin, development = future.origin[entries], future.development[entries]
    rows = np.array([today.origins.index(name) for name in earlier.origins])[origin]
    cells = np.flatnonzero((development == earlier.age[origin] + 1) & kept[rows, development])
    if not len(cells):
        raise InputError("No amount on the latest diagonal is both usable and predictable.")
    actual, start = today.amounts[rows, development][cells], earlier.latest[origin[cells]]

    mean, covariance = _forecast(fit, entries[cells], rng)
    noise = rng.standard_normal((*mean.shape, -(-_SCENARIOS // len(mean))))
    logs = mean[..., None] + np.linalg.cholesky(covariance) @ noise
    moved = np.exp(logs).mT.reshape(-1, len(cells)) - start
    scores = (np.log(actual) - mean) / np.sqrt(np.diagonal(covariance, 0, 1, 2))
    below, total = ndtr(scores).mean(axis=0), (actual - start).sum()
    return HoldOut(
        origins=tuple(
            _prediction(earlier.origins[origin[cell]], actual[i] - start[i], moved[:, i], below[i])
            for i, cell in enumerate(cells)
        ),
        total=_prediction("total", total, moved.sum(axis=1), (moved.sum(axis=1) < total).mean()),
        note=None,
    )


def _forecast(fit: Posterior, entries: Ints, rng: np.random.Generator) -> Forecast:
    """Give each draw's law of a few entries of the forecast."""
    means, covariances = [], []
    for part in chunks(len(fit.predictive.mean), _ELEMENTS // len(fit.model.future) ** 2):
        law = fit.model.forecast_among({k: v[part] for k, v in fit.draws.items()}, rng, entries)
        means.append(law.mean[:, entries])
        covariances.append(law.covariance)
    return Forecast(np.concatenate(means), np.concatenate(covariances))


def _prediction(origin: str, actual: float, simulated: Floats, below: float) -> Prediction:
    low, median, high = np.quantile(simulated, [0.05, 0.5, 0.95])
    return Prediction(
        origin=origin, actual=actual, low=low, median=median, high=high, percentile=100 * below
    )


def judge_hold_outs(outcome: HoldOut | Finding | Exception) -> Iterator[Finding]:
    yield judge_hold_out(outcome)
    if isinstance(outcome, HoldOut) and outcome.incurred:
        yield judge_hold_out(outcome.incurred, "Latest incurred diagonal held out")


def judge_hold_out(outcome: HoldOut | Finding | Exception, check: str = CHECK) -> Finding:
    if isinstance(outcome, Finding):
        return outcome
    if isinstance(outcome, Exception):
        return Finding.not_run("fit", CHECK, reason(outcome))
    total, origins = outcome.total, outcome.origins

    def p_value(prediction: Prediction) -> float:
        return min(prediction.percentile, 100 - prediction.percentile) / 50

    # The total and the origins share the level between them.
    missed = [row.origin for row in origins if p_value(row) < LEVEL / 2 / len(origins)]
    total_missed = p_value(total) < LEVEL / 2
    inside = sum(5 <= row.percentile <= 95 for row in origins)
    parts = [
        f"The origins that can be predicted moved by {money(total.actual)}, against a median "
        f"forecast of {money(total.median)}: percentile {total.percentile:.1f}.",
        f"{inside} of {len(origins)} fall in their 90% ranges.",
    ]
    if total_missed:
        parts.append("The total is beyond what the model thought possible.")
    if missed:
        parts.append(f"The forecast is far out for origin {', '.join(missed)}.")
    if flagged := total_missed or bool(missed):
        parts.append("Find out what changed in that period.")
    if outcome.note:
        parts.append(outcome.note)
    return Finding.judged("fit", check, flagged, " ".join(parts))
