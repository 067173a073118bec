"""Gross, ceded and net claims, by origin and by year of payment."""

from itertools import zip_longest

from reserving.documents.document import Cell, Number, Outlet, Row, Section, Table
from reserving.portfolio.exhibits.lines import SUM_DOWN
from reserving.portfolio.filing.origin_years import net_parts
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.expected import payments_of
from reserving.portfolio.result import Close

_SIDES = ("Gross", "Ceded", "Net")
_SCOPE = "Claims alone, without expenses or the adjustment for default."


def net_by_origin_section(close: Close) -> Section:
    rows: list[list[Cell]] = [
        [name, line.entity, *row] for name, line in close.holdings.items() for row in _origins(line)
    ]
    kinds = ("best estimate", "undiscounted")
    headings = ["Line", "Entity", "Origin", *(f"{s} {kind}" for kind in kinds for s in _SIDES)]
    return _section(close, "net_by_origin", "Net by origin", headings, rows)


def net_by_year_section(close: Close) -> Section:
    rows: list[list[Cell]] = [
        [name, line.entity, Number(year, "d"), *_sides(gross, net)]
        for name, line in close.holdings.items()
        for year, (gross, net) in enumerate(
            zip_longest(line.gross.cash_flows, line.kept.cash_flows, fillvalue=0.0), 1
        )
    ]
    headings = ["Line", "Entity", "Year of payment", *(f"{side} payments" for side in _SIDES)]
    return _section(close, "net_by_year", "Net by year", headings, rows)


def _origins(line: LineLiability) -> list[list[Cell]]:
    """Give a row for each origin. A line whose net is not known by origin has one row."""
    gross, kept, parts = line.gross, line.kept, net_parts(line)
    if not parts or [part.name for part in parts] != [part.name for part in gross.parts]:
        estimates = _sides(gross.best_estimate, kept.best_estimate)
        return [["All", *estimates, *_sides(sum(gross.payments), sum(kept.payments))]]
    rows: list[list[Cell]] = []
    for whole, net in zip(gross.parts, parts, strict=True):
        row: list[Cell] = [whole.name, *_sides(whole.best_estimate, net.best_estimate)]
        if whole.payments or whole.ultimate is not None:
            row += _sides(payments_of(gross, whole).sum(), payments_of(kept, net).sum())
        rows.append(row)
    if len(rows[0]) < 1 + 2 * len(_SIDES):
        rows.append(["All", None, None, None, *_sides(sum(gross.payments), sum(kept.payments))])
    return rows


def _sides(gross: float, net: float) -> list[Cell]:
    return [float(gross), float(gross - net), float(net)]


def _section(
    close: Close, key: str, title: str, headings: list[str], rows: list[list[Cell]]
) -> Section:
    if close.total is None:
        return Section(title, [])
    columns = list(zip_longest(*rows))[3:]
    sums = [sum(cell for cell in column if isinstance(cell, float)) for column in columns]
    total: Row = ["Total", None, None, *(Number(each, formula=SUM_DOWN) for each in sums)]
    table = Table(key, title, headings, rows, total=total, note=_SCOPE)
    return Section(title, [table], shown_in=Outlet.WORKBOOK)
