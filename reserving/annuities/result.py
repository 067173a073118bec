"""What `reserving annuities` reports and stores. docs/reference/annuities.md has each key."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field

from reserving.annuities import by_life
from reserving.annuities.exhibits import annuities_document
from reserving.capital import JointCapital, RiskMargin
from reserving.capital.liability import Part, RunOffFigures
from reserving.capital.margins.risk_adjustment import RiskAdjustment
from reserving.documents.document import Document
from reserving.jobs.result import JobResult
from reserving.support.frozen import Frozen
from reserving.support.statement import Statement

if TYPE_CHECKING:
    import pandas as pd


class ValueSpread(Frozen):
    """The distribution of a present value."""

    mean: float
    sd: float
    median: float
    q995: float
    sd_of_exits: float
    """The SD that the exits would give with no other risk."""


class AnnuityOneYear(ValueSpread):
    """The distribution of next year's payments plus the best estimate then, with its SCR."""

    scr: float
    scr_mcse: float
    scr_without_assets: float
    """The risk margin rests on this SCR, and a close holds it."""


class AnnuityStandardFormula(Frozen):
    """The standard formula's two shocks, and the SCR that they give together."""

    exits: float
    """The loss from fewer exits: longevity, or on a continuance table fewer recoveries."""
    revision: float
    scr: float


class AnnuitiesResult(JobResult):
    """The reserve, the one-year SCR and the risk margin of a book of annuities."""

    kind: Literal["annuities"] = "annuities"
    basis: Statement
    assumptions: dict[str, str]
    """The table and the risks, in words."""
    lives: int
    yearly_amount: float
    best_estimate: float
    duration: float
    cash_flows: tuple[float, ...]
    ultimate: ValueSpread
    one_year: AnnuityOneYear
    scr_by_method: dict[str, float]
    standard_formula: AnnuityStandardFormula
    run_off: RunOffFigures
    risk_margin: RiskMargin
    joint: JointCapital | None
    risk_adjustment: RiskAdjustment | None
    groups: tuple[Part, ...]
    record: dict[str, Any]
    life_columns: dict[str, list[Any]] = Field(default_factory=dict, exclude=True, repr=False)
    """Each claim's figures. The JSON never has them, so it holds no personal data."""

    def document(self) -> Document:
        return annuities_document(self)

    def by_life(self) -> "pd.DataFrame":
        """Give each claim's id, yearly amount, best estimate and SDs.

        A stored result has them only while its by_life.csv is beside it. Otherwise this is empty.
        """
        import pandas as pd

        return pd.DataFrame(self.life_columns)

    def summary(self) -> "pd.DataFrame":
        """Give the figures by age group and in total. The SDs are those of the exits alone."""
        import pandas as pd

        rows = {
            part.name: (part.best_estimate, part.next_year, part.ultimate_sd, part.one_year_sd)
            for part in self.groups
        }
        spreads = (self.ultimate.sd_of_exits, self.one_year.sd_of_exits)
        rows["total"] = (self.best_estimate, self.cash_flows[0], *spreads)
        names = ["best_estimate", "next_year", "ultimate_sd", "one_year_sd"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=names)

    def _files(self) -> dict[str, bytes]:
        files = super()._files()
        if self.life_columns:
            files[by_life.FILE] = by_life.to_csv(self.life_columns)
        return files

    @classmethod
    def _open(cls, file: Path) -> Self:
        """Take up the by_life.csv beside the file too, unless it is that of another valuation."""
        result, columns = super()._open(file), by_life.read_csv(file.with_name(by_life.FILE))
        estimates = columns.get("best_estimate", [])
        if len(estimates) == result.lives and math.isclose(sum(estimates), result.best_estimate):
            return result.model_copy(update={"life_columns": columns})
        return result
