"""The close with its reports: the workbook and, on request, a validation pack for each line."""

from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import Any

from reserving.options.jobs import CLOSE
from reserving.portfolio.book.file import read_book
from reserving.portfolio.closing import close_book
from reserving.portfolio.folder import SUMMARY_FILE, WORKBOOK_FILE, is_current, vouch
from reserving.portfolio.result import Close, load_close
from reserving.report.close.page import summary_page
from reserving.support import storage
from reserving.support.errors import InputError
from reserving.support.options import takes
from reserving.support.progress import Progress, silent
from reserving.support.workers import open_executor


@takes(*CLOSE)
def close(
    portfolio: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    packs: bool = False,
    previous: Close | str | PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Close:
    """Fit, value and add up the lines of a portfolio file, reusing what `out` already holds.

    `packs` also writes a validation pack for each triangle. `previous`, an earlier close or its
    folder, adds the walk from it. The other options
    replace the keys at the top of the file. The lines run on `executor`, or else on the Dask
    cluster at `scheduler`, or else on `workers` local processes. If a line fails its gate and has
    no override, the result's `total` is None.
    """
    if packs and out is None:
        raise InputError("--packs needs a folder to write to. Give --out DIR.")
    workers, scheduler = options.pop("workers", None), options.pop("scheduler", None)
    book = read_book(portfolio, **options)

    if previous is not None and not isinstance(previous, Close):
        if out is not None and Path(out).resolve() in (
            last := Path(previous).resolve(),
            last.parent,
        ):
            raise InputError(
                f"--previous and --out are both {out}, so the earlier close would be lost. "
                "Close into a new folder."
            )
        previous = load_close(previous)

    def report(done: Close) -> None:
        assert done.folder is not None
        if not is_current(done.folder, key := done.fingerprint()):
            from reserving.report.close.workbook import write_workbook

            write_workbook(done, done.folder / WORKBOOK_FILE)
            vouch(done.folder, key)
        found = {}
        if packs:
            from reserving.filing.packs import write_packs

            with open_executor(None, workers, scheduler, executor) as pool:
                found = write_packs(done, book, pool, progress)
        storage.write_bytes(done.folder / SUMMARY_FILE, summary_page(done, found).encode())

    return close_book(book, out, report, previous, workers, scheduler, executor, progress)
