"""What a line with no fit reports and stores. Its keys are those of a run, where it has them."""

import math
from typing import Any, Literal, Self

from reserving.capital import RiskMargin
from reserving.capital.liability import Liability, RunOffFigures
from reserving.capital.net import NetFigures
from reserving.documents.document import Document, Facts, Row, Section, Table, decimals_for
from reserving.jobs.command import Command
from reserving.jobs.result import JobResult
from reserving.portfolio.unfitted.command import NO_MODEL, TYPED, UNFITTED
from reserving.selection.exhibits import selection_sections
from reserving.selection.result import Diagnostics, Selection
from reserving.support.messages import as_messages
from reserving.support.statement import Statement
from reserving.valuation.result import OneYearFigures


class UnfittedResult(JobResult):
    """A triangle with no fit, or a reserve made elsewhere, under a lognormal one-year law."""

    kind: Literal["unfitted", "typed"]
    basis: Statement
    model: str = NO_MODEL
    reserve: float
    """The future payments, undiscounted."""
    best_estimate: float
    volatility: float
    cash_flows: tuple[float, ...]
    one_year: OneYearFigures
    run_off: RunOffFigures
    risk_margin: RiskMargin
    net: NetFigures | None = None
    selection: Selection | None = None
    selection_net: NetFigures | None = None
    """The same as `net`, under the key that a run gives to its selection's."""
    diagnostics: Diagnostics | None = None

    @classmethod
    def of(cls, liability: Liability, volatility: float, **own: Any) -> Self:
        assert liability.scr is not None
        mean = liability.best_estimate
        year = OneYearFigures(
            mean=mean,
            sd=volatility * abs(mean),
            median=mean + abs(mean) * (1 / math.hypot(1, volatility) - 1),
            q995=mean + liability.scr,
            scr=liability.scr,
            scr_mcse=0,
        )
        figures = {
            "reserve": math.fsum(liability.payments),
            "best_estimate": mean,
            "volatility": volatility,
            "cash_flows": liability.cash_flows.tolist(),
            "one_year": year,
            "run_off": liability.run_off,
            "risk_margin": liability.risk_margin,
            "warnings": liability.warnings,
            "notes": liability.notes,
        }
        return cls(**figures | own)

    def document(self) -> Document:
        rows: list[Row] = [
            ["Reserve, undiscounted", self.reserve],
            [self.basis.label("Best estimate"), self.best_estimate],
            [f"One-year SCR, at a volatility of {self.volatility:.1%}", self.one_year.scr],
            ["Risk margin on it", self.risk_margin.value],
        ]
        blocks = [Facts(self.basis.headings()), Table("figures", "", ["", ""], rows)]
        return Document(
            title="A line with no fit",
            sections=[
                Section("Figures", blocks),
                *selection_sections(self.selection, self.diagnostics),
            ],
            decimals=decimals_for(self.reserve),
            warnings=as_messages(self.warnings, "warning"),
        )

    def _command(self) -> Command:
        return TYPED if self.kind == TYPED.name else UNFITTED
