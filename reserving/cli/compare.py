"""`reserving compare`."""

from pathlib import Path
from typing import Annotated

import typer

from reserving.cli import console
from reserving.cli.options import Json


def compare(
    old: Annotated[Path, typer.Argument(help="The earlier --out folder, or its JSON result.")],
    new: Annotated[Path, typer.Argument(help="The later one.")],
    as_json: Json = False,
) -> None:
    """Show what moved between two closes or two runs, and which inputs changed."""
    from reserving.portfolio import comparison
    from reserving.report.comparison import comparison_summary

    result = comparison.compare(old, new)
    console.show(result.to_dict(), comparison_summary(result), as_json, result.warnings)
