"""A line's amounts by origin year, gross and net, and what the chain of closes keeps of them."""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np

from reserving.capital.liability import Liability, Part
from reserving.capital.net import scaled_part
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.expected import payments_of
from reserving.support.frozen import Frozen

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


class OriginYear(Frozen):
    years_back: int
    """The latest origin year is 0 at its own close."""
    paid: float | None
    case_reserve: float | None
    outstanding: float
    """The best estimate, undiscounted."""
    best_estimate: float


class LineYears(Frozen):
    """A line's origin years, by name. A side that is not known by origin is empty."""

    date: str | None
    gross: dict[str, OriginYear]
    net: dict[str, OriginYear]

    def side(self, net: bool) -> dict[str, OriginYear]:
        return self.net if net else self.gross


class EarlierClose(Frozen):
    """What a close keeps of each one before it, for the tables that show earlier estimates."""

    valuation_date: str | None
    lines: dict[str, LineYears]


def years_of(holdings: Mapping[str, LineLiability]) -> dict[str, LineYears]:
    return {
        name: LineYears(
            date=line.date,
            gross=_by_year(line, line.gross, line.gross.parts),
            net=_by_year(line, line.kept, net_parts(line)),
        )
        for name, line in holdings.items()
    }


def net_parts(line: LineLiability) -> tuple[Part, ...]:
    """Give the net origins. Where a close did not keep them, a quota share still tells them."""
    if line.kept.parts or line.cover.quota_share is None:
        return line.kept.parts
    return tuple(map(scaled_part, line.gross.parts, shares_kept(line)))


def shares_kept(line: LineLiability) -> list[float]:
    """Give what the quota share leaves of each origin."""
    ceded = np.broadcast_to(line.cover.quota_share or 0.0, len(line.gross.parts))
    return [1 - float(share) for share in ceded]


def _by_year(line: LineLiability, side: Liability, parts: Iterable[Part]) -> dict[str, OriginYear]:
    origins = [part for part in parts if part.earned is not None]
    if line.ibnr_only or any(part.ultimate is None and not part.payments for part in origins):
        return {}
    grouped: dict[tuple[str, int], list[Part]] = {}
    for place, part in enumerate(origins):
        grouped.setdefault(_year_of(line, part, len(origins) - 1 - place), []).append(part)
    return {
        year: OriginYear(
            years_back=back,
            # Under a pattern, what has been paid is only inferred.
            paid=_sum(part.paid for part in own) if line.gross.paid else None,
            case_reserve=_sum(part.case_reserve for part in own) if line.gross.paid else None,
            outstanding=math.fsum(payments_of(side, part).sum() for part in own),
            best_estimate=math.fsum(part.best_estimate for part in own),
        )
        for (year, back), own in grouped.items()
    }


def _year_of(line: LineLiability, part: Part, later_origins: int) -> tuple[str, int]:
    """Name an origin's year, and count how far back it is."""
    day, named = date.fromisoformat(line.date) if line.date else None, _YEAR.search(part.name)
    if part.age_months is not None:
        back = (part.age_months - 1) // 12
        if day is None:
            return part.name if part.months == 12 else f"N-{back}", back
        year = (12 * day.year + day.month - part.age_months) // 12
        if part.months == 12:
            return named[0] if named else str(year), back
        return str(year), day.year - year
    if part.name in line.gross.paid:
        return named[0] if named else part.name, len(line.gross.paid[part.name]) - 1
    if named and day:
        return named[0], max(day.year - int(named[0]), 0)
    return part.name, later_origins


def _sum(amounts: Iterable[float | None]) -> float | None:
    every = list(amounts)
    return None if None in every else math.fsum(amount or 0.0 for amount in every)
