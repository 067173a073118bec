"""The seal of a finished close, by which the next can tell from hashes alone that nothing changed.

It imports nothing slow, since an unchanged close should take no longer than `--help`.
"""

import os
import platform
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from reserving.engines import get_engine
from reserving.jobs.command import Answer
from reserving.options.common import Running
from reserving.portfolio.command import CloseOptions
from reserving.portfolio.running.folder import CLOSE_FILE, LINES, OWN_FILES, SCENARIOS_FILE
from reserving.support import storage
from reserving.support.errors import EngineError, InputError
from reserving.support.versions import installed_versions

SEAL_FILE = f"{LINES}/seal.json"
_MOVE_NO_FIGURE = {"out", "progress", *(option.name for option in Running.declared())}


@dataclass(frozen=True)
class Seal:
    """A seal that holds: every input, option, version and stored file is as it was."""

    folder: Path
    words: str
    warnings: Sequence[str]

    @property
    def notice(self) -> str:
        return f"Nothing has changed, so the close in {self.folder} stands and is not written again"

    def answer(self) -> Answer:
        remarks = [self.notice, *(f"Warning: {warning}" for warning in self.warnings)]
        return Answer(self._content, self.words, remarks)

    def _content(self) -> dict[str, Any]:
        content = storage.read_stored(self.folder / CLOSE_FILE)
        for line in content["record"]["lines"].values():
            line["status"] = "reused"
        return content


def unbroken_seal(options: CloseOptions) -> Seal | None:
    """Give the seal in the folder, if a close with these options would find nothing to do."""
    if options.out is None or (request := request_of(options)) is None:
        return None
    folder = Path(options.out)
    with suppress(InputError, EngineError, OSError, ValueError, KeyError, TypeError):
        seal = storage.read_stored(folder / SEAL_FILE)
        if (
            seal == storage.signed(seal)
            and seal["request"] == request
            and seal["versions"] == _versions(seal["engines"])
            and all(_holds(Path(file), sha256) for file, sha256 in seal["inputs"].items())
            and all(_holds(folder / file, sha256) for file, sha256 in seal["outputs"].items())
        ):
            return Seal(folder, seal["words"], seal["warnings"])
    return None


def request_of(options: CloseOptions) -> dict[str, str] | None:
    """Give the options as text. One that is an object, and not a file or a value, gives None."""
    given = {name: each for name, each in options.changed().items() if name not in _MOVE_NO_FIGURE}
    if not all(isinstance(each, str | int | float | date | PathLike) for each in given.values()):
        return None
    # A relative path means another file from another folder.
    return {name: str(each) for name, each in given.items()} | {"working folder": os.getcwd()}


def write_seal(
    folder: Path,
    request: Mapping[str, str],
    inputs: Mapping[Path, str],
    engines: Iterable[str],
    words: str,
    warnings: Sequence[str],
) -> None:
    """Seal a close that has just been written. `inputs` holds each file's hash as it was read."""
    # Scenarios are large, and are checked whenever they are used.
    kept = (each for each in (folder / LINES).rglob("*") if each.name != SCENARIOS_FILE)
    files = [*(folder / name for name in OWN_FILES), *sorted(filter(Path.is_file, kept))]
    engines = sorted(set(engines))
    # Without its seal, the close is whole all the same. The next only takes longer.
    with suppress(InputError, OSError):
        seal = {
            "format": storage.FORMAT,
            "request": request,
            "engines": engines,
            "versions": _versions(engines),
            "inputs": {str(file.absolute()): sha256 for file, sha256 in inputs.items()},
            "outputs": {
                file.relative_to(folder).as_posix(): storage.fingerprint(file.read_bytes())
                for file in files
                if file != folder / SEAL_FILE
            },
            "words": words,
            "warnings": list(map(str, warnings)),
        }
        storage.write_json(folder / SEAL_FILE, storage.signed(seal))


def _versions(engines: Iterable[str]) -> dict[str, str]:
    versions = installed_versions() | {"python": platform.python_version()}
    return versions | {engine: get_engine(engine).version for engine in engines}


def _holds(file: Path, sha256: str) -> bool:
    return file.is_file() and storage.fingerprint(file.read_bytes()) == sha256
