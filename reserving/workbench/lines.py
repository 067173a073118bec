"""A line on the workbench: a triangle, its options, and the files in which they are saved.

A line of the book keeps its options in the portfolio file. A triangle on its own keeps the same
keys beside it: those of `motor.csv` are in `motor.options.toml`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from reserving.jobs.command import Command
from reserving.options.declaring import Option
from reserving.portfolio.unfitted.command import Volatile
from reserving.support.errors import InputError
from reserving.support.storage import fingerprint
from reserving.valuation.command import RUN
from reserving.workbench import toml_files
from reserving.workbench.folder import Folder

FILE, BOOK_LINE = "file:", "line:"
"""A line's address is one of these, and then the name of its file or its name in the book."""
SELECTIONS_SUFFIX, OPTIONS_SUFFIX = ".selections.toml", ".options.toml"
CORRELATIONS = ("standard-formula", "estimated")


@dataclass(frozen=True)
class OpenLine:
    """`keys` are named as in a portfolio file, and `place` is the line's place in the book."""

    name: str
    keys: dict[str, Any]
    options_file: str
    stem: str
    """The start of the names of the line's own files."""
    place: int | None = None

    @property
    def source(self) -> str:
        return str(self.keys["triangle"])

    @property
    def selections_file(self) -> str:
        return str(self.keys.get("selections") or self.stem + SELECTIONS_SUFFIX)

    @property
    def results_folder(self) -> str:
        """A line of the book has other options than its file alone, so it has its own folder."""
        return f"results/{'' if self.place is None else 'book/'}{PurePath(self.stem).name}"

    def given(self, command: Command) -> dict[str, Any]:
        """Give those of its keys that a job takes, by the options' names."""
        declared = (each for each in command.options.declared() if each.place != "nowhere")
        found = {each.name: self.keys[each.key] for each in declared if each.key in self.keys}
        return found | {"triangle": self.source}


def line_options() -> dict[str, Option]:
    """Give the options that a triangle's line may hold, by their names."""
    declared = [*RUN.options.declared(), *Volatile.declared()]
    return {each.name: each for each in declared if each.place != "nowhere" or each.is_argument}


def open_line(folder: Folder, book: str, address: str) -> OpenLine:
    if address.startswith(BOOK_LINE):
        return _book_line(folder, book, address.removeprefix(BOOK_LINE))
    source = address.removeprefix(FILE)
    file = folder.file_of(source)
    stem = "-".join([stem_of(file), *re.findall(r"\w+", source.removeprefix(file))])
    keys = toml_files.read_keys(folder, stem + OPTIONS_SUFFIX)
    known = {option.key for option in line_options().values()} - {"volatility"}  # Only in a book.
    if unknown := [key for key in keys if key not in known]:
        raise InputError(f"{stem}{OPTIONS_SUFFIX}: {unknown[0]} is not an option. Correct it.")
    # The saved key only says which part of the file to read.
    part = str(keys.get("triangle", "")).partition("#")[2] or source[len(file) + 1 :]
    keys["triangle"] = f"{file}#{part}" if part else file
    return OpenLine(PurePath(source).name, keys, stem + OPTIONS_SUFFIX, stem)


def stem_of(file: str) -> str:
    return file.removesuffix(PurePath(file).suffix)


def book_tables(folder: Folder, book: str) -> list[dict[str, Any]]:
    """Give the `[[line]]` tables of the book. A book that does not exist has none."""
    tables = toml_files.read_keys(folder, book).get("line", [])
    if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
        raise InputError(f"{book}: give each line its own table in double brackets: [[line]].")
    return tables


def with_options(folder: Folder, line: OpenLine, values: Mapping[str, Any]) -> dict[str, bytes]:
    """Give the line's options file as it would be with these values, by the options' names."""
    document: Any = toml_files.open_document(folder, line.options_file)
    for name, value in values.items():
        option = line_options()[name]
        is_own = line.place is not None and option.place != "top"
        table = document["line"][line.place] if is_own else document
        if value is None and option.key in document and option.key not in table:
            raise InputError(
                f"{line.options_file} gives {option.key} to every line. Type this line's own value."
            )
        toml_files.set_keys(table, {option.key: value})
    return {line.options_file: toml_files.written(document)}


def with_line(folder: Folder, book: str, keys: Mapping[str, Any], model: str) -> bytes:
    """Give the book as it would be with this line. Some keys belong to the whole book.

    A line of the same name takes the new file, and keeps the keys that do not describe the old
    one. `model` is for a new line, if neither it nor the book names one.
    """
    if not keys["name"]:
        raise InputError("Give the line a name.")
    names = [table.get("name") for table in book_tables(folder, book)]
    document: Any = toml_files.open_document(folder, book)
    at_top = {option.key for option in line_options().values() if option.place == "top"}
    for key in at_top & set(keys):
        if str(document.setdefault(key, keys[key])) != str(keys[key]):
            raise InputError(
                f"The line's {key} is {keys[key]}, and the book's is {document[key]}. "
                "Make them agree."
            )
    own = {key: value for key, value in keys.items() if key not in at_top}
    others = (table for table in book_tables(folder, book) if table.get("name") != keys["name"])
    if any(table.get("selections") == own["selections"] for table in others):
        del own["selections"]  # Two lines from one file must not share their judgements.
    if keys["name"] in names:
        table = document["line"][names.index(keys["name"])]
        if "triangle" not in table:
            raise InputError(f"The line {keys['name']} is not a triangle. Give another name.")
        toml_files.set_keys(table, {"range": None, "earned": None} | own)
    else:
        if "model" not in document:
            own.setdefault("model", model)
        toml_files.append_table(document, "line", own)
    return toml_files.written(document)


def without_line(folder: Folder, book: str, place: int) -> bytes:
    document: Any = toml_files.open_document(folder, book)
    del document["line"][place]
    return toml_files.written(document)


def with_correlation(folder: Folder, book: str, choice: str) -> bytes:
    """Give the book with one of `CORRELATIONS`. An empty choice leaves it to the default."""
    if choice and choice not in CORRELATIONS:
        raise InputError(f"The correlation is {choice!r}. Choose {' or '.join(CORRELATIONS)}.")
    document: Any = toml_files.open_document(folder, book)
    section = toml_files.subtable(document, "aggregation")
    if not isinstance(section, dict):
        raise InputError(f"{book}: aggregation must be a section headed [aggregation].")
    toml_files.set_keys(section, {"correlation": choice or None})
    if not section:
        del document["aggregation"]
    return toml_files.written(document)


def _book_line(folder: Folder, book: str, name: str) -> OpenLine:
    tables = book_tables(folder, book)
    places = [i for i, own in enumerate(tables) if own.get("name") == name and "triangle" in own]
    if not places:
        raise InputError(f"{book} has no triangle named {name}. Choose another line.")
    own = tables[places[0]]
    shared = {option.key for option in line_options().values() if option.place != "line"}
    top = {key: value for key, value in toml_files.read_keys(folder, book).items() if key in shared}
    keys = top | own
    if "limits" in top and "limits" in own:
        keys["limits"] = top["limits"] | own["limits"]
    files = [folder.file_of(str(table.get("triangle", ""))) for table in tables]
    stem = stem_of(files[places[0]])
    if files.count(files[places[0]]) > 1:
        stem += "-" + "-".join([*re.findall(r"[a-z0-9]+", name.lower()), fingerprint(name)[:4]])
    return OpenLine(name, keys, book, stem, places[0])
