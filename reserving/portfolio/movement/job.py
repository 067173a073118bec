"""`reserving compare`, as a job."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from reserving.jobs.job import Job
from reserving.options.keywords import takes
from reserving.portfolio.command import CompareOptions
from reserving.portfolio.movement.comparison import (
    Comparison,
    OpenedResult,
    compare_opened,
    open_result,
)
from reserving.portfolio.result import Close
from reserving.portfolio.running.folder import LINES
from reserving.portfolio.running.old_judgement import on_old_judgement
from reserving.support.errors import InputError
from reserving.support.progress import Progress, silent
from reserving.support.workers import open_executor


@dataclass(frozen=True)
class CompareJob(Job[Comparison]):
    """Two closes, or two runs, that have been opened."""

    old: OpenedResult
    new: OpenedResult

    @classmethod
    def prepare(cls, options: CompareOptions) -> Self:
        if options.old is None or options.new is None:
            raise InputError("Give two results to compare: the earlier one, and then the later.")
        old, new = open_result(options.old, "OLD"), open_result(options.new, "NEW")
        if isinstance(old.result, Close) != isinstance(new.result, Close):
            raise InputError(
                f"One of {old.title} and {new.title} is a close and the other a single run. Give "
                f"two of a kind: each line of a close has its own folder under {LINES}."
            )
        return cls(old, new)

    def run(self, progress: Progress = silent) -> Comparison:
        old, new, restated = self.old.result, self.new.result, None
        if isinstance(old, Close) and isinstance(new, Close):
            with TemporaryDirectory() as scratch:
                restated = on_old_judgement(old, new, Path(scratch), open_executor, progress)
        return compare_opened(self.old, self.new, restated)


@takes(CompareOptions)
def compare(options: CompareOptions) -> Comparison:
    """Show what moved between two closes or two runs, as `reserving compare` does.

    Returns
    -------
    Comparison
        The move of each figure, the inputs that changed, actual against expected, and for two
        closes the walk from one to the other.

    Raises
    ------
    InputError
        If either cannot be opened, or one is a close and the other a run.

    Examples
    --------
    >>> import reserving
    >>> quick = {"example": "lob-a", "draws": 100, "scenarios": 500}
    >>> old, new = reserving.run(rates="2%", **quick), reserving.run(rates="3%", **quick)
    >>> (line,) = reserving.compare(old, new).lines.values()
    >>> [change.input for change in line.changes]
    ['rates']
    """
    return CompareJob.perform(options)
