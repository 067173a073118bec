"""The keys of the lines that have no fit. Only a portfolio file holds them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reserving.jobs.command import Command, LineKind
from reserving.options.common import Capital, Timed
from reserving.options.declaring import Options, argument, option
from reserving.options.job import JobOptions
from reserving.options.values import File
from reserving.valuation.command import RUN, RunOptions

NO_MODEL = "none"


@dataclass(frozen=True, kw_only=True)
class Volatile(Options):
    volatility: float | str | None = option(
        None,
        "The one-year coefficient of variation of a line with no fit.",
        "SHARE|merz-wuthrich|standard-formula",
        place="line",
    )


@dataclass(frozen=True, kw_only=True)
class UnfittedOptions(RunOptions, Volatile):
    """The keys of a triangle whose `model` is "none"."""


@dataclass(frozen=True, kw_only=True)
class TypedOptions(JobOptions, Capital, Timed, Volatile):
    """The keys of a reserve made elsewhere."""

    reserve: float | None = argument("The reserve, undiscounted.", "AMOUNT")
    pattern: File | Sequence[float | str] | None = option(
        None, "The share of it that is paid by the end of each year to come.", place="line"
    )


UNFITTED = replace(
    RUN,
    name="unfitted",
    summary="Value a triangle by its selection, with a stated volatility.",
    options=UnfittedOptions,
    job="reserving.portfolio.unfitted.triangle:UnfittedJob",
    result="reserving.portfolio.unfitted.result:UnfittedResult",
)
TYPED = Command(
    name="typed",
    summary="Value a reserve that was made elsewhere, with a stated volatility.",
    panel=RUN.panel,
    options=TypedOptions,
    job="reserving.portfolio.unfitted.typed:TypedJob",
    result=UNFITTED.result,
    stem=RUN.stem,
    line=LineKind("reserve"),
)
