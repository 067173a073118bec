"""Read a line's claim counts, and put them in the cells of its amounts."""

from typing import Any

import numpy as np

from reserving.options.reading import Conventions, Reading
from reserving.selection.inputs import ClaimCounts
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.contents import Measure
from reserving.triangles.ledger import aligned
from reserving.triangles.reading.counts import CountKind, counts_beside, read_counts


def claim_counts(triangle: Triangle, options: Any, source: Any = None) -> ClaimCounts:
    """Read the counts of `--counts`, or else those beside the amounts in `source`.

    Counts that nobody asked for stop nothing: a fault in them is a warning.
    """
    if options.counts is not None:
        found = read_counts(options.counts, Reading.of(Conventions.given(options)))
        return _in_cells(triangle, found)
    if source is None:
        return ClaimCounts()
    measure: Measure = triangle.measure or "paid"
    try:
        return _in_cells(triangle, counts_beside(source, Reading.of(options), measure))
    except InputError as error:
        return ClaimCounts(warnings=(f"The file's claim counts are not used. {error}",))


def _in_cells(triangle: Triangle, found: dict[CountKind, Triangle]) -> ClaimCounts:
    cells = {}
    for kind, counts in found.items():
        cells[kind] = aligned(triangle, counts, f"counts of {kind} claims").amounts
        for at in np.argwhere(cells[kind] < 0)[:1]:
            raise InputError(
                f"{counts.source}: the count of {kind} claims is below zero at "
                f"{triangle.cell_name(*at)}. Give the number to date."
            )
    reported, closed, still_open = cells.get("reported"), cells.get("closed"), cells.get("open")
    if still_open is not None and reported is not None and closed is None:
        closed = reported - still_open
    if still_open is not None and closed is not None and reported is None:
        reported = closed + still_open
    if reported is not None and closed is not None:
        for at in np.argwhere((closed > reported * (1 + 1e-9)) | (closed < 0))[:1]:
            raise InputError(
                f"{next(iter(found.values())).source}: {closed[tuple(at)]:,.0f} claims are closed "
                f"and {reported[tuple(at)]:,.0f} reported at {triangle.cell_name(*at)}. Check "
                "which is which, and that both are numbers to date."
            )
        still_open = reported - closed
    return ClaimCounts(reported, closed, still_open)
