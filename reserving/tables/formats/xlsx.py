"""Read what calamine omits of an .xlsx file: errors, unsaved formulas, number formats and names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from reserving.tables import limits
from reserving.tables.grid import UNSAVED, column_number
from reserving.tables.meaning.captions import periods_in
from reserving.tables.meaning.currencies import currency_in

Position = tuple[int, int]
"""A position is a line counted from 1, and a column counted from 0."""
_PERCENT_FORMATS = {"9", "10"}
_FORMAT_PARTS = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|General|(.)')
_LOCALES = {
    "CAD": "1009|C0C|..-CA",
    "AUD": "C09|en-AU",
    "NZD": "1409|en-NZ",
    "SGD": "1004|4809|..-SG",
    "HKD": "C04|3C09|..-HK",
    "MXN": "80A|es-MX",
    "ARS": "2C0A|es-AR",
    "CLP": "340A|es-CL",
    "COP": "240A|es-CO",
    "BRL": "416|pt-BR",
    "NOK": "414|814|..-NO",
    "SEK": "41D|..-SE",
    "DKK": "406|..-DK",
    "ISK": "40F|..-IS",
    "CNY": "804|zh-CN",
}
"""A format shows these currencies as $, kr or ¥, and tells them apart only by these locales."""
_SHARED_SIGNS = r"R?\$|kr\.?|[¥￥]"


@dataclass
class Marks:
    texts: dict[Position, str] = field(default_factory=dict)
    """These texts stand for an error, or for a formula that was never calculated."""
    percentages: set[Position] = field(default_factory=set)
    units: dict[Position, str] = field(default_factory=dict)
    """These are the words that a cell's format shows beside its number."""
    hidden: set[int] = field(default_factory=set)
    """These lines are hidden, by hand or by a filter."""
    struck: set[Position] = field(default_factory=set)


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = fromstring(archive.read("xl/workbook.xml"))
        links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._parts = {
            sheet.get("name"): re.sub(r"^(/?xl/|/)?", "xl/", targets[value], count=1)
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for name, value in sheet.items()
            if name.endswith("}id")
        }
        self.ranges = {
            name.get("name", "").casefold(): name.text or ""
            for name in book.iterfind(".//{*}definedName")
            if name.get("localSheetId") is None
        }
        self._uncalculated = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
        has_styles = "xl/styles.xml" in archive.namelist()
        styles = fromstring(archive.read("xl/styles.xml")) if has_styles else Element("none")
        self._percent_styles, self._unit_styles = _number_styles(styles)
        self._struck_styles = _struck_styles(styles)

    def marks(self, sheet: str, source: str) -> Marks:
        """Find the errors, unsaved formulas and percentages of a sheet.

        A sheet that is too large to load is refused, since calamine allots every cell up to the
        last.
        """
        count = self._archive.read(self._parts[sheet]).count(b"<c ")
        limits.require(source, count, limits.SHEET_CELLS, "cells", "Save the table as CSV.")
        marks, formulas, lines, columns = Marks(), {}, 0, 0
        for place, cell in self._cells(sheet, marks.hidden):
            parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
            lines, columns = max(lines, place[0]), max(columns, place[1] + 1)
            if cell.get("t") == "e":
                marks.texts[place] = parts.get("v") or UNSAVED
            if cell.get("s", "0") in self._percent_styles:
                marks.percentages.add(place)
            elif unit := self._unit_styles.get(cell.get("s", "0")):
                marks.units[place] = unit
            if cell.get("s", "0") in self._struck_styles:
                marks.struck.add(place)
            if "f" in parts:
                formulas[place] = parts.get("v") or (None if cell.get("t", "n") == "n" else "")
        cure = "Clear the stray cells below it and to its right."
        limits.require(source, lines * columns, limits.CELLS, "cells up to the last", cure)
        # Programs that write workbooks save nothing for a formula, or 0 for every one.
        zeros = self._uncalculated and set(formulas.values()) <= {None, "0"}
        marks.texts |= {
            place: UNSAVED for place, saved in formulas.items() if zeros or saved is None
        }
        return marks

    def _cells(self, sheet: str, hidden: set[int]) -> Iterator[tuple[Position, Element]]:
        """Yield each filled cell, and add the lines that are not shown to `hidden`."""
        line = 0
        with self._archive.open(self._parts[sheet]) as stream:
            for _, row in iterparse(stream):
                if row.tag.endswith("}row"):
                    line, column = int(row.get("r", line + 1)), -1
                    if row.get("hidden") in ("1", "true"):
                        hidden.add(line)
                    for cell in row:
                        letters = cell.get("r", "").rstrip("0123456789")
                        column = column_number(letters) if letters else column + 1
                        if len(cell):
                            yield (line, column), cell
                    row.clear()


def _number_styles(styles: Element) -> tuple[set[str], dict[str, str]]:
    """Give the styles that show a percentage, and the words that each other style shows."""
    # A quoted or escaped sign is only decoration: the number is not shown times 100.
    formats = _PERCENT_FORMATS | {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", ""))
    }
    words = {
        each.get("numFmtId"): _words_shown(each.get("formatCode", ""))
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = {
        str(place): style.get("numFmtId")
        for place, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    }
    percent = {style for style, number in used.items() if number in formats}
    return percent, {style: words[number] for style, number in used.items() if number in words}


def _struck_styles(styles: Element) -> set[str]:
    """Give the styles whose font is struck through."""
    fonts = {
        str(place)
        for place, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(mark.get("val") not in ("0", "false") for mark in font.iterfind("{*}strike"))
    }
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(place) for place, style in used if style.get("fontId") in fonts}


def _words_shown(code: str) -> str:
    """Give the words that a number format shows beside a positive number, as it is stored."""
    for name, locales in _LOCALES.items():
        shown = rf"\[\$(?:{_SHARED_SIGNS})-0*(?:{locales})\]"
        code = re.sub(shown, f"[${name}]", code, flags=re.IGNORECASE)
    words, digits = "", ""
    for *literal, sign in _FORMAT_PARTS.findall(code):
        if sign == ";":
            break
        if sign and sign in "0#?,.":
            digits += sign
        else:
            words += "".join(literal) + sign
    if re.search(r",(?![0#?])", digits):  # The format itself divides, so its k or m is not stored.
        currency = currency_in(words)[0]
        return " ".join(filter(None, [currency, *sorted(periods_in(words))]))
    if digits and re.match(r'(?:\[[^\]]*\])*[\\"]?[-(]', code):  # It shows a plus as a minus.
        return "a minus"
    return words.strip(" ()+-")
