"""Actual against expected: what a later valuation says of an earlier one's forecast."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Literal

import numpy as np

from reserving.capital.liability import Liability
from reserving.portfolio.movement.development import LineDevelopment, line_development
from reserving.portfolio.movement.outcome import ComparedRun, UnplacedError, one_year_outcome
from reserving.support.frozen import Frozen
from reserving.triangles.months import month_of
from reserving.valuation.fit import Fit
from reserving.valuation.result import Result

# Dropped origins that carry more of the one-year SD than this leave too much unobserved.
_NEGLIGIBLE = 0.05
# The notes that begin so are about an actual and an expected that were read from the triangles.
_OF_THE_TRIANGLES = ("The step is", "Origin ", "Without both", "Left out", "NEW has dropped")


class OriginExperience(Frozen):
    origin: str
    actual: float
    expected: float


class ClaimsExperience(Frozen):
    """Actual against expected, over OLD's origins. The notes say what could not be placed."""

    months: int
    amounts: str | None = None
    """What moved: paid or incurred."""
    actual: float | None
    """The movement of the triangle, undiscounted. None for a total of paid and incurred."""
    expected: float | None
    expected_months: int
    """The time that `expected` covers. Unless it is `months`, the two do not compare."""
    best_estimate: float
    """The best estimate that OLD held."""
    outcome: float | None = None
    """X[1] as it turned out: a present value at OLD's date, on OLD's curve."""
    percentile: float | None = None
    beyond: Literal["below", "above"] | None = None
    """Set if the outcome lies outside the stored percentiles, where `percentile` stops."""
    origins: tuple[OriginExperience, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Saved:
    """A result, and the way to its fit, which is opened only if it is needed."""

    result: Result
    open_fit: Callable[[], Fit | None]

    @cached_property
    def side(self) -> ComparedRun:
        return ComparedRun(self.result, self.open_fit())


def place(percentiles: Mapping[str, float], outcome: float) -> dict[str, object]:
    """Place an outcome among stored percentiles, and say if it lies beyond them."""
    levels, amounts = [float(level) for level in percentiles], list(percentiles.values())
    beyond = None
    if not amounts[0] <= outcome <= amounts[-1]:
        beyond = "below" if outcome < amounts[0] else "above"
    return {"percentile": float(np.interp(outcome, amounts, levels)), "beyond": beyond}


def months_between(old: Saved, new: Saved) -> int | None:
    """Count the months from OLD's last diagonal to NEW's. Give None if the results do not say."""
    before, after = old.result.record, new.result.record
    if before.triangle_sha256 == after.triangle_sha256:
        return 0
    if before.last_diagonal and after.last_diagonal:
        first, last = map(date.fromisoformat, (before.last_diagonal, after.last_diagonal))
        return month_of(last) - month_of(first)
    if old.side.fit and new.side.fit:
        was, now = (
            dict(zip(fit.triangle.origins, fit.triangle.elapsed_months.tolist(), strict=True))
            for fit in (old.side.fit, new.side.fit)
        )
        steps = {now[origin] - was[origin] for origin in was if origin in now}
        return steps.pop() if len(steps) == 1 else None
    return None


def experience(old: ComparedRun, new: ComparedRun, months: int) -> ClaimsExperience:
    """Set what happened against OLD's forecast, or raise `UnplacedError` if it cannot be done."""
    if old.amounts != new.amounts:
        raise UnplacedError("one triangle is paid and the other incurred")
    common = [origin for origin in old.origins if origin in new.origins]
    if not common:
        raise UnplacedError("the triangles have no origin in common")
    notes = _about_the_data(old, new, common)
    expected, expected_months = _expected(old, months)
    origins = tuple(
        OriginExperience(origin=o, actual=_actual(old, new, o), expected=expected[o])
        for o in common
    )
    if expected_months != months:
        notes.append(
            f"The step is {months} months, and what OLD expected is for 12: the two do not "
            "compare. Two saved fits of paid amounts, or two closes, give the step's own."
        )
    placed: dict[str, object] = {}
    try:
        _require_placeable(old, new, months)
        outcome, about_outcome = one_year_outcome(old, new, common)
        assert old.result.one_year is not None
        placed = {"outcome": outcome, **place(old.result.one_year.percentiles, outcome)}
        notes += about_outcome
    except UnplacedError as reason:
        notes.append(f"The outcome is not placed in OLD's one-year distribution: {reason}.")
    figures = {
        "months": months,
        "amounts": old.amounts,
        "actual": sum(origin.actual for origin in origins),
        "expected": sum(origin.expected for origin in origins),
        "expected_months": expected_months,
        "best_estimate": old.result.best_estimate,
    }
    seen = ClaimsExperience.model_validate(figures | placed | {"origins": origins, "notes": notes})
    # Part of a step, or another grain, is not in OLD's triangle. Its payments by month cover it.
    if not (old.line and new.line) or (months % 12 == 0 and old.lines_up_with(new)):
        return seen
    if developed := line_development(old.line, new.line, None, months):
        return with_payments(seen, developed, old.line.gross)
    return seen


def with_payments(
    seen: ClaimsExperience | None, developed: LineDevelopment, old: Liability
) -> ClaimsExperience:
    """Give a line's experience with the payments that its close expected, and those made."""
    figures: dict[str, Any] = seen.model_dump() if seen else {"best_estimate": old.best_estimate}
    figures |= {"months": developed.months, "expected_months": developed.months}
    figures |= developed.model_dump(include={"amounts", "actual", "expected"})
    figures["origins"] = [
        each.model_dump(include={"origin", "actual", "expected"})
        for each in developed.origins
        if each.actual is not None
    ]
    notes = figures.get("notes", ())
    figures["notes"] = [note for note in notes if not note.startswith(_OF_THE_TRIANGLES)]
    return ClaimsExperience.model_validate(figures)


def _expected(old: ComparedRun, months: int) -> tuple[dict[str, float], int]:
    if months == 12 or old.fit is None or months % old.fit.triangle.development_months:
        return {name: origin.next_year for name, origin in old.origins.items()}, 12
    triangle = old.fit.triangle
    ahead = triangle.future.development - triangle.age[triangle.future.origin]
    origin, own = triangle.future.origin, old.flows.expected[old.fit.model.future.own]
    moved = dict.fromkeys(triangle.origins, 0.0)
    for cell in np.flatnonzero(ahead <= months // triangle.development_months):
        row = origin[cell]
        moved[triangle.origins[row]] = own[cell] * triangle.earned[row] - triangle.latest[row]
    return moved, months


def _actual(old: ComparedRun, new: ComparedRun, origin: str) -> float:
    """Give an origin's movement, up to OLD's last development and for the share OLD had earned."""
    reached = new.origins[origin].latest
    if old.fit and new.fit and old.lines_up_with(new):
        row, last = new.row(origin), len(old.fit.triangle.developments) - 1
        if min(new.fit.triangle.age[row], len(new.fit.triangle.developments) - 1) > last:
            cut = new.fit.triangle.amounts[row, last]
            reached = reached if np.isnan(cut) else cut
        reached *= old.earned(origin) / new.earned(origin)
    return float(reached - old.origins[origin].latest)


def _about_the_data(old: ComparedRun, new: ComparedRun, common: list[str]) -> list[str]:
    notes = []
    if added := [origin for origin in new.origins if origin not in common]:
        notes.append(f"Left out, since OLD did not cover them: origins {', '.join(added)}.")
    if dropped := [origin for origin in old.origins if origin not in common]:
        notes.append(
            f"NEW has dropped origins {', '.join(dropped)}. They are left out of actual and "
            "expected, and any outcome holds them at OLD's best estimate."
        )
    if not (old.fit and new.fit):
        notes.append(
            "Without both saved fits, restated history, added developments and newly earned "
            "exposure cannot be told from claims. Compare the folders to allow for them."
        )
        return notes
    aligned = old.lines_up_with(new)
    for origin in common:
        if (earned := old.earned(origin)) < new.earned(origin):
            effect = "only that share of it counts" if aligned else "actual includes new exposure"
            notes.append(f"Origin {origin} was {earned:.0%} earned in OLD: {effect}.")
    if aligned:
        # A short diagonal's cells are completed later, which is no restatement.
        was = np.where(old.fit.triangle.short_cells, np.nan, old.fit.triangle.amounts)
        now = new.fit.triangle.amounts
        width = min(was.shape[1], now.shape[1])
        before = was[[old.row(origin) for origin in common], :width]
        after = now[[new.row(origin) for origin in common], :width]
        moved = (np.abs(after - before) > 1e-9 * np.abs(before)).any(axis=1)
        if moved.any():
            notes.append(
                f"NEW restates the history of origins {', '.join(np.array(common)[moved])}. "
                "The restatement counts as actual."
            )
    return notes


def _require_placeable(old: ComparedRun, new: ComparedRun, months: int) -> None:
    year = old.result.one_year
    if months != 12:
        raise UnplacedError(f"that distribution is for 12 months, and the step is {months}")
    if year is None or not new.result.gate.open:
        raise UnplacedError(f"{'OLD' if year is None else 'NEW'} failed its gate")
    gone = [o.one_year for name, o in old.origins.items() if name not in new.origins]
    if sum(origin.sd for origin in gone if origin) > _NEGLIGIBLE * year.sd:
        raise UnplacedError("NEW has dropped origins that were still at risk")
