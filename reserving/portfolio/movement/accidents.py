"""Which accidents of a later close the earlier one had already reserved."""

from collections.abc import Sequence
from typing import NamedTuple

from reserving.capital.liability import Liability, Part
from reserving.portfolio.movement.expected import origin_paid_within, payments_of


class Prior(NamedTuple):
    """The shares of a later origin's figures that are on accidents up to the earlier date."""

    reserve: float
    ultimate: float
    estimated: bool = False
    """Whether the data do not show the shares."""


ALL, NONE = Prior(1.0, 1.0), Prior(0.0, 0.0)


class Matched(NamedTuple):
    """One period of accidents in two closes. Where the grain changed, one has several origins."""

    name: str
    old: list[Part]
    new: list[Part]


def matched_origins(old: Liability, new: Liability, months: int) -> list[Matched]:
    """Pair the origins of two closes that are `months` apart. Either side may be empty."""
    was, now = ([part for part in side.parts if part.earned is not None] for side in (old, new))
    old_length, new_length = (parts[0].months if parts else None for parts in (was, now))
    found: dict[str, Matched] = {}

    def period_of(part: Part, longer: Sequence[Part], later_by: int) -> Matched:
        name = next((each.name for each in longer if lies_within(part, each, later_by)), part.name)
        return found.setdefault(name, Matched(name, [], []))

    regrained = old_length and new_length and old_length != new_length
    for part in was:
        period_of(part, now if regrained else (), months).old.append(part)
    for part in now:
        period_of(part, was if regrained else (), -months).new.append(part)
    return list(found.values())


def prior_shares(old: Liability, new: Liability, months: int) -> dict[str, Prior]:
    """Give the `Prior` of each of the later close's origins."""
    found = {}
    for period in matched_origins(old, new, months):
        for part in period.new:
            if not months:
                found[part.name] = ALL if period.old else NONE
            elif _began_since(part, period, months):
                found[part.name] = NONE
            elif not period.old:
                # An origin that the earlier close left out, though it had begun.
                found[part.name] = NONE if part.age_months is None else ALL
            elif (exposure := _exposure_then(part, period, months)) < 1:
                found[part.name] = _measured(part, new.finer, months) or _estimated(
                    part, period.old, old, new, months, exposure
                )
            else:
                found[part.name] = ALL
    return found


def lies_within(part: Part, other: Part, later_by: int = 0) -> bool:
    """Say whether an origin lies within another, whose close is `later_by` months later."""
    if part.age_months is None or other.age_months is None:
        return False
    start = other.age_months - later_by - part.age_months
    return start >= 0 and start + (part.months or 0) <= (other.months or 0)


def _began_since(part: Part, period: Matched, months: int) -> bool:
    is_young = part.age_months is not None and part.age_months <= months
    return is_young and part.name not in (each.name for each in period.old)


def _exposure_then(part: Part, period: Matched, months: int) -> float:
    """Give the share of an origin's exposure that was earned `months` ago."""
    then = period.old[0]
    if len(period.old) == len(period.new) == 1 and then.months in (None, part.months):
        if not part.earned or (then.earned or 0) >= min(part.earned, 1):
            return 1.0
        share = (then.earned or 0) / part.earned
    else:
        assert part.age_months is not None and part.months is not None
        share = (part.age_months - months) / min(part.age_months, part.months)
    premiums = [_premium(each) for each in period.old]
    if share < 1 and all(premiums) and 0 < sum(premiums) < _premium(part):
        return sum(premiums) / _premium(part)
    return min(share, 1.0)


def _premium(part: Part) -> float:
    return part.ultimate / part.loss_ratio if part.ultimate and part.loss_ratio else 0.0


def _measured(part: Part, finer: Sequence[Part], months: int) -> Prior | None:
    """Read the shares from the file's shorter origins, if the earlier date falls between two."""
    inside = [each for each in finer if lies_within(each, part)]
    before = [each for each in inside if (each.age_months or 0) > months]
    if not before or (before[-1].age_months or 0) - (before[-1].months or 0) != months:
        return None
    owed = sum(each.best_estimate for each in inside)
    if owed <= 0 or not part.ultimate or part.paid is None:
        return None
    reserve = min(max(sum(each.best_estimate for each in before) / owed, 0), 1)
    ultimate = sum(each.paid or 0 for each in before) + reserve * (part.ultimate - part.paid)
    return Prior(reserve, ultimate / part.ultimate)


def _estimated(
    part: Part, then: list[Part], old: Liability, new: Liability, months: int, exposure: float
) -> Prior:
    """Share the ultimate by exposure. The old accidents have paid the share that was expected."""
    ultimate, owed = sum(each.ultimate or 0 for each in then), payments_of(new, part).sum()
    left = sum(
        payments_of(old, each).sum() - origin_paid_within(old, each, months / 12) for each in then
    )
    if ultimate <= 0 or owed <= 0 or part.ultimate is None:
        return Prior(exposure, exposure, estimated=True)
    reserve = left * exposure * part.ultimate / ultimate
    return Prior(float(min(max(reserve / owed, 0), 1)), exposure, estimated=True)
