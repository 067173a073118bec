"""A curve from EIOPA's monthly workbook of term structures, as it is downloaded."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

from reserving.capital.discounting.curve import Curve
from reserving.support.errors import InputError
from reserving.tables.evidence import typed
from reserving.tables.files import Opened
from reserving.tables.formats.workbook import Workbook
from reserving.tables.grid import Area, quoted, text_of
from reserving.tables.words import folded

_BASIC, _ADJUSTED = "RFR_spot_no_VA", "RFR_spot_with_VA"
_CODE = re.compile(r"([A-Z]{2,3})_(\d\d?)_(\d\d?)_(\d{4})_.*")
"""Under each name, such as EUR_30_06_2026_SWP."""


def eiopa_curve(opened: Opened) -> Curve | None:
    """Read a currency's curve from EIOPA's workbook, or give None for any other file."""
    book = opened.content
    if not isinstance(book, Workbook) or _BASIC not in book.names:
        return None
    if opened.sheet not in (None, _BASIC, _ADJUSTED):
        return None
    name, adjusted = re.subn(r"(?i)\s*\+\s*va$", "", " ".join(opened.picked))
    basic = _curve(book, _BASIC, name, "")
    if not adjusted and opened.sheet != _ADJUSTED:
        return basic
    if _ADJUSTED not in book.names:
        raise InputError(f"{book.source} has no sheet {_ADJUSTED}. Leave out +VA.")
    return replace(_curve(book, _ADJUSTED, name, "+VA"), unadjusted=basic)


def _curve(book: Workbook, sheet: str, name: str, suffix: str) -> Curve:
    grid = book.grid(sheet, Area())
    codes = {
        (row, column): code
        for row, cells in enumerate(grid.rows[1:10] if grid else (), 1)
        for column, cell in enumerate(cells)
        if (code := _CODE.fullmatch(text_of(cell)))
    }
    if grid is None or not codes:
        raise InputError(
            f"{book.source}: sheet {sheet} is not as EIOPA publishes it. Download it again."
        )
    names = {(row, column): text_of(grid.rows[row - 1][column]) for row, column in codes}
    found = [
        at for at, code in codes.items() if folded(name) in (folded(names[at]), folded(code[1]))
    ]
    if not found:
        fault = f"has no curve {quoted(name)}" if name else "holds a curve for each currency"
        raise InputError(
            f"{book.source} {fault}. Name one, as in {typed(f'{book.source}#Euro')}, and add +VA "
            f"for the volatility adjustment. They are: {', '.join(names.values())}."
        )
    (top, column), side = found[0], min(column for _, column in codes) - 1
    spots = {}
    for row in range(top + 1, len(grid.rows)):
        maturity, rate = grid.rows[row][side], grid.rows[row][column]
        if isinstance(maturity, float):
            if not isinstance(rate, float):
                raise InputError(
                    f"{grid.where(row, column)}: {quoted(rate)} is not a rate. Download it again."
                )
            spots[maturity] = float(rate)
    day, month, year = map(int, codes[top, column].groups()[1:])
    try:
        dated = date(year, month, day)
    except ValueError:
        raise InputError(f"{grid.where(top, column)} holds no date. Download it again.") from None
    if not spots:
        raise InputError(f"{grid.source} holds no rates. Download it again.")
    source = f"{Path(book.source).name}#{names[top, column]}{suffix}"
    return Curve(tuple(spots), tuple(spots.values()), source, date=dated)
