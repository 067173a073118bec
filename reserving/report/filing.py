"""The close with its reports: the workbook and, on request, a validation pack for each line."""

from concurrent.futures import Executor
from datetime import date
from os import PathLike

from reserving.errors import InputError
from reserving.fitting.sampling import Progress, silent
from reserving.portfolio.book import read_book
from reserving.portfolio.closing import close_book
from reserving.portfolio.result import Close
from reserving.report.workbook import write_workbook
from reserving.workers import open_executor


def close(
    portfolio: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    packs: bool = False,
    seed: int | None = None,
    draws: int | None = None,
    scenarios: int | None = None,
    rates: str | float | PathLike[str] | None = None,
    valuation_date: date | str | None = None,
    regime: str | int | None = None,
    engine: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Close:
    """Fit, value and add up the lines of a portfolio file, reusing what `out` already holds.

    `packs` also writes a validation pack for each line, and a summary page. `seed` to `engine`
    replace the keys at the top of the file. The lines run on `executor`, or else on the Dask
    cluster at `scheduler`, or else on `workers` local processes. If a line fails its gate and has
    no override, the result's `total` is None.
    """
    if packs and out is None:
        raise InputError("--packs needs a folder to write to. Give --out DIR.")
    book = read_book(
        portfolio,
        seed=seed,
        draws=draws,
        scenarios=scenarios,
        rates=rates,
        valuation_date=valuation_date,
        regime=regime,
        engine=engine,
    )

    def report(done: Close) -> None:
        write_workbook(done)
        if packs:
            from reserving.report.close_packs import write_packs

            with open_executor(None, workers, scheduler, executor) as pool:
                write_packs(done, book, pool, progress)

    return close_book(book, out, report, workers, scheduler, executor, progress)
