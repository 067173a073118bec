"""Copies of the files that a close read, so that its judgement can be applied again later."""

import shutil
from contextlib import suppress
from pathlib import Path

from reserving.portfolio.book.file import Book
from reserving.portfolio.book.line import Line
from reserving.support import storage
from reserving.tables.paths import locate, within

INPUTS = "lines/inputs"
_LARGEST_BYTES = 20_000_000
_HASH = 16


def keep_inputs(book: Book, folder: Path) -> None:
    """Copy the lines' files into the close's folder, and remove the copies that no line needs."""
    wanted = set()
    with within(Path(book.source).expanduser().absolute().parent):
        for line in book.lines:
            for name, sha256 in _files_to_keep(line).items():
                copy = _copy_of(folder, name, sha256)
                wanted.add(copy.parent)
                if not _holds(copy, sha256) and _holds(locate(name), sha256, _LARGEST_BYTES):
                    storage.make_folder(copy.parent)
                    storage.write_bytes(copy, locate(name).read_bytes())
    for stale in {*(folder / INPUTS).glob("[0-9a-f]" * _HASH)} - wanted:
        shutil.rmtree(stale, ignore_errors=True)


def find_input(name: str, sha256: str, *, books: list[Path], close: Path | None) -> Path | None:
    """Find a file as a close read it: still beside a portfolio file, or else among its copies."""
    places = [book.expanduser().absolute().parent / Path(name).expanduser() for book in books]
    if close:
        places.append(_copy_of(close.absolute(), name, sha256))
    return next((place for place in places if _holds(place, sha256)), None)


def _files_to_keep(line: Line) -> dict[str, str]:
    """Leave out the data of what is not a triangle, since claims and lives may be personal."""
    if line.work.origins:
        return line.files
    return {name: sha256 for name, sha256 in line.files.items() if sha256 not in line.data}


def _copy_of(folder: Path, name: str, sha256: str) -> Path:
    return folder / INPUTS / sha256[:_HASH] / Path(name).name


def _holds(file: Path, sha256: str, largest: float = float("inf")) -> bool:
    with suppress(OSError):
        return file.stat().st_size <= largest and storage.fingerprint(file.read_bytes()) == sha256
    return False
