"""The options that value a fitted triangle. Changing one refits nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reserving.options.common import Capital
from reserving.support.options import File, Group, option

Timing = Literal["mid", "end"]


@dataclass(frozen=True)
class Beside(Group):
    title = "Paid and incurred"

    paid: File | None = option(None, "The paid triangle of an incurred one.", place="line")
    incurred: File | None = option(None, "The incurred triangle of a paid one.", place="line")


@dataclass(frozen=True)
class Valuing(Beside, Capital):
    title = Capital.title

    timing: Timing = option("mid", "When in the period claims are paid.")
    pattern: File | Sequence[float] | None = option(
        None, "The payment pattern of an incurred triangle.", place="line"
    )
    booked: File | float | None = option(
        None, "The reserve that you book, undiscounted.", "AMOUNT|FILE", place="line"
    )
    scenarios: int = option(100_000, "Simulated diagonals for the one-year view.")
    levels: Sequence[float] = option((), "Also give VaR and TVaR here.", "0.99", flag="--level")
