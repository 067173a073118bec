"""How a job describes itself to the command line, the close and `reserving.load`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from reserving.options.job import JobOptions

if TYPE_CHECKING:
    from reserving.jobs.job import Job
    from reserving.jobs.result import JobResult


@dataclass(frozen=True)
class LineKind:
    """How a portfolio file holds a line of this job. Its job must be a `LiabilityJob`.

    Attributes:
        key: The key that names the line's main file.
        data: The other keys that name data. The rest are judgement.
        life: Whether it is a life obligation.
    """

    key: str
    data: tuple[str, ...] = ()
    life: bool = False


class Answer(NamedTuple):
    """What an errand prints: its JSON, or else its words. The remarks go to standard error."""

    content: Callable[[], dict[str, Any]]
    words: str
    remarks: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Command:
    """One job. Its code is named and not imported, so that `--help` answers at once.

    Attributes:
        name: The command's name, which is also the `kind` of its results.
        summary: Its help.
        panel: The heading under which the help lists it.
        job: Its `Job` class, as "package.module:Name".
        result: Its `JobResult` class, named in the same way.
        stem: What its files are called, if not after the command.
        page: What its page is called, if not after the stem.
        needs_out: Whether the command line asks for `--out` or `--json`.
        errand: A function of the options, for what the command line can do without the job.
            It gives an `Answer`, or None if the job is to run.
        keeps: The folder, within `--out`, in which it keeps each part of its work as it finishes.
        reads: The kinds of file that it offers to `reserving check`. Each is a `FileKind`, named
            as `job` is.
    """

    name: str
    summary: str
    panel: str
    options: type[JobOptions]
    job: str
    result: str
    stem: str = ""
    page: str = ""
    line: LineKind | None = None
    needs_out: bool = False
    errand: str | None = None
    keeps: str = ""
    reads: tuple[str, ...] = ()

    @property
    def job_class(self) -> "type[Job[Any]]":
        return resolve_name(self.job)

    @property
    def result_class(self) -> "type[JobResult]":
        return resolve_name(self.result)

    @property
    def json_file(self) -> str:
        return f"{self.stem or self.name}.json"

    @property
    def workbook_file(self) -> str:
        return f"{self.stem or self.name}.xlsx"

    @property
    def page_file(self) -> str:
        return self.page or f"{self.stem or self.name}.html"
