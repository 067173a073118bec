"""What a saved result was made from, so that the page can say when it has gone stale."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import reserving
from reserving.jobs.command import Command
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.storage import FORMAT, read_stored, write_json
from reserving.workbench.folder import Folder

_RELEASE = reserving.__version__
_STAMP_FILE = "workbench.json"


class Stamp(Frozen):
    """The options of a job that has finished, and the version of each file that it read."""

    format: int = FORMAT
    release: str = _RELEASE
    result: str = ""
    """The version of the result's own JSON."""
    options: dict[str, Any]
    files: dict[str, str]
    quantiles: Sequence[Sequence[float]] = ()
    """For a fit, the reserve's quantiles by origin and then in total."""

    def save(self, folder: Folder, command: Command) -> None:
        out = self.options["out"]
        result = folder.version(f"{out}/{command.json_file}")
        write_json(folder.path(f"{out}/{_STAMP_FILE}"), self.model_dump() | {"result": result})

    def changes(self, folder: Folder, given: Mapping[str, Any]) -> list[str]:
        """Name what has changed since, if the job were now given these options."""
        changed = folder.changed(self.files)
        if self.options != as_sent(given):
            changed.append("the options")
        if self.release != _RELEASE:
            changed.append("the release of reserving")
        return changed

    def fit_holds(self, folder: Folder, given: Mapping[str, Any]) -> bool:
        """Say whether nothing has changed but the selections, which do not move the model."""
        return set(self.changes(folder, given)) <= {given.get("selections")}


def read_stamp(folder: Folder, command: Command, out: str) -> Stamp:
    """Give the stamp of the result in `out`. One that has none of its own matches no options."""
    try:
        stamp = Stamp.model_validate(read_stored(folder.path(f"{out}/{_STAMP_FILE}")))
        if stamp.result == folder.version(f"{out}/{command.json_file}"):
            return stamp
    except (InputError, ValueError):
        pass
    return Stamp(options={}, files={})


def as_sent(given: Mapping[str, Any]) -> dict[str, Any]:
    """Give options as JSON holds them, with each date as text."""
    return json.loads(json.dumps(given, default=str))
