"""Where real outcomes fall in predicted distributions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from pydantic import Field
from scipy import special

from reserving.cdr.one_year import movements, revalue
from reserving.classical.benchmarks.bootstrap import bootstrap
from reserving.classical.one_year import next_year, realised_one_year
from reserving.classical.part_year.curve import earned_by_column
from reserving.classical.projection import diagonals_per_year
from reserving.classical.reserves import mack
from reserving.fitting.settings import FitSettings
from reserving.models import Priors, Value
from reserving.models.paid_incurred import PaidIncurredModel
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.weighted import percentile, quantile
from reserving.triangles import Triangle
from reserving.validation.backtesting.clustering import BreachTest, Clusters
from reserving.validation.squares import Square
from reserving.valuation.command import RunOptions
from reserving.valuation.fit import Fit
from reserving.valuation.job import RunJob

KEPT_SCORES = np.linspace(-4.5, 4.5, 91)
"""The normal scores at which a square's distributions are kept, to be joined into a total."""
_EVEN_LEVELS = (np.arange(4000) + 0.5) / 4000


class Score(Frozen):
    """The scores of one square. `mean`, `sd`, `outcome` and `crps` are of the total ultimate.

    `outcome`, `ultimate_percentile` and `crps` are None while a cut triangle's is not known.
    """

    id: str
    mean: float
    sd: float
    outcome: float | None
    ultimate_percentile: float | None
    one_year_percentile: float
    next_year_percentile: float
    crps: float | None
    premium: float | None
    tries: int
    insurer: str = ""
    line: str = ""
    year: str = ""
    last_development: str | None = None
    """The development that stands for the ultimate."""
    one_year_loss: float | None = None
    """The estimate of the ultimate a year on, less the mean forecast of it."""
    scr: float | None = None
    """The 99.5th percentile of that loss, undiscounted."""
    one_year_crps: float | None = None


class Loss(Frozen):
    """The distribution of an amount less its mean forecast, and what that came to."""

    quantiles: tuple[float, ...]
    """The quantiles at `KEPT_SCORES`."""
    outcome: float

    def at(self, levels: Floats) -> Floats:
        return np.interp(special.ndtri(levels), KEPT_SCORES, self.quantiles)


class Scored(Frozen):
    """A square's scores, with all that is needed to add it to its insurer's other lines."""

    score: Score
    one_year: Loss
    ultimate: Loss | None


class Calibration(Frozen):
    """How far some percentiles are from uniform. Every share is in percent."""

    ks: float
    outside_90: float
    above_995: float
    outside_50: float | None = None
    above_95: float | None = None
    above_999: float | None = None
    below_005: float | None = None
    """The share below the 0.5th percentile."""
    outcomes: int | None = None
    crps_per_mille: float | None = None
    """The mean of CRPS over total premium, times 1,000."""
    errors: dict[str, float] = Field(default_factory=dict)
    """The standard error of each of those figures by its name, clustered by insurer and year."""
    breaches: BreachTest | None = None
    """The test of the outcomes above the 99.5th percentile."""

    @classmethod
    def of(cls, percentiles: Sequence[float], clusters: Clusters | None = None) -> "Calibration":
        """Measure some percentiles. Without `clusters`, they are taken to be independent."""
        found = np.asarray(percentiles, dtype=float)
        clusters = clusters or Clusters(np.arange(len(found)), np.zeros(len(found), dtype=int))
        ordered, steps = np.sort(found), np.linspace(0, 100, len(found) + 1)
        events = {
            "outside_50": (found < 25) | (found > 75),
            "outside_90": (found < 5) | (found > 95),
            "above_95": found > 95,
            "above_995": found > 99.5,
            "above_999": found > 99.9,
            "below_005": found < 0.5,
        }
        errors = {name: clusters.error(100.0 * event) for name, event in events.items()}
        return cls(
            ks=max((steps[1:] - ordered).max(), (ordered - steps[:-1]).max()),
            outcomes=len(found),
            # An error of zero only says that the event never happened.
            errors={name: error for name, error in errors.items() if error},
            breaches=BreachTest.of(events["above_995"], clusters, 0.005),
            **{name: 100 * event.mean() for name, event in events.items()},
        )

    @classmethod
    def where_known(
        cls,
        percentiles: Sequence[float | None],
        clusters: Clusters,
        scores: Sequence[float | None] = (),
        premiums: Sequence[float | None] = (),
    ) -> "Calibration | None":
        """Measure those that are not None, with the CRPS `scores` of those that have premium."""
        values = np.array(percentiles, dtype=float)
        if not (known := ~np.isnan(values)).any():
            return None
        found = cls.of(values[known].tolist(), clusters.among(known))
        score, premium = np.array(scores, dtype=float), np.array(premiums, dtype=float)
        if not (priced := ~np.isnan(score) & (premium > 0)).any():
            return found
        relative, errors = 1000 * score[priced] / premium[priced], dict(found.errors)
        if (error := clusters.among(priced).error(relative)) is not None:
            errors["crps_per_mille"] = error
        return found.model_copy(update={"crps_per_mille": float(relative.mean()), "errors": errors})


class _Forecast(NamedTuple):
    """The predicted distribution of a reserve, by its mean, its quantiles and its percentiles."""

    mean: float
    quantiles: Callable[[Floats], Floats]
    percentile: Callable[[float], float]

    @classmethod
    def of_draws(cls, mean: float, draws: Floats, weights: Floats) -> "_Forecast":
        return cls(mean, partial(quantile, draws, weights), partial(percentile, draws, weights))

    def loss(self, outcome: float) -> Loss:
        quantiles = self.quantiles(special.ndtr(KEPT_SCORES)) - self.mean
        return Loss(quantiles=tuple(quantiles), outcome=outcome - self.mean)

    def crps(self, outcome: float) -> float:
        return crps(self.quantiles(_EVEN_LEVELS), outcome)


def crps(draws: Floats, outcome: float) -> float:
    """Give the continuous ranked probability score of equally likely draws."""
    ordered = np.sort(draws)
    rank = (np.arange(len(draws)) + 0.5) / len(draws)
    return float(2 * np.mean(((outcome < ordered) - rank) * (ordered - outcome)))


def score_fit(square: Square, job: RunJob, fit: Fit, value: Value | None) -> Score:
    return scored_by_fit(square, job, fit, value).score


def score_mack(square: Square) -> Score:
    return scored_by_mack(square).score


def scored_by_model(
    square: Square, priors: Priors, settings: FitSettings, scenarios: int
) -> Scored:
    """Fit a square and score it. A fit that fails its checks raises `GateError`."""
    options = replace(RunOptions.of(dict(settings)), priors=priors, scenarios=scenarios)
    if square.incurred is not None:
        options = replace(options, value="paid")
    job = RunJob.prepare(replace(options, triangle=square.known()))
    return scored_by_fit(square, job, job.fit(), settings.value)


def scored_by_fit(square: Square, job: RunJob, fit: Fit, value: Value | None) -> Scored:
    """A model of both triangles learns from both, and is scored on the last column of `value`."""
    real = fit.model.future.pick(square.amounts, square.incurred)
    amounts = (
        square.incurred if square.incurred is not None and value == "incurred" else square.amounts
    )
    if isinstance(fit.model, PaidIncurredModel):
        fit = replace(fit, model=fit.model.alone(value or "paid"))
    diagonal = real[fit.model.future.year == 1]
    if np.isnan(diagonal).any():
        raise _blank_next_year(square)
    valuation = job.value(fit)
    view, reserves, predictive = valuation.one_year, valuation.reserves, fit.predictive
    moved = movements(predictive, diagonal).sum()
    return _scored(
        square,
        fit.triangle,
        amounts,
        _Forecast(reserves.mean, reserves.quantiles, reserves.percentile),
        reserves.sd,
        _Forecast(view.best_estimate, view.quantiles, view.percentile),
        realised=revalue(predictive, valuation.flows, diagonal).sum(),
        next_year_percentile=percentile(view.payments, view.weights, moved),
        tries=len(fit.attempts),
    )


def scored_by_mack(square: Square) -> Scored:
    """Score lognormals with Mack's and Merz-Wüthrich's errors, on cumulative totals."""
    now, later = square.known(), square.known(1)
    figures, latest = mack(now).classical, now.latest.sum()

    def lognormal(reserve: float, se: float) -> _Forecast:
        law = _log_law(square, latest + reserve, se)
        return _Forecast(
            reserve,
            lambda levels: np.exp(law.mean + law.stdev * special.ndtri(levels)) - latest,
            lambda outcome: _log_percentile(law, latest + outcome),
        )

    return _scored(
        square,
        now,
        square.amounts,
        lognormal(figures.reserve, figures.mack_se),
        figures.mack_se,
        lognormal(figures.reserve, figures.one_year_se),
        realised=realised_one_year(now, later),
        next_year_percentile=lognormal(*next_year(now)).percentile(_moved_in_a_year(square, now)),
    )


def scored_by_odp(square: Square, scenarios: int, seed: int) -> Scored:
    """Score England and Verrall's bootstrap. Its one-year outcome is the next chain ladder."""
    now, later = square.known(), square.known(1)
    found, weights = bootstrap(now, scenarios, seed), np.full(scenarios, 1 / scenarios)
    return _scored(
        square,
        now,
        square.amounts,
        _Forecast.of_draws(found.ultimate.mean(), found.ultimate, weights),
        found.ultimate.std(),
        _Forecast.of_draws(found.one_year.mean(), found.one_year, weights),
        realised=realised_one_year(now, later),
        next_year_percentile=percentile(found.next_year, weights, _moved_in_a_year(square, now)),
    )


def _scored(
    square: Square,
    known: Triangle,
    amounts: Floats,
    ultimate: _Forecast,
    sd: float,
    one_year: _Forecast,
    *,
    realised: float,
    next_year_percentile: float,
    tries: int = 1,
) -> Scored:
    """Place the outcomes. Of an origin that was part earned, only that share is counted."""
    latest, outcome = known.latest.sum(), float(known.earned @ amounts[:, -1])
    reserve = None if np.isnan(outcome) else outcome - latest
    score = Score(
        id=square.id,
        mean=latest + ultimate.mean,
        sd=sd,
        outcome=None if reserve is None else outcome,
        ultimate_percentile=None if reserve is None else ultimate.percentile(reserve),
        one_year_percentile=one_year.percentile(realised),
        next_year_percentile=next_year_percentile,
        crps=None if reserve is None else ultimate.crps(reserve),
        premium=None if square.premium is None else float(square.premium @ known.earned),
        tries=tries,
        last_development=known.developments[-1],
        one_year_loss=realised - one_year.mean,
        scr=one_year.quantiles(np.array([0.995]))[0] - one_year.mean,
        one_year_crps=one_year.crps(realised),
        **square.identity._asdict(),
    )
    at_ultimate = None if reserve is None else ultimate.loss(reserve)
    return Scored(score=score, one_year=one_year.loss(realised), ultimate=at_ultimate)


def _moved_in_a_year(square: Square, now: Triangle) -> float:
    """Give the real movement over twelve months, up to the last development that was known."""
    columns = np.minimum(now.age + diagonals_per_year(now), len(now.developments) - 1)
    reached = (earned_by_column(now) * square.amounts)[np.arange(len(columns)), columns]
    if np.isnan(reached).any():
        raise _blank_next_year(square)
    return float(reached.sum() - now.latest.sum())


def _blank_next_year(square: Square) -> InputError:
    return InputError(f"square {square.id}: an amount of the next year is blank. Fill it in.")


def _log_law(square: Square, mean: float, se: float) -> NormalDist:
    if not (mean > 0 and se > 0):
        raise InputError(
            f"square {square.id}: no lognormal has a mean of {mean:,.0f} and an error of {se:,.0f}."
        )
    variance = np.log1p((se / mean) ** 2)
    return NormalDist(np.log(mean) - variance / 2, np.sqrt(variance))


def _log_percentile(law: NormalDist, outcome: float) -> float:
    return 100 * law.cdf(np.log(outcome)) if outcome > 0 else 0.0
