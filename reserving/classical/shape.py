"""The grain and the tail that the actuary chose, for the classical and Bayesian methods alike."""

from dataclasses import replace
from typing import Any

from reserving.classical.tails import fit_tail
from reserving.errors import InputError
from reserving.triangles import Tail, Triangle


def at_grain(triangle: Triangle, grain: str) -> Triangle:
    if grain not in ("annual", "native"):
        raise InputError(f"--grain is {grain!r}. Choose annual or native.")
    return triangle.annual() if grain == "annual" else triangle


def chosen_tail(triangle: Triangle, tail: Tail | float | str | None, **parts: Any) -> Tail | None:
    """From a `Tail`, a bare factor or "fit". `parts` set its `se`, `sigma` or `years`."""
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
