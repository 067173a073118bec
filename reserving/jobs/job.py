"""A job: `prepare` reads and checks the inputs, and `run` gives a result."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from reserving.jobs.result import JobResult
from reserving.options.job import JobOptions
from reserving.support.progress import Progress, silent
from reserving.support.storage import make_folder

Outcome = TypeVar("Outcome", bound=JobResult)


def _show_nothing(result: JobResult) -> None:
    """In Python a result is returned, and not shown."""


class Job(ABC, Generic[Outcome]):
    """Inputs that have all been read and checked, and on which no long work is done yet."""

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
