"""Plain-text tables for the terminal. No figure is ever cut to fit."""

import re
from collections.abc import Iterable, Sequence

_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")


def printable(text: str) -> str:
    """Users' text with its control characters spelled out."""
    text = _SPACES.sub(" ", text)
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def decimals_for(*amounts: float) -> int:
    """Enough for triangles kept in millions to show four figures."""
    largest = max(map(abs, amounts))
    return sum(largest < limit for limit in (1000, 100, 10, 1, 0.1)) if largest else 0


def table(rows: Iterable[Sequence[str | float | None]], decimals: int = 0) -> str:
    """The first column to the left, and the others to the right. None and NaN are blank."""

    def shown(cell: str | float | None) -> str:
        if isinstance(cell, str):
            return printable(cell).replace("\n", " ")
        return "" if cell is None or cell != cell else f"{cell:z,.{decimals}f}"

    cells = [[shown(cell) for cell in row] for row in rows]
    count = max(map(len, cells))
    widths = [max(len(row[i]) for row in cells if i < len(row)) for i in range(count)]
    lines = (
        "  ".join(c.rjust(widths[i]) if i else c.ljust(widths[0]) for i, c in enumerate(row))
        for row in cells
    )
    return "\n".join(line.rstrip() for line in lines)


def paragraphs(*parts: str | None) -> str:
    return "\n\n".join(printable(part) for part in parts if part)
