"""A model bound to its triangle and priors."""

from os import PathLike
from typing import Any

from reserving.classical.shape import at_grain
from reserving.fitting.settings import FitSettings
from reserving.models import Model, Priors, get_model, read_priors
from reserving.support.errors import InputError
from reserving.triangles import Triangle

PriorsSource = Priors | dict[str, Any] | str | PathLike[str] | None

_LARGEST_SIDE = 60


def as_priors(priors: PriorsSource) -> Priors:
    if isinstance(priors, str | PathLike):
        return Priors() if priors == "weak" else read_priors(priors)
    return priors if isinstance(priors, Priors) else Priors.from_dict(priors or {})


def bind(triangle: Triangle, priors: Priors, settings: FitSettings) -> Model:
    """The model for this triangle. Whatever cannot be fitted is refused here, before sampling."""
    kind, triangle = get_model(settings.model), at_grain(triangle, settings.grain)
    rows, columns = triangle.amounts.shape
    if max(rows, columns) > _LARGEST_SIDE:
        raise InputError(
            f"{triangle.source} is {rows} by {columns}, and the models take up to {_LARGEST_SIDE} "
            f"by {_LARGEST_SIDE}. Use --grain annual, or drop the oldest origins and give a tail."
        )
    if not triangle.usable.any():
        raise InputError(f"{triangle.source} has no amount above zero to fit. Check the file.")
    if not len(triangle.future.origin):
        raise InputError(
            f"{triangle.source}: every origin has reached the last development, so there is "
            "nothing to project. Leave future cells blank, or use `reserving classical --tail`."
        )
    return kind(triangle, priors, settings.value)
