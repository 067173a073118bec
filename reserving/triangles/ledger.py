"""Say what a triangle's amounts are, and find the paid or incurred triangle that goes with it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reserving.options.valuing import Pairing
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.support.statement import Amounts, Statement
from reserving.triangles.contents import Measure
from reserving.triangles.description import how_read
from reserving.triangles.earning import part_earned_warning, share_is_known, with_measured_share
from reserving.triangles.reading.bases import refuse_other_basis
from reserving.triangles.reading.dating import has_counting_headings
from reserving.triangles.reading.read import read_beside
from reserving.triangles.tail import Tail
from reserving.triangles.triangle import Triangle
from reserving.triangles.units import same_unit

_IMPLIED: dict[str, Measure] = {"paid": "incurred", "pattern": "incurred", "incurred": "paid"}
# These are ratios of paid to incurred. Anticipated recoveries can take paid a little above it.
_OTHER_UNIT = (0.02, 5.0)
_WELL_ABOVE, _ABOVE = 1.1, 1.02
_NEXT_TO_NOTHING, _FAR_BELOW, _BELOW = 0.15, 0.5, 0.75
_SETTLED_GROWTH = 1.05


@dataclass(frozen=True)
class Ledger:
    """A ledger holds a line's paid and incurred triangles, one of which is `triangle` itself.

    Amounts of an unknown kind are taken as paid.
    """

    triangle: Triangle
    amounts: Amounts
    paid: Triangle | None
    incurred: Triangle | None
    warnings: tuple[str, ...] = ()

    @property
    def unit(self) -> str | None:
        return next((each.unit for each in (self.paid, self.incurred) if each and each.unit), None)

    def statement(self, tail: Tail | None, **stated: Any) -> Statement:
        """State the basis of the amounts.

        `stated` holds keys of `Statement`. Where one is None, what the file says stands.
        """
        triangle, day = self.triangle, self.triangle.valuation_date
        ibnr_only = stated.get("ibnr_only", self.paid is None)
        leaves_out = {
            "case reserves": ibnr_only,
            "development beyond the last column": tail is None,
            f"the unearned part of {triangle.origins[-1]}": triangle.earned[-1] < 1,
            "expenses and recoveries that are not in the amounts": True,
            "events not in the data": True,
        }
        found = {
            "amounts": self.amounts,
            "ibnr_only": ibnr_only,
            "unit": self.unit,
            "valuation_date": day and day.isoformat(),
            "tail": "none" if tail is None else _tail_words(tail),
            "leaves_out": tuple(words for words, applies in leaves_out.items() if applies),
            "reading": how_read(triangle).removeprefix("Read "),
        }
        if self.amounts == "incurred" and self.paid:
            found["described"] = f"incurred, less paid to date from {self.paid.source}"
        return Statement(**found | {k: v for k, v in stated.items() if v is not None})


def _options_say(options: Pairing) -> dict[Measure, str]:
    said: dict[Measure, str] = {}
    for name, measure in _IMPLIED.items():
        if getattr(options, name) is not None:
            said[measure] = f"--{name} is for a triangle of {measure} amounts"
    if options.value is not None:
        said[options.value] = f"--value is {options.value}"
    return said


def preferred(options: Pairing) -> Measure | None:
    """Say which of paid and incurred the options ask of a file that holds both."""
    return next(reversed(_options_say(options)), None)


def measure_of(triangle: Triangle, options: Pairing) -> Measure | None:
    """Say whether the amounts are paid or incurred. The file and the options must agree."""
    said = _options_say(options)
    if triangle.measure:
        said[triangle.measure] = f"the file says that it holds {triangle.measure} amounts"
    if len(said) > 1:
        raise InputError(
            f"{triangle.source}: {said['incurred']}, but {said['paid']}. Leave out the option that "
            "is wrong, pick the amounts with FILE#paid or FILE#incurred, or correct the heading."
        )
    return next(iter(said), None)


def with_pair_premium(triangle: Triangle, options: Pairing) -> Triangle:
    """Give a triangle that has no premium that of its paid or incurred one, if that has any."""
    name: Measure = "paid" if measure_of(triangle, options) == "incurred" else "incurred"
    if triangle.premium is not None or getattr(options, name) is None:
        return triangle
    other = read_beside(getattr(options, name), name, options)
    if other.premium is None or other.origins != triangle.origins:
        return triangle
    to_date = other.premium * other.earned / triangle.earned
    reading = (*triangle.reading, f"Premium: from {other.source}")
    if share_is_known(triangle) or not share_is_known(other):
        return replace(
            triangle, premium=to_date if share_is_known(other) else other.premium, reading=reading
        )
    priced = replace(triangle, premium=other.premium, reading=reading)
    return with_measured_share(priced, float(other.earned[-1]), "the other triangle's premium")


def read_ledger(triangle: Triangle, options: Pairing) -> Ledger:
    """Find the paid or incurred triangle that goes with this one, and give it the same grain."""
    measure = measure_of(triangle, options)
    name: Measure = "paid" if measure == "incurred" else "incurred"
    other, apart = triangle.companion, getattr(options, name) is not None
    if apart:
        other = read_beside(getattr(options, name), name, options)
    warnings: list[str] = []
    if other is not None:
        try:
            other = _beside(triangle, other, name)
            paid, incurred = (other, triangle) if name == "paid" else (triangle, other)
            if apart:
                warnings += (each for each in own_warnings(other) if each not in triangle.warnings)
            warnings += _doubts(paid, incurred, strict=apart)
        except InputError as error:
            if apart or name == "paid":
                raise
            # Nobody asked for these, and the paid amounts stand without them.
            other, warnings = None, [f"The file's incurred amounts are not used. {error}"]
    if measure == "incurred":
        return Ledger(triangle, measure, other, triangle, tuple(warnings))
    return Ledger(triangle, measure or "unknown", triangle, other, tuple(warnings))


def own_warnings(other: Triangle) -> tuple[str, ...]:
    """Give a second triangle's warnings, less that on its earned share, which is the first's."""
    opening = part_earned_warning(other.origins[-1], 0).partition("0%")[0]
    return tuple(warning for warning in other.warnings if not warning.startswith(opening))


def aligned(triangle: Triangle, other: Triangle, what: str) -> Triangle:
    """Give `other` at the grain of `triangle`, and refuse it unless it covers the same cells."""
    if triangle.origin_months == triangle.development_months:
        other = other.summed(triangle.origin_months)
    if has_counting_headings(other) and other.elapsed_months[0] == triangle.elapsed_months[0]:
        # Such headings leave the last diagonal in doubt, and the first triangle has settled it.
        other = replace(
            other, first_months=triangle.first_months, short_months=triangle.short_months
        )
    for part, describe in (
        ("origins", lambda t: f"{len(t.origins)} origins, {t.origins[0]} to {t.origins[-1]}"),
        ("grain", lambda t: f"steps of {t.development_months} months"),
        ("valuation date", lambda t: f"its first origin {t.elapsed_months[0]} months old"),
        ("last diagonal", lambda t: f"a {'short' if t.short_months else 'whole'} last diagonal"),
        ("developments", lambda t: f"{len(t.developments)} developments"),
    ):
        if describe(other) != describe(triangle):
            raise InputError(
                f"{other.source} does not match {triangle.source}: it has {describe(other)}, and "
                f"not {describe(triangle)}. Give {what} with the same {part}."
            )
    if other.origins != triangle.origins or (other.age != triangle.age).any():
        raise InputError(
            f"{other.source} does not match {triangle.source}. Give {what} with the same origins."
        )
    if not same_unit(triangle.unit, other.unit):
        raise InputError(
            f"{other.source} is in {other.unit}, and {triangle.source} in {triangle.unit}. "
            "Give both in one unit."
        )
    return other


def _beside(triangle: Triangle, other: Triangle, name: Measure) -> Triangle:
    if other.measure not in (None, name):
        raise InputError(
            f"{other.source} says that it holds {other.measure} amounts, but it is given as "
            f"--{name}. Give the {name} triangle there, or correct the heading."
        )
    refuse_other_basis(triangle, other)
    return replace(aligned(triangle, other, f"the {name} triangle"), measure=name, companion=None)


def _doubts(paid: Triangle, incurred: Triangle, strict: bool) -> Iterator[str]:
    """Warn where paid and incurred do not look to be of one line.

    `strict` is for two separate files, where a grave doubt is an error.
    """
    if incurred.latest.sum() <= 0:
        return
    names = f"{paid.source} against {incurred.source}"
    overall = paid.latest.sum() / incurred.latest.sum()
    oldest = slice(np.argmax(incurred.latest > 0) + max(len(paid.origins) // 4, 1))
    mature = paid.latest[oldest].sum() / incurred.latest[oldest].sum()
    if mature < _OTHER_UNIT[0] or overall > _OTHER_UNIT[1]:
        raise InputError(
            f"{names}: paid to date is {paid.latest.sum():,.6g} and incurred "
            f"{incurred.latest.sum():,.6g}, so they look to be in different units. Give both in "
            "one unit, and for one line."
        )
    doubt, grave = None, False
    if overall > _WELL_ABOVE:
        doubt, grave = f"paid to date is {overall:.0%} of incurred", True
    elif mature < _BELOW:
        doubt = f"the oldest origins have paid only {mature:.0%} of what is incurred"
        stopped = bool(mature < _FAR_BELOW) and _has_settled(paid)
        if stopped:
            doubt += ", and their payments have all but stopped"
        grave = stopped or mature < _NEXT_TO_NOTHING
    if doubt:
        doubt = f"{names}: {doubt}. Check which is which, and that they are of one line and unit."
        if grave and strict:
            raise InputError(f"{doubt} If they are right, give both in one table or workbook.")
        yield doubt
    elif np.array_equal(paid.amounts, incurred.amounts, equal_nan=True):
        yield f"{names}: paid and incurred are the same, so there are no case reserves. Check both."
    excess = paid.latest - _ABOVE * incurred.latest
    if above := [paid.origins[i] for i in np.flatnonzero(excess > 1e-4 * incurred.latest.sum())]:
        yield (
            Message(
                f"{names}: paid is above incurred, so the case reserve is negative, for origins "
                f"{', '.join(above)}. Check that they expect recoveries.",
                brief="Some years have paid more than their recorded cost.",
            )
        )


def _has_settled(paid: Triangle) -> bool:
    last = paid.amounts[~np.isnan(paid.amounts[:, -2:]).any(axis=1), -2:].sum(axis=0)
    return len(last) == 2 and bool(last[1] < _SETTLED_GROWTH * last[0])


def _tail_words(tail: Tail) -> str:
    error = "" if tail.se is None else f", standard error {tail.se:.4f}"
    years = "years" if tail.years > 1 else "year"
    return f"factor {tail.factor:.4f}{error}, paid over {tail.years} {years}"
