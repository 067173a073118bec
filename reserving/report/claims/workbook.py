"""The workbook of `claims`: every figure, down to the claim."""

import textwrap
from collections.abc import Iterator
from itertools import zip_longest
from os import PathLike
from pathlib import Path
from typing import Any

from reserving.claims.result import Booked, ClaimsResult, Figures
from reserving.report.claims import tables
from reserving.report.text import decimals_for
from reserving.report.workbook_sheet import Sheet, new_workbook

_FORMATS = {"Claims": "#,##0", "Percentile": "0.0", "Scenario": "0", "Year": "0"}
_TEXT_WIDTH = 110


def write_workbook(result: ClaimsResult, path: str | PathLike[str]) -> None:
    decimals = decimals_for(result.gross.ultimate.mean)
    views: dict[str, Figures] = {"Gross": result.gross}
    if result.net:
        views = {"Layer": result, **views, "Net": result.net}
    sheets = {f"{name} by origin": tables.origins(view) for name, view in views.items()}
    sheets |= {"Claims": _claims(result), "Run-off": _run_off(views)}
    if result.booked:
        sheets |= {
            "Booked": tables.booked(result.booked),
            "Scenarios": [*_scenarios(result.booked)],
        }
    if result.backtest:
        sheets["Back-test"] = tables.backtest(result.backtest)
    with new_workbook(Path(path)) as book:
        _summary(Sheet(book, "Summary", decimals), result)
        for title, (header, *rows) in sheets.items():
            total = rows.pop() if title == "Booked" or title.endswith("origin") else None
            Sheet(book, title, decimals).table(header, rows, _FORMATS, total)


def _summary(sheet: Sheet, result: ClaimsResult) -> None:
    def say(*lines: str, alert: bool = False) -> None:
        for part in (part for line in lines for part in textwrap.wrap(line, _TEXT_WIDTH)):
            sheet.text(part, alert=alert)

    say(*tables.heading(result).splitlines(), *result.basis.lines().splitlines())
    say(*filter(None, [result.withheld]), alert=True)
    for rows in (tables.headlines, tables.spreads, tables.benchmarks):
        header, *body = rows(result)
        sheet.text()
        sheet.table(header, body)
    sheet.text()
    say(*tables.remarks(result), *(f"Warning: {warning}" for warning in result.warnings))


def _claims(result: ClaimsResult) -> tables.Rows:
    header = ["Claim", "Origin", "Status", "Paid", "Incurred", "IBNeR"]
    rows: tables.Rows = [[*header, "Layer incurred", "Layer IBNeR"]]
    for c in result.claims:
        whole = c.gross_paid, c.gross_incurred, c.gross_ibner
        rows.append(
            [c.claim, c.origin, "open" if c.open else "closed", *whole, c.incurred, c.ibner]
        )
    return rows if result.layer else [row[: len(header)] for row in rows]


def _run_off(views: dict[str, Figures]) -> tables.Rows:
    columns = {f"{name} payments": view.cash_flows for name, view in views.items()}
    columns |= {f"{name} SCR at start": v.run_off.scr for name, v in views.items() if v.run_off}
    years = enumerate(zip_longest(*columns.values()), 1)
    return [["Year", *columns], *([year, *amounts] for year, amounts in years)]


def _scenarios(booked: Booked) -> Iterator[list[Any]]:
    yield ["Origin", "Scenario", "Claim", "Incurred", "Ultimate", "IBNR", "Scenario's IBNR"]
    for origin in booked.origins:
        for each in origin.nearest:
            start = origin.origin, each.number
            yield [*start, None, None, None, None, each.ibnr]
            for c in each.claims:
                yield [*start, c.claim or "(new)", c.gross_incurred, c.gross_ultimate, c.ibnr]
            if each.annual_terms:
                yield [*start, "(annual terms)", None, None, each.annual_terms]
