"""The figures under wider and narrower priors."""

from collections.abc import Sequence
from typing import Any

from reserving.models import Priors
from reserving.validation.findings import Finding
from reserving.validation.side_fits import Case, Refit, largest, moves, why_not
from reserving.valuation.valuation import Valuation

_MATERIAL = 0.25
_FACTORS = {"Wider priors": 2.0, "Narrower priors": 0.5}
_SPREADS = (("loss_ratio", "log_sd"), ("level", "half_width"), ("factors", "log_sd"))
_WIDEST_INFLATION = 0.5
CHECK = "Wider and narrower priors"


def scaled(priors: Priors, factor: float) -> Priors:
    """Give priors with the same centres, and every spread multiplied.

    The limits on development and correlation stay. They say what is possible, and drawing them
    in would rule out values that the data require.
    """
    sections = priors.to_dict()
    for section, key in _SPREADS:
        if section in sections:
            sections[section][key] = _times(sections[section][key], factor)
    if priors.inflation:
        sections["inflation"]["sd"] = min(priors.inflation.sd * factor, _WIDEST_INFLATION)
    if priors.variance:
        a, b = priors.variance.beta
        # Below 1, a Beta would pile up at the largest variance.
        sections["variance"]["beta"] = [a, max(b / factor, min(b, 1))]
    return Priors.from_dict(sections, priors.source)


def _times(spread: Any, factor: float) -> Any:
    if isinstance(spread, list):
        return [_times(each, factor) for each in spread]
    return spread if spread == "data" else spread * factor


def scaled_refits(main: Valuation) -> list[Refit]:
    priors = main.fit.model.priors
    variants = {name: scaled(priors, factor) for name, factor in _FACTORS.items()}
    return [
        Refit.like(main, name, priors=variant)
        for name, variant in variants.items()
        if variant.to_dict() != priors.to_dict()
    ]


def judge_sensitivity(priors: Priors, main: Case, cases: Sequence[Case]) -> Finding:
    if not priors.given:
        return Finding.noted(
            "priors",
            CHECK,
            "This does not apply. The fit uses the model's own weak priors, so no expert judgement "
            "sets a spread that could be widened or narrowed. The table of models shows what other "
            "assumptions give.",
        )
    if not cases:
        reason = "This does not apply. The priors only fix values or set limits: none has a spread."
        return Finding.noted("priors", CHECK, reason)
    found, left_out = moves(main, cases), why_not(main, cases)
    if not found or main.figures is None:
        return Finding.not_run("priors", CHECK, left_out)
    limit = main.figures.ultimate_sd
    # A spread is meant to move the SCR, so that is reported and not judged. The centre should hold.
    flagged = any(move.beyond(limit) for move in found if move.figure == "best estimate")
    parts = [f"Doubling or halving the priors' spreads moves, at most, {largest(found)}."]
    if flagged:
        parts.append(
            "The best estimate rests on those spreads. Check the centres and the variance prior."
        )
    if any(move.beyond(_MATERIAL * move.size) for move in found if move.figure == "SCR"):
        parts.append("The SCR depends on those spreads, so record the evidence for them.")
    if left_out:
        parts.append(left_out)
    return Finding.judged("priors", CHECK, flagged, " ".join(parts))
