"""The options of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from reserving.options.common import Seeded
from reserving.options.declaring import Options, option
from reserving.options.values import File

Value = Literal["paid", "incurred"]
Noise = Literal["heavy", "normal"]


@dataclass(frozen=True, kw_only=True)
class Drawing(Seeded):
    title = "The fit"

    engine: str = option("embedded", "What runs Stan.", "embedded|cmdstan")
    draws: int | None = option(
        None, "Draws per chain. Default: chosen for you.", within=(10, 100_000)
    )


@dataclass(frozen=True, kw_only=True)
class Limited(Options):
    title = Drawing.title

    limits: Mapping[str, float] | None = option(
        None, "Set a limit of the gate, such as r_hat=1.005.", "NAME=N", flag="--limit"
    )


@dataclass(frozen=True, kw_only=True)
class Overriding(Options):
    title = Drawing.title

    override: str | None = option(
        None, "Go on after a failed gate. The reason shows in every output.", "REASON", place="line"
    )


@dataclass(frozen=True, kw_only=True)
class Measured(Options):
    title = "Paid and incurred"

    value: Value | None = option(None, "The kind of amounts.")


@dataclass(frozen=True, kw_only=True)
class Modelling(Drawing, Limited, Measured):
    title = Drawing.title

    model: str = option(
        "ccl", "The model: ccl, lcl, csr, ccl-csr, link or paid-incurred.", "NAME", main=True
    )
    noise: Noise | None = option(
        None,
        "heavy allows for rare, lasting shocks. It is the default of link and paid-incurred, and "
        "the other models have only normal.",
    )
    priors: File | Mapping[str, Any] | None = option(
        None, "A TOML file of priors. Default: weak, or the example's.", "FILE|weak", main=True
    )


@dataclass(frozen=True, kw_only=True)
class Fitting(Modelling, Overriding):
    """All the options of one fit."""
