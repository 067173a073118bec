"""Read and change the TOML files that people also edit, keeping their comments and order."""

import re
import tomllib
from collections.abc import Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array, InlineTable, Table

from reserving.support.errors import InputError
from reserving.tables.text import read_text, read_toml
from reserving.workbench.folder import Folder

_CRAMPED_HEADING = re.compile(r"^([^#\n].*\n)(?=\[\[?[\w.]+\]\]?$)", re.MULTILINE)


def read_keys(folder: Folder, name: str) -> dict[str, Any]:
    """Give a file's keys, as the command line would read them. A missing file has none."""
    if not folder.path(name).exists():
        return {}
    with folder.reading():
        return read_toml(name)


def open_document(folder: Folder, name: str) -> tomlkit.TOMLDocument:
    """Give a file in a form that can be changed and written back."""
    if not folder.path(name).exists():
        return tomlkit.document()
    read_keys(folder, name)  # This reports a fault in the command line's words.
    with folder.reading():
        try:
            return tomlkit.parse(read_text(name).rstrip("\n") + "\n")
        except TOMLKitError as error:
            raise InputError(f"{name} cannot be changed from here: {error}.") from None


def written(document: tomlkit.TOMLDocument) -> bytes:
    """Give a document's bytes. Its text is read back first, so that no broken file is saved."""
    text = tomlkit.dumps(document).strip("\n") + "\n"
    try:
        keys = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise InputError(
            "The file is laid out in a way that cannot take this change. Make it by hand."
        ) from None
    spaced = _CRAMPED_HEADING.sub(r"\1\n", text).replace("\n\n\n[", "\n\n[")
    return (spaced if tomllib.loads(spaced) == keys else text).encode()


def set_keys(table: MutableMapping[str, Any], keys: Mapping[str, Any]) -> None:
    """Give each key its value. None removes the key."""
    for key, value in keys.items():
        if value is None:
            table.pop(key, None)
        else:
            table[key] = inline(value) if isinstance(value, Mapping) else value


def inline(keys: Mapping[str, Any]) -> Any:
    table = tomlkit.inline_table()
    table.update(keys)
    return table


def subtable(parent: Any, key: str) -> Any:
    """Give a table of `parent`, which is made if need be."""
    if key not in parent:
        # Under dotted keys or a table that is split in two, only an inline table is safe to add.
        is_whole = isinstance(parent, Table | tomlkit.TOMLDocument)
        parent[key] = {} if is_whole and not _is_dotted(parent) else inline({})
    return parent[key]


def _is_dotted(table: Any) -> bool:
    return isinstance(table, Table) and any(key and key.is_dotted() for key, _ in table.value.body)


def append_table(parent: Any, key: str, keys: Mapping[str, Any]) -> int:
    """Add a table to a list such as `[[loading]]`, and give its place there."""
    if key not in parent:
        parent[key] = tomlkit.array() if isinstance(parent, InlineTable) else tomlkit.aot()
    if isinstance(parent[key], Array):
        parent[key].append(inline(keys))
    else:
        entry = tomlkit.table()
        set_keys(entry, keys)
        parent[key].append(entry.add(tomlkit.nl()))
    return len(parent[key]) - 1
