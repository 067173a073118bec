"""What `reserving check` reports and stores."""

from typing import Literal

from reserving.checking.exhibits import check_document
from reserving.documents.document import Document
from reserving.jobs.result import JobResult

AmountsOrBlanks = tuple[float | None, ...]


class CheckResult(JobResult):
    """A file as it was read. Its `warnings` say what is odd, and only a triangle has amounts."""

    kind: Literal["check"] = "check"
    source: str
    file_kind: str = "triangle"
    """What the file was read as, by the name that `--kind` takes."""
    origins: tuple[str, ...] = ()
    developments: tuple[str, ...] = ()
    cumulative: tuple[AmountsOrBlanks, ...] = ()
    """The amounts, with a row for each origin. A cell that is not known is None."""
    premium: AmountsOrBlanks | None = None
    expert_reserve: AmountsOrBlanks | None = None
    ages: tuple[int, ...] = ()
    """The months from each origin's start to the valuation date."""
    valuation_date: str | None = None
    measure: str | None = None
    """Whether the amounts are paid or incurred, if the file says."""
    unit: str | None = None
    reading: tuple[str, ...]
    """How the file was read, with one fact in each sentence."""

    def document(self) -> Document:
        return check_document(self)
