"""What `reserving annuities` reports and stores. docs/annuities.md describes each key."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from reserving.capital import JointCapital, RiskMargin
from reserving.capital.liability import Part, RunOffFigures
from reserving.capital.margins.risk_adjustment import RiskAdjustment
from reserving.support.errors import money
from reserving.support.frozen import Frozen
from reserving.support.statement import Statement
from reserving.support.storage import FORMAT

if TYPE_CHECKING:
    import pandas as pd


class Spread(Frozen):
    """Of a present value."""

    mean: float
    sd: float
    median: float
    q995: float
    sd_of_exits: float
    """With no other risk."""


class OneYear(Spread):
    scr: float
    scr_mcse: float
    scr_without_assets: float
    """The one behind the margin, and the one that a close holds."""


class StandardFormula(Frozen):
    exits: float
    """The loss from fewer exits: longevity, or on a continuance table fewer recoveries."""
    revision: float
    scr: float


class AnnuitiesResult(Frozen):
    format: int = FORMAT
    kind: Literal["annuities"] = "annuities"
    basis: Statement
    assumptions: dict[str, str]
    """The table and the risks, in words."""
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    lives: int
    yearly_amount: float
    best_estimate: float
    duration: float
    cash_flows: tuple[float, ...]
    ultimate: Spread
    one_year: OneYear
    scr_by_method: dict[str, float]
    standard_formula: StandardFormula
    run_off: RunOffFigures
    risk_margin: RiskMargin
    joint: JointCapital | None
    risk_adjustment: RiskAdjustment | None
    groups: tuple[Part, ...]
    record: dict[str, Any]
    life_columns: dict[str, list[Any]] = Field(default_factory=dict, exclude=True, repr=False)
    """Never stored, so that a result can be passed on with no personal data."""

    def by_life(self) -> "pd.DataFrame":
        """Each claim's best estimate and SDs, by id. Empty in a stored result."""
        import pandas as pd

        return pd.DataFrame(self.life_columns)

    def summary(self) -> "pd.DataFrame":
        """By age group and in total. The SDs are those of the exits alone."""
        import pandas as pd

        rows = {
            part.name: (part.best_estimate, part.next_year, part.ultimate_sd, part.one_year_sd)
            for part in self.groups
        }
        spreads = (self.ultimate.sd_of_exits, self.one_year.sd_of_exits)
        rows["total"] = (self.best_estimate, self.cash_flows[0], *spreads)
        names = ["best_estimate", "next_year", "ultimate_sd", "one_year_sd"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=names)

    def _repr_html_(self) -> str:
        import html

        line = (
            f"One-year SCR {money(self.one_year.scr)}. Risk margin {money(self.risk_margin.value)}."
        )
        text = "".join(f"<p>{html.escape(each)}</p>" for each in (line, *self.warnings))
        return self.summary().to_html(float_format=money) + text
