"""Priors and models. To add a model, write its Stan program and its class, and list it here."""

from reserving.models.base import Model, Value
from reserving.models.ccl import CCLCSRModel, CCLModel, CSRModel, LCLModel
from reserving.models.link import LinkModel
from reserving.models.paid_incurred import PaidIncurredModel
from reserving.models.priors import Priors, read_priors
from reserving.support.errors import InputError

_CLASSES: tuple[type[Model], ...] = (
    CCLModel,
    LCLModel,
    CSRModel,
    CCLCSRModel,
    LinkModel,
    PaidIncurredModel,
)
MODELS = {model.name: model for model in _CLASSES}


def get_model(name: str) -> type[Model]:
    """Return the class of the model that --model names."""
    if name not in MODELS:
        raise InputError(f"There is no model {name!r}. Choose one of {', '.join(MODELS)}.")
    return MODELS[name]
