"""Where a named file is. Inside a portfolio or programme file, names are relative to that file."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path

from reserving.support.storage import fingerprint

_within: ContextVar[tuple[Path, dict[str, str]] | None] = ContextVar("within", default=None)


@contextmanager
def within(folder: Path) -> Iterator[dict[str, str]]:
    """Find files from `folder`. Gives the SHA-256 of each one read, by its name as written."""
    hashes: dict[str, str] = {}
    token = _within.set((locate(folder), hashes))
    try:
        yield hashes
    finally:
        _within.reset(token)


def locate(path: str | PathLike[str]) -> Path:
    inside = _within.get()
    return (inside[0] if inside else Path()) / Path(path).expanduser()


def note_read(path: str | PathLike[str], content: bytes) -> None:
    if inside := _within.get():
        inside[1][str(path)] = fingerprint(content)
