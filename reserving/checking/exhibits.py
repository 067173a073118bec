"""What a result of `reserving check` shows."""

from typing import TYPE_CHECKING

from reserving.documents.document import (
    Block,
    Document,
    Messages,
    Outlet,
    Section,
    Table,
    Text,
    decimals_for,
)
from reserving.jobs.columns import columns_table
from reserving.support.messages import as_messages

if TYPE_CHECKING:
    from reserving.checking.result import CheckResult


def check_document(result: "CheckResult") -> Document:
    """Show the oddities in the body, and not as warnings, since they are what was asked for."""
    sections = [Section("How it was read", [Text(fact) for fact in result.reading])]
    if result.origins:
        sections.append(Section("Triangle", [_triangle_table(result)]))
    if result.columns:
        sections.append(Section("Columns read", [columns_table(result.columns)]))
    sections.append(Section("What is odd", _oddities(result)))
    return Document(title=result.source, sections=sections, decimals=_decimals(result))


def _triangle_table(result: "CheckResult") -> Table:
    by_origin = {"Premium": result.premium, "Experts": result.expert_reserve}
    beside = {name: column for name, column in by_origin.items() if column is not None}
    return Table(
        "triangle",
        "The cumulative amounts",
        ["Origin", *result.developments, *beside],
        [
            [origin, *result.cumulative[row], *(column[row] for column in beside.values())]
            for row, origin in enumerate(result.origins)
        ],
    )


def _oddities(result: "CheckResult") -> list[Block]:
    if not (oddities := as_messages(result.warnings, "warning")):
        if any(file.unread_titles for file in result.columns):
            return [Text("Check the titles and notes that are quoted above.")]
        return [Text("Nothing is odd.")]
    return [
        Messages([oddity.prefixed("- ") for oddity in oddities], shown_in=Outlet.TERMINAL),
        Messages(oddities, shown_in=Outlet.FILES),
    ]


def _decimals(result: "CheckResult") -> int:
    """Show whole amounts as they are, and any others with at least two decimals."""
    amounts = [amount for row in result.cumulative for amount in row if amount is not None]
    if any(amount % 1 > 1e-9 for amount in amounts):
        return max(decimals_for(*amounts), 2)
    return 0
