"""The options that every kind of liability takes."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from reserving.support.options import File, Group, option


@dataclass(frozen=True)
class Dated(Group):
    valuation_date: date | str | None = option(
        None,
        "Picks the regime, and cuts off what is later.",
        "YYYY-MM-DD",
        main=True,
        place="top",
    )


@dataclass(frozen=True)
class Seeded(Group):
    seed: int = option(2026, "The same seed gives the same figures.")


@dataclass(frozen=True)
class Stated(Group):
    """What the amounts are, where no file can say. These change no figure."""

    title = "The basis"

    unit: str | None = option(
        None, "The unit of the amounts, such as 'EUR thousand'. Default: as the file says.", "TEXT"
    )
    reinsurance: Literal["gross", "net"] | None = option(
        None, "Whether the amounts are gross or net of reinsurance."
    )


@dataclass(frozen=True)
class Capital(Stated, Dated):
    title = "Discounting and capital"

    rates: File | float | None = option(
        None, "A spot curve, or a flat 0.03 or 3%. Default: undiscounted.", "FILE|RATE", main=True
    )
    regime: str | int | None = option(
        None, "The risk margin's rules. Default: by the date.", "2016|2027|uk", place="top"
    )
    segment: str | int | None = option(
        None, "The standard formula's segment.", "NUMBER|NAME", place="line"
    )
    margin: str = option(
        "full", "full, mean-path, lognormal, proportional, duration or percentage.", "METHOD"
    )
    joint: bool = option(False, "Add Planchet's joint SCR and margin.")
    confidence: str | float = option(0.75, "The level of the IFRS 17 risk adjustment.", "LEVEL")
    regulation: File | None = option(None, "Your own regulatory parameters.", place="top")


@dataclass(frozen=True)
class Running(Group):
    title = "Where it runs"

    workers: int | None = option(None, "Local processes. Default: one per core.")
    scheduler: str | None = option(None, "Run on this Dask cluster.", "ADDRESS")
