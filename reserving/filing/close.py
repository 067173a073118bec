"""The close with its reports: the workbook and, on request, a validation pack for each line."""

from concurrent.futures import Executor
from os import PathLike
from typing import Any

from reserving.options.jobs import CLOSE
from reserving.portfolio.book import read_book
from reserving.portfolio.closing import close_book
from reserving.portfolio.result import Close
from reserving.report.workbook import write_workbook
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
    executor: Executor | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Close:
    """Fit, value and add up the lines of a portfolio file, reusing what `out` already holds.

    `packs` also writes a validation pack for each line, and a summary page. The other options
    replace the keys at the top of the file. The lines run on `executor`, or else on the Dask
    cluster at `scheduler`, or else on `workers` local processes. If a line fails its gate and has
    no override, the result's `total` is None.
    """
    if packs and out is None:
        raise InputError("--packs needs a folder to write to. Give --out DIR.")
    workers, scheduler = options.pop("workers", None), options.pop("scheduler", None)
    book = read_book(portfolio, **options)

    def report(done: Close) -> None:
        write_workbook(done)
        if packs:
            from reserving.filing.packs import write_packs

            with open_executor(None, workers, scheduler, executor) as pool:
                write_packs(done, book, pool, progress)

    return close_book(book, out, report, workers, scheduler, executor, progress)
