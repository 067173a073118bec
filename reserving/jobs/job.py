"""A job: `prepare` reads and checks the inputs, and `run` gives a result."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from reserving.jobs.columns import columns_of
from reserving.jobs.result import JobResult
from reserving.options.job import JobOptions
from reserving.support.accounts import accounting
from reserving.support.progress import Progress, silent
from reserving.support.storage import make_folder

Outcome = TypeVar("Outcome", bound=JobResult)


def _show_nothing(result: JobResult) -> None:
    """In Python a result is returned, and not shown."""


def _collecting_columns(prepare: Callable[..., Any]) -> Callable[..., Any]:
    """Make `prepare` keep the account of each table that it reads, with `--ignore` in force."""

    @functools.wraps(prepare)
    def prepared(cls: type, options: Any, *more: Any, **keywords: Any) -> Any:
        with accounting(getattr(options, "ignore", ())) as accounts:
            job = prepare(cls, options, *more, **keywords)
        vars(job)["_accounts"] = accounts
        return job

    return prepared


def _reporting_columns(run: Callable[..., Any]) -> Callable[..., Any]:
    """Make `run` put the accounts that `prepare` kept into its result."""

    @functools.wraps(run)
    def ran(job: Any, *arguments: Any, **keywords: Any) -> Any:
        result = run(job, *arguments, **keywords)
        if columns := columns_of(vars(job).get("_accounts", ())):
            return result.model_copy(update={"columns": columns})
        return result

    return ran


class Job(ABC, Generic[Outcome]):
    """Inputs that have all been read and checked, and on which no long work is done yet.

    A job need do nothing to report its columns. Every table that `prepare` reads is accounted for
    in the `columns` of the result that `run` gives.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        own: Any = cls
        if "prepare" in vars(cls):
            own.prepare = classmethod(_collecting_columns(vars(cls)["prepare"].__func__))
        if "run" in vars(cls):
            own.run = _reporting_columns(vars(cls)["run"])

    @classmethod
    @abstractmethod
    def prepare(cls, options: Any) -> Self:
        """Read and check the inputs that the job's own options name. Nothing is written."""

    @abstractmethod
    def run(self, progress: Progress = silent) -> Outcome:
        """Do the work."""

    def run_into(
        self, folder: Path, progress: Progress, show: Callable[[Outcome], None]
    ) -> Outcome:
        """Do the work, and save it. A job that keeps more than its result overrides this.

        The result is shown before it is saved, so that a full disk does not cost the figures.
        """
        result = self.run(progress)
        show(result)
        progress("Writing the reports")
        result.save(folder)
        return result

    @classmethod
    def perform(
        cls, options: JobOptions, show: Callable[[Outcome], None] = _show_nothing
    ) -> Outcome:
        """Prepare the job, run it, and save it if `options.out` is given. Every front end does."""
        job, progress = cls.prepare(options), Progress.of(options.progress)
        if options.out is not None:
            return job.run_into(make_folder(options.out), progress, show)
        result = job.run(progress)
        show(result)
        return result
