"""The options of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from reserving.options.common import Seeded
from reserving.support.options import File, option

Value = Literal["paid", "incurred"]


@dataclass(frozen=True)
class Fitting(Seeded):
    title = "The fit"

    model: str = option("ccl", "ccl, lcl, csr, ccl-csr, link or paid-incurred.", "NAME", main=True)
    priors: File | Mapping[str, Any] | None = option(
        None, "A TOML file of priors. Default: weak, or the example's.", "FILE|weak", main=True
    )
    value: Value | None = option(None, "The kind of amounts.")
    engine: str = option("embedded", "What runs Stan.", "embedded|cmdstan")
    draws: int | None = option(None, "Draws per chain. Default: chosen for you.")
    limits: Mapping[str, float] | None = option(
        None, "Set a limit of the gate, such as r_hat=1.005.", "NAME=N", flag="--limit"
    )
    override: str | None = option(
        None, "Go on after a failed gate. The reason shows in every output.", "REASON", place="line"
    )
