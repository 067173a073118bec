"""The development table of IFRS 17: each origin year's estimates, along the chain of closes."""

import math
from collections.abc import Mapping, Sequence

from reserving.portfolio.filing.figures import ClaimsDevelopment, DevelopedClaims
from reserving.portfolio.filing.measuring import on_basis
from reserving.portfolio.filing.origin_years import EarlierClose, LineYears, OriginYear, years_of
from reserving.portfolio.filing.roll_forward import Accounts


def claims_development(accounts: Accounts, history: Sequence[EarlierClose]) -> ClaimsDevelopment:
    """Give the table for the lines that are held now, gross and net."""
    now = EarlierClose(valuation_date=accounts.valuation_date, lines=years_of(accounts.holdings))
    chain = [*history, now]
    return ClaimsDevelopment(
        dates=tuple(close.valuation_date for close in chain),
        gross=_developed(accounts, chain, net=False),
        net=_developed(accounts, chain, net=True),
    )


def _developed(accounts: Accounts, chain: Sequence[EarlierClose], net: bool) -> DevelopedClaims:
    assert accounts.total is not None and accounts.total.ifrs17 is not None
    balance = accounts.total.ifrs17.net if net else accounts.total.ifrs17.incurred_claims
    shown = {name: line.side(net) for name, line in chain[-1].lines.items() if _is_paid(line, net)}
    origins = sorted(
        {year for years in shown.values() for year in years}, key=lambda y: (len(y), y)
    )
    by_origin = [[years[year] for years in shown.values() if year in years] for year in origins]
    lines = {name: on_basis(line, accounts.basis) for name, line in accounts.holdings.items()}
    sides = {name: line.kept if net else line.gross for name, line in lines.items()}
    figures = [line.figures(accounts.regulation) for line in lines.values()]
    return DevelopedClaims(
        origins=tuple(origins),
        ultimates=tuple(
            tuple(_ultimate(close, shown, year, net) for year in origins) for close in chain
        ),
        paid=tuple(math.fsum(each.paid or 0.0 for each in own) for own in by_origin),
        outstanding=tuple(math.fsum(each.outstanding for each in own) for own in by_origin),
        other_lines=math.fsum(sum(s.payments) for name, s in sides.items() if name not in shown),
        discounting=math.fsum(side.best_estimate - sum(side.payments) for side in sides.values()),
        expenses=math.fsum(each.expenses for each in figures),
        default_adjustment=-math.fsum(each.default_adjustment for each in figures) if net else 0.0,
        risk_adjustment=balance.risk_adjustment,
        total=balance.total,
    )


def _is_paid(line: LineYears, net: bool) -> bool:
    years = line.side(net).values()
    return bool(years) and all(year.paid is not None for year in years)


def _ultimate(
    close: EarlierClose, shown: Mapping[str, Mapping[str, OriginYear]], year: str, net: bool
) -> float | None:
    """Give a close's estimate of an origin year, if it held every line that now has that year."""
    names = [name for name, years in shown.items() if year in years]
    if not all(name in close.lines and _is_paid(close.lines[name], net) for name in names):
        return None
    found = [each for name in names if (each := close.lines[name].side(net).get(year))]
    return math.fsum((each.paid or 0.0) + each.outstanding for each in found) if found else None
