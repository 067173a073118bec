"""How far each figure moved, and whether simulation noise alone could have moved it."""

import math

import numpy as np

from reserving.capital.aggregation import sensitivities
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.result import Close
from reserving.portfolio.running.line_store import key_of_record
from reserving.portfolio.totals.figures import Total
from reserving.support.frozen import Frozen
from reserving.valuation.result import Result

# Noise passes two standard errors about one time in twenty.
_ERRORS = 2


class FigureMove(Frozen):
    """How one figure moved. An absent line counts as zero, and a withheld figure is None."""

    old: float | None
    new: float | None
    change: float | None
    mcse: float | None
    """The Monte Carlo error of the change, or None where it is not measured."""
    exceeds_mcse: bool | None
    """Whether the change is more than twice that."""


def _move(old: float | None, new: float | None, mcse: float | None = None) -> FigureMove:
    if old is None or new is None:
        return FigureMove(old=old, new=new, change=None, mcse=None, exceeds_mcse=None)
    rounding = 1e-12 * max(abs(old), abs(new))
    exceeds = None if mcse is None else bool(abs(new - old) > _ERRORS * mcse + rounding)
    return FigureMove(old=old, new=new, change=new - old, mcse=mcse, exceeds_mcse=exceeds)


def line_moves(
    old: Result | LineLiability | None, new: Result | LineLiability | None
) -> dict[str, FigureMove]:
    same_draws = same_scenarios = False
    if isinstance(old, LineLiability) and isinstance(new, LineLiability):
        same_draws = same_scenarios = (old.data, old.judgement) == (new.data, new.judgement)
    elif (
        isinstance(old, Result)
        and isinstance(new, Result)
        and key_of_record(old.record) == key_of_record(new.record)
    ):
        was, now = old.record.assumptions, new.record.assumptions
        same_draws, same_scenarios = True, all(was[k] == now[k] for k in ("scenarios", "tail"))

    def error(first: float | None, second: float | None, shared: bool) -> float | None:
        if first is None or second is None:
            return None
        # An error that both sides share cancels in the change.
        return abs(second - first) if shared else math.hypot(first, second)

    estimate, estimate_error, scr, scr_error, margin = zip(_line(old), _line(new), strict=True)
    return {
        "best_estimate": _move(*estimate, error(*estimate_error, same_draws)),
        "scr": _move(*scr, error(*scr_error, same_scenarios)),
        "risk_margin": _move(*margin),
    }


def _line(line: Result | LineLiability | None) -> tuple[float | None, ...]:
    if line is None:
        return (0.0,) * 5
    if isinstance(line, LineLiability):
        gross, cost = line.gross, line.gross.risk_margin
        figures = (gross.scr, gross.scr_mcse, cost.value) if cost else (None,) * 3
        return gross.best_estimate, gross.best_estimate_mcse, *figures
    year, margin = line.one_year, line.risk_margin
    capital = (year.scr, year.scr_mcse, margin.value) if year and margin else (None,) * 3
    return line.best_estimate, line.best_estimate_mcse, *capital


def total_moves(old: Close, new: Close, entity: str | None = None) -> dict[str, FigureMove]:
    """Give the moves of an entity, or of the group. Lines that did not change add no error."""
    was, now = _part(old, entity), _part(new, entity)
    errors: dict[str, float] = {}
    if old.total and new.total:
        slopes = _slopes(old, was), _slopes(new, now)
        errors = dict.fromkeys(("best_estimate", "scr_undiversified", "scr"), 0.0)
        for name in sorted(slopes[0] | slopes[1]):
            moves = line_moves(
                _side(old, name) if name in slopes[0] else None,
                _side(new, name) if name in slopes[1] else None,
            )
            # Lines share a seed, so their errors may move together: adding them gives a bound.
            errors["best_estimate"] += moves["best_estimate"].mcse or 0
            errors["scr_undiversified"] += (noise := moves["scr"].mcse or 0)
            errors["scr"] += noise * max(abs(side.get(name, 0)) for side in slopes)
        own = (part.copula_mcse for part in (was, now) if part)
        errors["scr_copula"] = math.hypot(errors["scr"], *own)
    before, after = _figures(old, was), _figures(new, now)
    return {key: _move(before[key], after[key], errors.get(key)) for key in before}


def _side(close: Close, name: str) -> Result | LineLiability:
    line = close.lines[name]
    return line if isinstance(line, Result) and not line.selection else close.holdings[name]


def _part(close: Close, entity: str | None) -> Total | None:
    return close.total if entity is None else close.entities.get(entity)


def _figures(close: Close, part: Total | None) -> dict[str, float | None]:
    keys = ("best_estimate", "scr_undiversified", "scr", "scr_copula", "risk_margin")
    if part is None:
        return dict.fromkeys(keys, 0.0 if close.total else None)
    scrs = part.scr.undiversified, part.scr.var_covar, part.scr.copula
    return dict(zip(keys, (part.best_estimate, *scrs, part.risk_margin), strict=True))


def _slopes(close: Close, part: Total | None) -> dict[str, float]:
    if part is None:
        return {}
    names = list(part.allocation)
    scrs = np.array([max(close.holdings[name].gross.scr or 0, 0) for name in names])
    return dict(zip(names, sensitivities(scrs, close.aggregation.among(names)), strict=True))
