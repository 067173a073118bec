"""What a saved result was made from, so that the page can say when it has gone stale."""

import json
from collections.abc import Mapping
from typing import Any

from reserving.jobs.command import Command
from reserving.support.errors import InputError
from reserving.support.storage import FORMAT, read_stored, write_json
from reserving.workbench.folder import Folder

OPTIONS = "the options"
_STAMP_FILE = "inputs.json"


def as_sent(given: Mapping[str, Any]) -> dict[str, Any]:
    """Give options as JSON holds them, with each date as text."""
    return json.loads(json.dumps(given, default=str))


def write_stamp(
    folder: Folder, command: Command, given: Mapping[str, Any], versions: Mapping[str, str]
) -> None:
    """Note the options of a job that has finished, and the version of each file that it read."""
    result = folder.version(f"{given['out']}/{command.json_file}")
    stamp = {"format": FORMAT, "result": result, "options": given, "files": versions}
    write_json(folder.path(f"{given['out']}/{_STAMP_FILE}"), stamp)


def changes_since(folder: Folder, command: Command, given: Mapping[str, Any]) -> list[str]:
    """Name what has changed since the result in `given["out"]` was made."""
    try:
        stamp = read_stored(folder.path(f"{given['out']}/{_STAMP_FILE}"))
    except InputError:
        return [OPTIONS]
    if stamp.get("result") != folder.version(f"{given['out']}/{command.json_file}"):
        return [OPTIONS]
    changed = folder.changed(stamp["files"])
    return changed if stamp["options"] == as_sent(given) else [*changed, OPTIONS]
