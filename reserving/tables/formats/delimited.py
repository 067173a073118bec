"""Read text whose cells are separated by commas, semicolons, tabs, bars or spaces."""

import csv
import gc
import io
import re
from dataclasses import replace
from itertools import dropwhile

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

    if separator == "\t" and _is_lined_up(text[:_SAMPLE]):
        text, name = re.sub("\t+", "\t", text), "tabs that line the columns up"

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
    reading: tuple[str, ...] = (f"Encoding: {encoding}", f"Separator: {name}")
    if _has_row_names(rows, text, separator):
        rows[0], reading = ("", *rows[0]), (*reading, "Row names: in the first column")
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


def _is_lined_up(sample: str) -> bool:
    """Say whether a run of tabs is only padding, and does not stand for blank cells.

    It is so if a figure lies under no header, while the rows are all as full as the header or
    else shorten one by one to a single amount.
    """
    if "\t\t" not in sample:
        return False
    lines = sample.splitlines()[: -1 if len(sample) == _SAMPLE else None]
    filled = [{c for c, cell in enumerate(line.split("\t")) if cell.strip()} for line in lines]
    widest = max(map(len, filled))
    table = list(dropwhile(lambda row: len(row) < widest, filter(None, filled)))
    counts = [len(row) for row in table[1:]]
    is_whole = set(counts) == {widest} or counts == list(range(widest, 1, -1))
    return is_whole and len(counts) > 1 and any(row - table[0] for row in table)


def _has_row_names(rows: list[Row], text: str, separator: str) -> bool:
    """Say whether each row starts with a name that has no header, as R's `write.table` gives."""
    if len(rows) < 3 or any(len(row) != len(rows[0]) + 1 or not row[-1] for row in rows[1:]):
        return False
    names = [row[0] for row in rows[1:]]
    is_quoted = text.count('\n"') >= len(names) and text.startswith('"')
    is_counted = names == [str(number + 1) for number in range(len(names))]
    if separator == ",":  # An amount that a comma has split would also give one cell more.
        return is_quoted and len(set(names)) == len(names) and (is_counted or len(rows[0]) > 2)
    return len(set(names)) == len(names) and (is_quoted or (is_counted and len(rows[0]) > 2))


def _check_size(text: str, source: str, separator: str) -> None:
    """Refuse a huge file by counting its separators, which is far quicker than splitting it."""
    rows = text.count("\n")
    widest = max(line.count(separator) for line in text[:_SAMPLE].split("\n")) + 1
    limits.require_shape(source, rows, 1)
    limits.require_shape(source, 1, widest)
    cure = "Remove the columns that are not needed."
    limits.require(source, text.count(separator) + rows, limits.CELLS, "cells", cure)
