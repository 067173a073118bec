"""The Book screen: the lines, which of them are stale, and the latest close."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from reserving.options.values import as_date
from reserving.portfolio.command import CLOSE
from reserving.support.errors import InputError
from reserving.workbench import forms, toml_files
from reserving.workbench.carrying import subject
from reserving.workbench.folder import DATA_SUFFIXES, Folder
from reserving.workbench.line_data import Reader
from reserving.workbench.lines import BOOK_LINE, CORRELATIONS, book_tables, open_line, stem_of
from reserving.workbench.questions import shown
from reserving.workbench.screens.last_close import CLOSES, UNDATED, close_dates

_MAIN_KEYS = ("triangle", "claims", "lives", "reserve")


def close_options(reader: Reader, book: str) -> dict[str, Any]:
    """Close into a folder named after the valuation date, and walk from the close before it."""
    date = _valuation_date(reader, book)
    given = {"portfolio": book, "out": f"{CLOSES}/{date}"}
    earlier = [each for each in close_dates(reader.folder) if each < date]
    if earlier and date != UNDATED:
        given["previous"] = f"{CLOSES}/{earlier[-1]}"
        reader.folder.output(given["previous"])
    return given


def book_screen(reader: Reader, book: str) -> dict[str, Any]:
    content: dict[str, Any] = {"lines": [], "successors": {}, "errors": []}
    try:
        content["lines"] = [_row(table) for table in book_tables(reader.folder, book)]
        if content["lines"]:
            content["correlation"] = _correlation_field(reader.folder, book)
            given = close_options(reader, book)
            content |= {"out": given["out"], "command": forms.command_line(CLOSE, given)}
            content["successors"] = _successors(reader.folder, content["lines"])
            _add_close(content, reader.folder, given["out"])
            _add_statuses(content, reader.folder, book, given["out"])
    except InputError as error:
        content["errors"] = shown(error.messages, "error")
    return content


def _valuation_date(reader: Reader, book: str) -> str:
    if day := as_date(toml_files.read_keys(reader.folder, book).get("valuation_date")):
        return str(day)
    days = []
    for table in book_tables(reader.folder, book):
        with suppress(InputError):  # The close itself reports a line that cannot be read.
            line = open_line(reader.folder, book, f"{BOOK_LINE}{table.get('name')}")
            days.append(reader.read(line).inputs.triangle.valuation_date)
    return str(max(filter(None, days), default=UNDATED))


def _correlation_field(folder: Folder, book: str) -> dict[str, Any]:
    """Describe the choice of matrix. One that was typed in the file is shown as it stands."""
    section = toml_files.read_keys(folder, book).get("aggregation")
    given = section.get("correlation", "") if isinstance(section, dict) else ""
    value = "a typed matrix" if isinstance(given, list) else str(given)
    return {
        "name": "correlation",
        "label": "Correlation",
        "help": "How the lines move together: by their segments, or from their own past links.",
        "hint": CORRELATIONS[0],
        "choices": list(dict.fromkeys(filter(None, [*CORRELATIONS, value]))),
        "value": value,
    }


def _row(table: dict[str, Any]) -> dict[str, Any]:
    kind = next((key for key in _MAIN_KEYS if key in table), "")
    return {
        "name": str(table.get("name", "")),
        "kind": kind,
        "source": "a typed reserve" if kind == "reserve" else str(table.get(kind, "")),
        "entity": str(table.get("entity", "")),
        "basis": "selection" if "selections" in table or kind == "reserve" else "model",
    }


def _successors(folder: Folder, rows: list[dict[str, Any]]) -> dict[str, str]:
    """Give, for each file that looks like another quarter of a line, that line's name."""
    triangles = [row for row in rows if row["kind"] == "triangle"]
    names = {subject(stem_of(folder.file_of(row["source"]))): row["name"] for row in triangles}
    subjects = {file: subject(stem_of(file)) for file in folder.names(*DATA_SUFFIXES)}
    return {file: names[own] for file, own in subjects.items() if own in names}


def _add_close(content: dict[str, Any], folder: Folder, out: str) -> None:
    from reserving.portfolio.result import load_close

    file = f"{out}/{CLOSE.json_file}"
    if not folder.path(file).is_file():
        return
    close = load_close(folder.output(out))
    read = dict(close.record.files)
    for line in close.record.lines.values():
        read |= line.files
    content["close"] = {
        "file": file,
        "version": folder.version(file),
        "page": f"{out}/{CLOSE.page_file}",
        "workbook": f"{out}/{CLOSE.workbook_file}",
        "changes": folder.changed(read),
        "failure": shown(filter(None, [close.failure]), "error"),
        "total": close.total
        and {
            "best_estimate": close.total.best_estimate,
            "scr": close.total.scr.var_covar,
            "risk_margin": close.total.risk_margin,
            "margin_to_file": close.total.filed.risk_margin if close.total.filed else None,
            "not_filed": shown(filter(None, [close.total.not_filed]), "warning"),
        },
    }
    for row in content["lines"]:
        if (held := close.holdings.get(row["name"])) and close.total:
            row["best_estimate"] = held.gross.best_estimate
            row["allocation"] = close.total.allocation.get(row["name"])
        if pack := close.packs.get(row["name"]):
            row["pack"] = f"{out}/{pack.link}"


def _add_statuses(content: dict[str, Any], folder: Folder, book: str, out: str) -> None:
    """Say what a close would now do for each line."""
    from reserving.portfolio.book.file import read_book
    from reserving.portfolio.running.lines import stale_lines

    if "close" in content and not content["close"]["changes"]:
        statuses: Mapping[str, str] = {row["name"]: "reused" for row in content["lines"]}
    else:
        with folder.reading():
            statuses = stale_lines(read_book(folder.path(book)), folder.output(out))
    for row in content["lines"]:
        row["status"] = statuses.get(row["name"])
