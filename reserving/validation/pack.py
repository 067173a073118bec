"""Run every study of the validation pack on one valuation."""

import operator
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, get_args

from diagnostics import convergence
from reserving.fitting.posterior import Posterior
from reserving.fitting.sampling import fitted_cells
from reserving.jobs.job import Job
from reserving.models.paid_incurred import PaidIncurredModel
from reserving.options.keywords import takes
from reserving.support.cores import serial_blas
from reserving.support.errors import money
from reserving.support.progress import Progress, silent
from reserving.support.workers import completed, open_executor
from reserving.triangles import oddities
from reserving.validation.command import ValidateOptions
from reserving.validation.evidence.data_charts import selection_chart
from reserving.validation.evidence.gathering import gather_evidence
from reserving.validation.exhibits.charts import pack_charts
from reserving.validation.findings import Finding, Topic
from reserving.validation.result import Mixing, Studies, Validation
from reserving.validation.side_fits import MAIN, Case, Refit, refit
from reserving.validation.studies import (
    model_choice,
    prior_conflict,
    sensitivity,
    stability,
    uncertainty,
)
from reserving.validation.studies.hold_out import CHECK, HoldOut, hold_out, judge_hold_outs
from reserving.validation.studies.model_choice import ModelCandidate
from reserving.validation.studies.predictive_checks import predictive_checks
from reserving.validation.studies.prior_conflict import Pull, WeakFit
from reserving.validation.studies.residuals import Residual, residuals
from reserving.validation.studies.selections import SelectedFactor, judge_selections
from reserving.valuation.figures import gather
from reserving.valuation.job import RunJob
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation

Meanwhile = Callable[[Validation], object]
"""Work to do while the side fits run, on a validation that has neither them nor any finding."""
_Task = tuple[Callable[[Refit], Any], Refit]


@dataclass(frozen=True)
class ValidateJob(Job[Validation]):
    """The job of `run`, and where its side fits are to run."""

    main: RunJob
    workers: int | None
    executor: Executor | None

    @classmethod
    def prepare(cls, options: ValidateOptions) -> Self:
        return cls(RunJob.prepare(options), options.workers, options.executor)

    def run(self, progress: Progress = silent) -> Validation:
        return self._validate(progress, meanwhile=None)

    def run_into(
        self, folder: Path, progress: Progress, finish: Callable[[Validation], Validation]
    ) -> Validation:
        """Draw the main fit's charts while the side fits run, since the page will need them."""
        from reserving.documents.drawing import png

        def draw_ahead(so_far: Validation) -> None:
            charts = pack_charts(so_far)
            progress("Drawing the plots", total=len(charts))
            for chart in charts.values():
                png(chart)
                progress.advance()

        validation = self._validate(progress, draw_ahead)
        validation = finish(validation)
        progress("Writing the reports")
        validation.save(folder)
        return validation

    def _validate(self, progress: Progress, meanwhile: Meanwhile | None) -> Validation:
        with open_executor(None, self.workers, executor=self.executor) as pool:
            valuation = self.main.value(self.main.fit(progress), progress)
            return validate_valuation(
                valuation, executor=pool, progress=progress, meanwhile=meanwhile
            )


@takes(ValidateOptions)
def validate(options: ValidateOptions) -> Validation:
    """Fit a triangle and run every check, as `reserving validate` does.

    It takes about a dozen side fits, which run on `executor`, or else on `workers` local processes.

    Returns
    -------
    Validation
        The figures of `reserving.run`, with a `verdict`, the `findings` and the `flags` among
        them. Its `save` writes the pack, and `reserving.Pack` gives each plot and table by name.

    Raises
    ------
    InputError
        If an input cannot be used. The message names the file, the cell and the cure.

    Examples
    --------
    >>> import reserving
    >>> validation = reserving.validate(example="lob-b", out="pack")  # doctest: +SKIP
    >>> [flag.check for flag in validation.flags]  # doctest: +SKIP
    """
    return ValidateJob.perform(options)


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
    tasks += [(hold_out, Refit.like(valuation, CHECK, near=None))]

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
        evidence = gather_evidence(valuation, result, studies.convergence)
        if meanwhile:
            meanwhile(Validation.of(valuation, result, (), studies, evidence))

    def outcome(task: Refit, otherwise: Callable[[Case], Any] = lambda case: case) -> Any:
        found = outcomes[task.name]
        return otherwise(task.failed(found)) if isinstance(found, Exception) else found

    by_seed, by_noise, by_prior = (list(map(outcome, tasks)) for tasks in (seeds, noise, scaled))
    models, choice = model_choice.compare_models(
        own, [outcome(task, lambda case: ModelCandidate(case, ())) for task in rivals]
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
    selected: tuple[SelectedFactor, ...] = ()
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
    findings.sort(key=lambda finding: get_args(Topic).index(finding.section))
    if selected:
        charts = (*evidence.charts, selection_chart(fit.model, selected))
        evidence = evidence.model_copy(update={"charts": charts})
    return Validation.of(valuation, result, findings, studies, evidence)


@contextmanager
def _side_fits(
    tasks: list[_Task], executor: Executor | None, progress: Progress
) -> Iterator[dict[str, Any]]:
    """Run the side fits beside the block. After it, the dict holds each outcome or error."""
    outcomes: dict[str, Any] = {}
    with open_executor(len(tasks), executor=executor) as pool, serial_blas():
        by_name = {task[1].name: task for task in tasks}
        finished = completed(pool, operator.call, by_name, progress)
        yield outcomes
        progress(f"Running {len(tasks)} side fits", total=len(tasks))
        for name, outcome in finished:
            outcomes[name] = outcome
            progress.advance()


def _incurred_residuals(fit: Posterior) -> tuple[tuple[Residual, ...], list[Finding]]:
    model, incurred = fit.model, fit.triangle.companion
    if not isinstance(model, PaidIncurredModel) or incurred is None:
        return (), []
    cells, outliers = residuals(incurred, model.incurred_fitted(fit.draws), "Incurred outliers")
    return cells, [outliers]


def _about_the_run(fit: Posterior, result: Result) -> Iterator[Finding]:
    """Report what the data, the gate and the result say for themselves."""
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
