"""A model bound to its triangle and priors."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from reserving.classical.grain_choice import at_grain
from reserving.fitting.settings import FitSettings
from reserving.models import Model, Priors, get_model, read_priors
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.ledger import aligned, own_warnings

PriorsSource = Priors | Mapping[str, Any] | str | PathLike[str] | None

LARGEST_SIDE = 60


def as_priors(priors: PriorsSource) -> Priors:
    """Make `Priors` from a file's path, a mapping, or "weak" or None for the defaults."""
    if isinstance(priors, str | PathLike):
        return Priors() if priors == "weak" else read_priors(priors)
    return priors if isinstance(priors, Priors) else Priors.from_dict(dict(priors or {}))


def bind(triangle: Triangle, priors: Priors, settings: FitSettings) -> Model:
    """Make the model for this triangle. Whatever cannot be fitted is refused before sampling."""
    kind, triangle = get_model(settings.model), at_grain(triangle, settings.grain, LARGEST_SIDE)
    if kind.paired:
        triangle = _pair(triangle, settings)
    rows, columns = triangle.amounts.shape
    if max(rows, columns) > LARGEST_SIDE:
        raise InputError(
            f"{triangle.source} is {rows} by {columns}, and the models take up to {LARGEST_SIDE} "
            f"by {LARGEST_SIDE}. Use --grain annual, or drop the oldest origins and give a tail."
        )
    if not triangle.usable.any():
        raise InputError(f"{triangle.source} has no amount above zero to fit. Check the file.")
    if not len(triangle.future.origin):
        raise InputError(
            f"{triangle.source}: every origin has reached the last development, so there is "
            "nothing to project. Leave future cells blank, or use `reserving classical --tail`."
        )
    return kind(triangle, kind.default_priors(triangle, priors), settings.value, settings.noise)


def _pair(triangle: Triangle, settings: FitSettings) -> Triangle:
    """Return the paid triangle, with the incurred one as its companion.

    Premium and exclusions that are given for either triangle hold for both.
    """
    if (other := triangle.companion) is None:
        raise InputError(
            f"--model {settings.model} needs two triangles, and {triangle.source} gives one. Give "
            "the paid one with --incurred FILE, or one table with a paid and an incurred column."
        )
    other = aligned(triangle, other, "paid and incurred")
    if triangle.measure:
        swapped = triangle.measure == "incurred"
    elif other.measure:
        swapped = other.measure == "paid"
    else:
        swapped = settings.value == "incurred"
    dropped = [one.dropped_links for one in (triangle, other) if one.dropped_links is not None]
    paid, incurred = (
        replace(
            one,
            companion=None,
            developments=triangle.developments,
            earned=triangle.earned,
            premium=other.premium if triangle.premium is None else triangle.premium,
            excluded=triangle.excluded | other.excluded,
            dropped_links=dropped[0] | dropped[-1] if dropped else None,
            warnings=tuple(dict.fromkeys(triangle.warnings + own_warnings(other))),
        )
        for one in ((other, triangle) if swapped else (triangle, other))
    )
    return replace(paid, measure="paid", companion=replace(incurred, measure="incurred"))
