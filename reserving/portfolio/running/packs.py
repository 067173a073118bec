"""A validation pack for each triangle of a close."""

from concurrent.futures import Executor
from pathlib import Path
from pkgutil import resolve_name

from reserving.portfolio.book.file import Book
from reserving.portfolio.result import Close, FlaggedCheck, PackSummary
from reserving.portfolio.running.lines import stored_valuation
from reserving.portfolio.running.work import GROSS
from reserving.support import storage
from reserving.support.errors import InputError
from reserving.support.progress import Progress

# The validation is a layer above the portfolio, so it is named here and not imported.
_VALIDATE = "reserving.validation.pack:validate_valuation"
_FIGURES_FILE, _PAGE_FILE = "validation.json", "validation.html"


def with_packs(close: Close, book: Book, executor: Executor, progress: Progress) -> Close:
    """Write the packs that are missing, and give the close with a summary of each.

    A pack that is there is current, since a close removes it with the valuation it describes.
    """
    packs = {}
    triangles = [line for line in book.lines if GROSS in line.work.fits]
    for number, line in enumerate(triangles, 1):
        folder = close.line_folder(line.name)
        if not _has_pack(folder):
            progress(f"Pack {number} of {len(triangles)}: {line.name}")
            valuation = stored_valuation(line, folder)
            resolve_name(_VALIDATE)(valuation, executor=executor, progress=progress).save(folder)
        stored = storage.read_stored(folder / _FIGURES_FILE)
        packs[line.name] = PackSummary(
            link=f"{close.record.lines[line.name].folder}/{_PAGE_FILE}",
            verdict=stored["verdict"],
            flagged=tuple(
                FlaggedCheck.model_validate(check)
                for check in stored["findings"]
                if check["flagged"]
            ),
        )
    return close.model_copy(update={"packs": packs})


def _has_pack(folder: Path) -> bool:
    try:
        storage.read_stored(folder / _FIGURES_FILE)
    except InputError:
        return False
    return (folder / _PAGE_FILE).exists()
