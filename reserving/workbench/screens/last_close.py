"""The closes that the workbench has run, and what the last one selected for a line."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from reserving.portfolio.command import CLOSE
from reserving.selection.result import Selection
from reserving.support.errors import InputError
from reserving.support.storage import read_stored
from reserving.workbench import toml_files
from reserving.workbench.carrying import predecessor, subject
from reserving.workbench.folder import DATA_SUFFIXES, Folder
from reserving.workbench.line_data import LineData, Reader, await_fit
from reserving.workbench.lines import FILE, open_line, stem_of

CLOSES = "closes"
"""Each close is kept in a folder in here, named after its valuation date."""
UNDATED = "undated"


@dataclass(frozen=True)
class LastClose:
    """A line as it was closed. One that had no selections has only the model's reserve."""

    title: str
    reserve: float
    selection: dict[str, Any] | None

    def beside(self, selection: Selection) -> dict[str, Any]:
        origins = self.selection["origins"] if self.selection else []
        return {
            "title": self.title,
            "change": selection.reserve - self.reserve,
            "ultimates": {origin["origin"]: origin["ultimate"] for origin in origins},
        }


def close_dates(folder: Folder) -> list[str]:
    """List the finished closes, oldest first."""
    files = folder.path(CLOSES).glob(f"*/{CLOSE.json_file}")
    return sorted((file.parent.name for file in files), key=lambda name: (name != UNDATED, name))


def last_close(folder: Folder, data: LineData) -> LastClose | None:
    """Find the line in the latest earlier close, or failing that in the close of its own date."""
    today = str(data.inputs.triangle.valuation_date or UNDATED)
    dates = close_dates(folder)
    earlier = [date for date in reversed(dates) if date < today]
    for date in [*earlier, today] if today in dates else earlier:
        file = folder.path(f"{CLOSES}/{date}/{CLOSE.json_file}")
        for name, (source, reserve, selection) in _lines_of(file, file.stat().st_mtime_ns).items():
            if data.line.place is None:
                is_same = subject(stem_of(source)) == subject(data.line.stem)
            else:
                is_same = name == data.line.name
            if is_same:
                return LastClose(f"Close {date}", reserve, selection)
    return None


def last_file(reader: Reader, data: LineData) -> LastClose | None:
    """For a line that was never closed, give the selection on the quarter before's own file."""
    folder = reader.folder
    if (stem := predecessor(folder, data.line.stem)) is None:
        return None
    for file in (name for name in folder.names(*DATA_SUFFIXES) if stem_of(name) == stem):
        with suppress(InputError):  # Its faults are shown when that file is opened.
            old = reader.read(open_line(folder, "", FILE + file))
            keys = toml_files.read_keys(folder, old.line.selections_file)
            fit = old.stored_fit(folder)
            if await_fit(selection := old.selection(keys, fit), fit):
                return None
            title = f"As at {old.inputs.triangle.valuation_date or file}"
            return LastClose(title, selection.reserve, selection.model_dump(mode="json"))
    return None


@lru_cache(maxsize=8)
def _lines_of(file: Path, modified: int) -> dict[str, tuple[str, float, dict[str, Any] | None]]:
    """Give each triangle's file, undiscounted reserve and selection. A damaged close has none."""
    try:
        lines = read_stored(file)["lines"]
    except (InputError, KeyError):
        return {}
    found = {}
    for name, line in lines.items():
        selection = line.get("selection")
        source = str(line.get("record", {}).get("source") or line.get("source", ""))
        if reserve := selection["reserve"] if selection else line.get("ultimate", {}).get("mean"):
            found[name] = (source.partition(", sheet ")[0], reserve, selection)
    return found
