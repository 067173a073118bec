"""What `reserving check` reports and stores."""

from typing import Literal

from reserving.checking.exhibits import check_document
from reserving.documents.document import Document
from reserving.jobs.result import JobResult

AmountsOrBlanks = tuple[float | None, ...]


class CheckResult(JobResult):
    """A triangle as it was read. Its `warnings` say what is odd in it."""

    kind: Literal["check"] = "check"
    source: str
    origins: tuple[str, ...]
    developments: tuple[str, ...]
    cumulative: tuple[AmountsOrBlanks, ...]
    """The amounts, with a row for each origin. A cell that is not known is None."""
    premium: AmountsOrBlanks | None
    expert_reserve: AmountsOrBlanks | None
    measure: str | None
    """Whether the amounts are paid or incurred, if the file says."""
    unit: str | None
    reading: tuple[str, ...]
    """How the file was read, with one fact in each sentence."""

    def document(self) -> Document:
        return check_document(self)
