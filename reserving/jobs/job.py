"""A job: `prepare` reads and checks the inputs, and `run` gives a result."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from reserving.jobs.columns import FileColumns, columns_of
from reserving.jobs.result import JobResult
from reserving.options.job import JobOptions
from reserving.support.accounts import accounting
from reserving.support.progress import Progress, silent
from reserving.support.storage import make_folder

Outcome = TypeVar("Outcome", bound=JobResult)


def _show_nothing(result: JobResult) -> None:
    """In Python a result is returned, and not shown."""


class Job(ABC, Generic[Outcome]):
    """Inputs that have all been read and checked, and on which no long work is done yet.

    A job need do nothing to report its columns: `perform` accounts for each table that it reads.
    """

    @classmethod
    @abstractmethod
    def prepare(cls, options: Any) -> Self:
        """Read and check the inputs that the job's own options name. Nothing is written."""

    @classmethod
    def prepare_with_columns(cls, options: Any) -> tuple[Self, tuple[FileColumns, ...]]:
        """Prepare the job with `--ignore` in force, and list the columns of each table read."""
        with accounting(getattr(options, "ignore", ())) as accounts:
            job = cls.prepare(options)
        return job, columns_of(accounts)

    @abstractmethod
    def run(self, progress: Progress = silent) -> Outcome:
        """Do the work."""

    def run_into(
        self, folder: Path, progress: Progress, finish: Callable[[Outcome], Outcome]
    ) -> Outcome:
        """Do the work, and save it. A job that keeps more than its result overrides this.

        `finish` completes the result and shows it. That comes before the saving, so that a full
        disk does not cost the figures.
        """
        result = finish(self.run(progress))
        progress("Writing the reports")
        result.save(folder)
        return result

    @classmethod
    def perform(
        cls, options: JobOptions, show: Callable[[Outcome], None] = _show_nothing
    ) -> Outcome:
        """Prepare the job, run it, and save it if `options.out` is given. Every front end does."""
        job, columns = cls.prepare_with_columns(options)
        progress = Progress.of(options.progress)

        def finish(result: Outcome) -> Outcome:
            result = result.model_copy(update={"columns": columns})
            show(result)
            return result

        if options.out is not None:
            return job.run_into(make_folder(options.out), progress, finish)
        return finish(job.run(progress))
