"""The workbench's actions. Each one changes plain files, or starts a job on them."""

import threading
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from reserving.jobs.command import Command
from reserving.jobs.registry import commands
from reserving.selection.result import Selection
from reserving.support.errors import InputError
from reserving.triangles.months import GRAINS
from reserving.valuation.command import RUN
from reserving.workbench import carrying, forms, lines, toml_files
from reserving.workbench.background import Task
from reserving.workbench.editing import apply_edits
from reserving.workbench.folder import ConflictError, Folder
from reserving.workbench.history import History
from reserving.workbench.line_data import LineData, Reader
from reserving.workbench.lines import BOOK_LINE, FILE, OpenLine
from reserving.workbench.requests import Asked
from reserving.workbench.screens.book import close_options
from reserving.workbench.screens.view import view

Outcome = dict[str, Any] | None
"""What an action has to tell the page, beside the screen's own content."""

_NO_SELECTIONS = b"# The selections for this line.\n"


class Desk:
    """The folder of the file or book at `target`, with each tab's history and the jobs started."""

    def __init__(self, target: Path) -> None:
        self.folder = Folder((target if target.is_dir() else target.parent).resolve())
        self.book, self.first_line, self.first_screen = "book.toml", "", None
        if target.suffix.lower() == ".toml":
            self.book, self.first_screen = target.name, "book"
        elif not target.is_dir():
            self.first_line = FILE + target.name
        self._reader = Reader(self.folder)
        self._histories: dict[str, History] = {}
        self._tasks: dict[str, Task] = {}
        self._changing = threading.Lock()

    def answer(self, asked: Asked) -> tuple[dict[str, Any], InputError | None]:
        """Do an action. Give what the page then shows, and the reason if it was refused."""
        if asked.line is None:
            asked.line, asked.screen = self.first_line, asked.screen or self.first_screen
        outcome, refusal = None, None
        with self._changing:
            try:
                outcome = getattr(self, f"_{asked.action}")(asked)
            except InputError as error:
                refusal = error
        history = self._history(asked)
        own: dict[str, Any] = {"can_undo": bool(history.done), "can_redo": bool(history.undone)}
        # The tasks come first: one that ends meanwhile is then seen to end at the next look.
        own |= {"tasks": self.task_views(), **(outcome or {})}
        return view(self._reader, self.book, asked) | own, refusal

    def receive(self, name: str, content: bytes) -> str:
        with self._changing:
            return self.folder.receive(name, content)

    def task_views(self) -> list[dict[str, Any]]:
        return [task.view() for task in list(self._tasks.values())]

    def cancel_all(self) -> None:
        for task in self._tasks.values():
            task.cancel()

    def _history(self, asked: Asked) -> History:
        return self._histories.setdefault(asked.tab, History(self.folder))

    def _line(self, asked: Asked) -> OpenLine:
        return lines.open_line(self.folder, self.book, asked.line or "")

    def _data(self, asked: Asked) -> LineData:
        """Read the line in view, which must be as the tab shows it."""
        data = self._reader.read(self._line(asked))
        now = {**data.versions, data.line.options_file: self.folder.version(data.line.options_file)}
        if changed := [name for name in now if asked.seen.get(name, now[name]) != now[name]]:
            raise ConflictError(
                f"{changed[0]} was changed on disk, or in another tab, so nothing was done. The "
                "page now shows the file as it is."
            )
        return data

    def _look(self, asked: Asked) -> Outcome:
        return None

    def _open(self, asked: Asked) -> Outcome:
        """Start a file that has no selections from those of the quarter before."""
        if not (asked.line or "").startswith(FILE):
            return None
        line = self._line(asked)
        earlier = carrying.predecessor(self.folder, line.stem)
        if earlier is None or self.folder.read(line.selections_file) is not None:
            return None
        files, words = carrying.carried(self.folder, earlier, line)
        self._history(asked).save(files, {})
        return {"notice": words}

    def _edit(self, asked: Asked) -> Outcome:
        data = self._data(asked)
        name = data.line.selections_file
        self.folder.require_unchanged([name], asked.seen)
        document = toml_files.open_document(self.folder, name)
        if data.has_other_grains:
            document.setdefault("grain", GRAINS[data.inputs.triangle.development_months])
        fit = data.stored_fit(self.folder)

        def select() -> Selection:
            return data.selection(tomllib.loads(toml_files.written(document).decode()), fit)

        entry = apply_edits(document, asked.edits, data.decimals, select)
        content = toml_files.written(document)
        try:
            data.selection(tomllib.loads(content.decode()), fit)
        except InputError:
            # A file that has several faults is mended by removing one entry at a time.
            if any(edit["kind"] != "remove" for edit in asked.edits) or self._is_sound(data):
                raise
        self._save_selections(asked, data.line, content)
        return {"entry": entry}

    def _is_sound(self, data: LineData) -> bool:
        keys = toml_files.read_keys(self.folder, data.line.selections_file)
        try:
            data.selection(keys, data.stored_fit(self.folder))
        except InputError:
            return False
        return True

    def _start_from(self, asked: Asked) -> Outcome:
        """Replace the line's selections by a copy of another file's."""
        data = self._data(asked)
        data.selection(toml_files.read_keys(self.folder, asked.name), None)
        if (content := self.folder.read(asked.name)) is None:
            raise InputError(f"{asked.name}: no such file.")
        self._save_selections(asked, data.line, content)
        return {"notice": f"The selections were copied from {asked.name}."}

    def _save_selections(self, asked: Asked, line: OpenLine, content: bytes) -> None:
        """Save a line's selections. A line of the book names them, so that the close files them."""
        if not line.selections_file.lower().endswith(".toml"):
            raise InputError(f"{line.selections_file} cannot hold selections. Name a TOML file.")
        files = {line.selections_file: content}
        if line.place is not None and "selections" not in line.keys:
            files |= lines.with_options(self.folder, line, {"selections": line.selections_file})
        self._history(asked).save(files, asked.seen)

    def _set_options(self, asked: Asked) -> Outcome:
        values = forms.values_of(lines.line_options().values(), asked.fields)
        line = self._line(asked)
        for name, value in values.items():
            if lines.line_options()[name].is_file and isinstance(value, str):
                values[name] = self._file_or_sheet(line, value)
        self._history(asked).save(lines.with_options(self.folder, line, values), asked.seen)
        return None

    def _file_or_sheet(self, line: OpenLine, name: str) -> str:
        """Take a name that is no file's for a sheet of the line's workbook, if it has that one."""
        with suppress(InputError):
            sheets = self._reader.read(line).sheets
            if name in sheets and self.folder.read(name) is None:
                return sheets[name]
        return name

    def _undo(self, asked: Asked) -> Outcome:
        return {"notice": f"A change to {' and '.join(self._history(asked).undo())} was undone."}

    def _redo(self, asked: Asked) -> Outcome:
        return {"notice": f"A change to {' and '.join(self._history(asked).redo())} was redone."}

    def _fit(self, asked: Asked) -> Outcome:
        line = self._line(asked)
        if line.keys.get("model") == "none":
            raise InputError(f"{line.name} has no model to fit. Choose one, or run the close.")
        self._ensure_selections(line, self._data(asked))
        data = self._reader.read(line)
        return self._start(RUN, data.fit_options(), f"Fitting {data.line.name}")

    def _ensure_selections(self, line: OpenLine, data: LineData) -> None:
        """Give a line a selections file, which holds the grain if the page chose it."""
        if self.folder.read(line.selections_file) is None:
            content = _NO_SELECTIONS
            if data.line.keys.get("grain") != line.keys.get("grain"):
                content += f'grain = "{GRAINS[data.inputs.triangle.development_months]}"\n'.encode()
            self.folder.save({line.selections_file: content}, {})

    def _add_line(self, asked: Asked) -> Outcome:
        """Add a file to the book with its answers and selections, or put it in a line's place."""
        if not asked.name:
            raise InputError("Name the triangle's file.")
        line = lines.open_line(self.folder, self.book, FILE + asked.name)
        data = self._reader.read(line)
        name = asked.fields.get("name", "").strip()
        keys = {"name": name, "triangle": line.source} | line.keys
        keys["selections"] = line.selections_file
        keys |= {k: v.strip() for k in ("segment", "entity") if (v := asked.fields.get(k))}
        content = lines.with_line(self.folder, self.book, keys, data.best_model)
        self._ensure_selections(line, data)
        self._history(asked).save({self.book: content}, asked.seen)
        asked.line = BOOK_LINE + name
        return None

    def _remove_line(self, asked: Asked) -> Outcome:
        names = [table.get("name") for table in lines.book_tables(self.folder, self.book)]
        if asked.name not in names:
            raise InputError(f"{self.book} has no line named {asked.name}.")
        content = lines.without_line(self.folder, self.book, names.index(asked.name))
        self._history(asked).save({self.book: content}, asked.seen)
        if asked.line == BOOK_LINE + asked.name:
            asked.line = ""
        return None

    def _set_correlation(self, asked: Asked) -> Outcome:
        content = lines.with_correlation(self.folder, self.book, asked.name)
        self._history(asked).save({self.book: content}, asked.seen)
        return None

    def _close(self, asked: Asked) -> Outcome:
        given = close_options(self._reader, self.book)
        if asked.fields.get("packs") == "yes":
            given["packs"] = True
        return self._start(commands()["close"], given, "Closing the book")

    def _run_job(self, asked: Asked) -> Outcome:
        if (command := commands().get(asked.name)) is None:
            raise InputError(f"There is no job {asked.name!r}.")
        options = forms.offered(command)
        values = forms.values_of(options, asked.fields)
        given = {"out": f"results/{command.name}"}
        given |= {name: value for name, value in values.items() if value is not None}
        # The readers refuse a table outside the folder. This also covers the stored results.
        for option in options:
            if option.is_file and isinstance(given.get(option.name), str):
                self.folder.output(given[option.name])
        self._start(command, given, f"Running {command.name}")
        return {"started": {"out": given["out"], "command": forms.command_line(command, given)}}

    def _start(self, command: Command, given: dict[str, Any], title: str) -> Outcome:
        if (earlier := self._tasks.get(given["out"])) and earlier.status == "running":
            raise InputError(f"A job is still writing to {given['out']}. Wait, or cancel it.")
        self._tasks[given["out"]] = Task(self.folder, command, given, title)
        return None

    def _cancel(self, asked: Asked) -> Outcome:
        if task := self._tasks.get(asked.name):
            task.cancel()
        return None
