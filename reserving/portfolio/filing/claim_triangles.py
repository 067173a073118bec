"""The triangles of S.19.01 for one line: payments, best estimates and case reserves.

Each is an array by years back and then by development year, in which NaN is not known. Its last
row is "prior", and its last column is the figure at the year's end.
"""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from reserving.portfolio.filing.origin_years import LineYears, shares_kept
from reserving.portfolio.line_liability import LineLiability
from reserving.support.arrays import Floats

YEARS = 15
"""S.19.01 shows origins N-14 to N, and adds up the rest as prior."""
PRIOR, LAST = YEARS, YEARS + 1

Histories = Mapping[int, Floats]
"""Cumulative amounts at yearly steps, by how many years back their origin is."""


def paid_triangle(line: LineLiability, net: bool) -> Floats | None:
    """Give each year's payments. The last column holds the last known amount paid to date."""
    if not (histories := _histories(line, "paid", net)):
        return None
    cells = _blank(newest=min(histories))
    for back, history in histories.items():
        if back < YEARS:
            known = history[~np.isnan(history)]
            cells[back, : back + 1] = np.diff(history, prepend=0)
            cells[back, LAST] = known[-1] if known.size else np.nan
    if prior := [own[-1] - own[-2] for back, own in histories.items() if back >= YEARS]:
        cells[PRIOR, PRIOR:] = sum(prior)
    return cells


def estimate_triangle(years: Sequence[LineYears], net: bool) -> Floats | None:
    """Give undiscounted best estimates, and the discounted ones in the last column.

    `years` holds the line at each close of the chain, and ends with this one.
    """
    if not years[-1].side(net):
        return None
    cells = np.full((PRIOR + 1, LAST + 1), np.nan)
    # Nothing is reserved for an origin that the line does not have.
    cells[PRIOR, PRIOR] = cells[:, LAST] = 0
    for ago, close in _anniversaries(years).items():
        if close.side(net):
            np.fill_diagonal(cells[ago:YEARS], 0)
        for origin in close.side(net).values():
            if origin.years_back + ago < YEARS:
                cells[origin.years_back + ago, origin.years_back] += origin.outstanding
            elif not ago:
                cells[PRIOR, PRIOR] += origin.outstanding
    for origin in years[-1].side(net).values():
        cells[min(origin.years_back, PRIOR), LAST] += origin.best_estimate
    return cells


def case_triangle(line: LineLiability, years: Sequence[LineYears], net: bool) -> Floats | None:
    """Give case reserves: incurred less paid where both are known, or else as each close held."""
    now = years[-1].side(net).values()
    if not now or any(origin.case_reserve is None for origin in now):
        return None
    cells = _blank(newest=min(origin.years_back for origin in now))
    paid = _histories(line, "paid", net)
    for back, incurred in _histories(line, "incurred", net).items():
        if back < YEARS and back in paid:
            cells[back, : back + 1] = incurred - paid[back]
    for ago, close in _anniversaries(years).items():
        for origin in close.side(net).values():
            place = origin.years_back + ago, origin.years_back
            if place[0] < YEARS and origin.case_reserve is not None and np.isnan(cells[place]):
                cells[place] = origin.case_reserve
    if prior := [origin.case_reserve or 0.0 for origin in now if origin.years_back >= YEARS]:
        cells[PRIOR, PRIOR] = sum(prior)
    cells[:, LAST] = cells.diagonal()
    return cells


def oldest_origin(line: LineLiability, years: LineYears) -> int:
    """Give how many years back a line's first origin is."""
    backs = [len(history) - 1 for history in line.gross.paid.values()]
    return max([*backs, *(origin.years_back for origin in years.gross.values())], default=0)


def _blank(newest: int) -> Floats:
    """Give a triangle that is not known, but for the years after a line in run-off had closed."""
    cells = np.full((PRIOR + 1, LAST + 1), np.nan)
    cells[: min(newest, YEARS)] = 0
    return cells


def _histories(line: LineLiability, amounts: str, net: bool) -> Histories:
    is_proportional = net and line.cover.quota_share is not None
    histories = getattr(line.kept if net and not is_proportional else line.gross, amounts)
    kept = dict.fromkeys(histories, 1.0)
    if is_proportional:
        # An origin year has one share only if all its shorter origins have the same.
        shares = list(zip(line.gross.parts, shares_kept(line), strict=True))
        for year in histories:
            own = {share for part, share in shares if part.name.startswith(year)}
            own = own or {share for _, share in shares}
            kept[year] = own.pop() if len(own) == 1 else np.nan
        if isinstance(line.cover.quota_share, float):
            kept = dict.fromkeys(histories, 1 - line.cover.quota_share)
    return {
        len(history) - 1: kept[year] * np.array(history, dtype=float)
        for year, history in histories.items()
    }


def _anniversaries(years: Sequence[LineYears]) -> dict[int, LineYears]:
    """Pick the closes that are a whole number of years before the last, by that number."""
    found = {}
    if years[-1].date:
        today = date.fromisoformat(years[-1].date)
        for close in years[:-1]:
            if close.date and (day := date.fromisoformat(close.date)).month == today.month:
                found[today.year - day.year] = close
    return {ago: close for ago, close in found.items() if 0 < ago < YEARS} | {0: years[-1]}
