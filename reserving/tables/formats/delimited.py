"""Read text whose cells are separated by commas, semicolons, tabs, bars or spaces."""

import csv
import gc
import io
import re
from dataclasses import replace

from reserving.support.errors import InputError
from reserving.support.messages import Message, Place
from reserving.tables import limits
from reserving.tables.grid import Area, Grid, Row
from reserving.tables.text import decode

# The comma comes last, since it also turns up inside numbers.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SAMPLE = 100_000


def read_delimited(content: bytes, source: str, area: Area, encoding: str | None) -> Grid:
    text, encoding = decode(content, source, encoding)
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared and declared[1] in _SEPARATORS:
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:_SAMPLE])
    name = _SEPARATORS[separator]
    if not declared and _is_spaced(text[:_SAMPLE], separator):
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
        separator, name = " ", "spaces"
    _check_size(re.sub(" +", " ", text) if separator == " " else text, source, separator)
    if '" ' in text and separator != " ":
        text = re.sub(f'" +(?=[{separator}\n]|$)', '"', text)

    rows: list[Row] = []
    lines = []
    # Strictly, or an unclosed quote in a comment would swallow the rows below it.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line, columns = 0, slice(area.left, area.right + 1)
    collecting = gc.isenabled()
    gc.disable()  # It would walk the rows again and again, and they hold no cycles.
    try:
        for line, row in enumerate(reader, 1):
            if area.top <= line <= area.bottom and "".join(row := row[columns]).strip():
                rows.append(tuple(row))
                lines.append(line)
    except csv.Error as error:
        fault = f"{source}, row {line + 1} cannot be split into cells ({error}). Check its quotes."
        raise InputError(Message(fault, "error", place=Place(source, row=line + 1))) from None
    finally:
        if collecting:
            gc.enable()
    reading = (f"Encoding: {encoding}", f"Separator: {name}")
    return replace(Grid.of(source, rows, lines, area.left), separator=separator, reading=reading)


def _separator(sample: str) -> str:
    lines = re.sub(r'"[^"]*"', "", sample).splitlines()
    split = {mark: sum(mark in line.strip() for line in lines) for mark in _SEPARATORS}
    if split[","] > 1 and all(re.fullmatch(r"[^,]*|-?0,\d+ ?%?", line) for line in lines):
        split[","] = 0  # One column of fractions with decimal commas.
    return next(mark for mark, count in split.items() if count >= 0.6 * max(split.values()))


def _is_spaced(sample: str, separator: str) -> bool:
    """Say whether spaces part the columns, and not the thousands of numbers such as 1 234 567."""
    lines = [line for line in sample.splitlines() if line.strip()]
    if sum(separator in line for line in lines) > len(lines) / 4:
        return False
    spaced = [line for line in lines if len(re.findall(r"(?:^| )\S*\d", line)) > 2]
    grouped = [re.fullmatch(r"\D*\d{1,3}(?: \d{3})+(?:[.,]\d+)?\D*", line) for line in spaced]
    return len(spaced) > len(lines) / 2 and not all(grouped)


def _check_size(text: str, source: str, separator: str) -> None:
    """Refuse a huge file by counting its separators, which is far quicker than splitting it."""
    rows = text.count("\n")
    widest = max(line.count(separator) for line in text[:_SAMPLE].split("\n")) + 1
    limits.require_shape(source, rows, 1)
    limits.require_shape(source, 1, widest)
    cure = "Remove the columns that are not needed."
    limits.require(source, text.count(separator) + rows, limits.CELLS, "cells", cure)
