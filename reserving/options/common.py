"""The options that every kind of liability takes."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Literal

from reserving.options.declaring import Options, option
from reserving.options.values import Date, File
from reserving.support.limits import LARGEST_SEED


@dataclass(frozen=True, kw_only=True)
class Dated(Options):
    valuation_date: Date | None = option(
        None, "The date picks the regime, and cuts a completed square.", main=True, place="top"
    )


@dataclass(frozen=True, kw_only=True)
class Seeded(Options):
    seed: int = option(2026, "The same seed gives the same figures.", within=(0, LARGEST_SEED))


@dataclass(frozen=True, kw_only=True)
class Stated(Options):
    """What the amounts are, where no file can say. These change no figure."""

    title = "The basis"

    unit: str | None = option(
        None, "The unit of the amounts, such as 'EUR thousand'. Default: as the file says.", "TEXT"
    )
    reinsurance: Literal["gross", "net"] | None = option(
        None, "Whether the amounts are gross or net of reinsurance."
    )


@dataclass(frozen=True, kw_only=True)
class Discounting(Dated):
    title = "Discounting and capital"

    rates: File | float | None = option(
        None, "A spot curve, or a flat 0.03 or 3%. Default: undiscounted.", "FILE|RATE", main=True
    )
    regime: str | int | None = option(
        None,
        "The risk margin's rules. Default: by --valuation-date alone, or else 2016.",
        "2016|2027|uk",
        place="top",
    )


@dataclass(frozen=True, kw_only=True)
class Regulated(Options):
    title = Discounting.title

    regulation: File | None = option(None, "Your own regulatory parameters.", place="top")


@dataclass(frozen=True, kw_only=True)
class Segmented(Options):
    title = Discounting.title

    segment: str | int | None = option(
        None, "The standard formula's segment.", "NUMBER|NAME", place="line"
    )


@dataclass(frozen=True, kw_only=True)
class Margins(Discounting, Regulated, Stated):
    """The terms of a valuation that has no segment, as annuities have none."""

    title = Discounting.title

    margin: str = option(
        "full",
        "The risk margin's method: full, mean-path, lognormal, proportional, duration or "
        "percentage.",
        "METHOD",
    )
    joint: bool = option(False, "Add Planchet's joint SCR and margin.")
    confidence: float | str = option(0.75, "The level of the IFRS 17 risk adjustment.", "LEVEL")


@dataclass(frozen=True, kw_only=True)
class Capital(Margins, Segmented):
    """All the terms on which a liability is valued."""


@dataclass(frozen=True, kw_only=True)
class Timed(Options):
    title = Discounting.title

    timing: Literal["mid", "end"] = option("mid", "When in the period claims are paid.")


@dataclass(frozen=True, kw_only=True)
class Parallel(Options):
    title = "Where it runs"

    workers: int | None = option(
        None, "Local processes. Default: one per core.", within=(1, math.inf), place="nowhere"
    )
    executor: Executor | None = option(
        None, "Run on this executor, in place of local processes.", place="nowhere", only="python"
    )


@dataclass(frozen=True, kw_only=True)
class Running(Parallel):
    title = Parallel.title

    scheduler: str | None = option(None, "Run on this Dask cluster.", "ADDRESS", place="nowhere")
