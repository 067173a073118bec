"""Everything, beside the triangle and the priors, on which a fit depends."""

from typing import Self

from pydantic import Field, ValidationError

from diagnostics import Limits
from reserving.models import Value
from reserving.options.fitting import Fitting, Modelling
from reserving.options.shape import Grain
from reserving.support.errors import InputError
from reserving.support.frozen import Strict
from reserving.support.seeds import LARGEST_SEED


class FitSettings(Strict):
    """These settings, with the triangle and the priors, decide a fit."""

    model: str = Fitting.model
    value: Value | None = None
    grain: Grain = "annual"
    engine: str = Fitting.engine
    seed: int = Field(Fitting.seed, ge=0, le=LARGEST_SEED)
    draws: int | None = Field(None, ge=10, le=100_000)
    """The draws in each chain. None leaves that to the model, and lets a retry raise it."""
    limits: Limits = Limits()

    @classmethod
    def of(cls, options: Modelling) -> Self:
        """Take the settings from a job's options, and check the gate's limits."""
        settings = {
            k: v for k, v in vars(options).items() if k in cls.model_fields and v is not None
        }
        try:
            return cls(**settings)
        except ValidationError as error:
            faults = (
                f"{'.'.join(map(str, fault['loc']))} is {fault['input']!r}: {fault['msg']}."
                for fault in error.errors()
            )
            raise InputError(" ".join(faults)) from None


def checked_reason(override: str | None) -> str | None:
    """Return the reason for an override without its outer spaces, and refuse a blank one."""
    if override is not None and not (isinstance(override, str) and override.strip()):
        raise InputError('An override needs a reason, as in --override "agreed with validation".')
    return override and override.strip()
