"""What a close shows at a glance: its basis, and the figures that are filed."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

from reserving.documents.document import (
    Block,
    Facts,
    Outlet,
    Row,
    Section,
    Table,
    Text,
    decimals_for,
)
from reserving.portfolio.exhibits.capital import capital_table, provisions_table
from reserving.portfolio.exhibits.messages import failed_gates
from reserving.portfolio.exhibits.record import basis_of
from reserving.portfolio.result import Close, Status
from reserving.portfolio.totals.together import entities_of
from reserving.support.messages import Message


def decimals_of(close: Close) -> int:
    return decimals_for(*(line.gross.best_estimate for line in close.holdings.values()))


def opening_section(close: Close, warnings: Sequence[Message]) -> Section:
    """Give what opens the terminal and the workbook."""
    record, basis = close.record, basis_of(close)
    source = {"Portfolio": record.source}
    work = Counter(line.status for line in record.lines.values())
    done = ", ".join(f"{work[status]} {status}" for status in get_args(Status))
    made = f"{record.closed_at}, by reserving {record.versions['reserving']}, seed {record.seed}"
    blocks: list[Block] = [
        Facts(source | basis | {"Lines": done}, shown_in=Outlet.TERMINAL),
        Facts(source | basis | {"Closed": made}, shown_in=Outlet.WORKBOOK),
        *(Text(words, "failed") for words in failed_gates(close)),
    ]
    if warnings:
        count = f"Warnings: {len(warnings)}, on the last sheet"
        blocks.append(Text(count, "flagged", shown_in=Outlet.WORKBOOK))
    return Section("Summary", blocks)


def figures_section(close: Close) -> Section:
    """Give what is filed, the lines behind it, and the capital."""
    blocks = [_lines_table(close)]
    if close.total:
        blocks = [provisions_table(close), *blocks, capital_table(close)]
    return Section("The figures", blocks, sheet="Summary")


def _lines_table(close: Close) -> Table:
    """Give a row for each line, with what this close had to do for it."""
    headings = ["Line", "Gross", "Net", "Reserve-risk SCR", "Margin to file", "Gate", "This close"]
    filed = {entity: close.filed_by(entity) for entity in entities_of(close.holdings)}
    rows: list[Row] = [
        [
            f"{name} (IBNR only)" if line.ibnr_only else name,
            line.gross.best_estimate,
            line.figures(close.regulation).best_estimate,
            line.gross.scr,
            own.margin_allocation[name] if (own := filed[line.entity]) else None,
            "OVERRIDDEN" if "overridden" in line.verdict else line.verdict,
            close.record.lines[name].status,
        ]
        for name, line in close.holdings.items()
    ]
    title = "Best estimates by line. The SCR is our model's, gross"
    return Table("lines_at_a_glance", title, headings, rows, shown_in=Outlet.TERMINAL)
