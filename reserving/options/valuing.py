"""The options that value a fitted triangle. Changing one refits nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reserving.options.common import Capital, Timed
from reserving.options.declaring import Options, option
from reserving.options.fitting import Measured
from reserving.options.reading import Conventions
from reserving.options.values import File

Timing = Literal["mid", "end"]


@dataclass(frozen=True, kw_only=True)
class Beside(Options):
    title = "Paid and incurred"

    paid: File | None = option(None, "The paid triangle of an incurred one.", place="line")
    incurred: File | None = option(None, "The incurred triangle of a paid one.", place="line")


@dataclass(frozen=True, kw_only=True)
class Patterned(Options):
    title = Beside.title

    pattern: File | Sequence[float | str] | None = option(
        None, "The payment pattern of an incurred triangle.", place="line"
    )


@dataclass(frozen=True, kw_only=True)
class Pairing(Measured, Beside, Patterned, Conventions):
    """All that says whether a triangle is paid or incurred, and where the other one is."""


@dataclass(frozen=True, kw_only=True)
class Valuing(Capital, Timed, Beside, Patterned):
    title = Capital.title

    booked: File | float | None = option(
        None, "The reserve that you book, undiscounted.", "AMOUNT|FILE", place="line"
    )
    scenarios: int = option(
        100_000, "Simulated diagonals for the one-year view.", within=(200, 5_000_000)
    )
    levels: Sequence[float] = option((), "Also give VaR and TVaR here.", "0.99", flag="--level")
