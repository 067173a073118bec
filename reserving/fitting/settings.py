"""Everything, beside the triangle and the priors, on which a fit depends."""

from typing import Any, Literal, Self, TypedDict

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from diagnostics import Limits
from reserving.errors import InputError
from reserving.models import Value
from reserving.seeds import DEFAULT_SEED, LARGEST_SEED

Grain = Literal["annual", "native"]


class FitOptions(TypedDict, total=False):
    """The keywords of `fit`. `FitSettings` has their defaults."""

    grain: Grain
    engine: str
    seed: int
    draws: int | None
    limits: Limits | dict[str, float]


class FitSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    model: str = "ccl"
    value: Value | None = None
    grain: Grain = "annual"
    engine: str = "embedded"
    seed: int = Field(DEFAULT_SEED, ge=0, le=LARGEST_SEED)
    draws: int | None = Field(None, ge=10, le=100_000)
    """Per chain. None leaves it to the model, and lets a retry raise it."""
    limits: Limits = Limits()

    @classmethod
    def checked(cls, **settings: Any) -> Self:
        try:
            return cls(**settings)
        except ValidationError as error:
            faults = (
                f"{'.'.join(map(str, fault['loc']))} is {fault['input']!r}: {fault['msg']}."
                for fault in error.errors()
            )
            raise InputError(" ".join(faults)) from None


def checked_reason(override: str | None) -> str | None:
    if override is not None and not (isinstance(override, str) and override.strip()):
        raise InputError('An override needs a reason, as in --override "agreed with validation".')
    return override and override.strip()
