"""`reserving close`."""

from pathlib import Path
from typing import Annotated

import typer

from reserving.cli import console
from reserving.cli.options import Json, Out, Scheduler, Workers, option
from reserving.errors import InputError

_PANEL = "In place of the keys at the top of the file"


def close(
    portfolio: Annotated[
        Path | None,
        typer.Argument(help="The portfolio file.", metavar="PORTFOLIO.toml", show_default=False),
    ] = None,
    example: Annotated[
        str | None, option("The bundled book, in place of a file.", metavar="book")
    ] = None,
    copy_to: Annotated[
        Path | None, option("Only copy the example here, to edit it.", metavar="DIR")
    ] = None,
    out: Out = None,
    packs: Annotated[
        bool, option("Also write a validation pack for each line, and a summary page.", "--packs")
    ] = False,
    as_json: Json = False,
    seed: Annotated[int | None, option("Default: a fixed one.", panel=_PANEL)] = None,
    draws: Annotated[int | None, option("Draws per chain.", panel=_PANEL)] = None,
    scenarios: Annotated[int | None, option("Simulated diagonals.", panel=_PANEL)] = None,
    rates: Annotated[
        str | None, option("A spot curve, or 0.03 or 3%.", panel=_PANEL, metavar="FILE|RATE")
    ] = None,
    valuation_date: Annotated[
        str | None, option("The date of the close.", panel=_PANEL, metavar="YYYY-MM-DD")
    ] = None,
    regime: Annotated[
        str | None, option("The risk margin's rules.", panel=_PANEL, metavar="2016|2027")
    ] = None,
    engine: Annotated[
        str | None, option("What runs Stan.", panel=_PANEL, metavar="embedded|cmdstan")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run every line of a book and add them up. Into the same --out, only what changed is run."""
    from reserving.portfolio.example import copy_example_book, example_book

    if (portfolio is None) == (example is None):
        raise InputError("Give a portfolio file or --example book: one, and not both.")
    book = portfolio or example_book(str(example))
    if copy_to is not None:
        if example is None or out is not None:
            raise InputError(
                "--copy-to only copies the example. Give it with --example book alone."
            )
        copy = copy_example_book(copy_to)
        console.show({"portfolio": str(copy)}, f"Edit {copy}, then close it.", as_json)
        return

    from reserving.report import filing
    from reserving.report.close_summary import close_summary, close_warnings

    result = filing.close(
        book,
        out,
        packs=packs,
        seed=seed,
        draws=draws,
        scenarios=scenarios,
        rates=rates,
        valuation_date=valuation_date,
        regime=regime,
        engine=engine,
        workers=workers,
        scheduler=scheduler,
        progress=console.progress,
    )
    console.show(result.to_dict(), close_summary(result), as_json, close_warnings(result))
    if out is not None:
        console.progress(f"Wrote the results, the workbook and the run record to {out}")
    if result.blocked:
        console.stop(
            f"There is no total, since the gate failed for {', '.join(result.blocked)}. Raise "
            'draws or leave it out, review the priors, or add override = "reason" to the line.',
            console.GATE_FAILED,
        )
