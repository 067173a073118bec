"""`reserving validate`."""

from pathlib import Path
from typing import Annotated, Any

from reserving.cli import console
from reserving.cli.options import Example, Json, TriangleFile, flag
from reserving.options.common import Running
from reserving.options.jobs import RUN
from reserving.support.errors import InputError
from reserving.support.options import takes


@takes(*RUN, Running.declared("workers"))
def validate(
    triangle: TriangleFile = None,
    example: Example = None,
    out: Annotated[Path | None, flag("The folder to write the pack to.", metavar="DIR")] = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Check a fit in every way, and write one HTML page that a validation team can sign off."""
    from reserving.valuation.command import RunOptions
    from reserving.valuation.job import RunJob

    job = RunJob.prepare(RunOptions.of(options | {"triangle": triangle, "example": example}))
    if out is None and not as_json:
        raise InputError("Give --out DIR for the pack, or --json for its figures alone.")

    from reserving.report.pack import Pack
    from reserving.report.pack.summary import validation_summary
    from reserving.support.storage import make_folder
    from reserving.validation.outcome import Validation
    from reserving.validation.pack import validate_job

    images: dict[str, str] = {}

    def draw(so_far: Validation) -> None:
        console.progress("Drawing the plots")
        images.update(Pack(so_far).draw())

    if out is not None:
        make_folder(out)
    validation = validate_job(
        job,
        workers=options.get("workers"),
        progress=console.progress,
        meanwhile=draw if out else None,
    )
    result = validation.result
    console.show(validation.to_dict(), validation_summary(validation), as_json, result.warnings)
    if out is not None:
        console.progress(f"Wrote {Pack(validation, images).save(out)}")
    console.require_open(result.gate)
    if result.net_triangle:
        console.require_open(result.net_triangle.gate)
