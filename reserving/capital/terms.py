"""The terms on which any liability is valued: the curve, the date and the rules."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from reserving.capital.curve import Curve
from reserving.capital.margin import MARGIN_METHODS
from reserving.capital.rates import read_curve
from reserving.capital.regulation import Regime, Regulation, Segment
from reserving.capital.regulation_file import read_regulation
from reserving.options.common import Capital
from reserving.support.dates import as_date
from reserving.support.errors import InputError, together
from reserving.support.storage import fingerprint


@dataclass(frozen=True)
class Terms:
    curve: Curve
    regulation: Regulation
    regime: Regime
    segment: Segment | None
    valuation_date: date | None
    margin: str
    joint: bool

    def to_dict(self) -> dict[str, Any]:
        """For the run record."""
        return {
            "curve": self.curve.to_dict(),
            "valuation_date": self.valuation_date and self.valuation_date.isoformat(),
            "regime": self.regime.name,
            "segment": self.segment and self.segment.key,
            "margin": self.margin,
            "joint": self.joint,
            "regulation": fingerprint(
                self.regulation.model_dump(mode="json", exclude={"replaced_by"})
            ),
        }


def read_terms(**options: Any) -> Terms:
    """From the `Capital` options among `options`."""
    given = Capital.of(options)
    if given.margin not in MARGIN_METHODS:
        raise InputError(
            f"--margin is {given.margin!r}. Choose one of {', '.join(MARGIN_METHODS)}."
        )
    if given.margin == "percentage" and given.segment is None:
        raise InputError("The percentage risk margin needs the line's --segment.")
    rules = given.regulation
    regulation = rules if isinstance(rules, Regulation) else read_regulation(rules)
    day = as_date(given.valuation_date)
    curve, regime, segment = together(
        lambda: read_curve(given.rates),
        lambda: regulation.regime(given.regime, day),
        lambda: None if given.segment is None else regulation.segment(given.segment),
    )
    return Terms(curve, regulation, regime, segment, day, given.margin, given.joint)
