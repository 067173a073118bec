"""The grain and the tail that the actuary chose, for the classical and Bayesian methods alike."""

from dataclasses import replace
from typing import Any

from reserving.classical.tails import fit_tail
from reserving.options.shape import Grain, Shape
from reserving.support.errors import InputError
from reserving.triangles import Tail, Triangle


def at_grain(triangle: Triangle, grain: Grain) -> Triangle:
    return triangle.annual() if grain == "annual" else triangle


def chosen_tail(triangle: Triangle, shape: Shape) -> Tail | None:
    """`shape.tail` is a `Tail`, a bare factor or "fit"."""
    tail: Any = shape.tail
    parts: dict[str, Any] = {
        "se": shape.tail_se,
        "sigma": shape.tail_sigma,
        "years": shape.tail_years,
    }
    parts = {name: part for name, part in parts.items() if part is not None}
    if tail is None:
        if parts:
            raise InputError(f"--tail-{next(iter(parts))} needs a --tail: a factor, or fit.")
        return None
    if tail == "fit":
        return replace(fit_tail(triangle, parts.get("years")), **parts)
    if not isinstance(tail, Tail):
        try:
            factor = float(tail)
        except ValueError:
            raise InputError(f"--tail is {tail!r}. Give a factor such as 1.05, or fit.") from None
        tail = Tail(factor)
    return replace(tail, **parts)
