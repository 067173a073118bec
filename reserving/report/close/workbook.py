"""The Excel workbook of a close."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from reserving.portfolio.holding import Holding
from reserving.portfolio.result import Close
from reserving.report.classical_summary import benchmark_notes, benchmark_rows, write_link_ratios
from reserving.report.close import summary, supervisory
from reserving.report.workbook_sheet import Formula, Sheet, new_workbook

_TEXT_WIDTH = 110
_PARTS = {
    "latest": "Latest",
    "paid": "Paid",
    "case_reserve": "Case reserve",
    "ibnr": "IBNR",
    "ultimate": "Ultimate",
    "loss_ratio": "Loss ratio",
    "best_estimate": "Best estimate",
    "next_year": "Expected next year",
    "ultimate_sd": "Ultimate SD",
    "one_year_sd": "One-year SD",
    "scr_contribution": "Share of line's SCR",
    "benchmark": "Classical reserve",
}


def write_workbook(close: Close, path: Path) -> None:
    with new_workbook(path) as workbook:
        for title, fill, needs in (
            ("Summary", _summary, True),
            ("S.17.01", supervisory.claims_provisions, close.total),
            ("S.19.01", supervisory.paid_triangles, close.total),
            ("Walk", _walk, close.walk),
            ("Lines", _lines, True),
            ("Origins", _origins, True),
            ("Cash flows", _cash_flows, True),
            ("Run-off", _run_off, True),
            ("Margin", _margin, close.total),
            ("Link ratios", _link_ratios, _having(close, "link_ratios")),
            ("Benchmarks", _benchmarks, _having(close, "link_ratios")),
            ("Correlation", _correlation, True),
            ("Basis", _basis, True),
            ("Checks", _checks, True),
            ("Warnings", _warnings, True),
        ):
            if needs:
                fill(Sheet(workbook, title, summary.decimals(close)), close)


def _summary(sheet: Sheet, close: Close) -> None:
    sheet.text(f"Close at {close.valuation_date}" if close.valuation_date else "Close", bold=True)
    record = close.record
    made = f"{record.closed_at}, by reserving {record.versions['reserving']}, seed {record.seed}"
    for name, text in (("Portfolio", record.source), *summary.basis(close), ("Closed", made)):
        _wrapped(sheet, f"{name}: {text}")
    for override in summary.overrides(close):
        _wrapped(sheet, override, alert=True)
    sheet.text()
    if close.total:
        header, *rows = summary.totals(close)
        sheet.table(header, rows)
        sheet.text()
    for note in summary.notes(close):
        _wrapped(sheet, note)
    if count := len(summary.close_warnings(close)):
        sheet.text(f"Warnings: {count}, on the last sheet", bold=True)


def _wrapped(sheet: Sheet, text: str, alert: bool = False) -> None:
    for part in textwrap.wrap(text, _TEXT_WIDTH):
        sheet.text(part, alert=alert)


def _walk(sheet: Sheet, close: Close) -> None:
    assert close.walk is not None
    header, *rows, (name, *closing) = summary.walk_rows(close.walk)
    down = f"SUM({{column}}2:{{column}}{len(rows) + 1})"
    sheet.table(header, rows, total=[name, *(Formula(down, amount) for amount in closing)])
    sheet.text("Gross and net are best estimates. Each SCR is our model's, for reserve risk alone.")


def _lines(sheet: Sheet, close: Close) -> None:
    total, rows = close.total, []
    for name, line in close.holdings.items():
        gross, net = line.gross, line.figures(close.regulation)
        shares = total and total.net and total.margin_allocation
        adjustment = total and total.risk_adjustment
        figures = {
            "Best estimate": gross.best_estimate,
            "Expenses": net.expenses,
            "Ceded": net.ceded,
            "Adjustment for default": net.default_adjustment,
            "Net best estimate": net.best_estimate,
            "Margin to file": total.net.margin_allocation[name] if total and total.net else None,
            "Reserve-risk SCR": gross.scr,
            "Its Monte Carlo error": None if gross.scr is None else gross.scr_mcse,
            "Net reserve-risk SCR": net.scr,
            "Allocated SCR": total and total.allocation[name],
            "Allocated by copula": total and total.copula_allocation[name],
            "Gross margin, alone": gross.risk_margin and gross.risk_margin.value,
            "Gross margin, allocated": shares and shares[name],
            "IFRS 17 by confidence, alone": adjustment and adjustment.alone[name],
            "IFRS 17 by confidence, allocated": adjustment and adjustment.allocation[name],
        }
        rows.append([name, line.entity, gross.model, line.segment, line.verdict, *figures.values()])
    down = f"SUM({{column}}2:{{column}}{len(rows) + 1})"
    sums = [
        None if None in column else Formula(down, sum(column))
        for column in list(zip(*rows, strict=True))[5:]
    ]
    header = ["Line", "Entity", "Model", "Segment", "Gate", *figures]
    sheet.table(header, rows, total=["Sum of lines", *[None] * 4, *sums] if total else None)


def _origins(sheet: Sheet, close: Close) -> None:
    rows = [
        [name, part.name, *(getattr(part, key) for key in _PARTS), _gate(line)]
        for name, line in close.holdings.items()
        for part in line.gross.parts
    ]
    sheet.table(["Line", "Origin", *_PARTS.values(), "Gate"], rows, {"Loss ratio": "0.0%"})


def _cash_flows(sheet: Sheet, close: Close) -> None:
    years = max(len(line.gross.cash_flows) for line in close.holdings.values())
    header = ["Line", "Gate", "Undiscounted", *(f"Year {year + 1}" for year in range(years))]

    def row(name: str, gate: str | None, flows: Sequence[float]) -> list[Any]:
        return [name, gate, sum(flows), *flows]

    rows = [
        row(n, _gate(line), line.gross.cash_flows.tolist()) for n, line in close.holdings.items()
    ]
    total = row("Total", None, close.total.cash_flows) if close.total else None
    sheet.table(header, rows, total=total)


def _run_off(sheet: Sheet, close: Close) -> None:
    paths: list[tuple[str, str, Any]] = [
        (name, "Line", path)
        for name, line in close.holdings.items()
        if (path := line.gross.run_off)
    ]
    paths += [(name, "Entity", part.run_off) for name, part in close.entities.items()]
    paths += [("Total", "Group", close.total.run_off)] if close.total else []
    rows = [
        [name, level, year, *figures]
        for name, level, path in paths
        for year, figures in enumerate(zip_longest(path.best_estimate, path.scr))
    ]
    sheet.table(["Name", "Level", "Year", "Best estimate", "Reserve-risk SCR"], rows, {"Year": "0"})


def _margin(sheet: Sheet, close: Close) -> None:
    """The net path behind the margin to file, which is each entity's own."""
    rows = [
        [name, year, *figures]
        for name, part in close.entities.items() or [("Total", close.total)]
        if part and part.net
        for year, figures in enumerate(zip(*part.net.run_off.values(), strict=True))
    ]
    header = [
        "Entity",
        "Year",
        "Net reserve risk, our model",
        "Counterparty default",
        "Operational",
    ]
    sheet.table([*header, "SCR behind the margin"], rows, {"Year": "0"})


def _having(close: Close, key: str) -> dict[str, Any]:
    """The results, by line, that hold an exhibit which only some kinds have."""
    return {name: line for name, line in close.lines.items() if getattr(line, key, None)}


def _link_ratios(sheet: Sheet, close: Close) -> None:
    for name, line in _having(close, "link_ratios").items():
        sheet.text(name, bold=True)
        write_link_ratios(sheet, line.link_ratios)
        sheet.text()


def _benchmarks(sheet: Sheet, close: Close) -> None:
    for name, line in _having(close, "link_ratios").items():
        ours = ("Our model", [origin.ultimate.mean for origin in line.origins])
        header, *rows, total = benchmark_rows(line.benchmarks, line.basis.label(name), ours)
        sheet.table(header, rows, total=total)
        for note in benchmark_notes(line.benchmarks, summary.decimals(close)):
            sheet.text(note)
        if booked := line.booked:
            sheet.table(
                ["Booked", "Amount", "Percentile", "Reserve-risk SCR, scaled to it"],
                [[name, booked.amount, booked.percentile, booked.scr]],
                {"Percentile": "0.0"},
            )
        sheet.text()
    sheet.text("Reserves are undiscounted.")


def _correlation(sheet: Sheet, close: Close) -> None:
    names, matrix = close.aggregation.lines, close.aggregation.matrix
    rows = [[name, *row] for name, row in zip(names, matrix, strict=True)]
    sheet.table(["Line", *names], rows, dict.fromkeys(names, "0.00#"))


def _basis(sheet: Sheet, close: Close) -> None:
    rows = [
        [name, heading, words]
        for name, line in close.holdings.items()
        for heading, words in line.gross.basis.items()
    ]
    sheet.table(["Line", "Heading", "Basis"], rows)


def _checks(sheet: Sheet, close: Close) -> None:
    rows = [
        [
            *(name + which, check.title, "undefined" if check.value is None else check.value),
            *(check.rule, check.limit, "passed" if check.passed else "FAILED"),
            None if check.passed else gate.override,
        ]
        for name, line in close.holdings.items()
        for which, gate in line.gates.items()
        for check in gate.checks
    ]
    header = ["Line", "Check", "Value", "Rule", "Limit", "Outcome", "Override"]
    sheet.table(header, rows, {"Value": "[>=100]#,##0;[=0]0;0.0000", "Limit": "General"})


def _warnings(sheet: Sheet, close: Close) -> None:
    sheet.table(["Warning"], [[warning] for warning in summary.close_warnings(close)] or [["None"]])


def _gate(line: Holding) -> str:
    """Without the reason for an override, which is on the other sheets."""
    return line.verdict.partition(":")[0]
