"""What lies between a gross reserve and a net provision."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reserving.options.declaring import Options, option
from reserving.options.values import File, Share


@dataclass(frozen=True, kw_only=True)
class Ceding(Options):
    """The options of reinsurance and expenses that suit any kind of liability."""

    title = "Reinsurance and expenses"

    quota_share: str | float | Sequence[float] | Mapping[str, float] | None = option(
        None,
        "The share ceded: 0.3 or 30%. By origin, 2023=30%,2025=50%: each holds until the next.",
        "SHARE",
        place="line",
    )
    expenses: Share | None = option(
        None, "Claims handling, as a share of future payments: 0.05 or 5%.", within=(0, 1)
    )
    reinsurers: Sequence[str] | Sequence[Mapping[str, Any]] = option(
        (),
        "A reinsurer, its share of what is ceded, and its credit step, such as A:100%:2.",
        "NAME:SHARE:STEP",
        flag="--reinsurer",
        place="line",
    )


@dataclass(frozen=True, kw_only=True)
class Net(Ceding):
    net: File | None = option(None, "The same triangle, net of reinsurance.", place="line")
