"""The walk from one close to the next: the book is restated step by step, and added up each time.

So the steps add up exactly, whatever is approximate in how a line's move is shared among them.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from reserving.capital.aggregation import var_covar
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement import restate
from reserving.portfolio.totals.figures import Total
from reserving.portfolio.totals.provision import LinesTogether, Rules, margins
from reserving.support.arrays import Floats
from reserving.support.frozen import Frozen

_MERGED = "experience, new origins, model and judgement, merged"
_JUDGEMENT = "model and judgement"
_ONLY_IF_NEEDED = (_MERGED, "lines removed", "lines added")
_STEPS = (
    *("expected payments", "unwinding", "experience", "new origins", _MERGED),
    *("lines removed", _JUDGEMENT, "lines added", "rates", "regime"),
)


class StepFigures(Frozen):
    best_estimate: float
    scr: float
    """Our model's SCR for reserve risk, by variance-covariance."""
    risk_margin: float


class Step(StepFigures):
    """One step of the walk. Its own figures are gross and of reserve risk alone."""

    name: str
    net: StepFigures


class Walk(Frozen):
    since: str | None
    """The valuation date of the earlier close."""
    opening: Step
    steps: tuple[Step, ...]
    closing: Step
    notes: tuple[str, ...]


class Position(NamedTuple):
    """What the walk needs of a close."""

    holdings: Mapping[str, LineLiability]
    rules: Rules
    total: Total
    valuation_date: str | None


def walk(old: Position, new: Position) -> Walk | None:
    """Walk from one close to the next. Give None if a line of `new` is the earlier one."""
    years = {name: _years_between(old, new, name) for name in old.holdings if name in new.holdings}
    if any(step < 0 for step in years.values()):
        return None
    regime_moved = _regime(old.rules) != _regime(new.rules)
    lines = {
        name: list(
            _states(
                old.holdings.get(name), new.holdings.get(name), years.get(name, 0), regime_moved
            )
        )
        for name in {**old.holdings, **new.holdings}
    }
    opening = _amounts(old.holdings, old.rules)
    # Format 1 diversified the margin between entities: a change of model.
    offset: Floats = np.zeros(len(opening))
    if not old.total.net:
        offset[2] = old.total.risk_margin - opening[2]
    before: Floats = opening + offset
    steps, was, notes = [], dict(old.holdings), []
    for place, name in enumerate(_STEPS):
        now = {line: state for line, states in lines.items() if (state := states[place])}
        judged = place >= _STEPS.index(_JUDGEMENT)
        rules = new.rules if name == "regime" else old.rules
        rules = rules._replace(dependence=new.rules.dependence) if judged else rules
        after = _amounts(now, rules)
        if not judged:
            after += offset
        moved = [line for line in lines if now.get(line) is not was.get(line)]
        if moved or name not in _ONLY_IF_NEEDED:
            steps.append(_step(name, after - before))
        if moved and name == _MERGED:
            notes.append(
                f"Both the data and the model or its judgements changed for {', '.join(moved)}. "
                "To tell them apart, close the new data on the old settings first."
            )
        before, was = after, now
    if not old.total.net:
        notes.append(
            "The earlier close is of format 1. It had no net figures, so they open with nothing "
            "ceded and no expenses, and its settings count as changed."
        )
    return Walk(
        since=old.valuation_date,
        opening=_step("opening", opening + offset),
        steps=tuple(steps),
        closing=_step("closing", before),
        notes=tuple(notes),
    )


def _states(
    old: LineLiability | None, new: LineLiability | None, years: float, regime_moved: bool
) -> Iterator[LineLiability | None]:
    """Give the line after each of `_STEPS`. A step with no change gives the same object."""
    if old is None or new is None:
        turn = _STEPS.index("lines added" if old is None else "lines removed")
        yield from [old] * turn + [new] * (len(_STEPS) - turn)
        return
    data = bool(years) or not set(new.data) <= set(old.data)
    judgement, rates = old.judgement != new.judgement, _rates(old) != _rates(new)
    # A file that was only saved again holds the same claims.
    data &= bool(years) or old.gross.payments != new.gross.payments
    on_new_rates = new if data or judgement or rates or not regime_moved else old
    on_old_rates = on_new_rates
    if rates:
        on_old_rates = restate.on_curve(new, old.discounting) if data or judgement else old
    paid, state = restate.rolled_on(old, years) if years else (old, old)
    yield from (paid, state)
    if data and not judgement:
        yield restate.without_new_origins(on_old_rates, old)
        yield (state := on_old_rates)
    else:
        yield from (state, state)
    yield from [on_old_rates if data else state] * 2
    yield from (on_old_rates, on_old_rates, on_new_rates, new)


def _years_between(old: Position, new: Position, name: str) -> float:
    days = [side.holdings[name].date or side.valuation_date for side in (old, new)]
    if None in days:
        return 0.0
    first, last = (date.fromisoformat(str(day)) for day in days)
    return round((last - first).days / 365.25 * 12) / 12


def _rates(line: LineLiability) -> list[tuple[tuple[float, ...], ...]]:
    curve = line.discounting
    return [(each.maturities, each.spots) for each in (curve, curve.basic)]


def _regime(rules: Rules) -> tuple[object, ...]:
    return rules.regime.name, rules.regulation.model_dump(exclude={"replaced_by", "sources"})


def _amounts(holdings: Mapping[str, LineLiability], rules: Rules) -> Floats:
    """Give the best estimate, the SCR and the margin: gross, and then net."""
    if not holdings:
        return np.zeros(6)
    book, (gross, net) = (
        LinesTogether(holdings, rules),
        zip(*margins(holdings, rules).values(), strict=True),
    )
    return np.array(
        [
            sum(line.gross.best_estimate for line in book.lines),
            var_covar(book.gross_scr[0], book.matrix),
            sum(sorted(gross)),
            sum(figures.best_estimate for figures in book.figures),
            var_covar(book.kept_scr[0], book.matrix),
            sum(sorted(net)),
        ]
    )


def _step(name: str, amounts: Floats) -> Step:
    gross, net = (
        dict(zip(StepFigures.model_fields, part, strict=True)) for part in amounts.reshape(2, 3)
    )
    return Step(name=name, net=StepFigures(**net), **gross)
