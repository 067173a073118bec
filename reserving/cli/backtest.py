"""`reserving backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from reserving.cli import console
from reserving.cli.options import Fitting, Json, Out, Scenarios, Scheduler, Workers, given


def backtest(
    squares: Annotated[
        list[Path],
        typer.Argument(help="Schedule P files, or id,origin,development,amount,premium tables."),
    ],
    fitting: Fitting,
    scenarios: Scenarios = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Score a model against known outcomes. --model mack gives the classical baseline."""
    from reserving import storage
    from reserving.report.summaries import backtest_summary
    from reserving.validation import backtesting

    if out is not None:
        storage.make_folder(out)
    result = backtesting.backtest(
        squares,
        progress=console.progress,
        **fitting.keywords(),
        **given(scenarios=scenarios, workers=workers, scheduler=scheduler),
    )
    console.show(result.to_dict(), backtest_summary(result), as_json, result.warnings)
    if out is not None:
        storage.write_json(out / "backtest.json", result.to_dict())
    if not result.rows:
        console.stop(
            "Every fit failed its gate. Raise --draws or leave it out.", console.GATE_FAILED
        )
    if out is not None:
        from reserving.report.calibration_plot import pp_plots

        with storage.replacing(out / "pp.png") as draft:
            pp_plots(result).savefig(draft, dpi=130)
