"""What the classical methods report. Amounts are undiscounted."""

from pydantic import BaseModel, ConfigDict


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class ClassicalTail(_Frozen):
    """The tail as it was applied, with anything extrapolated filled in."""

    factor: float
    se: float
    sigma: float
    years: int


class ClassicalTotal(_Frozen):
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
    """Expected movements by future year: payments, if the triangle is of paid amounts."""
    tail: ClassicalTail | None = None


class ClassicalOrigin(_Frozen):
    """The earned part of one origin."""

    origin: str
    latest: float
    ultimate: float
    reserve: float
    mack_se: float
    one_year_se: float


class ClassicalResult(_Frozen):
    format: int = 1
    warnings: tuple[str, ...]
    classical: ClassicalTotal
    origins: tuple[ClassicalOrigin, ...]
