"""The roll-forward of incurred claims and of reinsurance held, from one close to the next."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from reserving.capital import Curve, Regulation
from reserving.capital.liability import Liability, Part
from reserving.capital.net import expense_rate
from reserving.portfolio.filing.figures import Balance, Ifrs17Basis, Movement, RollForward
from reserving.portfolio.filing.measuring import on_basis
from reserving.portfolio.filing.origin_years import net_parts, shares_kept
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.accidents import ALL, Prior, matched_origins, prior_shares
from reserving.portfolio.movement.expected import paid_within, payments_of
from reserving.portfolio.totals.figures import Total
from reserving.portfolio.totals.together import extended
from reserving.support.arrays import Floats

_CURRENT = "claims incurred in the period"
_PAST = "changes that relate to past service"
_UNSPLIT = "claims of lines with no origins, current and past"
_DEFAULT = "change in the risk of the reinsurers' default"
_INTEREST = "finance: interest accreted"
_RATES = "finance: change in discount rates"
_PAID = "claims paid and recovered"
_EXPENSES = "expenses paid, as assumed"
_LINES = "lines added and removed"
_STEPS = (_CURRENT, _PAST, _UNSPLIT, _DEFAULT, _INTEREST, _RATES, _PAID, _EXPENSES, _LINES)
_ONLY_IF_NEEDED = (_UNSPLIT, _DEFAULT, _EXPENSES, _LINES)
_VALUE, _ADJUSTMENT = 0, 1
"""The columns of a table of amounts. Its rows are incurred claims, and then reinsurance held."""


class Accounts(NamedTuple):
    """What the roll-forward needs of an entity, or of the group, at one close."""

    holdings: Mapping[str, LineLiability]
    total: Total | None
    """None for an entity that the close did not have."""
    basis: Ifrs17Basis
    regulation: Regulation
    valuation_date: str | None


class _Claims(NamedTuple):
    """How the present value of a line's claims moved, gross or net."""

    incurred: float
    still_owed_on_new: float
    interest: float
    rates: float
    paid: float


def roll_forward(old: Accounts, new: Accounts) -> RollForward:
    """Explain the change in the balances. What no other step explains relates to past service."""
    steps = {name: np.zeros((2, 2)) for name in _STEPS}
    opening, closing, unseen = np.zeros((2, 2)), np.zeros((2, 2)), []
    for name in {**old.holdings, **new.holdings}:
        before, after = _balances(old, name), _balances(new, name)
        opening, closing = opening + before, closing + after
        if name not in old.holdings or name not in new.holdings:
            steps[_LINES] += after - before
            continue
        was, now = on_basis(old.holdings[name], old.basis), on_basis(new.holdings[name], new.basis)
        months = _months(was.date or old.valuation_date, now.date or new.valuation_date)
        moved = _line_steps(was, now, months, after)
        moved[_DEFAULT][1, _VALUE] = (
            now.figures(new.regulation).default_adjustment
            - was.figures(old.regulation).default_adjustment
        )
        is_split = now.is_annuity or any(part.earned is not None for part in now.gross.parts)
        moved[_PAST if is_split else _UNSPLIT] = after - before - sum(moved.values())
        for step, amounts in moved.items():
            steps[step] += amounts
        if months and not _shows_payments(was, now):
            unseen.append(name)
    return RollForward(
        since=old.valuation_date,
        opening=_movement("opening", opening),
        steps=tuple(
            _movement(name, amounts)
            for name, amounts in steps.items()
            if amounts.any() or name not in _ONLY_IF_NEEDED
        ),
        closing=_movement("closing", closing),
        notes=tuple(_notes(old, new, unseen)),
    )


def _balances(accounts: Accounts, name: str) -> Floats:
    line, total = accounts.holdings.get(name), accounts.total
    if line is None:
        return np.zeros((2, 2))
    if total and total.ifrs17:
        own = total.ifrs17.lines[name]
        sides = (own.incurred_claims, own.reinsurance_held)
        return np.array([[side.present_value, side.risk_adjustment] for side in sides])
    figures = line.figures(accounts.regulation)
    adjustment = total.risk_adjustment.allocation[name] if total and total.risk_adjustment else 0.0
    return np.array(
        [[line.gross.best_estimate + figures.expenses, adjustment], [figures.recoverables, 0.0]]
    )


def _line_steps(
    old: LineLiability, new: LineLiability, months: int, closing: Floats
) -> dict[str, Floats]:
    steps: dict[str, Floats] = {name: np.zeros((2, 2)) for name in _STEPS}
    gross, net = (_claims(old, new, months, is_net) for is_net in (False, True))
    ceded = _Claims(*np.subtract(gross, net))
    then, now = (expense_rate(line.gross, line.cover) for line in (old, new))
    paid_on_new = gross.incurred - gross.still_owed_on_new
    incurred = gross.incurred + now * gross.still_owed_on_new + then * paid_on_new
    steps[_CURRENT][:, _VALUE] = incurred, ceded.incurred
    steps[_INTEREST][:, _VALUE] = (1 + then) * gross.interest, ceded.interest
    steps[_RATES][:, _VALUE] = (1 + now) * gross.rates, ceded.rates
    steps[_PAID][:, _VALUE] = -gross.paid, -ceded.paid
    steps[_EXPENSES][0, _VALUE] = -then * gross.paid
    owed = np.array([new.gross.best_estimate, new.gross.best_estimate - new.kept.best_estimate])
    on_new = [gross.still_owed_on_new, ceded.still_owed_on_new]
    shares = np.clip(np.divide(on_new, owed, out=np.zeros(2), where=owed > 0), 0, 1)
    steps[_CURRENT][:, _ADJUSTMENT] = shares * closing[:, _ADJUSTMENT]
    return steps


def _claims(old: LineLiability, new: LineLiability, months: int, is_net: bool) -> _Claims:
    was, now = (line.kept if is_net else line.gross for line in (old, new))
    parts, years = net_parts(new) if is_net else new.gross.parts, months / 12
    prior = prior_shares(old.gross, new.gross, months)
    then = extended(old.discounting, max(*was.times, *now.times) + years + 1)
    discount = new.discounting.discount(now.times)
    on_new, paid_on_new = np.zeros(len(now.times)), 0.0
    for part in parts:
        if (share := prior.get(part.name, ALL)) != ALL:
            payments = payments_of(now, part)
            on_new += (1 - share.reserve) * payments
            paid_on_new += _paid_on_new_accidents(part, share, payments.sum())
    paid = _paid(old, new, is_net, months)
    if paid is None:
        paid = _expected(was, years) + paid_on_new
    forward = then.discount(np.array(now.times) + years) / then.discount(years)
    return _Claims(
        incurred=float(on_new @ discount + paid_on_new),
        still_owed_on_new=float(on_new @ discount),
        interest=_interest(was, then, years),
        rates=float((np.array(now.payments) - on_new) @ (discount - forward)),
        paid=paid,
    )


def _paid_on_new_accidents(part: Part, prior: Prior, owed: float) -> float:
    return (1 - prior.ultimate) * ((part.paid or 0.0) + owed) - (1 - prior.reserve) * owed


def _interest(liability: Liability, curve: Curve, years: float) -> float:
    """Give what each payment's value gains until it is made, or until the period ends."""
    present = liability.payments * curve.discount(liability.times)
    return float(present @ (1 / curve.discount(np.minimum(liability.times, years)) - 1))


def _shows_payments(old: LineLiability, new: LineLiability) -> bool:
    return all(
        line.gross.paid and line.gross.parts and None not in [p.paid for p in line.gross.parts]
        for line in (old, new)
    )


def _paid(old: LineLiability, new: LineLiability, is_net: bool, months: int) -> float | None:
    """Give what was paid between two closes, or None if their data do not show it."""
    if not _shows_payments(old, new):
        return None
    was, now, shares = old.gross, new.gross, [1.0] * len(new.gross.parts)
    if is_net and new.cover.quota_share is not None:
        shares = shares_kept(new)
    elif is_net and new.net:
        was, now = old.kept, new.net
        is_known = all(part.paid is not None for part in (*was.parts, *now.parts))
        if not (old.net and was.parts and now.parts and is_known):
            return None
    kept = dict(zip((part.name for part in new.gross.parts), shares, strict=True))
    return sum(
        kept.get(period.new[-1].name, 1.0)
        * (sum(p.paid or 0.0 for p in period.new) - sum(p.paid or 0.0 for p in period.old))
        for period in matched_origins(was, now, months)
        # An older origin that only the later close shows was paid before the period.
        if period.new and (period.old or (period.new[0].age_months or 0) <= months)
    )


def _expected(liability: Liability, years: float) -> float:
    if not years:
        return 0.0
    if liability.standard_scr is None:
        return float(paid_within(liability, years))
    times = np.array(liability.times)
    # Paid in advance, what falls due on the later date is still owed on it.
    return float(np.array(liability.payments) @ (times < years + (1e-6 if times.min() else -1e-6)))


def _months(first: str | None, last: str | None) -> int:
    if first is None or last is None:
        return 0
    return max(round((date.fromisoformat(last) - date.fromisoformat(first)).days / 365.25 * 12), 0)


def _movement(name: str, amounts: Floats) -> Movement:
    owed, held = (Balance.of(*row) for row in amounts)
    return Movement(name=name, incurred_claims=owed, reinsurance_held=held)


def _notes(old: Accounts, new: Accounts, unseen: list[str]) -> list[str]:
    notes = []
    if unseen:
        notes.append(
            f"The data do not show the payments of {', '.join(unseen)}, so those that were "
            "expected stand in for them. Check them against the ledger."
        )
    if old.total and not old.total.ifrs17:
        notes.append(
            "The earlier close has no balances for IFRS 17. They open on its own curves, with its "
            "gross risk adjustment if it had one, and with none on reinsurance held."
        )
    elif old.basis.model_dump(exclude={"curve"}) != new.basis.model_dump(exclude={"curve"}):
        notes.append("The basis of the risk adjustment changed, which shows under past service.")
    return notes
