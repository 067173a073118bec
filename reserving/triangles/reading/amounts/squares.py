"""Stop at a complete square whose lower triangle was plainly not observed."""

import re
from collections.abc import Iterable

import numpy as np

from reserving.support.errors import InputError
from reserving.tables.evidence import typed
from reserving.tables.meaning.title_doubts import affirmed, years_in
from reserving.triangles.reading.amounts.assumptions import is_carried_forward
from reserving.triangles.reading.dating import NOTHING_LEFT
from reserving.triangles.triangle import Triangle

_PLAIN_SIZE = 5
"""In a smaller square, the later cells may repeat the diagonal by chance."""
_PROJECTED = re.compile(r"\b(?:projected|forecast\w*|projete\w*|prognos\w+|proyectad\w+)\b")
_AS_AT = re.compile(r"\b(?:as (?:at|of)|at|au|stand|zum|al|valu\w+(?: date)?)\b(.*)")


def refuse_filled_future(triangle: Triangle, lines: Iterable[str]) -> None:
    """Stop if the lower triangle repeats the diagonal, or some `lines` put it in the future."""
    amounts = triangle.amounts
    if min(amounts.shape) < 3 or len(triangle.future.origin):
        return
    cure = f"so nothing would be reserved. {NOTHING_LEFT}"
    if min(amounts.shape) >= _PLAIN_SIZE and is_carried_forward(amounts) and np.diff(amounts).any():
        raise InputError(f"{triangle.source}: the lower triangle only repeats the diagonal, {cure}")
    for line in lines:
        dated = _AS_AT.search(affirmed(line))
        years = years_in([dated[1]]) if dated else set()
        last = triangle.valuation_date
        if _PROJECTED.search(affirmed(line)) or (years and last and max(years) < last.year - 1):
            raise InputError(
                f"{triangle.source}: by {line!r}, some cells are still to come. They would be "
                f"read as known, {cure} If all are known, give --ignore {typed(line)}."
            )
