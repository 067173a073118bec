"""Everything on which a valuation depends, once there is a fit. Changing it refits nothing."""

from dataclasses import asdict, dataclass
from typing import Any, Self

from reserving import capital
from reserving.capital.terms import Terms
from reserving.cdr import Basis, Settlement
from reserving.cdr.predictive import future_years
from reserving.classical import complete_tail
from reserving.classical.shape import at_grain, chosen_tail
from reserving.fitting.settings import FitSettings
from reserving.options.reading import Conventions
from reserving.options.shape import Shape
from reserving.options.valuing import Valuing
from reserving.support.errors import InputError, together
from reserving.triangles import Triangle, read_triangle

_SCENARIOS = (200, 5_000_000)
_FAR_DAYS = 62


@dataclass(frozen=True)
class Assumptions(Terms):
    basis: Basis
    scenarios: int
    levels: tuple[float, ...]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, triangle: Triangle, settings: FitSettings, terms: Terms, **options: Any) -> Self:
        """Read and check them all, with no sampling. `triangle` is at the grain of the fit."""
        given = Valuing.of(options)
        tail, _ = together(
            lambda: chosen_tail(triangle, Shape.of(options)),
            lambda: _require_sizes(given),
        )
        curve, day, paid = terms.curve, terms.valuation_date, None
        if given.paid is not None:
            paid = read_triangle(given.paid, **Conventions.given(options))
        settlement, notes = _settlement(triangle, settings, curve, paid, given.pattern)
        if tail is not None and tail.se is None:
            tail = complete_tail(triangle, tail)
            notes.append(
                f"The tail's standard error, {tail.se:.4f}, is extrapolated from the last "
                "developments. Give --tail-se to set it."
            )
        basis = Basis(curve, given.timing, tail, settlement)
        curve.discount(_horizon(triangle, basis))
        if day and triangle.valuation_date and abs(day - triangle.valuation_date).days > _FAR_DAYS:
            notes.append(
                f"The valuation date {day} is far from the triangle's last diagonal, "
                f"{triangle.valuation_date}. Cash flows are timed from that diagonal. Check that "
                "the triangle is the current one."
            )
        return cls(
            **vars(terms),
            basis=basis,
            scenarios=given.scenarios,
            levels=tuple(given.levels),
            warnings=(*curve.warnings, *notes),
        )

    def to_dict(self) -> dict[str, Any]:
        """For the run record. Two valuations of one fit agree if these do."""
        tail, settlement = self.basis.tail, self.basis.settlement
        return super().to_dict() | {
            "timing": self.basis.timing,
            "tail": tail and asdict(tail),
            "pattern": settlement and settlement.pattern.tolist(),
            "paid": None if not settlement or settlement.paid is None else settlement.paid.tolist(),
            "scenarios": self.scenarios,
            "levels": list(self.levels),
        }


def _require_sizes(given: Valuing) -> None:
    if not _SCENARIOS[0] <= given.scenarios <= _SCENARIOS[1]:
        raise InputError("--scenarios must be from {:,} to {:,}.".format(*_SCENARIOS))
    for level in given.levels:
        if not 0 < level < 1:
            raise InputError(f"--level is {level:g}. Give a probability, such as 0.99.")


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
        paid = at_grain(paid, settings.grain)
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
