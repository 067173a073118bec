"""`reserving close` and `reserving compare`: their options, and their entries in the registry."""

from dataclasses import KW_ONLY, dataclass
from os import PathLike

from reserving.jobs.command import Command
from reserving.options.common import Running
from reserving.options.declaring import Options, argument, option
from reserving.options.job import JobOptions
from reserving.options.values import Date, File
from reserving.support.limits import LARGEST_SEED

_PANEL = "The whole book"


@dataclass(frozen=True, kw_only=True)
class TopKeys(Options):
    """Options that replace the keys of the same names at the top of the portfolio file."""

    title = "In place of the keys at the top of the file"

    valuation_date: Date | None = option(
        None, "The date picks the regime, and cuts a completed square.", main=True
    )
    rates: File | float | None = option(
        None, "A spot curve, or a flat 0.03 or 3%.", "FILE|RATE", main=True
    )
    regime: str | int | None = option(None, "The risk margin's rules.", "2016|2027|uk")
    seed: int | None = option(
        None, "The same seed gives the same figures.", within=(0, LARGEST_SEED)
    )
    engine: str | None = option(None, "What runs Stan.", "embedded|cmdstan")
    draws: int | None = option(None, "Draws per chain.", within=(10, 100_000))
    scenarios: int | None = option(None, "Simulated scenarios for each line's one-year view.")


@dataclass(frozen=True)
class OnPortfolio(Options):
    """The portfolio file. As the last base of `CloseOptions`, it comes before `out` in Python."""

    portfolio: str | PathLike[str] | None = argument("The portfolio file.", "PORTFOLIO.toml")


@dataclass(frozen=True)
class CloseOptions(JobOptions, TopKeys, Running, OnPortfolio):
    """The options of `reserving close`."""

    out: str | PathLike[str] | None = option(
        None,
        "A folder for the results, the workbook, the summary page and the run record. Lines that "
        "it already holds are reused.",
        "DIR",
        main=True,
    )
    _: KW_ONLY
    example: str | None = option(None, "The bundled book, in place of a file.", "book", main=True)
    copy_to: str | PathLike[str] | None = option(
        None, "Only copy the example here, to edit it.", "DIR", only="command"
    )
    previous: File | None = option(
        None, "The last close, to show why the figures moved.", "DIR", main=True
    )
    packs: bool = option(False, "Also write a validation pack for each triangle.")


@dataclass(frozen=True)
class CompareOptions(JobOptions):
    """The options of `reserving compare`."""

    old: File = argument(
        "The earlier --out folder, or its JSON result. In Python, also the result itself.", "OLD"
    )
    new: File = argument("The later one.", "NEW")


CLOSE = Command(
    name="close",
    summary="Run every line of a book and add them up. Into the same --out, only what changed is "
    "run.",
    panel=_PANEL,
    options=CloseOptions,
    job="reserving.portfolio.job:CloseJob",
    result="reserving.portfolio.result:Close",
    page="summary.html",
    errand="reserving.portfolio.errands:answer_at_once",
    keeps="lines",
)
COMPARE = Command(
    name="compare",
    summary="Show what moved between two closes or two runs, step by step, and which inputs "
    "changed.",
    panel=_PANEL,
    options=CompareOptions,
    job="reserving.portfolio.movement.job:CompareJob",
    result="reserving.portfolio.movement.comparison:Comparison",
    stem="comparison",
)
