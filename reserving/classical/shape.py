"""The tail that the actuary chose, for the classical and Bayesian methods alike."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from reserving.classical.part_year.short_diagonal import short_diagonal
from reserving.classical.projection import project
from reserving.classical.tails import (
    decay_line,
    decay_years,
    fit_tail,
    late_decay_line,
    tail_progress,
)
from reserving.options.shape import Shape
from reserving.support.errors import InputError, listed
from reserving.triangles import Tail, Triangle
from reserving.triangles.tail import TimedTail

_USUAL_TAILS = (0.8, 2)

_SLIGHT_GROWTH = 1.01
# With less history than these months, the growth that is filled in can be far too low.
_MONTHS_FOR_DECAY, _MONTHS_FOR_CURVE = 60, 36


def chosen_tail(triangle: Triangle, shape: Shape) -> Tail | None:
    """Give the tail beyond the last development's true age, from the one that was asked for."""
    tail, start = _tail_given(triangle, shape), _start(triangle, shape)
    months = int(triangle.future_months[-1]) - start
    if months == 0:
        return tail
    if months < 0:
        is_typed = shape.tail_from is not None
        growth = _bridged(triangle, start) if is_typed else _growth_until(triangle, start)
        if tail is None:
            return None if abs(growth - 1) < 1e-9 else Tail(growth, 0.0, 1, 0.0)
        whole = replace(tail, factor=tail.factor * growth)
        if months % 12 == 0 or (growth - 1) * (tail.factor - 1) <= 0:
            return whole
        return _timed(whole, growth, -months, 12 * tail.years - months)
    assert tail is not None
    left = max(1 - months / (12 * tail.years), 0)
    rest = replace(
        tail,
        factor=tail.factor / (tail.factor - (tail.factor - 1) * left),
        se=tail.se and tail.se * left,
        years=max(round(tail.years * left), 1),
    )
    if months % 12 == 0 or rest.factor == 1:
        return rest
    return _timed(rest, 1.0, 0, 12 * tail.years - months)


def _timed(tail: Tail, bridge: float, start: int, end: int) -> Tail:
    years = min(math.ceil(end / 12), 100)
    return TimedTail(tail.factor, tail.se, years, tail.sigma, bridge=bridge, start=start, end=end)


def _start(triangle: Triangle, shape: Shape) -> int:
    """Give the age in months from which the tail that was asked for runs."""
    if shape.tail_from is not None:
        if shape.tail is None or shape.tail == "fit":
            raise InputError("--tail-from needs a --tail factor, such as 1.05.")
        return shape.tail_from
    # Origins that have gone past a short diagonal's last column show its development to year end.
    passed = triangle.age[0] >= len(triangle.developments)
    return int(triangle.column_months[-1] if passed else triangle.future_months[-1])


def _bridged(triangle: Triangle, age: int) -> float:
    """Give the growth up to a tail that starts at a later age, or refuse to guess it.

    Over a year is never guessed. Nor is more than a slight growth, from a young triangle or over a
    whole year.
    """
    last, reason = int(triangle.future_months[-1]), ""
    if age - last <= 12 and len(triangle.developments) > 1:
        growth = _growth_until(triangle, age)
        fewest = _MONTHS_FOR_CURVE if triangle.short_months else _MONTHS_FOR_DECAY
        is_slight = max(growth, project(triangle).factors.factor[-1]) <= _SLIGHT_GROWTH
        if is_slight or (last >= fewest and age - last < 12):
            return growth
        reason = " and is still growing"
    raise InputError(
        f"--tail-from is {age} months, but {triangle.source} ends at {last}{reason}, so what lies "
        f"between cannot be told. Give the whole tail from {last} months."
    )


def _growth_until(triangle: Triangle, age: int) -> float:
    """Give the factor from the last development's true age to one that is at most a year later."""
    last, step = int(triangle.future_months[-1]), triangle.development_months
    if triangle.short_months and age == triangle.column_months[-1]:
        return float(np.exp(short_diagonal(triangle).rest(project(triangle).headed.factor)[-1]))
    factors = project(triangle).factors
    # A first column of under a year makes the first factors huge, and their decay too steep.
    is_by_whole_years = triangle.column_months[0] >= 12
    decay = decay_line if is_by_whole_years else late_decay_line
    if (line := decay(factors, 12 // step)) is None:
        return 1.0
    steps = (age - last) / step
    ahead = np.arange(np.ceil(steps))
    excess = np.exp(np.polyval(line, factors.factor.size + ahead))
    share = np.minimum(steps - ahead, 1)
    if not is_by_whole_years:  # The decay goes on within a step, so its first months add most.
        share = np.expm1(line[0] * share) / np.expm1(line[0])
    return float(np.prod((1 + excess) ** share))


def _tail_given(triangle: Triangle, shape: Shape) -> Tail | None:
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
        return replace(fit_tail(triangle, parts.get("years"), _start(triangle, shape)), **parts)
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
    last, start = triangle.future_months[-1], _start(triangle, shape)
    if shape.tail is None:
        return [
            f"The reserve runs to {start} months, as the oldest origins do. The development from "
            f"{last} months, a factor of {tail.factor:.4f}, is shown as a tail."
        ]
    notes = []
    if shape.tail != "fit" and (doubt := doubt_about_tail(tail.factor)):
        notes.append(doubt)
    if start != last:
        notes.append(f"The tail given from {start} months is {tail.factor:.4f} from {last} months.")
    elif triangle.short_months and shape.tail != "fit":
        notes.append(
            f"The tail runs from {last} months. If it was set at the last year end, give "
            f"--tail-from {triangle.column_months[-1] - 12}."
        )
    if not _length_given(shape):
        reason = "from the decay of the development factors"
        if decay_years(triangle) is None:
            reason = "since the development factors show no decay to go by"
        years = tail.years
        if isinstance(tail, TimedTail):
            years = (last + tail.end - start) // 12
        notes.append(f"The tail is paid over {years} year(s), {reason}. Set it with --tail-years.")
    used = zip(triangle.origins, tail_progress(triangle, tail), strict=True)
    if past := [f"{origin} ({share:.0%})" for origin, share in used if share > 0]:
        notes.append(
            "An origin that has run past the last development has used up that part of its tail: "
            f"{listed(past[::-1])}. Only the rest is reserved, and what moved after the last "
            "development is not in the amount to date."
        )
    return notes


def doubt_about_tail(factor: float) -> str | None:
    """Say why a typed tail looks like a slip, if it does."""
    if _USUAL_TAILS[0] <= factor <= _USUAL_TAILS[1]:
        return None
    return (
        f"A tail of {factor:g} changes every ultimate by {factor - 1:+,.0%}. Check it: a tail "
        "that adds 5% is written 1.05."
    )


def _length_given(shape: Shape) -> bool:
    tail: Any = shape.tail
    return shape.tail_years is not None or (isinstance(tail, Tail) and tail.years_given)
