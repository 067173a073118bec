"""A validation pack for each line of a close, and one page that sums them up."""

from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import pandas as pd

from reserving.portfolio.book import Book
from reserving.portfolio.folder import SUMMARY_FILE
from reserving.portfolio.result import Close
from reserving.report import close_summary, pages
from reserving.report.pack import FIGURES_FILE, PAGE_FILE, Pack
from reserving.report.text import decimals_for
from reserving.support import storage
from reserving.support.errors import InputError
from reserving.support.progress import Progress
from reserving.validation.pack import validate_valuation


def write_packs(close: Close, book: Book, executor: Executor, progress: Progress) -> None:
    """A pack that is there is current: a close removes it with the valuation that it describes."""
    assert close.folder is not None
    packs = {}
    for number, line in enumerate(book.lines, 1):
        folder = close.line_folder(line.name)
        if (figures := _stored(folder)) is None:
            progress(f"Pack {number} of {len(book.lines)}: {line.name}")
            valuation = line.job.value(close.fit(line.name))
            validation = validate_valuation(valuation, executor=executor, progress=progress)
            Pack(validation).save(folder)
            figures = validation.to_dict()
        packs[line.name] = {
            "link": (folder / PAGE_FILE).relative_to(close.folder).as_posix(),
            "verdict": figures["verdict"],
            "flags": [finding for finding in figures["findings"] if finding["flagged"]],
        }
    storage.write_bytes(close.folder / SUMMARY_FILE, _page(close, packs).encode())


def _stored(folder: Path) -> dict[str, Any] | None:
    try:
        return storage.read_stored(folder / FIGURES_FILE) if (folder / PAGE_FILE).exists() else None
    except InputError:
        return None


def _page(close: Close, packs: dict[str, Any]) -> str:
    spec = f",.{decimals_for(*(line.best_estimate for line in close.lines.values()))}f"

    def table(rows: list[list[Any]]) -> Any:
        heading, *body = rows
        frame = pd.DataFrame([row[1:] for row in body], [row[0] for row in body], heading[1:])
        return pages.blocks(frame.rename_axis(heading[0]), spec)

    return pages.render(
        "close.html",
        close=close,
        basis=close_summary.basis(close),
        remarks=[*close_summary.remarks(close), *close.warnings],
        lines=table(close_summary.line_rows(close)),
        totals=table(close_summary.totals(close)) if close.total else [],
        packs=packs,
    )
