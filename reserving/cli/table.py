"""`reserving table`."""

from pathlib import Path
from typing import Annotated, Any

from reserving.cli import console
from reserving.cli.options import Json, Out, argument, flag, one_source
from reserving.options.annuities import TABLE
from reserving.support.options import takes


@takes(*TABLE)
def table(
    experience: Annotated[
        Path | None, argument("Entries and exits, or a population's deaths.", "EXPERIENCE")
    ] = None,
    example: Annotated[
        str | None, flag("Made-up experience, in place of a file.", metavar="injury")
    ] = None,
    base: Annotated[
        Path | None, flag("The same as --reference.", "--table", metavar="FILE")
    ] = None,
    out: Out = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Estimate a mortality or continuance table from experience."""
    from reserving.annuities.experience.study import experience_table
    from reserving.report.annuities.summaries import table_summary
    from reserving.support.storage import make_folder

    one_source(experience, example, "a file of experience", "injury")
    source = experience
    if base is not None:
        options.setdefault("reference", base)
    if example is not None:
        from reserving.examples.annuities import example_study

        source, defaults = example_study(example, options.get("model"))
        options = defaults | options
    result = experience_table(source, **options)
    folder = out and make_folder(out)
    console.show(result.to_dict(), table_summary(result), as_json, result.warnings)
    if folder:
        from reserving.report.annuities.files import write_table

        write_table(result, folder)
        console.progress(f"Wrote the plot, and a table for --table: {folder / 'table.csv'}")
