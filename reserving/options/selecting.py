"""The actuary's own selection, and the claim counts that inform it."""

from dataclasses import dataclass
from typing import Literal

from reserving.options.declaring import Options, option
from reserving.options.values import File

Recentre = Literal["scale", "shift"]


@dataclass(frozen=True, kw_only=True)
class Selecting(Options):
    title = "Your selection"

    selections: File | None = option(
        None, "Your factors, tails, methods by origin and loadings, in TOML.", place="line"
    )
    counts: File | None = option(
        None, "Reported and closed claim counts, if the table has none.", place="line"
    )


@dataclass(frozen=True, kw_only=True)
class Recentring(Selecting):
    """A selection that has a distribution around it."""

    recentre: Recentre | None = option(
        None, "Scale the model's distribution to the selection, or shift it. Default: scale."
    )
    net_selections: File | None = option(
        None, "Selections for the net triangle. Default: the gross ones.", place="line"
    )
