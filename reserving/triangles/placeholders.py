"""Find the tiny first amounts that people type to keep a spreadsheet from dividing by zero."""

from dataclasses import replace

import numpy as np

from reserving.support.arrays import Flags, Floats
from reserving.triangles.contents import Shaped

# These are ratios to the origin's next amount. Between them, a cell must also be odd in its column.
_NEVER_REAL, _DOUBTFUL = 1e-5, 1e-3
_ODD = 1e-2


def placeholders(amounts: Floats) -> Flags:
    """Mark the first amounts of each origin that are all but zero beside the others."""
    size = abs(np.nan_to_num(amounts))
    typical = np.array([np.median(column[column > 0]) if column.any() else 0 for column in size.T])
    found = np.zeros(size.shape, dtype=bool)
    for row, cells in enumerate(size):
        filled = np.flatnonzero(cells)
        for count in range(1, len(filled)):
            opening, real = filled[:count], cells[filled[count]]
            odd = (cells[opening] <= _ODD * typical[opening]).all()
            if cells[opening].max() <= real * (_DOUBTFUL if odd else _NEVER_REAL):
                found[row, opening] = True
        # An origin with nothing else has only its column to be set beside.
        if len(filled) and (cells[filled] <= _NEVER_REAL * typical[filled]).all():
            found[row, filled] = True
    return found


def without_placeholders(triangle: Shaped) -> Shaped:
    """Give the triangle with its placeholders set to zero, and a warning that says so."""
    found = placeholders(triangle.amounts)
    if not found.any():
        return triangle
    row, column = np.argwhere(found)[0]
    more = f", as are {found.sum() - 1} more like it" if found.sum() > 1 else ""
    warning = (
        f"{triangle.source}: {triangle.amounts[row, column]:g} at "
        f"{triangle.cell_name(row, column)} is all but zero beside the other amounts. It is taken "
        f"for a placeholder and read as 0{more}."
    )
    return replace(
        triangle,
        amounts=np.where(found, 0, triangle.amounts),
        warnings=(*triangle.warnings, warning),
    )
