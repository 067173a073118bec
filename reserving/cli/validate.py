"""`reserving validate`."""

from pathlib import Path
from typing import Annotated

from reserving.cli import console
from reserving.cli.options import (
    Fitting,
    Json,
    Override,
    Shape,
    Source,
    Valuing,
    Workers,
    option,
    prepare_job,
)
from reserving.errors import InputError


def validate(
    source: Source,
    fitting: Fitting,
    valuing: Valuing,
    shape: Shape,
    override: Override = None,
    workers: Workers = None,
    out: Annotated[Path | None, option("The folder to write the pack to.", metavar="DIR")] = None,
    as_json: Json = False,
) -> None:
    """Check a fit in every way, and write one HTML page that a validation team can sign off."""
    job = prepare_job(source, shape, fitting, valuing, override)
    if out is None and not as_json:
        raise InputError("Give --out DIR for the pack, or --json for its figures alone.")

    from reserving.report.pack_summary import validation_summary
    from reserving.storage import make_folder
    from reserving.validation.pack import validate_job

    if out is not None:
        make_folder(out)
    validation = validate_job(job, workers=workers, progress=console.progress)
    result = validation.result
    console.show(validation.to_dict(), validation_summary(validation), as_json, result.warnings)
    if out is not None:
        from reserving.report.pack import Pack

        console.progress("Drawing the plots")
        console.progress(f"Wrote {Pack(validation).save(out)}")
    console.require_open(result.gate)
