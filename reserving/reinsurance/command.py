"""`reserving severity` and `reserving treaty`: their options, and their entries in the registry."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from importlib.resources import files
from pathlib import Path
from typing import Literal

from reserving.jobs.command import Command
from reserving.options.common import Discounting, Regulated, Seeded, Segmented
from reserving.options.declaring import Options, argument, option
from reserving.options.job import JobOptions
from reserving.options.reading import Spelling
from reserving.options.values import Amount, File, Share
from reserving.support.errors import InputError

_PANEL = "Large claims and reinsurance"
_KINDS = "reserving.reinsurance.reading.kinds"


@dataclass(frozen=True, kw_only=True)
class SizeFitting(Options):
    """Which claims the laws are fitted to, and how."""

    title = "The fit"

    threshold: float | str | None = option(
        None,
        "Fit the claims over this as-if amount. Default: the reporting threshold.",
        "AMOUNT|mean-excess",
        main=True,
    )
    reporting_threshold: Amount | None = option(
        None, "The file lists every claim over this amount, before indexing.", "AMOUNT"
    )
    fit: Literal["truncated", "excess"] = option(
        "truncated", "Fit each law cut off at the threshold, or to the excess over it."
    )
    per: Literal["risk", "event"] = option("risk", "Fit each risk's loss, or each event's total.")
    policy_limit: Amount | None = option(
        None, "Claims stop here. One that stands at it is censored. inf for none.", "AMOUNT"
    )
    maximum: Amount | None = option(
        None, "No as-if loss can be larger, so each law is cut off there.", "AMOUNT"
    )


@dataclass(frozen=True, kw_only=True)
class AsIf(Options):
    """How past claims are brought to the year being priced."""

    title = "As-if"

    years: File | None = option(None, "A table of premium, exposure and index by year.", main=True)
    target_year: int | None = option(None, "The year to price. Default: the table's last.", "YEAR")
    first_year: int | None = option(None, "The first year observed.", "YEAR")
    last_year: int | None = option(None, "The last year observed.", "YEAR")
    superimposed_inflation: Share = option(
        0.0, "A year, on top of the index, as 0.03 or 3%.", "RATE"
    )
    reporting: str | None = option(
        None, "The share of claims reported by each year's end, or a file of them.", "0.2,0.6,1"
    )


@dataclass(frozen=True, kw_only=True)
class HighLayer(Options):
    """The layer on which the fitted laws are compared."""

    limit: Amount | None = option(
        None, "The width of the layer that each law prices.", "AMOUNT", main=True
    )
    retention: Amount | None = option(
        None, "Where that layer starts. Default: about the 95th percentile.", "AMOUNT", main=True
    )


@dataclass(frozen=True, kw_only=True)
class FireExample(JobOptions):
    """The example that both commands share."""

    example: str | None = option(
        None, "A bundled, synthetic portfolio.", "fire", main=True, place="nowhere"
    )

    def example_file(self, name: str) -> Path:
        """Give one of the example's files."""
        if self.example != "fire":
            raise InputError(f"There is no example {self.example!r}. Choose fire.")
        return Path(str(files("reserving") / "examples" / name))


@dataclass(frozen=True)
class SeverityOptions(FireExample, SizeFitting, HighLayer, AsIf, Spelling):
    """The options of `reserving severity`."""

    claims: File = argument("A table of large claims. In Python, also a DataFrame.", "CLAIMS")
    _: KW_ONLY
    seed: int = option(Seeded.seed, "The same seed gives the same figures.")


@dataclass(frozen=True, kw_only=True)
class ValuationKeys(Discounting, Segmented, Regulated):
    """The options that replace keys of a programme file's `[valuation]`."""

    margin: str | None = option(
        None, "proportional, mean-path, lognormal, duration or percentage.", "METHOD", main=True
    )


@dataclass(frozen=True)
class TreatyOptions(FireExample, ValuationKeys):
    """The options of `reserving treaty`. Each replaces the programme file's own key."""

    programme: File = argument("A TOML file. In Python, also its content as a dict.", "PROGRAMME")
    _: KW_ONLY
    scenarios: int | None = option(
        None, "Years to simulate. Default: up to 500,000.", "N", main=True
    )
    seed: int | None = option(
        None, f"The same seed gives the same figures. Default: the file's, or {Seeded.seed}."
    )
    ignore: Sequence[str] | str = option((), "A column that does not matter.", "COLUMN")


SEVERITY = Command(
    name="severity",
    summary="Bring large claims to today, and fit laws to their number and size.",
    panel=_PANEL,
    options=SeverityOptions,
    job="reserving.reinsurance.severity:SeverityJob",
    result="reserving.reinsurance.severity_result:Severity",
    reads=(f"{_KINDS}:LARGE_CLAIMS", f"{_KINDS}:YEARS"),
)
TREATY = Command(
    name="treaty",
    summary="Price treaties, compare programmes, and see what they do to capital.",
    panel=_PANEL,
    options=TreatyOptions,
    job="reserving.reinsurance.study:TreatyJob",
    result="reserving.reinsurance.result:Study",
    reads=(f"{_KINDS}:EVENTS", f"{_KINDS}:PROFILE", f"{_KINDS}:YEAR_LOSSES"),
)
