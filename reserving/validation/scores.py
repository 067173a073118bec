"""Where real outcomes fall in predicted distributions."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from reserving.cdr.one_year import movements, revalue
from reserving.classical.benchmarks.bootstrap import bootstrap
from reserving.classical.one_year import next_year, realised_one_year
from reserving.classical.reserves import mack
from reserving.fitting.settings import FitSettings
from reserving.models import Priors, Value
from reserving.models.paid_incurred import PaidIncurredModel
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.weighted import percentile
from reserving.validation.squares import Square
from reserving.valuation.command import RunOptions
from reserving.valuation.fit import Fit
from reserving.valuation.job import RunJob

_QUANTILES = 4000


class Score(Frozen):
    """The scores of one square. `mean`, `sd`, `outcome` and `crps` are of the total ultimate."""

    id: str
    mean: float
    sd: float
    outcome: float
    ultimate_percentile: float
    one_year_percentile: float
    next_year_percentile: float
    crps: float
    premium: float | None
    tries: int


class Calibration(Frozen):
    """How far some percentiles are from uniform. Every figure is in percent."""

    ks: float
    outside_90: float
    above_995: float

    @classmethod
    def of(cls, percentiles: Sequence[float]) -> "Calibration":
        found = np.sort(percentiles)
        steps = np.linspace(0, 100, len(found) + 1)
        return cls(
            ks=max((steps[1:] - found).max(), (found - steps[:-1]).max()),
            outside_90=100 * np.mean((found < 5) | (found > 95)),
            above_995=100 * np.mean(found > 99.5),
        )


def crps(draws: Floats, outcome: float) -> float:
    """Give the continuous ranked probability score of equally likely draws."""
    ordered = np.sort(draws)
    rank = (np.arange(len(draws)) + 0.5) / len(draws)
    return float(2 * np.mean(((outcome < ordered) - rank) * (ordered - outcome)))


def score_model(square: Square, priors: Priors, settings: FitSettings, scenarios: int) -> Score:
    """Fit a square and score it. A fit that fails its checks raises `GateError`."""
    options = replace(RunOptions.of(dict(settings)), priors=priors, scenarios=scenarios)
    if square.incurred is not None:
        options = replace(options, value="paid")
    job = RunJob.prepare(replace(options, triangle=square.known()))
    return score_fit(square, job, job.fit(), settings.value)


def score_fit(square: Square, job: RunJob, fit: Fit, value: Value | None) -> Score:
    """A model of both triangles learns from both, and is scored on the last column of `value`."""
    real = fit.model.future.pick(square.amounts, square.incurred)
    amounts = (
        square.incurred if square.incurred is not None and value == "incurred" else square.amounts
    )
    if isinstance(fit.model, PaidIncurredModel):
        fit = replace(fit, model=fit.model.alone(value or "paid"))
    valuation = job.value(fit)
    view, reserves, predictive = valuation.one_year, valuation.reserves, fit.predictive
    latest, outcome = fit.triangle.latest.sum(), amounts[:, -1].sum()
    diagonal = real[fit.model.future.year == 1]
    realised = revalue(predictive, valuation.flows, diagonal).sum()
    moved = movements(predictive, diagonal).sum()
    return Score(
        id=square.id,
        mean=latest + reserves.mean,
        sd=reserves.sd,
        outcome=outcome,
        ultimate_percentile=reserves.percentile(outcome - latest),
        one_year_percentile=view.percentile(realised),
        next_year_percentile=percentile(view.payments, view.weights, moved),
        crps=crps(reserves.total, outcome - latest),
        premium=_total_premium(square),
        tries=len(fit.attempts),
    )


def score_mack(square: Square) -> Score:
    """Score lognormals with Mack's and Merz-Wüthrich's errors, on cumulative totals."""
    now, later = square.known(), square.known(1)
    figures, latest = mack(now).classical, now.latest.sum()
    mean, outcome = latest + figures.reserve, square.amounts[:, -1].sum()
    payments, payments_se = next_year(now)
    ultimate = _log_law(square, mean, figures.mack_se)
    one_year = _log_law(square, mean, figures.one_year_se)
    quantiles = np.exp([ultimate.inv_cdf(p) for p in (np.arange(_QUANTILES) + 0.5) / _QUANTILES])
    return Score(
        id=square.id,
        mean=mean,
        sd=figures.mack_se,
        outcome=outcome,
        ultimate_percentile=_log_percentile(ultimate, outcome),
        one_year_percentile=_log_percentile(one_year, latest + realised_one_year(now, later)),
        next_year_percentile=_log_percentile(
            _log_law(square, latest + payments, payments_se), later.latest.sum()
        ),
        crps=crps(quantiles, outcome),
        premium=_total_premium(square),
        tries=1,
    )


def score_odp(square: Square, scenarios: int, seed: int) -> Score:
    """Score England and Verrall's bootstrap. Its one-year outcome is the next chain ladder."""
    now, later = square.known(), square.known(1)
    found, weights = bootstrap(now, scenarios, seed), np.full(scenarios, 1 / scenarios)
    latest, outcome = now.latest.sum(), square.amounts[:, -1].sum()
    return Score(
        id=square.id,
        mean=latest + found.ultimate.mean(),
        sd=found.ultimate.std(),
        outcome=outcome,
        ultimate_percentile=percentile(found.ultimate, weights, outcome - latest),
        one_year_percentile=percentile(found.one_year, weights, realised_one_year(now, later)),
        next_year_percentile=percentile(found.next_year, weights, later.latest.sum() - latest),
        crps=crps(found.ultimate, outcome - latest),
        premium=_total_premium(square),
        tries=1,
    )


def _log_law(square: Square, mean: float, se: float) -> NormalDist:
    if not (mean > 0 and se > 0):
        raise InputError(
            f"square {square.id}: no lognormal has a mean of {mean:,.0f} and an error of {se:,.0f}."
        )
    variance = np.log1p((se / mean) ** 2)
    return NormalDist(np.log(mean) - variance / 2, np.sqrt(variance))


def _log_percentile(law: NormalDist, outcome: float) -> float:
    return 100 * law.cdf(np.log(outcome)) if outcome > 0 else 0.0


def _total_premium(square: Square) -> float | None:
    return None if square.premium is None else float(square.premium.sum())
