"""A validation pack for each triangle of a close."""

from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from reserving.portfolio.book.file import Book
from reserving.portfolio.kinds import GROSS
from reserving.portfolio.lines import stored_valuation
from reserving.portfolio.result import Close
from reserving.report.pack import FIGURES_FILE, PAGE_FILE, Pack
from reserving.support import storage
from reserving.support.errors import InputError
from reserving.support.progress import Progress
from reserving.validation.pack import validate_valuation


def write_packs(close: Close, book: Book, executor: Executor, progress: Progress) -> dict[str, Any]:
    """A pack that is there is current: a close removes it with the valuation that it describes."""
    assert close.folder is not None
    packs, triangles = {}, [line for line in book.lines if GROSS in line.work.fits]
    for number, line in enumerate(triangles, 1):
        folder = close.line_folder(line.name)
        if (figures := _stored(folder)) is None:
            progress(f"Pack {number} of {len(triangles)}: {line.name}")
            valuation = stored_valuation(line, folder)
            validation = validate_valuation(valuation, executor=executor, progress=progress)
            Pack(validation).save(folder)
            figures = validation.to_dict()
        packs[line.name] = {
            "link": (folder / PAGE_FILE).relative_to(close.folder).as_posix(),
            "verdict": figures["verdict"],
            "flags": [finding for finding in figures["findings"] if finding["flagged"]],
        }
    return packs


def _stored(folder: Path) -> dict[str, Any] | None:
    try:
        return storage.read_stored(folder / FIGURES_FILE) if (folder / PAGE_FILE).exists() else None
    except InputError:
        return None
