"""Everything, beside the triangle and the priors, on which a fit depends."""

from typing import Self

from pydantic import Field, ValidationError

from diagnostics import Limits
from reserving.models import MODELS, Value
from reserving.options.fitting import Fitting, Modelling, Noise
from reserving.options.shape import Grain
from reserving.support.errors import InputError
from reserving.support.frozen import Strict
from reserving.support.seeds import LARGEST_SEED


class FitSettings(Strict):
    """These settings, with the triangle and the priors, decide a fit."""

    model: str = Fitting.model
    noise: Noise = "normal"
    """A record that does not name it was fitted with normal noise."""
    value: Value | None = None
    grain: Grain = "annual"
    engine: str = Fitting.engine
    seed: int = Field(Fitting.seed, ge=0, le=LARGEST_SEED)
    draws: int | None = Field(None, ge=10, le=100_000)
    """The draws in each chain. None leaves that to the model, and lets a retry raise it."""
    limits: Limits = Limits()

    @property
    def model_in_words(self) -> str:
        return model_in_words(self.model, self.noise)

    @classmethod
    def of(cls, options: Modelling) -> Self:
        """Take the settings from a job's options, and check the gate's limits."""
        settings = {
            k: v for k, v in vars(options).items() if k in cls.model_fields and v is not None
        }
        settings["noise"] = chosen_noise(options.model, options.noise)
        try:
            return cls(**settings)
        except ValidationError as error:
            faults = (
                f"{'.'.join(map(str, fault['loc']))} is {fault['input']!r}: {fault['msg']}."
                for fault in error.errors()
            )
            raise InputError(" ".join(faults)) from None


def model_in_words(model: str, noise: Noise | None) -> str:
    """Name a model for a report, with its noise if it offers a choice."""
    if noise is None or model not in MODELS or len(MODELS[model].noises) == 1:
        return model
    return f"{model}, {'heavy-tailed' if noise == 'heavy' else 'normal'} noise"


def chosen_noise(model: str, wanted: Noise | None) -> Noise:
    """Return the noise that is wanted, or else the model's own. Refuse one that it lacks."""
    offered = MODELS[model].noises if model in MODELS else ("normal",)
    if wanted is not None and wanted not in offered:
        able = " or ".join(name for name, kind in MODELS.items() if wanted in kind.noises)
        raise InputError(
            f"The model {model} has no {wanted} noise. Leave --noise out, or use --model {able}."
        )
    return wanted or offered[0]


def checked_reason(override: str | None) -> str | None:
    """Return the reason for an override without its outer spaces, and refuse a blank one."""
    if override is not None and not (isinstance(override, str) and override.strip()):
        raise InputError('An override needs a reason, as in --override "agreed with validation".')
    return override and override.strip()
