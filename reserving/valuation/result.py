"""What a run reports and stores. docs/reference/results.md describes each key."""

from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

from diagnostics import Gate
from reserving.capital import JointCapital, RiskMargin
from reserving.capital.liability import RunOffFigures
from reserving.capital.margins.risk_adjustment import RiskAdjustment
from reserving.capital.net import NetFigures
from reserving.classical.benchmarks import Benchmarks, LinkRatios
from reserving.classical.result import ClassicalOrigin, ClassicalTotal
from reserving.documents.document import Document
from reserving.fitting.sampling import Attempt
from reserving.fitting.settings import FitSettings
from reserving.jobs.loading import load_as
from reserving.jobs.result import JobResult
from reserving.selection.result import Diagnostics, Selection
from reserving.support.frozen import Frozen
from reserving.support.statement import Statement
from reserving.valuation.booked import Booked

if TYPE_CHECKING:
    import pandas as pd

RESULT_FILE = "result.json"


class Parameter(Frozen):
    mean: float | tuple[float, ...]
    sd: float | tuple[float, ...]


class Distribution(Frozen):
    mean: float
    sd: float
    median: float
    q995: float


class OneYearFigures(Distribution):
    scr: float
    scr_mcse: float


class OriginOneYear(OneYearFigures):
    scr_contribution: float


class LossAtLevel(Frozen):
    """The one-year loss over the best estimate, at one probability."""

    level: float
    var: float
    tvar: float


class TotalOneYear(OneYearFigures):
    tvar: float
    levels: tuple[LossAtLevel, ...]
    percentiles: dict[str, float]
    weights_ess: float
    weights_ess_tail: float


class Origin(Frozen):
    """One origin. Paid, case reserve and IBNR add up to `ultimate_amount`, where all are known."""

    origin: str
    latest: float
    paid: float | None = None
    case_reserve: float | None = None
    ibnr: float | None = None
    ultimate_amount: float | None = None
    loss_ratio: float | None = None
    best_estimate: float
    next_year: float
    """The expected movement of the triangle over the next twelve months."""
    ultimate: Distribution
    one_year: OriginOneYear | None
    classical: ClassicalOrigin | None
    age_months: int | None = None
    """The months from the start of the origin to the valuation date."""


class Record(Frozen):
    """What an auditor needs to make the same figures again."""

    source: str
    last_diagonal: str | None
    triangle_sha256: str
    priors: dict[str, Any]
    settings: FitSettings
    assumptions: dict[str, Any]
    attempts: tuple[Attempt, ...]
    versions: dict[str, str]


class Result(JobResult):
    """What `reserving run` gives: the reserve, the one-year SCR and the risk margin.

    If the gate failed and was not overridden, every capital figure is None.
    """

    kind: Literal["run"] = "run"
    basis: Statement | None = None
    """What the figures are, and what they leave out. None only in a result of format 1."""
    model: str
    engine: str
    seed: int
    latest: float
    paid_to_date: float
    paid: float | None = None
    case_reserve: float | None = None
    ibnr: float | None = None
    ultimate_amount: float | None = None
    loss_ratio: float | None = None
    dic: float
    best_estimate: float
    best_estimate_mcse: float
    discounting: str
    cash_flows: tuple[float, ...]
    gate: Gate
    parameters: dict[str, Parameter]
    ultimate: Distribution
    one_year: TotalOneYear | None = None
    origins: tuple[Origin, ...]
    classical: ClassicalTotal | None
    run_off: RunOffFigures | None = None
    risk_margin: RiskMargin | None = None
    scr_by_method: dict[str, float] | None = None
    joint: JointCapital | None = None
    benchmarks: Benchmarks | None = None
    link_ratios: LinkRatios | None = None
    booked: Booked | None = None
    selection: Selection | None = None
    selection_net: NetFigures | None = None
    """What `net` is to the model's figures, this is to the selection."""
    diagnostics: Diagnostics | None = None
    risk_adjustment: RiskAdjustment | None = None
    net: NetFigures | None = None
    net_triangle: "Result | None" = None
    record: Record

    def document(self) -> Document:
        from reserving.valuation.exhibits import run_document

        return run_document(self)

    @property
    def failure(self) -> str | None:
        for each in filter(None, (self, self.net_triangle)):
            if not each.gate.open:
                return (
                    f"The fit failed its gate: {each.gate.failures}. {each.gate.advice} "
                    'Or go on with --override "reason".'
                )
        return None

    def summary(self) -> "pd.DataFrame":
        """Give the main figures by origin and in total, as a DataFrame."""
        import pandas as pd

        parts: list[tuple[str, Origin | Result]] = [(o.origin, o) for o in self.origins]
        rows = {
            name: {
                "latest": part.latest,
                "best_estimate": part.best_estimate,
                "ultimate_sd": part.ultimate.sd,
            }
            | ({"one_year_sd": year.sd, "scr": year.scr} if (year := part.one_year) else {})
            for name, part in [*parts, ("total", self)]
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("origin")
        if self.basis and self.basis.ibnr_only:
            table = table.assign(basis="IBNR only")
        reason = self.gate.override
        return table if reason is None else table.assign(override=reason)


def load_result(path: str | PathLike[str]) -> Result:
    """Open a saved result of `reserving run`. `reserving.load` opens those of any job.

    Parameters
    ----------
    path : str or PathLike
        Its JSON file, or the folder that holds it.

    Examples
    --------
    >>> import reserving
    >>> result = reserving.run(example="lob-b", draws=100, scenarios=500, out="line-b")
    >>> reserving.load_result("line-b") == result
    True
    """
    found = load_as(Result, path)
    # A validation holds the result of its own run.
    return getattr(found, "result", found)
