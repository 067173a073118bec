"""Run every study of the validation pack on one valuation."""

import operator
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, get_args

from diagnostics import convergence
from reserving.fitting.posterior import Posterior
from reserving.fitting.sampling import fitted_cells
from reserving.models.paid_incurred import PaidIncurredModel
from reserving.options.jobs import RUN
from reserving.support.cores import serial_blas
from reserving.support.errors import money
from reserving.support.options import takes
from reserving.support.progress import Progress, silent
from reserving.support.workers import completed, open_executor
from reserving.triangles import oddities
from reserving.validation.findings import Finding, Section
from reserving.validation.outcome import Mixing, Studies, Validation
from reserving.validation.side_fits import MAIN, Case, Refit, refit
from reserving.validation.studies import (
    model_choice,
    prior_conflict,
    sensitivity,
    stability,
    uncertainty,
)
from reserving.validation.studies.hold_out import CHECK, HoldOut, hold_out, judge_hold_outs
from reserving.validation.studies.model_choice import Candidate
from reserving.validation.studies.predictive_checks import predictive_checks
from reserving.validation.studies.prior_conflict import Pull, WeakFit
from reserving.validation.studies.residuals import Residual, residuals
from reserving.validation.studies.selections import Selection, judge_selections
from reserving.valuation.command import RunOptions
from reserving.valuation.figures import gather
from reserving.valuation.job import RunJob
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation

Meanwhile = Callable[[Validation], object]
"""Work to do while the side fits run, on a validation that has neither them nor any finding."""
_Task = tuple[Callable[[Refit], Any], Refit]


@takes(*RUN)
def validate(
    triangle: Any,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Validation:
    """Fit a triangle and run every check, as `reserving validate` does.

    The keywords are those of `reserving.run`. The side fits run on `executor`, or else on
    `workers` local processes: by default, one per core. `reserving.Pack` has the plots, the tables
    and the page.
    """
    job = RunJob.prepare(RunOptions(triangle, **options))
    return validate_job(job, workers=workers, executor=executor, progress=progress)


def validate_job(
    job: RunJob,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
    meanwhile: Meanwhile | None = None,
) -> Validation:
    # Opened first, so that a bad number of workers costs no fit.
    with open_executor(None, workers, executor=executor) as pool:
        valuation = job.value(job.fit(progress), progress)
        return validate_valuation(valuation, executor=pool, progress=progress, meanwhile=meanwhile)


def validate_valuation(
    valuation: Valuation,
    *,
    executor: Executor | None = None,
    progress: Progress = silent,
    meanwhile: Meanwhile | None = None,
) -> Validation:
    """Validate a fit that exists. It is not fitted again, and its figures do not change."""
    fit = valuation.fit
    seeds, noise = stability.seed_refits(valuation), stability.noise_refits(valuation)
    scaled, weak = sensitivity.scaled_refits(valuation), prior_conflict.weak_refits(valuation)
    rivals = model_choice.rival_refits(valuation)
    # The slowest first, so that the workers finish together.
    tasks: list[_Task] = [(refit, task) for task in (*scaled, *seeds, *noise)]
    tasks += [(model_choice.fit_rival, task) for task in rivals]
    tasks += [(prior_conflict.fit_weak, task) for task in weak]
    tasks += [(hold_out, Refit.like(valuation, CHECK))]

    with _side_fits(tasks, executor, progress) as outcomes:
        result, main = gather(valuation), Case.of(MAIN, valuation, capital=True)
        progress("Checking the residuals, and simulating triangles")
        cells, outliers = residuals(fit.triangle, fitted_cells(fit.model, fit.draws))
        incurred_cells, incurred_outliers = _incurred_residuals(fit)
        checks, predictive_findings = predictive_checks(fit)
        splits, shares = uncertainty.split_uncertainty(valuation)
        estimates, agreement = uncertainty.best_estimates(valuation)
        own = model_choice.candidate(fit, main.model_copy(update={"name": fit.model.name}))
        studies = Studies(
            convergence=tuple(map(Mixing.of, convergence(fit.data))),
            residuals=cells,
            incurred_residuals=incurred_cells,
            predictive_checks=checks,
            priors=prior_conflict.priors_and_posteriors(fit),
            uncertainty=splits,
            best_estimates=estimates,
        )
        if meanwhile:
            meanwhile(Validation(valuation, result, (), studies))

    def outcome(task: Refit, otherwise: Callable[[Case], Any] = lambda case: case) -> Any:
        found = outcomes[task.name]
        return otherwise(task.failed(found)) if isinstance(found, Exception) else found

    by_seed, by_noise, by_prior = (list(map(outcome, tasks)) for tasks in (seeds, noise, scaled))
    models, choice = model_choice.compare_models(
        own, [outcome(task, lambda case: Candidate(case, ())) for task in rivals]
    )
    findings = [
        *_about_the_run(fit, result),
        outliers,
        *incurred_outliers,
        *predictive_findings,
        *judge_hold_outs(held := outcomes[CHECK]),
        choice,
        sensitivity.judge_sensitivity(fit.model.priors, main, by_prior),
        stability.judge_seeds(main, by_seed),
        stability.judge_noise(main, by_noise),
        shares,
        agreement,
    ]
    pulls: tuple[Pull, ...] = ()
    selected: tuple[Selection, ...] = ()
    for task in weak:
        alone = outcome(task, lambda case: WeakFit(case, {}))
        pulls, conflict = prior_conflict.judge_conflict(fit, main, alone)
        findings.append(conflict)
        by_prior.append(alone.case)
        if fit.model.priors.factors:
            selected, contradiction = judge_selections(fit, main, alone)
            findings.append(contradiction)
    studies = studies.model_copy(
        update={
            "hold_out": held if isinstance(held, HoldOut) else None,
            "models": models,
            "prior_pulls": pulls,
            "selections": selected,
            "sensitivity": (main, *by_prior),
            "stability": (main, *by_seed, *by_noise),
        }
    )
    findings.sort(key=lambda finding: get_args(Section).index(finding.section))
    return Validation(valuation, result, tuple(findings), studies)


@contextmanager
def _side_fits(
    tasks: list[_Task], executor: Executor | None, progress: Progress
) -> Iterator[dict[str, Any]]:
    """They run beside the block. After it, this holds each one's outcome or error, by name."""
    progress(f"Running {len(tasks)} side fits")
    outcomes: dict[str, Any] = {}
    with open_executor(len(tasks), executor=executor) as pool, serial_blas():
        finished = completed(pool, operator.call, {task[1].name: task for task in tasks})
        yield outcomes
        for name, outcome in finished:
            outcomes[name] = outcome
            progress(f"Side fit {len(outcomes)} of {len(tasks)}: {name}")


def _incurred_residuals(fit: Posterior) -> tuple[tuple[Residual, ...], list[Finding]]:
    model, incurred = fit.model, fit.triangle.companion
    if not isinstance(model, PaidIncurredModel) or incurred is None:
        return (), []
    cells, outliers = residuals(incurred, model.incurred_fitted(fit.draws), "Incurred outliers")
    return cells, [outliers]


def _about_the_run(fit: Posterior, result: Result) -> Iterator[Finding]:
    """What the data, the gate and the result say for themselves."""
    odd = " ".join(oddities(fit.triangle)) or "Nothing is odd, and no cell is excluded."
    yield Finding.noted("data", "The triangle", odd)
    if fit.model.paired and fit.triangle.companion and (also := oddities(fit.triangle.companion)):
        yield Finding.noted("data", "The incurred triangle", " ".join(also))

    gate, tries = fit.gate, len(fit.attempts)
    sentence = (
        f"The fit passed all {len(gate.checks)} checks of the gate"
        + (f", on try {tries}." if tries > 1 else ", on the first try.")
        if gate.passed
        else f"The fit failed its gate on each of {tries} tries: {gate.failures}. {gate.advice}"
    )
    yield Finding.judged("convergence", "The gate", not gate.passed, sentence)
    if net := result.net_triangle:
        sentence = f"The fit of the net triangle {net.gate.verdict}. No other check is run on it."
        yield Finding.judged("fit", "The net triangle's gate", not net.gate.passed, sentence)

    if classical := result.classical:
        sentence = (
            f"The undiscounted reserve is {money(result.ultimate.mean)} with an SD of "
            f"{money(result.ultimate.sd)}. The chain ladder gives {money(classical.reserve)}, "
            f"and Mack's standard error is {money(classical.mack_se)}."
        )
        if result.one_year:
            sentence += (
                f" Over one year the SD is {money(result.one_year.sd)}, against "
                f"{money(classical.one_year_se)} by Merz-Wüthrich."
            )
        yield Finding.noted("results", "Beside the classical methods", sentence)
