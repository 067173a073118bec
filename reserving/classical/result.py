"""What the classical methods report. Amounts are undiscounted."""

from typing import Literal

from reserving.classical.benchmarks.result import Benchmarks, LinkRatios
from reserving.classical.exhibits import classical_document
from reserving.documents.document import Document
from reserving.jobs.result import JobResult
from reserving.selection.result import Diagnostics, Selection
from reserving.support.frozen import Frozen
from reserving.support.statement import Statement


class ClassicalTail(Frozen):
    """The tail as it was applied, with anything extrapolated filled in."""

    factor: float
    se: float
    sigma: float
    years: int


class ClassicalTotal(Frozen):
    """The chain ladder of all origins together."""

    reserve: float
    mack_se: float
    one_year_se: float
    cdr_se_by_year: tuple[float, ...]
    """The error of each future year's claims development result. The squares add up to Mack's."""
    factors: tuple[float | None, ...]
    """A factor is None for an early step that has no link, and that no origin still has to take."""
    sigmas: tuple[float | None, ...]
    cash_flows: tuple[float, ...]
    """The reserve by future year: payments, unless it is IBNR only."""
    tail: ClassicalTail | None = None


class ClassicalOrigin(Frozen):
    """The earned part of one origin. A figure that the inputs do not give is None."""

    origin: str
    latest: float
    ultimate: float
    reserve: float
    mack_se: float
    one_year_se: float
    paid: float | None = None
    case_reserve: float | None = None
    ibnr: float | None = None
    loss_ratio: float | None = None
    age_months: int | None = None
    """The months from the start of the origin to the valuation date."""


class ClassicalResult(JobResult):
    """The chain ladder in total and by origin, with the benchmarks and the link ratios."""

    kind: Literal["classical"] = "classical"
    source: str = "triangle"
    basis: Statement | None = None
    classical: ClassicalTotal
    origins: tuple[ClassicalOrigin, ...]
    benchmarks: Benchmarks | None = None
    link_ratios: LinkRatios | None = None
    selection: Selection | None = None
    diagnostics: Diagnostics | None = None

    def document(self) -> Document:
        return classical_document(self)
