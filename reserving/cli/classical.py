"""`reserving classical`."""

from typing import Any

from reserving.cli import console
from reserving.cli.options import Example, Json, Out, TriangleFile, triangle_source
from reserving.options.reading import Reading
from reserving.options.shape import Shape
from reserving.support.options import takes


@takes(Shape, Reading)
def classical(
    triangle: TriangleFile = None,
    example: Example = None,
    out: Out = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Chain ladder, Mack and Merz-Wüthrich. No sampling."""
    from reserving.classical import chain_ladder
    from reserving.classical.shape import at_grain, chosen_tail
    from reserving.report.classical_summary import classical_summary
    from reserving.support.storage import make_folder, write_json
    from reserving.triangles import read_triangle

    shape = Shape.of(options)
    read = read_triangle(triangle_source(triangle, example), **Reading.given(options))
    read = at_grain(read, shape.grain)
    result = chain_ladder(read, chosen_tail(read, shape))
    content = result.model_dump(mode="json")
    if out is not None:
        write_json(make_folder(out) / "classical.json", content)
    console.show(content, classical_summary(read.source, result), as_json, result.warnings)
