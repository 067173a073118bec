"""What `severity` gives."""

from typing import Any, Literal

import pandas as pd
from pydantic import ConfigDict

from reserving.documents.document import Document
from reserving.jobs.result import JobResult
from reserving.reinsurance.losses.checks import Checks, ChiSquared
from reserving.reinsurance.losses.sizes import SIZES, Parametric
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
    def law(self) -> Parametric:
        given = dict(self.keys)
        return SIZES[given.pop("law")].model_construct(**given)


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
    """Their places in a PP or QQ plot."""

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
