"""How the tables of `severity` and `treaty` show a term, and a figure that may be infinite."""

from typing import Any

from reserving.documents.document import Cell, Number


def or_infinite(amount: float | None) -> Cell:
    """Show a figure that a result stores as None when it is infinite."""
    return "infinite" if amount is None else amount


def term_in_words(value: Any) -> str:
    """Write a treaty's term as a programme file would give it."""
    if isinstance(value, list):
        return f"[{', '.join(map(term_in_words, value))}]"
    return f"{value:,.10g}" if type(value) in (int, float) else str(value)


def term_cell(value: Any) -> Cell:
    """Show a treaty's term, as a number if it is one."""
    return Number(value, ",.10g") if type(value) in (int, float) else term_in_words(value)
