"""Where real outcomes fall in predicted distributions."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from reserving.cdr.one_year import movements, revalue
from reserving.classical import chain_ladder, next_year, realised_one_year
from reserving.fitting.settings import FitSettings
from reserving.models import Priors
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.weighted import percentile
from reserving.validation.squares import Square
from reserving.valuation.job import Job

_GRID = 4000


class Score(Frozen):
    """One square. `mean`, `sd`, `outcome` and `crps` are of the total ultimate."""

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
    """In percent."""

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
    """The continuous ranked probability score of equally likely draws."""
    ordered = np.sort(draws)
    rank = (np.arange(len(draws)) + 0.5) / len(draws)
    return float(2 * np.mean(((outcome < ordered) - rank) * (ordered - outcome)))


def score_model(square: Square, priors: Priors, settings: FitSettings, scenarios: int) -> Score:
    """Raises `GateError` if the fit fails its checks."""
    job = Job.prepare(square.known(), priors, scenarios=scenarios, **dict(settings))
    fit = job.fit()
    valuation = job.value(fit)
    view, reserves, predictive = valuation.one_year, valuation.reserves, fit.predictive
    latest, outcome = fit.triangle.latest.sum(), square.amounts[:, -1].sum()
    diagonal = square.amounts[fit.triangle.future][: predictive.next_year.next_cells]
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
    """Lognormals with Mack's and Merz-Wüthrich's errors, on cumulative totals."""
    now, later = square.known(), square.known(1)
    figures, latest = chain_ladder(now).classical, now.latest.sum()
    mean, outcome = latest + figures.reserve, square.amounts[:, -1].sum()
    payments, payments_se = next_year(now)
    ultimate = _log_law(square, mean, figures.mack_se)
    one_year = _log_law(square, mean, figures.one_year_se)
    grid = np.exp([ultimate.inv_cdf(p) for p in (np.arange(_GRID) + 0.5) / _GRID])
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
        crps=crps(grid, outcome),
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
