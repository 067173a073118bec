"""`reserving run`."""

from reserving.cli import console
from reserving.cli.options import Fitting, Json, Out, Override, Shape, Source, Valuing, prepare_job


def run(
    source: Source,
    fitting: Fitting,
    valuing: Valuing,
    shape: Shape,
    override: Override = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Fit a triangle, check the fit, and give the reserve, one-year SCR and risk margin."""
    job = prepare_job(source, shape, fitting, valuing, override)

    from reserving.fitting.figures import gather
    from reserving.report.summaries import run_summary
    from reserving.storage import make_folder

    if out is not None:
        make_folder(out)
    fit = job.fit(console.progress)
    result = gather(job.value(fit, console.progress))
    console.show(result.to_dict(), run_summary(result), as_json, result.warnings)
    if out is not None:
        result.save(out)
        fit.save(out)
        console.progress(f"Wrote the result and the posterior to {out}")
    console.require_open(result.gate)
