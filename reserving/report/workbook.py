"""The Excel workbook of a close."""

import io
import textwrap
from collections.abc import Sequence
from itertools import zip_longest
from os import PathLike
from pathlib import Path
from typing import Any

from openpyxl import Workbook

from reserving.portfolio.folder import WORKBOOK_FILE
from reserving.portfolio.result import Close
from reserving.report.close_summary import basis, close_warnings, remarks, totals
from reserving.report.text import decimals_for
from reserving.report.workbook_sheet import Sheet
from reserving.support import storage
from reserving.support.errors import InputError
from reserving.valuation.result import Result

_TEXT_WIDTH = 110


def write_workbook(close: Close, path: str | PathLike[str] | None = None) -> None:
    """By default into the close's folder."""
    if path is None:
        if close.folder is None:
            raise InputError("This close has no folder. Give a path for the workbook.")
        path = close.folder / WORKBOOK_FILE
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "reserving"
    decimals = decimals_for(*(line.best_estimate for line in close.lines.values()))
    for title, fill in (
        ("Summary", _summary),
        ("Lines", _lines),
        ("Origins", _origins),
        ("Cash flows", _cash_flows),
        ("Run-off", _run_off),
        ("Correlation", _correlation),
        ("Checks", _checks),
        ("Warnings", _warnings),
    ):
        fill(Sheet(workbook, title, decimals), close)
    content = io.BytesIO()
    with storage.replacing(Path(path)) as draft:
        workbook.save(content)
        draft.write_bytes(content.getvalue())


def _summary(sheet: Sheet, close: Close) -> None:
    title = f"Close at {close.valuation_date}" if close.valuation_date else "Close"
    if close.total:
        header, *rows = totals(close)
        sheet.table([title, *header[1:]], rows)
    else:
        sheet.table([title, "Gate"], [[name, "FAILED"] for name in close.blocked])
    sheet.text()
    failing = any(not line.gate.passed for line in close.lines.values())
    for remark in remarks(close):
        for part in textwrap.wrap(remark, _TEXT_WIDTH):
            sheet.text(part, alert=failing)
    record = close.record
    made = f"{record.closed_at}, by reserving {record.versions['reserving']}, seed {record.seed}"
    for name, text in (("Portfolio", record.source), *basis(close), ("Closed", made)):
        sheet.text(f"{name}: {text}")
    if count := len(close_warnings(close)):
        sheet.text(f"Warnings: {count}, on the last sheet", bold=True)


def _lines(sheet: Sheet, close: Close) -> None:
    header = ["Line", "Entity", "Model", "Segment", "Gate", "This close", "Latest"]
    header += ["Best estimate", "Ultimate SD", "One-year SD", "SCR", "SCR's MC error"]
    header += ["Allocated SCR", "Allocated by copula", "Risk margin"]
    total, rows = close.total, []
    for name, line in close.lines.items():
        record, year = close.record.lines[name], line.one_year
        row: list[Any] = [name, record.entity, line.model, line.record.assumptions["segment"]]
        row += [line.gate.verdict, record.status, line.latest, line.best_estimate, line.ultimate.sd]
        row += [year.sd, year.scr, year.scr_mcse] if year else [None] * 3
        row += [total.allocation[name], total.copula_allocation[name]] if total else [None] * 2
        rows.append([*row, line.risk_margin and line.risk_margin.value])
    sums = total and [
        "Sum of lines",
        *[None] * 5,
        sum(line.latest for line in close.lines.values()),
        *(total.best_estimate, None, None, total.scr.undiversified, None),
        *(total.scr.var_covar, total.scr.copula, total.risk_margin_undiversified),
    ]
    sheet.table(header, rows, total=sums or None)


def _origins(sheet: Sheet, close: Close) -> None:
    header = ["Line", "Origin", "Latest", "Best estimate", "Expected next year", "Ultimate SD"]
    header += ["One-year SD", "Share of line's SCR", "Chain-ladder reserve", "Gate"]
    rows = []
    for name, line in close.lines.items():
        for o in line.origins:
            row: list[Any] = [name, o.origin, o.latest, o.best_estimate, o.next_year, o.ultimate.sd]
            row += [o.one_year.sd, o.one_year.scr_contribution] if o.one_year else [None] * 2
            rows.append([*row, o.classical and o.classical.reserve, _gate(line)])
    sheet.table(header, rows)


def _cash_flows(sheet: Sheet, close: Close) -> None:
    years = max(len(line.cash_flows) for line in close.lines.values())
    header = ["Line", "Gate", "Undiscounted", *(f"Year {year + 1}" for year in range(years))]

    def row(name: str, gate: str | None, flows: Sequence[float]) -> list[Any]:
        return [name, gate, sum(flows), *flows]

    rows = [row(name, _gate(line), line.cash_flows) for name, line in close.lines.items()]
    total = row("Total", None, close.total.cash_flows) if close.total else None
    sheet.table(header, rows, total=total)


def _run_off(sheet: Sheet, close: Close) -> None:
    paths: list[tuple[str, str, Any]] = [
        (name, "Line", line.run_off) for name, line in close.lines.items() if line.run_off
    ]
    paths += [(name, "Entity", part.run_off) for name, part in close.entities.items()]
    paths += [("Total", "Group", close.total.run_off)] if close.total else []
    rows = [
        [name, level, year, *figures]
        for name, level, path in paths
        for year, figures in enumerate(zip_longest(path.best_estimate, path.scr))
    ]
    sheet.table(["Name", "Level", "Year", "Best estimate", "SCR"], rows, {"Year": "0"})


def _correlation(sheet: Sheet, close: Close) -> None:
    names, matrix = close.aggregation.lines, close.aggregation.matrix
    rows = [[name, *row] for name, row in zip(names, matrix, strict=True)]
    sheet.table(["Line", *names], rows, dict.fromkeys(names, "0.00#"))


def _checks(sheet: Sheet, close: Close) -> None:
    rows = [
        [
            *(name, check.title, "undefined" if check.value is None else check.value),
            *(check.rule, check.limit, "passed" if check.passed else "FAILED"),
            *(len(line.record.attempts), None if check.passed else line.gate.override),
        ]
        for name, line in close.lines.items()
        for check in line.gate.checks
    ]
    header = ["Line", "Check", "Value", "Rule", "Limit", "Outcome", "Tries", "Override"]
    sheet.table(
        header, rows, {"Value": "[>=100]#,##0;[=0]0;0.0000", "Limit": "General", "Tries": "0"}
    )


def _warnings(sheet: Sheet, close: Close) -> None:
    sheet.table(["Warning"], [[warning] for warning in close_warnings(close)] or [["None"]])


def _gate(line: Result) -> str:
    return "passed" if line.gate.passed else "FAILED, overridden" if line.gate.open else "FAILED"
