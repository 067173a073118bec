"""All that the page shows: what is always in view, and the content of one screen."""

from contextlib import suppress
from typing import Any

from reserving.classical.command import CLASSICAL
from reserving.jobs.command import Command
from reserving.jobs.registry import commands
from reserving.selection.faults import entry_name
from reserving.selection.file import read_selections
from reserving.selection.result import Selection
from reserving.support.errors import InputError
from reserving.valuation.command import RUN
from reserving.workbench import forms, offers, toml_files
from reserving.workbench.folder import DATA_SUFFIXES, Folder
from reserving.workbench.line_data import LineData, Reader, await_fit
from reserving.workbench.lines import SELECTIONS_SUFFIX, book_tables, open_line
from reserving.workbench.questions import shown
from reserving.workbench.requests import Asked
from reserving.workbench.screens import book as book_screen
from reserving.workbench.screens import capital, figures
from reserving.workbench.screens.data import data_screen
from reserving.workbench.screens.last_close import last_close, last_file

_ALWAYS_OPEN = ("book", "jobs")
_NOT_SHOWN: Any = {"origins": {"__all__": {"payments"}}}
_WITHOUT_A_RESERVE: Any = {
    **dict.fromkeys(("paid", "incurred", "selections"), True),
    "judgements": {"__all__": {"path", "choice", "reason", "by", "on"}},
}


def view(reader: Reader, book: str, asked: Asked) -> dict[str, Any]:
    """Give the page's content. A fault in a file is part of that content."""
    folder = reader.folder
    page: dict[str, Any] = {
        "folder": str(folder.root),
        "files": folder.names(*DATA_SUFFIXES),
        "selection_files": folder.names(SELECTIONS_SUFFIX),
        "book": book,
        "book_lines": [],
        "line": asked.line,
        "screen": asked.screen or "factors",
        "seen": {},
        "errors": [],
    }
    with suppress(InputError):  # The Book screen reports it.
        page["seen"][book] = folder.version(book)
        tables = book_tables(folder, book)
        page["book_lines"] = [str(table.get("name")) for table in tables if "triangle" in table]
    if not asked.line and page["book_lines"] and asked.screen == "book":
        page["line"] = f"line:{page['book_lines'][0]}"
    try:
        if page["line"]:
            _add_line(page, reader, book, asked)
    except InputError as error:
        page["errors"] = shown(error.messages, "error")
        page["errors"][0]["answers"] += page.get("content", {}).get("parts", [])
    if "origins" not in page and page["screen"] not in _ALWAYS_OPEN:
        page["screen"] = "data"
    if page["screen"] == "book":
        page["content"] = book_screen.book_screen(reader, book)
    elif page["screen"] == "jobs":
        page["content"] = _jobs_screen(reader, book, page["line"])
    return page


def _add_line(page: dict[str, Any], reader: Reader, book: str, asked: Asked) -> None:
    """Add as much of the line in view as can be worked out, before any fault is raised."""
    folder = reader.folder
    line = open_line(folder, book, page["line"])
    page |= {"name": line.name, "selections_file": line.selections_file}
    # Versions are taken before the files are read, so a change in between counts as a conflict.
    page["seen"] |= {n: folder.version(n) for n in (line.options_file, line.selections_file)}
    try:
        data = reader.read(line)
    except InputError as error:
        if page["screen"] not in _ALWAYS_OPEN:
            page["content"] = data_screen(folder, line, None, error, asked.name)
        raise
    triangle, fit = data.inputs.triangle, data.stored_fit(folder)
    # With a payment pattern, only a fit says how much of an incurred triangle is paid.
    paid_by_fit = bool(fit and fit.is_usable and "pattern" in line.keys)
    page["seen"] |= data.versions
    page |= {
        "origins": triangle.origins,
        "valuation_date": triangle.valuation_date,
        "unit": line.keys.get("unit") or data.inputs.ledger.unit,
        "decimals": data.decimals,
        "ibnr_only": data.inputs.ledger.paid is None and not paid_by_fit,
        "out": line.results_folder,
        "unfiled": line.place is not None and "selections" not in line.keys,
        "warnings": shown(data.warnings, "warning"),
        "premium_offers": offers.premium_sheets(data),
        "fit": fit and capital.fit_in_brief(fit, triangle.origins),
    }
    if page["screen"] == "data":
        page["content"] = data_screen(folder, line, data, None, asked.name)
    elif page["screen"] == "capital":
        page["content"] = capital.capital_screen(folder, data, fit)

    keys = toml_files.read_keys(folder, line.selections_file)
    try:
        selection = data.selection(keys, fit)
    except InputError:
        entries = read_selections(keys, line.selections_file).entries()
        page["entries"] = [
            {"path": path, "choice": entry_name(path), "reason": entry.reason}
            for path, entry in entries
        ]
        raise
    last = last_close(folder, data) or last_file(reader, data)
    page["command"] = _command(folder, data, selection, paid_by_fit)
    page["tail_offers"] = offers.same_tail(data, selection)
    if await_fit(selection, fit):
        page |= {"awaits_fit": True, "last_close": last and {"title": last.title}}
        page["selection"] = selection.model_dump(mode="json", include=_WITHOUT_A_RESERVE)
    else:
        page["selection"] = selection.model_dump(mode="json", exclude=_NOT_SHOWN)
        page["last_close"] = last and last.beside(selection)
        page["warnings"] += shown(data.choices.warnings(selection, data.diagnostics), "warning")
    if page["screen"] == "factors":
        page["content"] = figures.factors_screen(data, selection, last)
    elif page["screen"] == "diagnostics":
        page["content"] = figures.diagnostics_screen(data, selection)


def _command(folder: Folder, data: LineData, selection: Selection, needs_fit: bool) -> str:
    """Write the command that gives the selected reserve."""
    if needs_fit or any("model" in origin.weights for origin in selection.origins):
        return forms.command_line(RUN, data.fit_options())
    return forms.command_line(CLASSICAL, _given(folder, data, CLASSICAL))


def _given(folder: Folder, data: LineData, command: Command) -> dict[str, Any]:
    """Give the options with which a job works on the line as the page shows it."""
    given = data.line.given(command)
    takes_selections = any(each.name == "selections" for each in command.options.declared())
    if takes_selections and folder.path(data.line.selections_file).exists():
        given["selections"] = data.line.selections_file
    elif data.is_paired:
        given["value"] = data.inputs.measure
    return given


def _jobs_screen(reader: Reader, book: str, address: str | None) -> dict[str, Any]:
    """List the jobs. The form of one that takes a triangle starts from the line in view."""
    folder, data = reader.folder, None
    with suppress(InputError):  # The Data screen reports it.
        data = reader.read(open_line(folder, book, address)) if address else None

    def fields(command: Command) -> list[dict[str, Any]]:
        options, given = forms.offered(command), {}
        if data and any(option.name == "triangle" for option in options):
            given = _given(folder, data, command)
        return [forms.field(option, given.get(option.name)) for option in options]

    jobs = [
        {
            "name": command.name,
            "summary": command.summary,
            "panel": command.panel,
            "fields": fields(command),
            "json": command.json_file,
            "page": command.page_file,
            "workbook": command.workbook_file,
        }
        for command in commands().values()
    ]
    return {"jobs": jobs, "files": folder.names(*DATA_SUFFIXES, ".toml")}
