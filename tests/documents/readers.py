"""Read a rendered page or workbook back, as a browser or Excel would show it."""

import io
import math
import re
from html.parser import HTMLParser
from typing import NamedTuple

import numpy as np
import openpyxl

_REFERENCE = re.compile(
    r"(?:(?:'(?P<quoted>[^']+)'|(?P<sheet>[\w.]+))!)?"
    r"(?P<cells>\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?)"
)
_FUNCTIONS = {
    "SUM": lambda *parts: sum(np.sum(part) for part in parts),
    "SUMPRODUCT": lambda *parts: np.sum(math.prod(parts)),
    "MAX": lambda *parts: max(np.max(part) for part in parts),
    "MIN": lambda *parts: min(np.min(part) for part in parts),
    "SQRT": math.sqrt,
    "ABS": abs,
}
_NUMBER_FORMAT = re.compile(r'(\+?)(#,##)?0(?:\.(0+))?(E\+00)?(%)?(?:"(.*?)"|(?:_x)*)(?:;.*)?')


def squeezed(text):
    return " ".join(text.split())


class Page(HTMLParser):
    """The tables, headline figures, text and tags of some HTML. A continued table is rejoined."""

    def __init__(self, html):
        super().__init__()
        self.tables, self.headlines, self.tags, self.text = [], [], [], ""
        self._rows, self._start, self._attributes = None, 0, {}
        self._continued = self._in_style = False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append((tag, attributes))
        self._in_style = tag == "style"
        if tag == "table" and attributes.get("class") != "form":
            self._rows, self._continued = [], attributes.get("class") == "continued"
        elif tag == "tr" and self._rows is not None:
            self._rows.append([])
        elif tag in ("th", "td", "dd"):
            self._start, self._attributes = len(self.text), attributes

    def handle_data(self, data):
        if not self._in_style:
            self.text += data

    def handle_endtag(self, tag):
        self._in_style = False
        if tag in ("th", "td") and self._rows is not None:
            spanned = [""] * (int(self._attributes.get("colspan", 1)) - 1)
            self._rows[-1] += [squeezed(self.text[self._start :]), *spanned]
        elif tag == "dd" and self._attributes.get("class") == "figure":
            self.headlines.append(squeezed(self.text[self._start :]))
        elif tag == "table" and self._rows is not None:
            if self._continued:
                for row, more in zip(self.tables[-1], self._rows, strict=True):
                    assert more[0] == row[0], "A continued table must repeat its first column"
                    row += more[1:]
            else:
                self.tables.append(self._rows)
            self._rows = None


class Figure(NamedTuple):
    """A number in a workbook, with the text at the start of its row."""

    sheet: str
    column: int
    label: str
    value: float
    number_format: str
    formula: str | None

    def shown(self, value):
        """Spell a value in this cell's format."""
        parts = _NUMBER_FORMAT.fullmatch(self.number_format)
        sign, commas, decimals, exponent, percent, mark = parts.groups("")
        kind = "e" if exponent else percent or "f"
        return format(value, f"{sign}z{commas[1:2]}.{len(decimals)}{kind}") + mark


class Spreadsheet:
    """A workbook, with both its formulas and their stored results."""

    def __init__(self, content):
        self.results = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
        self.formulas = openpyxl.load_workbook(io.BytesIO(content))

    def figures(self):
        for sheet in self.results:
            for row in sheet.iter_rows():
                for cell in row:
                    if isinstance(cell.value, int | float):
                        live = self.formulas[sheet.title][cell.coordinate]
                        formula = live.value if live.data_type == "f" else None
                        place = (sheet.title, cell.column, row[0].value or "")
                        yield Figure(*place, cell.value, cell.number_format, formula)

    def text(self):
        values = (value for sheet in self.results for row in sheet.values for value in row)
        return "\n".join(value for value in values if isinstance(value, str))

    def calculate(self, sheet, formula):
        """Work out one of our formulas from the stored values of the cells that it names."""
        ranges = []

        def number(cell):
            return cell.value if isinstance(cell.value, int | float) else 0.0

        def looked_up(reference):
            name = reference["quoted"] or reference["sheet"] or sheet
            cells = self.results[name][reference["cells"].replace("$", "")]
            if isinstance(cells, tuple):
                ranges.append(np.array([[number(cell) for cell in row] for row in cells]))
            else:
                ranges.append(number(cells))
            return f"ranges[{len(ranges) - 1}]"

        code = _REFERENCE.sub(looked_up, formula.removeprefix("=")).replace("^", "**")
        return eval(code, {"__builtins__": {}, "ranges": ranges, **_FUNCTIONS})
