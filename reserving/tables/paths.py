"""Find a named file. Inside a portfolio or programme file, names are relative to that file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path

from reserving.support.errors import InputError
from reserving.support.storage import fingerprint

_within: ContextVar[tuple[Path, dict[str, str]] | None] = ContextVar("within", default=None)
_confined: ContextVar[Path | None] = ContextVar("confined", default=None)
_EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


@contextmanager
def within(folder: Path) -> Iterator[dict[str, str]]:
    """Look for files from `folder`. Yield the SHA-256 of each one read, by its name as written."""
    hashes: dict[str, str] = {}
    token = _within.set((locate(folder), hashes))
    try:
        yield hashes
    finally:
        _within.reset(token)


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    """Refuse every file outside a resolved folder, but for the bundled examples."""
    token = _confined.set(folder)
    try:
        yield
    finally:
        _confined.reset(token)


def require_inside(path: Path, folder: Path, name: str) -> Path:
    """Give a path with its links followed, if that lies in `folder`. Errors call it `name`."""
    # A path on another drive or machine is refused unseen, since following it would call there.
    if path.absolute().anchor == folder.anchor and "\0" not in name:
        resolved = Path(os.path.realpath(path))
        if resolved.is_relative_to(folder):
            return resolved
    raise InputError(
        f"{name} is outside the folder that was opened, {folder}. Copy it into that folder."
    )


def locate(path: str | PathLike[str]) -> Path:
    """Give the path of a file, without any `#NAME` after it."""
    return _placed(split_name(path)[0])


def split_name(path: str | PathLike[str]) -> tuple[str, str]:
    """Split `FILE#NAME` into the file and the name. A file whose own name holds # is left whole."""
    file = whole = str(path)
    while "#" in file and not os.path.exists(_placed(file)):
        file = file.rpartition("#")[0]
    if file == whole or not os.path.isfile(_placed(file)):
        return whole, ""
    return file, whole[len(file) + 1 :].strip()


def _placed(path: str) -> Path:
    inside = _within.get()
    placed = (inside[0] if inside else Path()) / os.path.expanduser(path)
    if folder := _confined.get():
        require_inside(placed, _EXAMPLES if placed.is_relative_to(_EXAMPLES) else folder, path)
    return placed


def note_read(path: str | PathLike[str], content: bytes) -> None:
    """Record a file's hash, if it is being read inside `within`."""
    if inside := _within.get():
        inside[1][str(path)] = fingerprint(content)
