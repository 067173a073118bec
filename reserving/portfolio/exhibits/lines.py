"""The sheets that go through a close line by line."""

from collections.abc import Sequence
from dataclasses import replace

from reserving.classical.exhibits import benchmark_table, link_ratio_table
from reserving.documents.document import Block, Cell, Heading, Number, Outlet, Row, Section, Table
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.result import Close
from reserving.valuation.exhibits import basis_of
from reserving.valuation.result import Result

SUM_DOWN = "SUM({column}{first}:{column}{last})"
"""The live formula of a total under a table."""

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


def lines_section(close: Close) -> Section:
    figures = [_line_figures(close, name) for name in close.holdings]
    rows: list[Row] = [
        [name, line.entity, _model(close, name), line.segment, line.verdict, *own.values()]
        for (name, line), own in zip(close.holdings.items(), figures, strict=True)
    ]
    headings = ["Line", "Entity", "Model", "Segment", "Gate", *figures[0]]
    total: Row | None = None
    if close.total:
        sums = [_sum_down([own[heading] for own in figures]) for heading in figures[0]]
        total = ["Sum of lines", None, None, None, None, *sums]
    return _sheet("Lines", [Table("lines", "Lines", headings, rows, total=total)])


def origins_section(close: Close) -> Section:
    rows: list[Row] = [
        [name, part.name, *(getattr(part, key) for key in _PARTS), _gate(line)]
        for name, line in close.holdings.items()
        for part in line.gross.parts
    ]
    headings = ["Line", "Origin", *_PARTS.values(), "Gate"]
    table = Table("origins", "Origins", headings, rows, formats={"Loss ratio": ".1%"})
    return _sheet("Origins", [table])


def cash_flows_section(close: Close) -> Section:
    def row(name: str, gate: str | None, flows: Sequence[float]) -> Row:
        return [name, gate, sum(flows), *flows]

    lines = close.holdings
    years = max(len(line.gross.cash_flows) for line in lines.values())
    headings = ["Line", "Gate", "Undiscounted", *(f"Year {year + 1}" for year in range(years))]
    rows = [row(name, _gate(line), line.gross.cash_flows.tolist()) for name, line in lines.items()]
    total = row("Total", None, close.total.cash_flows) if close.total else None
    return _sheet("Cash flows", [Table("cash_flows", "Cash flows", headings, rows, total=total)])


def link_ratios_section(close: Close) -> Section:
    blocks: list[Block] = []
    for name, line in _triangles(close).items():
        if line.link_ratios:
            table = replace(link_ratio_table(line.link_ratios), key=f"link_ratios {name}", title="")
            blocks += [Heading(name), table]
    return _sheet("Link ratios", blocks)


def benchmarks_section(close: Close) -> Section:
    blocks: list[Block] = []
    for name, line in _triangles(close).items():
        if line.benchmarks:
            ours = ("Our model", [origin.ultimate.mean for origin in line.origins])
            table = benchmark_table(line.benchmarks, basis_of(line).label(name), ours)
            blocks.append(replace(table, key=f"benchmarks {name}"))
        if booked := line.booked:
            headings = ["Booked", "Amount", "Percentile", "Reserve-risk SCR, scaled to it"]
            row: Row = [name, booked.amount, Number(booked.percentile, ".1f"), booked.scr]
            blocks.append(Table(f"booked {name}", "", headings, [row]))
    return _sheet("Benchmarks", blocks)


def _model(close: Close, name: str) -> str | None:
    """Name the model of a line's figures. A fitted one comes with its noise."""
    model, result = close.holdings[name].gross.model, close.lines.get(name)
    if isinstance(result, Result) and result.model == model:
        return result.record.settings.model_in_words
    return model


def _line_figures(close: Close, name: str) -> dict[str, float | None]:
    line, total = close.holdings[name], close.total
    gross, net = line.gross, line.figures(close.regulation)
    filed = close.filed_by(line.entity)
    margins = total.margin_allocation if total else None
    adjustment = total.risk_adjustment if total else None
    return {
        "Best estimate": gross.best_estimate,
        "Expenses": net.expenses,
        "Ceded": net.ceded,
        "Adjustment for default": net.default_adjustment,
        "Net best estimate": net.best_estimate,
        "Margin to file": filed.margin_allocation[name] if filed else None,
        "Net margin, our model": total.net.margin_allocation[name] if total and total.net else None,
        "Reserve-risk SCR": gross.scr,
        "Its Monte Carlo error": None if gross.scr is None else gross.scr_mcse,
        "Net reserve-risk SCR": net.scr,
        "Allocated SCR": total.allocation[name] if total else None,
        "Allocated by copula": total.copula_allocation[name] if total else None,
        "Gross margin, alone": gross.risk_margin.value if gross.risk_margin else None,
        "Gross margin, allocated": margins[name] if margins else None,
        "IFRS 17 by confidence, alone": adjustment.alone[name] if adjustment else None,
        "IFRS 17 by confidence, allocated": adjustment.allocation[name] if adjustment else None,
    }


def _sum_down(column: list[float | None]) -> Cell:
    """Give a column's total, unless one of its figures is unknown."""
    known = [amount for amount in column if amount is not None]
    return Number(sum(known), formula=SUM_DOWN) if len(known) == len(column) else None


def _triangles(close: Close) -> dict[str, Result]:
    return {name: line for name, line in close.lines.items() if isinstance(line, Result)}


def _gate(line: LineLiability) -> str:
    """Give the verdict without the reason for an override, which is on the other sheets."""
    return line.verdict.partition(":")[0]


def _sheet(name: str, blocks: Sequence[Block]) -> Section:
    return Section(name, blocks, shown_in=Outlet.WORKBOOK)
