"""The quarterly close: every line of a book, then the entities and the group."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from reserving.jobs.job import Job
from reserving.options.common import Running
from reserving.options.job import JobOptions, require_one_source
from reserving.options.keywords import takes
from reserving.portfolio.book.example import example_book
from reserving.portfolio.book.faults import Faults
from reserving.portfolio.book.file import Book, read_book
from reserving.portfolio.command import CloseOptions, TopKeys
from reserving.portfolio.filing.chain import in_chain
from reserving.portfolio.movement.ceded import slid_quota_share
from reserving.portfolio.result import Close, load_close
from reserving.portfolio.running import lines
from reserving.portfolio.running.closing import (
    as_reused,
    gather_close,
    seal_close,
    with_walk,
    write_close,
)
from reserving.portfolio.running.folder import CLOSE_FILE, LINES, locked, withdraw_close
from reserving.portfolio.running.kept_inputs import keep_inputs
from reserving.portfolio.running.old_judgement import on_old_judgement
from reserving.portfolio.running.packs import with_packs
from reserving.portfolio.running.seal import request_of, unbroken_seal
from reserving.support.errors import InputError, together
from reserving.support.progress import Progress, silent
from reserving.support.storage import fingerprint, make_folder
from reserving.support.workers import open_executor
from reserving.tables.text import read_bytes


@dataclass(frozen=True)
class CloseJob(Job[Close]):
    """A book whose lines are all read and checked, with the close that it follows."""

    book: Book
    previous: Close | None
    packs: bool
    running: Running
    request: dict[str, str] | None
    """The options as a seal holds them, if it can."""
    earlier: dict[Path, str]
    """The file of the previous close, with its hash."""

    @classmethod
    def perform(cls, options: JobOptions, show: Callable[[Close], None] = lambda _: None) -> Close:
        """Give the close that is in the folder if nothing has changed, and otherwise close."""
        assert isinstance(options, CloseOptions)
        if (seal := unbroken_seal(options)) is None:
            return super().perform(options, show)
        if options.portfolio is not None:
            read_bytes(options.portfolio)  # A front end keeps account of what a job reads.
        Progress.of(options.progress)(seal.notice)
        result = as_reused(load_close(seal.folder))
        show(result)
        return result

    @classmethod
    def prepare(cls, options: CloseOptions) -> Self:
        require_one_source(options.portfolio, options.example, "a portfolio file", "book")
        if options.copy_to is not None:
            raise InputError("Only the command copies the example: reserving close --copy-to DIR.")
        if options.packs and options.out is None:
            raise InputError("--packs needs a folder to write to. Give --out DIR.")
        file = options.portfolio or example_book(str(options.example))
        earlier = _earlier_file(options)
        book, previous = together(
            lambda: read_book(file, TopKeys.of(options)), lambda: _previous(options)
        )
        if previous:
            _require_shares_in_place(book, previous)
        return cls(book, previous, options.packs, Running.of(options), request_of(options), earlier)

    def run(self, progress: Progress = silent) -> Close:
        with TemporaryDirectory() as scratch:
            return self._close_in(Path(scratch), progress)

    def run_into(self, folder: Path, progress: Progress, finish: Callable[[Close], Close]) -> Close:
        """Keep each line's work in the folder as it finishes, so that a later close can resume."""
        with locked(folder):
            result = self._close_in(folder, progress).model_copy(update={"folder": folder})
            keep_inputs(self.book, folder)
            if self.packs:
                # The packs take long, and stopping them must not cost the close.
                write_close(result, folder)
                where = self.running
                with open_executor(None, where.workers, where.scheduler, where.executor) as pool:
                    result = with_packs(result, self.book, pool, progress)
            result = finish(result)
            progress("Writing the reports")
            write_close(result, folder)
            if self.request is not None:
                seal_close(result, self.book, folder, self.request, self.earlier)
        return result

    def _close_in(self, folder: Path, progress: Progress) -> Close:
        plans = lines.plan_lines(self.book, folder)
        due = [plan for plan in plans if plan.valued is None]
        up_to_date = len(plans) - len(due)
        progress(f"Lines: {len(plans)}, of which {up_to_date} are up to date", len(due) or None)
        where = self.running
        scheduler = where.scheduler if due else None
        # The executor opens before anything is withdrawn, so that a wrong address costs nothing.
        with open_executor(len(due), where.workers, scheduler, where.executor) as executor:
            make_folder(folder / LINES)
            if due:
                withdraw_close(folder)
            lines.withdraw_stale_lines(plans, folder)
            lines.bring_up_to_date(due, executor, progress)
        progress("Adding up the lines")
        result = in_chain(gather_close(self.book, plans, folder), self.previous)
        if self.previous is None:
            return result

        def workers(tasks: int) -> AbstractContextManager[Executor]:
            return open_executor(tasks, where.workers, where.scheduler, where.executor)

        restated = on_old_judgement(self.previous, result, folder, workers, progress)
        return with_walk(result, self.previous, restated)


def _require_shares_in_place(book: Book, previous: Close) -> None:
    faults = Faults(book.source)
    for line in book.lines:
        old = previous.holdings.get(line.name)
        if old and (slid := slid_quota_share(old, line.work.cession, line.work.origins)):
            faults.add(f"line {line.name!r}", slid)
    faults.require_none()


def _earlier_file(options: CloseOptions) -> dict[Path, str]:
    if not isinstance(options.previous, str | PathLike):
        return {}
    file = Path(options.previous)
    file = file / CLOSE_FILE if file.is_dir() else file
    try:
        return {file: fingerprint(file.read_bytes())}
    except OSError:  # No file has this hash, and opening the close says what is wrong.
        return {file: ""}


def _previous(options: CloseOptions) -> Close | None:
    if options.previous is None or isinstance(options.previous, Close):
        return options.previous
    earlier = Path(options.previous).resolve()
    if options.out is not None and Path(options.out).resolve() in (earlier, earlier.parent):
        raise InputError(
            f"--previous and --out are both {options.out}, so the earlier close would be lost. "
            "Close into a new folder."
        )
    return load_close(options.previous)


@takes(CloseOptions)
def close(options: CloseOptions) -> Close:
    """Fit, value and add up the lines of a portfolio file, as `reserving close` does.

    The lines run on `executor`, or else on the Dask cluster at `scheduler`, or else on `workers`
    local processes. `previous` may be an earlier close itself, or its folder.

    Returns
    -------
    Close
        The lines, the entities and the group. If a line fails its gate and has no override,
        `total` is None.

    Raises
    ------
    InputError
        If the portfolio file, or a file that it names, cannot be used. It lists every fault.

    Examples
    --------
    >>> import pathlib, reserving
    >>> rows = ["origin,1,2,3,4", "1,10,15,17,18", "2,11,16,19,", "3,12,19,,", "4,13,,,"]
    >>> _ = pathlib.Path("paid.csv").write_text("\\n".join(rows))
    >>> _ = pathlib.Path("book.toml").write_text(
    ...     '[[line]]\\nname = "Motor"\\ntriangle = "paid.csv"\\nmodel = "link"'
    ... )
    >>> close = reserving.close("book.toml", rates="2%", scenarios=500)
    >>> list(close.lines)
    ['Motor']
    """
    return CloseJob.perform(options)
