"""What a run reports and stores. docs/results.md describes each key."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from diagnostics import Gate
from reserving.capital import JointCapital, RiskMargin
from reserving.capital.liability import RunOffFigures
from reserving.capital.net import NetFigures
from reserving.capital.risk_adjustment import RiskAdjustment
from reserving.classical import ClassicalOrigin, ClassicalTotal
from reserving.classical.benchmarks import Benchmarks, LinkRatios
from reserving.fitting.sampling import Attempt
from reserving.fitting.settings import FitSettings
from reserving.support.errors import money
from reserving.support.frozen import Frozen
from reserving.support.statement import Statement
from reserving.support.storage import FORMAT, make_folder, write_json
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


class Level(Frozen):
    """The one-year loss over the best estimate, at one probability."""

    level: float
    var: float
    tvar: float


class TotalOneYear(OneYearFigures):
    tvar: float
    levels: tuple[Level, ...]
    percentiles: dict[str, float]
    weights_ess: float
    weights_ess_tail: float


class Origin(Frozen):
    """Paid, case reserve and IBNR add up to `ultimate_amount`. None is what the inputs lack."""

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


class Result(Frozen):
    """If the gate failed and was not overridden, every capital figure is None."""

    format: int = FORMAT
    basis: Statement | None = None
    """None only in a result of format 1."""
    model: str
    engine: str
    seed: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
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
    risk_adjustment: RiskAdjustment | None = None
    net: NetFigures | None = None
    net_triangle: "Result | None" = None
    record: Record

    def save(self, folder: str | PathLike[str]) -> None:
        write_json(make_folder(folder) / RESULT_FILE, self.to_dict())

    def summary(self) -> "pd.DataFrame":
        """The main figures by origin and in total."""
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

    def _repr_html_(self) -> str:
        import html

        lines = [f"Model {self.model}, {self.discounting}. Gate {self.gate.verdict}."]
        lines += self.basis.lines().splitlines() if self.basis else []
        if margin := self.risk_margin:
            lines.append(
                f"Risk margin {money(margin.value)} ({margin.method}, {margin.regime}), "
                f"{margin.covers}."
            )
        text = "".join(f"<p>{html.escape(line)}</p>" for line in (*lines, *self.warnings))
        return self.summary().to_html(float_format=money) + text


def load_result(path: str | PathLike[str]) -> Result:
    """Open a saved result: its JSON file, or the folder that holds it."""
    file = Path(path) / RESULT_FILE if Path(path).is_dir() else Path(path)
    return Result._load(file, "run")
