"""What a validation reports and stores. docs/reference/pack.md describes each key."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import BaseModel, Field, SerializationInfo, model_serializer, model_validator

from diagnostics.gate import Convergence, Gate
from reserving.documents.charts import Chart
from reserving.documents.document import Document
from reserving.support.frozen import Frozen
from reserving.validation.findings import Finding
from reserving.validation.side_fits import Case
from reserving.validation.studies.hold_out import HoldOut
from reserving.validation.studies.model_choice import ModelScore
from reserving.validation.studies.predictive_checks import PredictiveCheck
from reserving.validation.studies.prior_conflict import PriorAndPosterior, Pull
from reserving.validation.studies.residuals import Residual
from reserving.validation.studies.selections import SelectedFactor
from reserving.validation.studies.uncertainty import BestEstimates, Split
from reserving.valuation.result import Result

if TYPE_CHECKING:
    from reserving.valuation.valuation import Valuation

# Merz-Wüthrich and the bootstrap need no fit, but they are one step from an SCR.
_ONE_YEAR_FIGURES = ("one_year_se", "one_year_sd", "one_year_q995")
_ONE_YEAR_PATH = "cdr_se_by_year"


class Mixing(Frozen):
    """How well the chains mixed for one quantity. None is what could not be computed."""

    quantity: str
    r_hat: float | None
    ess_bulk: float | None
    ess_tail: float | None

    @classmethod
    def of(cls, row: Convergence) -> Self:
        r_hat, bulk, tail = (value if math.isfinite(value) else None for value in row[1:])
        return cls(quantity=row.variable, r_hat=r_hat, ess_bulk=bulk, ess_tail=tail)


class Studies(Frozen):
    """The figures behind the findings."""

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
    selections: tuple[SelectedFactor, ...] = ()


class EvidenceTable(Frozen):
    """The headings and rows of a table that only the fit or its inputs can give."""

    headings: tuple[str, ...]
    rows: tuple[tuple[str | int | float | None, ...], ...]


class Evidence(Frozen):
    """What the pack shows of the inputs and the draws, which the other keys do not hold."""

    reading: tuple[str, ...] = ()
    """How the triangle was read, in sentences."""
    developments: tuple[str, ...] = ()
    diagonals: tuple[str, ...] = ()
    """The calendar periods, from the earliest."""
    parameter_axes: dict[str, str] = Field(default_factory=dict)
    """What each variable of the model runs over, such as origin."""
    incurred_to_date: float | None = None
    premium: float | None = None
    present_values: tuple[float, ...] = ()
    """Each year's cash flow, discounted. There are none without a curve."""
    tables: dict[str, EvidenceTable] = Field(default_factory=dict)
    charts: tuple[Chart, ...] = ()


class Validation(Result):
    """What `reserving validate` gives: the figures of `run`, and what every check found.

    If the gate failed and was not overridden, no output holds a one-year figure.

    Attributes
    ----------
    verdict : str
        The outcome of the gate and the checks, in a sentence or two.
    findings : tuple of Finding
        What each check concluded.
    studies : Studies
        The figures behind the findings.
    evidence : Evidence or None
        The pack's tables of inputs and charts of draws. A result of format 1 or 2 has none.
    """

    kind: Literal["validate"] = "validate"  # type: ignore[assignment]
    verdict: str
    findings: tuple[Finding, ...]
    studies: Studies
    evidence: Evidence | None = None

    @classmethod
    def of(
        cls,
        valuation: "Valuation",
        result: Result,
        findings: Sequence[Finding],
        studies: Studies,
        evidence: Evidence,
    ) -> Self:
        """Put together the validation of a valuation, whose figures are `result`."""
        validation = cls(
            **_run_fields(result),
            verdict=verdict_on(result.gate, findings),
            findings=tuple(findings),
            studies=studies,
            evidence=evidence,
        )
        vars(validation)["valuation"] = valuation
        return validation

    @cached_property
    def valuation(self) -> "Valuation | None":
        """The fit under its assumptions. It is not stored, so a loaded validation has None."""
        return None

    @property
    def result(self) -> Result:
        """The figures alone, as `reserving.run` gives them."""
        return Result.model_construct(**_run_fields(self))

    @property
    def flags(self) -> tuple[Finding, ...]:
        """The findings that need an answer before sign-off."""
        return tuple(finding for finding in self.findings if finding.flagged)

    def document(self) -> Document:
        from reserving.validation.exhibits.document import pack_document

        return pack_document(self)

    def __repr__(self) -> str:
        return f"<Validation of {self.record.source}: {self.verdict}>"

    @model_serializer(mode="wrap")
    def _with_messages(self, usual: Any, info: SerializationInfo) -> Any:
        """Store it as any result is stored, less what a shut gate withholds."""
        content = super()._with_messages(usual, info)
        if not self.gate.open:
            for part in _dicts_in(content):
                for key in part.keys() & {*_ONE_YEAR_FIGURES, _ONE_YEAR_PATH}:
                    part[key] = None
        return content

    @model_validator(mode="wrap")
    @classmethod
    def _with_withheld_figures(cls, content: Any, usual: Any) -> Any:
        """A withheld figure is stored as null, which the classical results refuse. Make it NaN."""
        if not isinstance(content, dict) or not isinstance(content.get("gate"), dict):
            return usual(content)
        if Gate.model_validate(content["gate"]).open:
            return usual(content)
        return _without_one_year(usual(_with_placeholders(content)))


def verdict_on(gate: Gate, findings: Sequence[Finding]) -> str:
    """Sum up the gate and the further checks."""
    if not gate.open:
        return (
            "The fit failed its gate. Do not rely on any figure here. The SCR, the risk margin "
            "and the one-year view are withheld."
        )
    others = [finding.status for finding in findings if finding.section != "convergence"]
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


def _run_fields(result: Result) -> dict[str, Any]:
    names = result.model_fields_set & Result.model_fields.keys() - {"kind"}
    return {name: getattr(result, name) for name in names}


def _dicts_in(content: Any) -> list[dict[str, Any]]:
    """List every dict within some JSON, at any depth."""
    if isinstance(content, dict):
        return [content, *_dicts_in(list(content.values()))]
    if isinstance(content, list):
        return [found for part in content for found in _dicts_in(part)]
    return []


def _with_placeholders(content: Any) -> Any:
    """Copy some JSON, with a value of the right type for each withheld figure."""
    if isinstance(content, list):
        return [_with_placeholders(part) for part in content]
    if not isinstance(content, dict):
        return content
    placeholders: dict[str, Any] = dict.fromkeys(_ONE_YEAR_FIGURES, 0.0) | {_ONE_YEAR_PATH: ()}
    return {
        key: placeholders[key] if key in placeholders else _with_placeholders(value)
        for key, value in content.items()
    }


def _without_one_year(part: Any) -> Any:
    """Put NaN in the place of each placeholder, in a model that has just been made."""
    if isinstance(part, tuple):
        for each in part:
            _without_one_year(each)
    elif isinstance(part, BaseModel):
        for name, value in vars(part).items():
            vars(part)[name] = math.nan if name in _ONE_YEAR_FIGURES else _without_one_year(value)
    return part
