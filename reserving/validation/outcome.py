"""What a validation reports and stores. docs/validation.md describes each key."""

import html
import math
from dataclasses import dataclass
from typing import Any, Self

from diagnostics.gate import Convergence
from reserving.support.frozen import Frozen
from reserving.validation.findings import Finding
from reserving.validation.side_fits import Case
from reserving.validation.studies.hold_out import HoldOut
from reserving.validation.studies.model_choice import ModelScore
from reserving.validation.studies.predictive_checks import PredictiveCheck
from reserving.validation.studies.prior_conflict import PriorAndPosterior, Pull
from reserving.validation.studies.residuals import Residual
from reserving.validation.studies.selections import Selection
from reserving.validation.studies.uncertainty import BestEstimates, Split
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation

_ONE_YEAR = {"one_year_se", "cdr_se_by_year", "one_year_sd", "one_year_q995"}


class Mixing(Frozen):
    """None where a statistic could not be computed."""

    quantity: str
    r_hat: float | None
    ess_bulk: float | None
    ess_tail: float | None

    @classmethod
    def of(cls, row: Convergence) -> Self:
        r_hat, bulk, tail = (value if math.isfinite(value) else None for value in row[1:])
        return cls(quantity=row.variable, r_hat=r_hat, ess_bulk=bulk, ess_tail=tail)


class Studies(Frozen):
    convergence: tuple[Mixing, ...]
    residuals: tuple[Residual, ...]
    predictive_checks: tuple[PredictiveCheck, ...]
    hold_out: HoldOut | None = None
    models: tuple[ModelScore, ...] = ()
    priors: tuple[PriorAndPosterior, ...]
    prior_pulls: tuple[Pull, ...] = ()
    sensitivity: tuple[Case, ...] = ()
    stability: tuple[Case, ...] = ()
    uncertainty: tuple[Split, ...]
    best_estimates: BestEstimates
    incurred_residuals: tuple[Residual, ...] = ()
    selections: tuple[Selection, ...] = ()


def _withhold(content: Any) -> None:
    """Merz-Wüthrich and the bootstrap need no fit, but they are one step from an SCR."""
    if isinstance(content, dict):
        content |= dict.fromkeys(_ONE_YEAR & content.keys())
        content = list(content.values())
    for part in content if isinstance(content, list) else ():
        _withhold(part)


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """If the gate failed and was not overridden, nothing here holds a capital figure."""

    valuation: Valuation
    result: Result
    findings: tuple[Finding, ...]
    studies: Studies

    @property
    def flags(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.flagged)

    @property
    def verdict(self) -> str:
        gate = self.result.gate
        if not gate.open:
            return (
                "The fit failed its gate. Do not rely on any figure here. The SCR, the risk margin "
                "and the one-year view are withheld."
            )
        others = [finding.status for finding in self.findings if finding.section != "convergence"]
        flagged, skipped = others.count("flagged"), others.count("not run")
        judged = flagged + others.count("passed")
        parts = ["The fit passed its gate."]
        if gate.override:
            parts = [f"The fit failed its gate, which was overridden: {gate.override.rstrip('.')}."]
        if flagged:
            verb = "is flagged, and needs" if flagged == 1 else "are flagged, and need"
            parts.append(f"Of {judged} further checks, {flagged} {verb} an answer before sign-off.")
        else:
            parts.append(f"None of the {judged} further checks is flagged.")
        if skipped:
            parts.append(f"Another {skipped} could not be run.")
        return " ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """The keys of `run`, with the verdict, the findings and the studies."""
        content = self.result.to_dict()
        if not self.result.gate.open:
            _withhold(content)
        return content | {
            "verdict": self.verdict,
            "findings": [finding.model_dump(mode="json") for finding in self.findings],
            "studies": self.studies.model_dump(mode="json"),
        }

    def __repr__(self) -> str:
        return f"<Validation of {self.result.record.source}: {self.verdict}>"

    def _repr_html_(self) -> str:
        cells = ((f.check, f.status, f.sentence) for f in self.findings)
        rows = "".join(
            "<tr>"
            + "".join(f'<td style="text-align: left">{html.escape(cell)}</td>' for cell in row)
            + "</tr>"
            for row in cells
        )
        return f"<p>{html.escape(self.verdict)}</p><table>{rows}</table>"
