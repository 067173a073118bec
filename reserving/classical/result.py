"""What the classical methods report. Amounts are undiscounted."""

from reserving.classical.benchmarks.result import Benchmarks, LinkRatios
from reserving.support.frozen import Frozen
from reserving.support.statement import Statement
from reserving.support.storage import FORMAT


class ClassicalTail(Frozen):
    """The tail as it was applied, with anything extrapolated filled in."""

    factor: float
    se: float
    sigma: float
    years: int


class ClassicalTotal(Frozen):
    """All origins together."""

    reserve: float
    mack_se: float
    one_year_se: float
    cdr_se_by_year: tuple[float, ...]
    """The error of each future year's claims development result. The squares add up to Mack's."""
    factors: tuple[float | None, ...]
    """None for an early step that has no link and that no origin still has to take."""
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


class ClassicalResult(Frozen):
    format: int = FORMAT
    source: str = "triangle"
    basis: Statement | None = None
    warnings: tuple[str, ...]
    classical: ClassicalTotal
    origins: tuple[ClassicalOrigin, ...]
    benchmarks: Benchmarks | None = None
    link_ratios: LinkRatios | None = None
