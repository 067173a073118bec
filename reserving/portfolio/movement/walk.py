"""The walk from one close to the next: the book is restated step by step, and added up each time.

So the steps add up exactly, whatever is approximate in how a line's move is shared among them.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from pydantic import Field

from reserving.capital.aggregation import var_covar
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement import restate
from reserving.portfolio.movement.development import PriorYearDevelopment, development
from reserving.portfolio.movement.payment_dates import has_slid
from reserving.portfolio.movement.selections import SelectionMove, selection_moves
from reserving.portfolio.totals.filed import filed_figures
from reserving.portfolio.totals.provision import margins
from reserving.portfolio.totals.together import LinesTogether, Rules
from reserving.portfolio.unfitted.command import TYPED
from reserving.support.arrays import Floats
from reserving.support.frozen import Frozen
from reserving.valuation.result import Result

if TYPE_CHECKING:
    from reserving.portfolio.result import Close

_MERGED = "experience, new origins, model and judgement, merged"
_JUDGEMENT = "model and judgement"
_TYPED = "reserves made elsewhere"
_ONLY_IF_NEEDED = (_TYPED, _MERGED, "lines removed", "lines added")
_FIRST_WITH_FILED_MARGIN = 3
_STEPS = (
    *("expected payments", "unwinding", "experience", "new origins", _TYPED, _MERGED),
    *("lines removed", _JUDGEMENT, "lines added", "rates", "regime"),
)


class StepFigures(Frozen):
    best_estimate: float
    scr: float
    """Our model's SCR for reserve risk, by variance-covariance."""
    risk_margin: float


class FiledStep(Frozen):
    best_estimate: float
    risk_margin: float
    provision: float


class Step(StepFigures):
    """One step of the walk. Its own figures are gross and of reserve risk alone."""

    name: str
    net: StepFigures
    filed: FiledStep | None = None
    """None where the book has no margin to file, before the step or after it."""


class Walk(Frozen):
    since: str | None
    """The valuation date of the earlier close."""
    opening: Step
    steps: tuple[Step, ...]
    closing: Step
    notes: tuple[str, ...]
    development: PriorYearDevelopment | None = None
    selections: dict[str, SelectionMove] = Field(default_factory=dict)
    on_old_judgement: dict[str, LineLiability] = Field(default_factory=dict)
    """The lines of `Restated`, which a later comparison of the same two closes takes up."""


class Restated(NamedTuple):
    """The lines whose data and judgement both changed."""

    lines: dict[str, LineLiability]
    """Each of them, with the new data and the old judgement."""
    reasons: dict[str, str]
    """Why any of them could not be valued so."""


def mixed_lines(old: "Close", new: "Close") -> list[str]:
    """Name the lines whose data and judgement both changed, if there is a walk."""
    months = months_by_line(old, new)
    if old.total is None or new.total is None or any(step < 0 for step in months.values()):
        return []
    return [
        name
        for name, step in months.items()
        if _has_new_data(old.holdings[name], new.holdings[name], step)
        and old.holdings[name].judgement != new.holdings[name].judgement
        and not _is_typed(old.holdings[name], new.holdings[name])
    ]


def walk(old: "Close", new: "Close", restated: Restated | None = None) -> Walk | None:
    """Walk from one close to the next. Give None if a line of `new` is the earlier one."""
    assert old.total is not None
    months, restated = months_by_line(old, new), restated or Restated({}, {})
    if any(step < 0 for step in months.values()):
        return None
    regime_moved = _regime(old.rules) != _regime(new.rules)
    lines = {
        name: list(
            _states(
                old.holdings.get(name),
                new.holdings.get(name),
                restated.lines.get(name),
                months.get(name, 0),
                regime_moved,
            )
        )
        for name in {**old.holdings, **new.holdings}
    }
    opening, old_offset = _as_stored(old)
    new_offset = _as_stored(new)[1]
    before = _amounts(old.holdings, old.rules) + old_offset
    joined_anew = "experience" if _is_estimated_again(old, new) else _JUDGEMENT
    steps, was, notes = [], dict(old.holdings), []
    for place, name in enumerate(_STEPS):
        now = {line: state for line, states in lines.items() if (state := states[place])}
        judged = place >= _STEPS.index(_JUDGEMENT)
        rules = new.rules if name == "regime" else old.rules
        if place >= _STEPS.index(joined_anew):
            rules = rules._replace(dependence=new.rules.dependence)
        if place >= _STEPS.index("rates"):
            rules = rules._replace(curve=new.rules.curve)
        after = _amounts(now, rules) + (new_offset if judged else old_offset)
        moved = [line for line in lines if now.get(line) is not was.get(line)]
        if moved or name not in _ONLY_IF_NEEDED:
            steps.append(_step(name, after - before))
        if moved and name == _MERGED:
            notes += [_about_merged(line, restated.reasons.get(line)) for line in moved]
        before, was = after, now
    notes += _about_noise(old, new)
    if not old.total.net:
        notes.append(
            "The earlier close is of format 1. It had no net figures, so they open with nothing "
            "ceded and no expenses, and its settings count as changed."
        )
    unjudged = {
        name: line
        for name in months
        if (
            line := _unjudged(
                old.holdings[name], new.holdings[name], restated.lines.get(name), months[name]
            )
        )
    }
    developed = development(old.holdings, new.holdings, unjudged, months)
    return Walk(
        since=old.valuation_date,
        opening=_step("opening", opening),
        steps=tuple(steps),
        closing=_step("closing", before),
        notes=tuple(notes),
        development=developed if developed and _shows_anything(developed) else None,
        selections=selection_moves(old.lines, new.lines),
        on_old_judgement=restated.lines,
    )


def _is_estimated_again(old: "Close", new: "Close") -> bool:
    """Say whether new data alone moved the matrix, which then has every line of the old close."""
    is_estimated = bool(old.aggregation.pairs and new.aggregation.pairs)
    return is_estimated and old.holdings.keys() <= new.holdings.keys()


def _as_stored(close: "Close") -> tuple[Floats, Floats]:
    """Give a close's `_amounts` as it stored them, and by how much they pass today's formulas.

    Earlier formats added up margins in other ways. That difference is a change of model.
    """
    assert close.total is not None
    worked_out, total = _amounts(close.holdings, close.rules), close.total
    stored = worked_out.copy()
    if close.format < _FIRST_WITH_FILED_MARGIN:
        stored[:3] = total.best_estimate, total.scr.var_covar, total.risk_margin
        if net := total.net:
            stored[3:] = net.best_estimate, net.scr, net.risk_margin, net.risk_margin
    offset = np.nan_to_num(stored - worked_out)
    # Rounding alone must not show as a step.
    return stored, np.where(np.abs(offset) > 1e-12 * np.abs(stored), offset, 0)


def _shows_anything(developed: PriorYearDevelopment) -> bool:
    return any(line.months or line.change or line.net_change for line in developed.lines.values())


def _about_merged(name: str, reason: str | None) -> str:
    return (
        f"Both the data and the model or its judgements changed for {name}. Its steps are merged, "
        f"since the new data were not valued on the old judgement. {reason or ''}"
    ).strip()


def _about_noise(old: "Close", new: "Close") -> Iterator[str]:
    """Name each line whose noise changed, since a default can do that with no key changed."""
    for name, line in new.lines.items():
        before = old.lines.get(name)
        if isinstance(before, Result) and isinstance(line, Result) and before.model == line.model:
            was, now = before.record.settings, line.record.settings
            if was.noise != now.noise:
                yield (
                    f"The model of {name} was {was.model_in_words}, and is {now.model_in_words}. "
                    f'That is a change of model. To undo it, give noise = "{was.noise}".'
                )


def _is_typed(*lines: LineLiability) -> bool:
    return all(line.gross.kind == TYPED.name for line in lines)


def _has_new_data(old: LineLiability, new: LineLiability, months: int) -> bool:
    # A file that was only saved again holds the same claims.
    changed = not set(new.data) <= set(old.data) and old.gross.payments != new.gross.payments
    return bool(months) or changed


def _unjudged(
    old: LineLiability, new: LineLiability, restated: LineLiability | None, months: int
) -> LineLiability | None:
    """Give the line with the new data and the old judgement, or None if that is not known."""
    if old.judgement == new.judgement:
        return new
    return restated if _has_new_data(old, new, months) else old


def _states(
    old: LineLiability | None,
    new: LineLiability | None,
    restated: LineLiability | None,
    months: int,
    regime_moved: bool,
) -> Iterator[LineLiability | None]:
    """Give the line after each of `_STEPS`. A step with no change gives the same object."""
    if old is None or new is None:
        turn = _STEPS.index("lines added" if old is None else "lines removed")
        yield from [old] * turn + [new] * (len(_STEPS) - turn)
        return
    data = _has_new_data(old, new, months)
    judgement, rates = old.judgement != new.judgement, _rates(old) != _rates(new)
    on_new_rates = new if data or judgement or rates or not regime_moved else old
    on_old_rates = on_new_rates
    if rates:
        on_old_rates = restate.on_curve(new, old.discounting) if data or judgement else old
    paid = state = old
    if months:
        paid, state = restate.rolled_on(old, months / 12, has_slid(old, new, months))
    yield from (paid, state)
    if data and _is_typed(old, new):
        # One figure does not say how much of its move is experience, new business or judgement.
        yield from (state, state, *[on_old_rates] * 3)
    elif data and (restated or not judgement):
        state = on_old_rates
        if restated:
            state = restate.on_curve(restated, old.discounting) if rates else restated
        yield from (restate.without_new_origins(state, old, months), *[state] * 4)
    else:
        yield from (state, state, state, *[on_old_rates if data else state] * 2)
    yield from (on_old_rates, on_old_rates, on_new_rates, new)


def months_by_line(old: "Close", new: "Close") -> dict[str, int]:
    """Count the months by which each line of both closes has moved on."""
    found = {}
    for name in (name for name in new.holdings if name in old.holdings):
        days = [side.holdings[name].date or side.valuation_date for side in (old, new)]
        found[name] = 0
        if None not in days:
            first, last = (date.fromisoformat(str(day)) for day in days)
            found[name] = round((last - first).days / 365.25 * 12)
    return found


def _rates(line: LineLiability) -> list[tuple[tuple[float, ...], ...]]:
    curve = line.discounting
    return [(each.maturities, each.spots) for each in (curve, curve.basic)]


def _regime(rules: Rules) -> tuple[object, ...]:
    return rules.regime.name, rules.regulation.model_dump(exclude={"replaced_by", "sources"})


def _amounts(holdings: Mapping[str, LineLiability], rules: Rules) -> Floats:
    """Give the best estimate, the SCR and the margin: gross, and then net.

    The margin to file comes last. It is NaN if there is none.
    """
    if not holdings:
        return np.zeros(7)
    book, (gross, net) = (
        LinesTogether(holdings, rules),
        zip(*margins(holdings, rules).values(), strict=True),
    )
    filed = filed_figures(holdings, rules)
    return np.array(
        [
            sum(line.gross.best_estimate for line in book.lines),
            var_covar(book.gross_today, book.matrix),
            sum(sorted(gross)),
            sum(figures.best_estimate for figures in book.figures),
            var_covar(book.kept_today, book.matrix),
            sum(sorted(net)),
            filed.risk_margin if filed else np.nan,
        ]
    )


def _step(name: str, amounts: Floats) -> Step:
    gross, net = (
        dict(zip(StepFigures.model_fields, part, strict=True)) for part in amounts[:6].reshape(2, 3)
    )
    filed, estimate, margin = None, net["best_estimate"], amounts[-1]
    if not np.isnan(margin):
        filed = FiledStep(best_estimate=estimate, risk_margin=margin, provision=estimate + margin)
    return Step(name=name, net=StepFigures(**net), filed=filed, **gross)
