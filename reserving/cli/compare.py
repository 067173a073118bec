"""`reserving compare`."""

from pathlib import Path
from typing import Annotated

import typer

from reserving.cli import console
from reserving.cli.options import Json, flag


def compare(
    old: Annotated[Path, typer.Argument(help="The earlier --out folder, or its JSON result.")],
    new: Annotated[Path, typer.Argument(help="The later one.")],
    out: Annotated[
        Path | None, flag("A folder for the comparison, and the walk's chart.", metavar="DIR")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show what moved between two closes or two runs, step by step, and which inputs changed."""
    from reserving.portfolio.movement import comparison
    from reserving.report.close.comparison import comparison_summary

    result = comparison.compare(old, new)
    console.show(result.to_dict(), comparison_summary(result), as_json, result.warnings)
    if out is not None:
        from reserving.report.close.walk_plot import walk_plot
        from reserving.support import storage

        storage.write_json(storage.make_folder(out) / "comparison.json", result.to_dict())
        if result.walk:
            with storage.replacing(out / "walk.png") as draft:
                walk_plot(result.walk).savefig(draft, dpi=150)
