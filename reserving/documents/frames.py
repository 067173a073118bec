"""A document's tables as pandas frames."""

from typing import TYPE_CHECKING

from reserving.documents.document import Cell, Number, Table

if TYPE_CHECKING:
    import pandas as pd


def to_frame(table: Table) -> "pd.DataFrame":
    """Give a table's unrounded figures, with its first column as the index.

    The total is the last row. A subheading is a row with no figures, and a blank is NaN. A column
    with no heading is called "Value".
    """
    import pandas as pd

    def plain(cell: Cell) -> str | float:
        if cell is None:
            return float("nan")
        return cell.value if isinstance(cell, Number) else cell

    count = len(table.headings)
    rows = [[*map(plain, row), *[plain(None)] * (count - len(row))] for row in table.all_rows]
    index = pd.Index([row[0] for row in rows], name=table.headings[0] or None)
    columns = [heading or "Value" for heading in table.headings[1:]]
    return pd.DataFrame([row[1:] for row in rows], index, columns)
