"""Prior-year development, with actual against expected: by line, by entity and by origin."""

from reserving.documents.document import Block, Messages, Outlet, Row, Section, Table
from reserving.portfolio.movement.development import DevelopedOrigin, PriorYearDevelopment
from reserving.support.messages import as_messages

_HEADINGS = ["Paid", "Expected", "Difference", "Change in ultimate", "by judgement", "Net change"]


def development_section(development: PriorYearDevelopment | None) -> Section:
    blocks: list[Block] = []
    if development:
        notes = Messages(as_messages(development.notes, "note"), shown_in=Outlet.FILES)
        blocks = [_by_line(development), _by_origin(development), notes]
    return Section("Prior-year development", blocks, sheet="Development")


def _by_line(development: PriorYearDevelopment) -> Table:
    rows: list[Row] = [
        [f"{name}, incurred" if line.amounts == "incurred" else name, *_figures(line)]
        for name, line in development.lines.items()
    ]
    rows += [[f"Entity {name}", *_figures(each)] for name, each in development.entities.items()]
    table = Table(
        "development",
        "",
        ["Prior accidents", *_HEADINGS],
        rows,
        total=["Total", *_figures(development.total)],
        note="Undiscounted, on accidents up to the earlier date. A rise in the ultimate is a loss.",
    )
    return table.without_empty_columns()


def _by_origin(development: PriorYearDevelopment) -> Table:
    rows: list[Row] = [
        [
            name,
            f"{each.origin} (estimated)" if each.estimated else each.origin,
            each.old_ultimate,
            each.new_ultimate,
            *_figures(each),
        ]
        for name, line in development.lines.items()
        for each in line.origins
    ]
    headings = ["Line", "Origin", "Old ultimate", "New ultimate", *_HEADINGS]
    table = Table("development by origin", "By origin", headings, rows, shown_in=Outlet.WORKBOOK)
    return table.without_empty_columns()


def _figures(each: DevelopedOrigin) -> list[float | None]:
    difference = None
    if each.actual is not None and each.expected is not None:
        difference = each.actual - each.expected
    return [each.actual, each.expected, difference, each.change, each.judgement, each.net_change]
