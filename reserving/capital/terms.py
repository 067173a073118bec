"""The terms on which any liability is valued: the curve, the date and the rules."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from reserving.capital.discounting.curve import Curve
from reserving.capital.discounting.rates import read_curve
from reserving.capital.margins.margin import MARGIN_METHODS
from reserving.capital.margins.risk_adjustment import read_confidence
from reserving.capital.regulation import Regime, Regulation, Segment
from reserving.capital.regulation_file import read_regulation
from reserving.options.common import Capital
from reserving.options.values import as_date
from reserving.support.errors import InputError, together
from reserving.support.messages import Message
from reserving.support.statement import Statement
from reserving.support.storage import fingerprint

_CURVE_DAYS = 5
"""A curve may be of the last trading day before the valuation date."""


@dataclass(frozen=True)
class Terms:
    curve: Curve
    regulation: Regulation
    regime: Regime
    segment: Segment | None
    valuation_date: date | None
    margin: str
    joint: bool
    confidence: float
    """The level of the IFRS 17 risk adjustment. That of the SCR is the regulation's."""
    unit: str | None
    reinsurance: Literal["gross", "net"] | None

    def stated(self) -> dict[str, Any]:
        """Give the keys of a `Statement` that the terms settle."""
        return {
            "unit": self.unit,
            "reinsurance": self.reinsurance,
            "valuation_date": self.valuation_date and self.valuation_date.isoformat(),
            "curve": self.curve.description,
        }

    def statement(self, **own: Any) -> Statement:
        """State the basis of a liability, from these terms and its `own` keys."""
        return Statement(**self.stated() | own)

    def warnings_for(self, day: date | None = None) -> list[str]:
        """Warn of odd terms. `day` is the data's own date, for when none was given."""
        found, day = list(self.curve.warnings), self.valuation_date or day
        if day and self.curve.date and abs(day - self.curve.date).days > _CURVE_DAYS:
            found.append(
                Message(
                    f"The curve is that of {self.curve.date}, and the valuation date is {day}. "
                    "Give --rates the curve of the valuation date.",
                    brief=f"The interest rates are those of {self.curve.date}, not of {day}.",
                )
            )
        rules = self.regulation
        due = rules.regime(None, day) if self.regime.assumed else self.regime
        if due.name != self.regime.name:
            found.append(
                Message(
                    f"The risk margin follows regime {self.regime.name}, though the data's date, "
                    f"{day}, would pick {due.name}. Only --valuation-date picks a regime: give "
                    f"--valuation-date {day}, or name one with --regime.",
                    brief="The risk margin follows other rules than those in force at its date.",
                )
            )
        if self.valuation_date and self.regime.name in rules.own_regimes:
            usual = rules.in_force(self.valuation_date).name
            if self.regime.applies_from and usual != self.regime.name:
                found.append(
                    Message(
                        f"The risk margin follows regime {self.regime.name} of "
                        f"{rules.replaced_by}, though the date would pick {usual}. Give --regime "
                        f"{usual} for those rules.",
                        brief="The risk margin follows other rules than those now in force.",
                    )
                )
        return found

    def to_dict(self) -> dict[str, Any]:
        """Give the terms as the run record holds them."""
        return {
            "curve": self.curve.to_dict(),
            "valuation_date": self.valuation_date and self.valuation_date.isoformat(),
            "regime": self.regime.name,
            "segment": self.segment and self.segment.key,
            "margin": self.margin,
            "joint": self.joint,
            "confidence": self.confidence,
            "unit": self.unit,
            "reinsurance": self.reinsurance,
            "regulation": fingerprint(
                self.regulation.model_dump(mode="json", exclude={"replaced_by"})
            ),
        }


def read_terms(given: Capital, where: Any = ()) -> Terms:
    """Read the curve and the rules. `where` picks rows of a curve's file, if it has the column."""
    if given.margin not in MARGIN_METHODS:
        raise InputError(
            f"--margin is {given.margin!r}. Choose one of {', '.join(MARGIN_METHODS)}."
        )
    if given.margin == "percentage" and given.segment is None:
        raise InputError("The percentage risk margin needs the line's --segment.")
    rules = given.regulation
    regulation = rules if isinstance(rules, Regulation) else read_regulation(rules)
    day = as_date(given.valuation_date)
    curve, regime, segment, confidence = together(
        lambda: read_curve(given.rates, where),
        lambda: regulation.regime(given.regime, day),
        lambda: None if given.segment is None else regulation.segment(given.segment),
        lambda: read_confidence(given.confidence),
    )
    return Terms(
        curve=curve,
        regulation=regulation,
        regime=regime,
        segment=segment,
        valuation_date=day,
        margin=given.margin,
        joint=given.joint,
        confidence=confidence,
        unit=" ".join(str(given.unit or "").split()) or None,
        reinsurance=given.reinsurance,
    )
