"""`reserving run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from reserving.cli import console
from reserving.cli.options import Example, Json, Out, TriangleFile, triangle_source
from reserving.options.jobs import RUN
from reserving.support.options import takes

if TYPE_CHECKING:
    from reserving.valuation.job import Job

_BOTH = "You have paid and incurred: --model paid-incurred fits the two together."


def prepare_job(file: Path | None, example: str | None, options: dict[str, Any]) -> "Job":
    from reserving.examples import example_priors
    from reserving.options.fitting import Fitting
    from reserving.valuation.job import Job

    source = triangle_source(file, example)
    warnings: list[str] = []
    if example is not None and "priors" not in options:
        options["priors"], warnings = example_priors(example, Fitting.of(options).model)
    job = Job.prepare(source, **options)
    job.model.warnings += warnings
    return job


@takes(*RUN)
def run(
    triangle: TriangleFile = None,
    example: Example = None,
    out: Out = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Fit a triangle, check the fit, and give the reserve, one-year SCR and risk margin."""
    job = prepare_job(triangle, example, options)

    from reserving.report.summaries import run_summary
    from reserving.support.storage import make_folder
    from reserving.valuation.figures import gather

    if out is not None:
        make_folder(out)
    fit = job.fit(console.progress)
    net_fit = job.net.fit(console.progress) if job.net else None
    result = gather(job.value(fit, console.progress, net_fit))
    ledger = job.assumptions.ledger
    if ledger.paid and ledger.incurred and "model" not in options:
        result = result.model_copy(update={"notes": (*result.notes, _BOTH)})
    console.show(result.to_dict(), run_summary(result), as_json, result.warnings)
    if out is not None:
        result.save(out)
        fit.save(out)
        if net_fit:
            net_fit.save(out / "net")
        console.progress(f"Wrote the result and the posterior to {out}")
    console.require_open(result.gate)
    if net_fit:
        console.require_open(net_fit.gate)
