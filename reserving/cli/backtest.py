"""`reserving backtest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from reserving.cli import console
from reserving.cli.options import Json, Out, flag
from reserving.options.common import Running
from reserving.options.fitting import Fitting
from reserving.options.reading import Spelling
from reserving.support.options import takes


@takes(
    Fitting.declared("model", "priors", "value", "engine", "seed", "draws", "limits"),
    Spelling,
    Running,
)
def backtest(
    squares: Annotated[
        list[Path],
        typer.Argument(
            help="Schedule P files, or id,origin,development,amount,premium tables. Columns paid "
            "and incurred may stand for amount."
        ),
    ],
    out: Out = None,
    as_json: Json = False,
    scenarios: Annotated[int | None, flag("Scenarios for each square.")] = None,
    **options: Any,
) -> None:
    """Score a model against known outcomes. --model mack and odp give the classical baselines."""
    from reserving.report.backtest_summary import backtest_summary
    from reserving.support import storage
    from reserving.validation import backtesting

    if out is not None:
        storage.make_folder(out)
    options |= {} if scenarios is None else {"scenarios": scenarios}
    result = backtesting.backtest(squares, progress=console.progress, **options)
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
