"""What `severity` gives."""

import math
from typing import Any, Literal

import pandas as pd
from pydantic import ConfigDict

from reserving.documents.document import Document
from reserving.jobs.result import JobResult
from reserving.reinsurance.losses.checks import Checks, ChiSquared
from reserving.reinsurance.losses.limits import Truncated
from reserving.reinsurance.losses.sizes import SIZES, Size
from reserving.reinsurance.result import Exceedance
from reserving.support.frozen import Frozen


class CountLaw(Frozen):
    mean: float
    variance: float
    aic: float
    chi2: ChiSquared | None


class Counts(Frozen):
    """This describes the yearly count of as-if claims. A single year has no variance."""

    mean: float
    variance: float | None
    laws: dict[str, CountLaw]


class Uncertainty(Frozen):
    """This is how far a price may be out, since the size and the claim rate are estimates."""

    mean: float | None
    q05: float
    median: float
    q95: float | None


class SizeLaw(Frozen):
    """This is a fitted law of size. Its parameters, such as `shape`, stand beside these keys."""

    model_config = ConfigDict(extra="allow")

    keys: dict[str, Any]
    """As `size` in a programme file."""
    log_likelihood: float
    aic: float
    checks: Checks
    at_edge: bool
    layer_price: float | None
    uncertainty: Uncertainty | None

    @property
    def law(self) -> Size:
        """The law of a loss, before any policy limit."""
        given = {key: value for key, value in self.keys.items() if key != "cap"}
        kind, maximum = SIZES[given.pop("law")], given.pop("maximum", math.inf)
        return Truncated.at(kind.model_construct(**given), maximum)


class TotalLaw(Frozen):
    """This is a fitted law of a year's attritional losses."""

    mean: float
    sd: float
    checks: Checks


class Layer(Frozen):
    limit: float | None
    retention: float
    burning_cost: float


class PastYear(Frozen):
    year: int | None
    claims: int
    as_if_claims: float
    factor: float
    amount: float


class Severity(JobResult):
    """What `reserving severity` gives: the fitted laws and their checks. Amounts are as-if."""

    kind: Literal["severity"] = "severity"
    source: str
    threshold: float
    reporting_threshold: float
    target_year: int | None
    fit: str
    claims: int
    years: int
    count: Counts
    sizes: dict[str, SizeLaw]
    attritional: dict[str, TotalLaw]
    layer: Layer
    by_year: tuple[PastYear, ...]
    mean_excess: tuple[tuple[float, float, float], ...]
    """A threshold, the mean excess over it, and its standard error."""
    amounts: tuple[float, ...]
    """The claims over the threshold, rising. Of more than 2,000, an even choice and the top."""
    positions: tuple[float, ...]
    """Their places in a PP or QQ plot. Censored claims have none, and are not in `amounts`."""
    censored: int = 0
    """So many of the claims over the threshold stopped at a policy limit."""
    policy_limits: tuple[float, ...] = ()
    """The lowest and the highest limit at which the layer's claims stop, if any has one."""
    exceedance: Exceedance | None = None
    """Of the claims over the threshold, by the size of lowest AIC and a Poisson count."""

    def document(self) -> Document:
        from reserving.reinsurance.exhibits.severity_tables import severity_document

        return severity_document(self)

    def summary(self) -> pd.DataFrame:
        """Give the laws side by side, the best first."""
        rows = {
            name: (fit.model_extra or {})
            | {"aic": fit.aic, "qq_r2": fit.checks.qq_r2, "layer_price": fit.layer_price}
            for name, fit in self.sizes.items()
        }
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("law").sort_values("aic")
        last = ["aic", "qq_r2", "layer_price"]
        return frame[[*frame.columns.drop(last), *last]]
