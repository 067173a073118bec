"""`reserving validate` and `reserving backtest`: their options, and their registry entries."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from os import PathLike
from typing import Any

from reserving.jobs.command import Command
from reserving.options.common import Parallel, Running
from reserving.options.declaring import argument, option
from reserving.options.fitting import Modelling
from reserving.options.job import JobOptions
from reserving.options.reading import Reading
from reserving.options.shape import Grained
from reserving.options.valuing import Beside
from reserving.valuation.command import RunOptions

SquareFiles = Sequence[str | PathLike[str]] | str | PathLike[str] | Any


@dataclass(frozen=True, kw_only=True)
class ValidateOptions(RunOptions, Parallel):
    """The options of `reserving validate`: those of `run`, and where the side fits run."""


@dataclass(frozen=True)
class _OnSquares(JobOptions):
    squares: SquareFiles | None = argument(
        "Schedule P files, or id,origin,development,amount,premium tables, where paid and "
        "incurred may stand for amount. Or your own triangles, or a portfolio file, to cut back.",
        "SQUARES...",
    )
    _: KW_ONLY
    scenarios: int = option(4000, "Scenarios for each square.", within=(200, math.inf))
    books: bool = option(
        False,
        "Also score each insurer's total, under the estimated matrix, independence and the "
        "standard formula's.",
        main=True,
    )
    segments: Mapping[str, str | int] | None = option(
        None, "A line's segment, for --books.", "LINE=SEGMENT", flag="--line-segment"
    )
    part: str | None = option(
        None, "Score only this part of the squares. --out keeps each score for the whole.", "2/4"
    )


@dataclass(frozen=True, kw_only=True)
class BacktestOptions(_OnSquares, Modelling, Grained, Beside, Reading, Running):
    """The options of `reserving backtest`."""


VALIDATE = Command(
    name="validate",
    summary="Check a fit in every way, and write one page that a validation team can sign off.",
    panel="One triangle",
    options=ValidateOptions,
    job="reserving.validation.pack:ValidateJob",
    result="reserving.validation.result:Validation",
    stem="validation",
    needs_out=True,
)
BACKTEST = Command(
    name="backtest",
    summary="Score a model against known outcomes. --model mack and odp give the classical "
    "baselines.",
    panel="One triangle",
    options=BacktestOptions,
    job="reserving.validation.backtesting.job:BacktestJob",
    result="reserving.validation.backtesting.result:Backtest",
    keeps="squares",
)
