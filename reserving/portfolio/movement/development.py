"""Prior-year development: what became of the accidents that the earlier close had reserved."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from reserving.capital.liability import Liability, Part
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.accidents import Matched, Prior, matched_origins, prior_shares
from reserving.portfolio.movement.expected import origin_paid_within
from reserving.support.errors import listed, money
from reserving.support.frozen import Frozen


class DevelopedOrigin(Frozen):
    """Undiscounted figures on accidents up to the earlier date. What is not known is None."""

    actual: float | None
    """What was paid between the two dates."""
    expected: float | None
    """What the earlier close expected to pay between them."""
    old_ultimate: float | None
    new_ultimate: float | None
    change: float | None
    """The change in the ultimate. A rise is a loss."""
    judgement: float | None
    """The part of that change which is due to a change of model or judgement."""
    net_change: float | None
    """The change in the ultimate after reinsurance."""


class OriginDevelopment(DevelopedOrigin):
    origin: str
    estimated: bool = False
    """Whether the origin also holds later accidents, which the data do not tell apart."""


class LineDevelopment(DevelopedOrigin):
    months: int
    amounts: Literal["paid", "incurred"]
    """What `actual` and `expected` are. They are incurred only in a line that is IBNR only."""
    origins: tuple[OriginDevelopment, ...]


class PriorYearDevelopment(Frozen):
    """The development of each line that has origins in both closes, and its sums."""

    lines: dict[str, LineDevelopment]
    entities: dict[str, DevelopedOrigin]
    total: DevelopedOrigin
    notes: tuple[str, ...] = ()


def development(
    old: Mapping[str, LineLiability],
    new: Mapping[str, LineLiability],
    on_old_judgement: Mapping[str, LineLiability],
    months: Mapping[str, int],
) -> PriorYearDevelopment | None:
    """Give the development of a book. `months` names the lines that are in both closes."""
    found = {
        name: line_development(old[name], new[name], on_old_judgement.get(name), step)
        for name, step in months.items()
    }
    lines = {name: line for name, line in found.items() if line}
    if not lines:
        return None
    entities: dict[str, list[LineDevelopment]] = {}
    for name, line in lines.items():
        if (entity := new[name].entity) is not None:
            entities.setdefault(entity, []).append(line)
    notes = []
    if without := [name for name in found if name not in lines]:
        notes.append(
            "Prior-year development leaves out the lines that have no ultimates by origin in both "
            f"closes: {', '.join(without)}."
        )
    for name, line in lines.items():
        notes += _about(name, line, old[name].gross, new[name].gross)
    return PriorYearDevelopment(
        lines=lines,
        entities={name: _sum_of_lines(own) for name, own in entities.items()},
        total=_sum_of_lines(list(lines.values())),
        notes=tuple(notes),
    )


def line_development(
    old: LineLiability, new: LineLiability, on_old_judgement: LineLiability | None, months: int
) -> LineDevelopment | None:
    """Give one line's development. Without `on_old_judgement`, judgement's part is not known."""
    ultimates = _prior_ultimates(old.gross, new.gross, new.gross, months)
    if not ultimates or old.ibnr_only != new.ibnr_only:
        return None
    shares = prior_shares(old.gross, new.gross, months)
    net = _prior_ultimates(old.gross, new.gross, new.kept, months)
    old_net = {part.name: part.ultimate for part in old.kept.parts}
    unjudged = {}
    if on_old_judgement:
        held = on_old_judgement.gross
        unjudged = _prior_ultimates(old.gross, held, held, months)
    origins = []
    for period in matched_origins(old.gross, new.gross, months):
        was, now = _sum(part.ultimate for part in period.old), ultimates.get(period.name)
        if was is None or now is None:
            continue
        expected = [float(origin_paid_within(old.gross, part, months / 12)) for part in period.old]
        was_net = _sum(old_net.get(part.name) for part in period.old)
        actual = _actual(period, shares) if _shows_amounts(old, new) else None
        judgement, net_now = _less(now, unjudged.get(period.name)), net.get(period.name)
        if actual and _is_past_the_data(period, months):
            # The amount to date moved with the last column's age, and not with any payment.
            if net_now is not None and now:
                net_now *= 1 - actual / now
            now, actual = now - actual, 0.0
        origins.append(
            OriginDevelopment(
                origin=period.name,
                actual=actual,
                expected=math.fsum(expected),
                old_ultimate=was,
                new_ultimate=now,
                change=now - was,
                judgement=judgement,
                net_change=_less(net_now, was_net),
                estimated=any(shares[part.name].estimated for part in period.new),
            )
        )
    if not origins:
        return None
    return LineDevelopment(
        months=months,
        amounts="incurred" if new.ibnr_only else "paid",
        origins=tuple(origins),
        **_sums(origins),
    )


def _prior_ultimates(
    old: Liability, new: Liability, side: Liability, months: int
) -> dict[str, float]:
    """Give the ultimate of each period's earlier accidents. `side` is `new`, or its net."""
    shares, found = prior_shares(old, new, months), {}
    known = {part.name: part.ultimate for part in side.parts if part.ultimate is not None}
    for period in matched_origins(old, new, months):
        names = [part.name for part in period.new]
        if period.old and names and all(name in known for name in names):
            found[period.name] = math.fsum(known[name] * shares[name].ultimate for name in names)
    return found


def _shows_amounts(*lines: LineLiability) -> bool:
    """Say whether the amounts to date are data. Under a pattern, what is paid is only inferred."""
    return all(line.ibnr_only or line.gross.paid for line in lines)


def _is_past_the_data(period: Matched, months: int) -> bool:
    """Say whether the last column has moved, and shows none of the months since the close."""
    new, old = ({part.latest_months for part in side} for side in (period.new, period.old))
    return new != old and all(
        part.latest_months and part.age_months and part.latest_months <= part.age_months - months
        for part in period.new
    )


def _actual(period: Matched, shares: Mapping[str, Prior]) -> float:
    def to_date(part: Part) -> float:
        return (part.latest if part.paid is None else part.paid) or 0.0

    reached = 0.0
    for part in period.new:
        share, ultimate = shares[part.name], part.ultimate or 0.0
        reached += share.reserve * to_date(part) + (share.ultimate - share.reserve) * ultimate
    return reached - math.fsum(map(to_date, period.old))


def _about(name: str, line: LineDevelopment, old: Liability, new: Liability) -> list[str]:
    notes = []
    if estimated := [each.origin for each in line.origins if each.estimated]:
        notes.append(
            f"{name}: the data do not tell the earlier accidents of {listed(estimated)} from the "
            "later ones, so its figures are shared by exposure. Shorter origins would tell them."
        )
    periods = matched_origins(old, new, line.months)
    if unseen := [
        period.name
        for period in periods
        if period.old and period.new and _is_past_the_data(period, line.months)
    ]:
        notes.append(
            f"{name}: the last development stands at another age than before, and shows nothing "
            f"that {listed(unseen)} paid between the closes. Their actual is 0."
        )
    dropped = [part for period in periods if not period.new for part in period.old]
    if abs(owed := sum(part.best_estimate for part in dropped)) > 1e-6 * abs(old.best_estimate):
        notes.append(
            f"{name}: {listed([part.name for part in dropped])} left the data with a best estimate "
            f"of {money(owed)}. The walk releases the unpaid part as experience, and prior-year "
            "development leaves it out."
        )
    return notes


def _sum_of_lines(lines: list[LineDevelopment]) -> DevelopedOrigin:
    sums = _sums(lines)
    if len({line.amounts for line in lines}) > 1:
        # Paid and incurred movements are never added up.
        sums |= {"actual": None, "expected": None}
    return DevelopedOrigin(**sums)


def _sums(parts: Iterable[DevelopedOrigin]) -> dict[str, Any]:
    return {key: _sum(getattr(part, key) for part in parts) for key in DevelopedOrigin.model_fields}


def _sum(amounts: Iterable[float | None]) -> float | None:
    every = list(amounts)
    known = [amount for amount in every if amount is not None]
    return math.fsum(known) if every and len(known) == len(every) else None


def _less(amount: float | None, other: float | None) -> float | None:
    return None if amount is None or other is None else amount - other
