"""The tail that the actuary chose, for the classical and Bayesian methods alike."""

from dataclasses import replace
from typing import Any

from reserving.classical.tails import decay_years, fit_tail, tail_progress
from reserving.options.shape import Shape
from reserving.support.errors import InputError, listed
from reserving.triangles import Tail, Triangle


def chosen_tail(triangle: Triangle, shape: Shape) -> Tail | None:
    """Make the tail from a `Tail`, a factor or "fit". Its length defaults to the decay's."""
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
    if not _length_given(shape):
        years = None if tail.factor == 1 else decay_years(triangle)
        parts["years"] = years or 1
    return replace(tail, **parts)


def tail_notes(triangle: Triangle, shape: Shape, tail: Tail | None) -> list[str]:
    """Say what was assumed of the `chosen_tail`'s timing."""
    if tail is None or tail.factor == 1:
        return []
    notes = []
    if not _length_given(shape):
        reason = "from the decay of the development factors"
        if decay_years(triangle) is None:
            reason = "since the development factors show no decay to go by"
        notes.append(
            f"The tail is paid over {tail.years} year(s), {reason}. Set it with --tail-years."
        )
    used = zip(triangle.origins, tail_progress(triangle, tail), strict=True)
    if past := [f"{origin} ({share:.0%})" for origin, share in used if share > 0]:
        notes.append(
            "An origin that has run past the last development has used up that part of its tail: "
            f"{listed(past[::-1])}. Only the rest is reserved, and what moved after the last "
            "development is not in the amount to date."
        )
    return notes


def _length_given(shape: Shape) -> bool:
    tail: Any = shape.tail
    return shape.tail_years is not None or (isinstance(tail, Tail) and tail.years_given)
