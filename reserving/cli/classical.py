"""`reserving classical`."""

from typing import Any

from reserving.cli import console
from reserving.cli.options import Example, Json, Out, TriangleFile, triangle_source
from reserving.options.benchmarks import CLASSICAL
from reserving.options.shape import Shape
from reserving.support.options import takes


@takes(*CLASSICAL)
def classical(
    triangle: TriangleFile = None,
    example: Example = None,
    out: Out = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Chain ladder, Mack, Merz-Wüthrich, selected factors and the other benchmarks. No fit."""
    from reserving.classical.job import chain_ladder
    from reserving.report.classical_summary import classical_summary, write_workbook
    from reserving.support.storage import make_folder, write_json

    options["grain"] = Shape.of(options).grain
    result = chain_ladder(triangle_source(triangle, example), **options)
    if out is not None:
        write_json(make_folder(out) / "classical.json", result.to_dict())
        write_workbook(out / "classical.xlsx", result)
    console.show(result.to_dict(), classical_summary(result), as_json, result.warnings)
