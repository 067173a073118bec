"""Read a small table that gives one figure for each origin, such as the booked reserves."""

from typing import Any, NamedTuple

from reserving.options.reading import Spelling
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables import Role, read_columns
from reserving.tables.places import cell_error

ORIGIN = Role(
    "origin",
    "dates",
    "accident, loss year, underwriting, year, period, quarter",
    also="date month",
)
BOOKED = Role(
    "booked",
    "amounts",
    "booked, outstanding, amount",
    also="total gross claim",
    required=True,
    picked=True,
)
LOSS_RATIO = Role(
    "loss ratio",
    "numbers",
    "ratio",
    also="loss claim mean ultimate a_priori",
    required=True,
    picked=True,
)


class OriginFigures(NamedTuple):
    """These are a table's figures, with the label and the cell of each."""

    source: str
    labels: list[str] | None
    """The labels are None where the table is a lone column."""
    values: Floats
    cells: list[str]


def figures_by_origin(source: Any, role: Role, spelling: Spelling | None = None) -> OriginFigures:
    """Read the origins and the figures of one role. Of just two columns, any headers will do."""
    table = read_columns(source, spelling, shared=True)
    origin = table.match(ORIGIN).get("origin", table.names[0])
    others = [name for name in table.names if name != origin]
    if not others and table.match(ORIGIN) and table.contents(origin).are_dates:
        raise InputError(table.lacks(role))
    if len(others) < 2:
        table = table.picking(others[0] if others else origin)
    labelled = {origin: "origin"} if others else {}
    header = table.take(role, also=labelled)[role.name]
    if not table.contents(header).distinct:
        raise cell_error(table.heading(header), f": {header!r} is blank on every row. Fill it in.")
    if role.holds == "amounts":
        table.refuse_percentages(header)
    return OriginFigures(
        table.source,
        [label.removesuffix(".0") for label in table.texts(origin).tolist()] if others else None,
        table.numbers(header, small=role.holds == "numbers"),
        [table.where(row, header) for row in range(len(table))],
    )
