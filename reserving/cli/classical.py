"""`reserving classical`."""

from reserving.cli import console
from reserving.cli.options import Json, Out, Shape, Source


def classical(source: Source, shape: Shape, out: Out = None, as_json: Json = False) -> None:
    """Chain ladder, Mack and Merz-Wüthrich. No sampling."""
    from reserving.classical import chain_ladder
    from reserving.report.summaries import classical_summary
    from reserving.storage import make_folder, write_json

    triangle, tail = shape.apply(source.read())
    result = chain_ladder(triangle, tail)
    content = result.model_dump(mode="json")
    if out is not None:
        write_json(make_folder(out) / "classical.json", content)
    console.show(content, classical_summary(triangle.source, result), as_json, result.warnings)
