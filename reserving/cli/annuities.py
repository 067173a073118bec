"""`reserving annuities`."""

from pathlib import Path
from typing import Annotated, Any

from reserving.cli import console
from reserving.cli.options import Json, Out, argument, flag, one_source
from reserving.options.annuities import ANNUITIES
from reserving.support.options import takes


@takes(*ANNUITIES)
def annuities(
    lives: Annotated[Path | None, argument("One row for each claim.", "LIVES")] = None,
    example: Annotated[
        str | None, flag("A made-up book, with its table, in place of a file.", metavar="injury")
    ] = None,
    out: Out = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Value claims paid as annuities: the reserve, one-year SCR and risk margin."""
    from reserving.annuities.job import AnnuitiesJob
    from reserving.report.annuities.summaries import annuities_summary
    from reserving.support.storage import make_folder

    one_source(lives, example, "a file of lives", "injury")
    source = lives
    if example is not None:
        from reserving.examples.annuities import example_book

        source, defaults = example_book(example)
        options = defaults | options
    job = AnnuitiesJob.prepare(source, **options)
    folder = out and make_folder(out)
    result, _ = job.run(console.progress)
    console.show(result.to_dict(), annuities_summary(result), as_json, result.warnings)
    if folder:
        from reserving.report.annuities.files import write_annuities

        write_annuities(result, folder)
        console.progress(f"Wrote the result, the workbook and each life's figures to {folder}")
