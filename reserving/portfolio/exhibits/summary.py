"""What a close shows at a glance: the board's first page, and the figures that are filed."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

from reserving.documents.document import (
    Block,
    Cell,
    Facts,
    Heading,
    Messages,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    Text,
    decimals_for,
)
from reserving.portfolio.exhibits.capital import capital_table, provisions_table
from reserving.portfolio.exhibits.messages import failed_gates, for_the_board
from reserving.portfolio.exhibits.record import basis_of
from reserving.portfolio.exhibits.walk import walk_chart
from reserving.portfolio.movement.walk import StepFigures
from reserving.portfolio.result import Close, Status
from reserving.portfolio.totals.figures import NetTotal
from reserving.support.messages import Message, as_messages

_WARNINGS_ON_TOP = 6
_BASIS_ON_TOP = ("Unit", "Curve", "Risk margin", "Leaves out")


def decimals_of(close: Close) -> int:
    return decimals_for(*(line.gross.best_estimate for line in close.holdings.values()))


def opening_section(close: Close, warnings: Sequence[Message]) -> Section:
    """Give the board's first page, and what opens the terminal and the workbook."""
    record, basis = close.record, basis_of(close)
    source = {"Portfolio": record.source}
    work = Counter(line.status for line in record.lines.values())
    done = ", ".join(f"{work[status]} {status}" for status in get_args(Status))
    made = f"{record.closed_at}, by reserving {record.versions['reserving']}, seed {record.seed}"
    count = "1 line" if len(close.holdings) == 1 else f"{len(close.holdings)} lines"
    brief = [f"{name}: {words}." for name, words in basis.items() if name.startswith(_BASIS_ON_TOP)]
    blocks: list[Block] = [
        Facts(source | basis | {"Lines": done}, shown_in=Outlet.TERMINAL),
        Facts(source | basis | {"Closed": made}, shown_in=Outlet.WORKBOOK),
        Text(" ".join([f"{record.source}: {count}.", *brief]), shown_in=Outlet.PAGE),
        _verdict(close),
        *(Text(words, "failed", shown_in=~Outlet.PAGE) for words in failed_gates(close)),
        Messages(as_messages(failed_gates(close), "note"), shown_in=Outlet.PAGE),
    ]
    if close.total and close.total.net:
        blocks.append(_board_table(close, close.total.best_estimate, close.total.net))
    if close.walk:
        blocks.append(Picture(walk_chart(close.walk)))
    return Section("Summary", [*blocks, *_first_warnings(warnings)])


def figures_section(close: Close) -> Section:
    """Give what is filed, the lines behind it, and the capital."""
    blocks = [_lines_table(close, Outlet.TERMINAL), _lines_table(close, Outlet.PAGE)]
    if close.total:
        blocks = [provisions_table(close), *blocks, capital_table(close)]
    return Section("The figures", blocks, sheet="Summary", new_page=True)


def _verdict(close: Close) -> Text:
    failed = failed_gates(close)
    flagged = sum(bool(pack.flagged) for pack in close.packs.values())
    if close.blocked:
        words = "There is no total."
    elif failed:
        words = "A failed check was overridden."
    else:
        words = "No line failed its gate, and nothing was overridden."
    if close.packs:
        words += f" Lines with a flagged check in their pack: {flagged} of {len(close.packs)}."
    if failed:
        return Text(words, "failed", shown_in=Outlet.PAGE)
    return Text(words, "flagged" if flagged else "passed", shown_in=Outlet.PAGE)


def _board_table(close: Close, gross: float, net: NetTotal) -> Table:
    now = _board_figures(gross, net)
    headings = ["", close.valuation_date or "This close"]
    rows: list[Row] = [[name, amount] for name, amount in now.items()]
    if walk := close.walk:
        was = _board_figures(walk.opening.best_estimate, walk.opening.net)
        headings += [walk.since or "Last close", "Change"]
        rows = [[name, amount, was[name], amount - was[name]] for name, amount in now.items()]
    return Table("board", "", headings, rows, shown_in=Outlet.PAGE)


def _board_figures(gross: float, net: NetTotal | StepFigures) -> dict[str, float]:
    return {
        "Claims still to pay, before reinsurance": gross,
        "The same with expenses, after reinsurance (net best estimate)": net.best_estimate,
        "The cost of holding capital (risk margin)": net.risk_margin,
        "Net claims provision": net.best_estimate + net.risk_margin,
        "Net claims' rise in a very bad year, by our model (not the whole SCR)": net.scr,
    }


def _first_warnings(warnings: Sequence[Message]) -> list[Block]:
    blocks: list[Block] = [Heading("Warnings", shown_in=Outlet.PAGE)]
    if not warnings:
        return [*blocks, Text("None.", shown_in=Outlet.PAGE)]
    plain = for_the_board(warnings)
    blocks.append(Messages(plain[:_WARNINGS_ON_TOP], shown_in=Outlet.PAGE))
    if more := len(plain[_WARNINGS_ON_TOP:]):
        blocks.append(Text(f"The list at the end has {more} more.", shown_in=Outlet.PAGE))
    count = f"Warnings: {len(warnings)}, on the last sheet"
    return [*blocks, Text(count, "flagged", shown_in=Outlet.WORKBOOK)]


def _lines_table(close: Close, outlet: Outlet) -> Table:
    """Give a row for each line. The terminal also says what this close had to do for it."""
    headings = ["Line", "Gross", "Net", "Reserve-risk SCR", "Margin to file", "Gate"]
    net = close.total.net if close.total else None
    rows: list[list[Cell]] = [
        [
            f"{name} (IBNR only)" if line.ibnr_only else name,
            line.gross.best_estimate,
            line.figures(close.regulation).best_estimate,
            line.gross.scr,
            net.margin_allocation[name] if net else None,
            "OVERRIDDEN" if "overridden" in line.verdict else line.verdict,
        ]
        for name, line in close.holdings.items()
    ]
    key = "board_lines"
    if outlet is Outlet.TERMINAL:
        key = "lines_at_a_glance"
        headings.append("This close")
        for row, name in zip(rows, close.holdings, strict=True):
            row.append(close.record.lines[name].status)
    title = "Best estimates by line. The SCR is our model's, gross"
    return Table(key, title, headings, rows, shown_in=outlet)
