"""Everything on which a valuation depends, once there is a fit. Changing it refits nothing."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from reserving import capital
from reserving.capital.cession import CessionTerms, read_cession
from reserving.capital.discounting.pattern import read_pattern_and_ages
from reserving.capital.terms import Terms
from reserving.cdr import Basis, Settlement
from reserving.cdr.basis import settled_share, years_after
from reserving.classical.benchmarks import Judgement
from reserving.classical.part_year.ages import pattern_at
from reserving.classical.shape import chosen_tail, tail_notes
from reserving.classical.tails import complete_tail
from reserving.fitting.settings import FitSettings
from reserving.models import get_model
from reserving.options.net import Net
from reserving.options.selecting import Recentre
from reserving.options.shape import Shape
from reserving.options.valuing import Pairing, Valuing
from reserving.selection.reading import Choices
from reserving.support.arrays import Floats
from reserving.support.errors import InputError, together
from reserving.support.messages import Message
from reserving.support.statement import Statement
from reserving.triangles import Tail, Triangle
from reserving.triangles.ledger import Ledger, read_ledger
from reserving.triangles.units import same_unit
from reserving.valuation.booked import Booking, read_booking
from reserving.valuation.command import ValuationOptions
from reserving.valuation.origin_places import named_origins

_FAR_DAYS = 62


@dataclass(frozen=True)
class Assumptions(Terms):
    basis: Basis
    ledger: Ledger
    paired: bool
    """Whether the model forecasts paid and incurred together."""
    has_pattern: bool
    cover: CessionTerms
    booking: Booking | None
    judgement: Judgement
    choices: Choices
    recentre: Recentre
    scenarios: int
    levels: tuple[float, ...]
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls, triangle: Triangle, settings: FitSettings, terms: Terms, given: ValuationOptions
    ) -> Self:
        """Read and check the assumptions. `triangle` is at the grain of the fit."""
        paired = get_model(settings.model).paired
        if paired and given.incurred is not None:
            raise InputError("This fit already holds its incurred triangle. Leave out `incurred`.")
        pairing = replace(Pairing.of(given), value=settings.value)
        ceding = Net.of(given)
        ledger, (tail, warnings), cover, booking, judgement, _ = together(
            lambda: read_ledger(triangle, pairing),
            lambda: _tail(triangle, Shape.of(given), paired),
            lambda: _cover(triangle, terms, ceding),
            lambda: read_booking(given.booked, triangle, given),
            lambda: Judgement.read(triangle, given),
            lambda: _require_levels(given),
        )
        pattern = None
        if given.pattern is not None:
            pattern = pattern_at(
                triangle,
                *read_pattern_and_ages(given.pattern, triangle.development_months, given.where),
            )
        settlement = _settlement(ledger, terms.curve, pattern, tail)
        basis = Basis(terms.curve, given.timing, tail, settlement)
        terms.curve.discount(basis.horizon(triangle, paired))
        choices = Choices.read(ledger, given, tail, settlement.pattern if settlement else None)
        choices.check(terms.curve.discount)
        warnings += judgement.warnings
        warnings += booking.warnings if booking else ()
        ceded = cover.quota_share is not None or ceding.net is not None
        terms = replace(
            terms,
            unit=terms.unit or ledger.unit,
            reinsurance="gross" if ceded else terms.reinsurance,
        )
        return cls(
            **vars(terms),
            basis=basis,
            ledger=ledger,
            paired=paired,
            has_pattern=given.pattern is not None,
            cover=cover,
            booking=booking,
            judgement=judgement,
            choices=choices,
            recentre=choices.recentre(given),
            scenarios=given.scenarios,
            levels=tuple(given.levels),
            warnings=(*ledger.warnings, *warnings, *_warnings(ledger, terms, settlement)),
        )

    @property
    def ibnr_only(self) -> bool:
        return self.ledger.paid is None and self.basis.settlement is None

    def basis_stated(self) -> Statement:
        described = None
        if self.paired:
            described = "paid and incurred, in one model"
        elif self.ledger.paid is None and self.basis.settlement:
            described = "incurred, less the paid to date that the pattern implies"
        own = {"ibnr_only": self.ibnr_only, "described": described}
        return self.ledger.statement(self.basis.tail, **self.stated() | own)

    def notes(self) -> Iterator[str]:
        paid, incurred = self.ledger.paid, self.ledger.incurred
        owes_case = self.paired or self.ledger.amounts == "incurred"
        if not (owes_case and paid and incurred and (share := settled_share(paid, incurred)) < 1):
            return
        when = f"over the tail, in the {years_after(paid, self.basis.tail)} year(s) after it"
        if self.has_pattern:
            when = "by the pattern"
        elif not (self.paired or self.basis.tail):
            when = "by then, since there is no tail: --tail 1 --tail-years N pays them later"
        yield (
            f"Case reserves still open at the last development, {1 - share:.1%} of incurred in the "
            f"origins that have reached it, are in the reserve. They are paid {when}."
        )

    def to_dict(self) -> dict[str, Any]:
        """Give them as the run record holds them. Two valuations of one fit agree if these do."""
        tail, settlement = self.basis.tail, self.basis.settlement
        incurred = None if self.ledger.amounts == "incurred" else self.ledger.incurred
        optional = {
            "incurred": incurred and incurred.latest.tolist(),
            "cover": self.cover.model_dump(mode="json", exclude_defaults=True),
            "benchmarks": self.judgement.to_dict(),
            **self.choices.to_dict(self.recentre),
            "booked": self.booking and (list(self.booking.by_origin) or [self.booking.total]),
        }
        return super().to_dict() | {
            "timing": self.basis.timing,
            "tail": tail and asdict(tail),
            "pattern": settlement and settlement.pattern.tolist(),
            "paid": None if not settlement or settlement.paid is None else settlement.paid.tolist(),
            "scenarios": self.scenarios,
            "levels": list(self.levels),
            **{key: given for key, given in optional.items() if given},
        }


def _require_levels(given: Valuing) -> None:
    for level in given.levels:
        if not 0 < level < 1:
            raise InputError(f"--level is {level:g}. Give a probability, such as 0.99.")


def _tail(triangle: Triangle, shape: Shape, paired: bool) -> tuple[Tail | None, list[str]]:
    # A pair's ultimate is the incurred one: a tail fitted to paid would count case reserves twice.
    if paired and triangle.companion:
        triangle = triangle.companion
    tail = chosen_tail(triangle, shape)
    warnings = tail_notes(triangle, shape, tail)
    if tail is not None and tail.se is None:
        tail = complete_tail(triangle, tail)
        warnings.append(
            f"The tail's standard error, {tail.se:.4f}, is extrapolated from the last "
            "developments. Give --tail-se to set it."
        )
    return tail, warnings


def _cover(triangle: Triangle, terms: Terms, given: Net) -> CessionTerms:
    other = None if given.net is None else "a net triangle"
    cover = read_cession(terms.regulation, other, named_origins(triangle), given)
    if terms.reinsurance == "net" and (other or cover.quota_share is not None):
        raise InputError(
            "--reinsurance says that the amounts are net, so nothing more can be ceded. Give the "
            "gross triangle, or leave out --net and --quota-share."
        )
    return cover


def _settlement(
    ledger: Ledger, curve: capital.Curve, pattern: Floats | None, tail: Tail | None
) -> Settlement | None:
    triangle = ledger.triangle
    if ledger.amounts != "incurred":
        return None
    if ledger.paid is None and pattern is None:
        if curve.discounted:
            raise InputError(
                f"{triangle.source} is incurred, so it holds no cash flows to discount. "
                "Give its paid triangle with --paid FILE, or a payment pattern with --pattern FILE."
            )
        return None
    return Settlement.of(triangle, ledger.paid, pattern, tail)


def _warnings(ledger: Ledger, terms: Terms, settlement: Settlement | None) -> Iterator[str]:
    day, diagonal = terms.valuation_date, ledger.triangle.valuation_date
    yield from terms.warnings_for(diagonal)
    if ledger.paid is None and settlement is None:
        yield Message(
            "The triangle is incurred and there is no paid one, so every figure is IBNR only: "
            "it leaves out the case reserves. Give --paid FILE to include them.",
            topic="ibnr-only",
            brief="The figures leave out the case reserves.",
        )
    elif ledger.paid is None:
        yield (
            Message(
                "With a pattern and no paid triangle, the amount paid to date is taken as the "
                "pattern's share of the ultimate. Give --paid FILE to use the real one.",
                brief="What has been paid to date is assumed, and is not from the ledger.",
            )
        )
    if not same_unit(ledger.unit, terms.unit):
        yield (
            Message(
                f"--unit is {terms.unit}, and the file says {ledger.unit}. No amount is "
                "converted, so check that the two mean the same.",
                brief="The amounts may not be in the unit that is stated.",
            )
        )
    if day and diagonal and abs(day - diagonal).days > _FAR_DAYS:
        yield Message(
            f"The valuation date {day} is far from the triangle's last diagonal, {diagonal}. Cash "
            "flows are timed from that diagonal. Check that the triangle is the current one.",
            brief=f"The data end on {diagonal}, and the valuation date is {day}.",
        )
