"""`reserving validate` and `reserving backtest`: their options, and their registry entries."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from os import PathLike

from reserving.jobs.command import Command
from reserving.options.common import Parallel, Running
from reserving.options.declaring import argument, option
from reserving.options.fitting import Modelling
from reserving.options.job import JobOptions
from reserving.options.reading import Spelling
from reserving.options.shape import Grained
from reserving.valuation.command import RunOptions

SquareFiles = Sequence[str | PathLike[str]] | str | PathLike[str]


@dataclass(frozen=True, kw_only=True)
class ValidateOptions(RunOptions, Parallel):
    """The options of `reserving validate`: those of `run`, and where the side fits run."""


@dataclass(frozen=True)
class _OnSquares(JobOptions):
    squares: SquareFiles | None = argument(
        "Schedule P files, or id,origin,development,amount,premium tables. Columns paid and "
        "incurred may stand for amount.",
        "SQUARES...",
    )
    _: KW_ONLY
    scenarios: int = option(4000, "Scenarios for each square.", within=(200, math.inf))


@dataclass(frozen=True, kw_only=True)
class BacktestOptions(_OnSquares, Modelling, Grained, Spelling, Running):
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
    job="reserving.validation.backtesting:BacktestJob",
    result="reserving.validation.backtesting:Backtest",
)
