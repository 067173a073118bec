"""Everything on which a valuation depends, once there is a fit. Changing it refits nothing."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from os import PathLike
from typing import Any, Literal, Self, TypedDict, get_args

from reserving import capital
from reserving.cdr import DEFAULT_SCENARIOS, Basis, Settlement, Timing
from reserving.cdr.predictive import future_years
from reserving.classical import complete_tail
from reserving.classical.shape import at_grain, chosen_tail
from reserving.dates import as_date
from reserving.errors import InputError
from reserving.fitting.settings import FitSettings
from reserving.storage import fingerprint
from reserving.triangles import Tail, Triangle, read_triangle

_SCENARIOS = (200, 5_000_000)
_FAR_DAYS = 62


class ValuationOptions(TypedDict, total=False):
    """The keywords of `Fit.valuation`. `Assumptions.of` has their defaults."""

    rates: str | float | PathLike[str] | capital.Curve | None
    timing: Timing
    tail: Tail | float | Literal["fit"] | None
    paid: Any
    pattern: str | PathLike[str] | Sequence[float] | None
    scenarios: int
    levels: Sequence[float]
    valuation_date: date | str | None
    regime: str | int | None
    segment: str | int | None
    margin: str
    joint: bool
    regulation: str | PathLike[str] | capital.Regulation | None


@dataclass(frozen=True)
class Assumptions:
    basis: Basis
    curve: capital.Curve
    regulation: capital.Regulation
    regime: capital.Regime
    segment: capital.Segment | None
    valuation_date: date | None
    scenarios: int
    levels: tuple[float, ...]
    margin: str
    joint: bool
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls,
        triangle: Triangle,
        settings: FitSettings,
        *,
        rates: str | float | PathLike[str] | capital.Curve | None = None,
        timing: Timing = "mid",
        tail: Tail | float | Literal["fit"] | None = None,
        paid: Any = None,
        pattern: str | PathLike[str] | Sequence[float] | None = None,
        scenarios: int = DEFAULT_SCENARIOS,
        levels: Sequence[float] = (),
        valuation_date: date | str | None = None,
        regime: str | int | None = None,
        segment: str | int | None = None,
        margin: str = "full",
        joint: bool = False,
        regulation: str | PathLike[str] | capital.Regulation | None = None,
    ) -> Self:
        """Read and check them all, with no sampling. `triangle` is at the grain of the fit."""
        _require_choice("--timing", timing, get_args(Timing))
        _require_choice("--margin", margin, capital.MARGIN_METHODS)
        if not _SCENARIOS[0] <= scenarios <= _SCENARIOS[1]:
            raise InputError("--scenarios must be from {:,} to {:,}.".format(*_SCENARIOS))
        for level in levels:
            if not 0 < level < 1:
                raise InputError(f"--level is {level:g}. Give a probability, such as 0.99.")
        if margin == "percentage" and segment is None:
            raise InputError("The percentage risk margin needs the line's --segment.")
        if not isinstance(regulation, capital.Regulation):
            regulation = capital.read_regulation(regulation)
        curve, day = capital.read_curve(rates), as_date(valuation_date)
        settlement, notes = _settlement(triangle, settings, curve, paid, pattern)
        tail = chosen_tail(triangle, tail)
        if tail is not None and tail.se is None:
            tail = complete_tail(triangle, tail)
            notes.append(
                f"The tail's standard error, {tail.se:.4f}, is extrapolated from the last "
                "developments. Give --tail-se to set it."
            )
        basis = Basis(curve, timing, tail, settlement)
        curve.discount(_horizon(triangle, basis))
        if day and triangle.valuation_date and abs(day - triangle.valuation_date).days > _FAR_DAYS:
            notes.append(
                f"The valuation date {day} is far from the triangle's last diagonal, "
                f"{triangle.valuation_date}. Cash flows are timed from that diagonal. Check that "
                "the triangle is the current one."
            )
        return cls(
            basis=basis,
            curve=curve,
            regulation=regulation,
            regime=regulation.regime(regime, day),
            segment=None if segment is None else regulation.segment(segment),
            valuation_date=day,
            scenarios=scenarios,
            levels=tuple(levels),
            margin=margin,
            joint=joint,
            warnings=(*curve.warnings, *notes),
        )

    def to_dict(self) -> dict[str, Any]:
        """For the run record. Two valuations of one fit agree if these do."""
        tail, settlement = self.basis.tail, self.basis.settlement
        return {
            "curve": self.curve.to_dict(),
            "timing": self.basis.timing,
            "tail": tail and asdict(tail),
            "pattern": settlement and settlement.pattern.tolist(),
            "paid": None if not settlement or settlement.paid is None else settlement.paid.tolist(),
            "valuation_date": self.valuation_date and self.valuation_date.isoformat(),
            "regime": self.regime.name,
            "segment": self.segment and self.segment.key,
            "scenarios": self.scenarios,
            "levels": list(self.levels),
            "margin": self.margin,
            "joint": self.joint,
            "regulation": fingerprint(
                self.regulation.model_dump(mode="json", exclude={"replaced_by"})
            ),
        }


def _require_choice(option: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        raise InputError(f"{option} is {given!r}. Choose one of {', '.join(choices)}.")


def _settlement(
    triangle: Triangle, settings: FitSettings, curve: capital.Curve, paid: Any, pattern: Any
) -> tuple[Settlement | None, list[str]]:
    if paid is None and pattern is None:
        if settings.value != "incurred":
            return None, []
        if curve.discounted:
            raise InputError(
                f"{triangle.source} is incurred, so it holds no cash flows to discount. "
                "Give its paid triangle with --paid FILE, or a payment pattern with --pattern FILE."
            )
        return None, [
            "The triangle is incurred and there is no paid one, so the reserve is only the IBNR: "
            "it leaves out the case reserves. Give --paid FILE to include them."
        ]
    if settings.value == "paid":
        raise InputError("--paid and --pattern are for an incurred triangle, but --value is paid.")
    shares = None if pattern is None else capital.read_pattern(pattern, triangle.development_months)
    if paid is not None:
        paid = at_grain(read_triangle(paid), settings.grain)
        return Settlement.from_paid(paid, triangle, shares), list(paid.warnings)
    assert shares is not None
    return Settlement(shares), [
        "With a pattern and no paid triangle, the amount paid to date is taken as the pattern's "
        "share of the ultimate. Give --paid FILE to use the real one."
    ]


def _horizon(triangle: Triangle, basis: Basis) -> int:
    """The years that the curve must cover."""
    years, tail = int(future_years(triangle).max()), basis.tail.years if basis.tail else 0
    if basis.settlement is None:
        return years + tail
    periods = len(basis.settlement.pattern) - 1 - int(triangle.age.min())
    return max(years, tail, -(-periods * triangle.development_months // 12))
