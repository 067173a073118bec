"""`reserving close`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from reserving.cli import console
from reserving.cli.options import Json, Out, flag, one_source
from reserving.options.jobs import CLOSE
from reserving.support.errors import InputError
from reserving.support.options import takes


@takes(*CLOSE)
def close(
    portfolio: Annotated[
        Path | None,
        typer.Argument(help="The portfolio file.", metavar="PORTFOLIO.toml", show_default=False),
    ] = None,
    example: Annotated[
        str | None, flag("The bundled book, in place of a file.", metavar="book")
    ] = None,
    copy_to: Annotated[
        Path | None, flag("Only copy the example here, to edit it.", metavar="DIR")
    ] = None,
    out: Out = None,
    previous: Annotated[
        Path | None, flag("The last close, to show why the figures moved.", metavar="DIR")
    ] = None,
    packs: Annotated[
        bool, flag("Also write a validation pack for each triangle.", "--packs")
    ] = False,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Run every line of a book and add them up. Into the same --out, only what changed is run."""
    from reserving.portfolio.book.example import copy_example_book, example_book

    one_source(portfolio, example, "a portfolio file", "book")
    book = portfolio or example_book(str(example))
    if copy_to is not None:
        if example is None or out is not None:
            raise InputError(
                "--copy-to only copies the example. Give it with --example book alone."
            )
        copy = copy_example_book(copy_to)
        console.show({"portfolio": str(copy)}, f"Edit {copy}, then close it.", as_json)
        return

    from reserving.filing import close as filing
    from reserving.report.close.summary import close_summary, close_warnings

    result = filing.close(
        book, out, packs=packs, previous=previous, progress=console.progress, **options
    )
    console.show(result.to_dict(), close_summary(result), as_json, close_warnings(result))
    if out is not None:
        console.progress(
            f"Wrote the results, the workbook, the summary and the run record to {out}"
        )
    if result.blocked:
        gated = [name for name in result.blocked if result.holdings[name].gates]
        console.stop(
            f"There is no total, since the gate failed for {', '.join(gated)}. Raise draws or "
            'leave it out, review the priors, or add override = "reason" to the line.'
            if gated
            else f"There is no total: see the warnings of {', '.join(result.blocked)}.",
            console.GATE_FAILED,
        )
