"""How text and figures are spelled. Every renderer uses these, so that they cannot differ."""

import math
import re
from numbers import Integral
from typing import NamedTuple

from reserving.documents.document import Cell, Number

_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_SPEC = re.compile(r"(?P<sign>\+?)z?(?P<rest>,?(?:\.\d+)?)(?P<kind>[dfeg%]?)")


class ShownCell(NamedTuple):
    """A cell as the reader sees it, with the figure behind it if it has one."""

    text: str = ""
    value: float | None = None
    spec: str = ""
    mark: str = ""
    formula: str | None = None


def printable(text: str) -> str:
    """Spell out the control characters in users' text. Line breaks stay."""
    if text.isprintable():
        return str(text)
    text = _SPACES.sub(" ", text)
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    """Make users' text printable, with a space for each line break."""
    return printable(text).replace("\n", " ")


def amount_spec(decimals: int) -> str:
    """Give the Python format of an amount."""
    return f",.{decimals}f"


def format_cell(cell: Cell, spec: str) -> ShownCell:
    """Spell one cell. `spec` is its column's format, which a `Number` may override."""
    if cell is None:
        return ShownCell()
    if isinstance(cell, str):
        return ShownCell(printable(cell))
    number = cell if isinstance(cell, Number) else Number(cell)
    mark = one_line(number.mark)
    if number.value is None or math.isnan(number.value):
        return ShownCell(mark=mark)
    if number.spec is not None:
        spec = number.spec
    value = int(number.value) if isinstance(number.value, Integral) else float(number.value)
    return ShownCell(_spelled(value, spec), value, spec, mark, number.formula)


def _spelled(value: float, spec: str) -> str:
    parts = _SPEC.fullmatch(spec)
    if parts is None:
        raise ValueError(f"{spec!r} is not a format that every outlet can show. Try ',.2f'.")
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    sign, rest, kind = parts.groups()
    if kind == "d":
        return format(round(value), f"{sign}{rest}d")
    # The z keeps a small negative figure from showing as -0.
    return format(float(value), f"{sign}z{rest}{kind}")
