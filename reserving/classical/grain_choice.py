"""Choose the grain on evidence: the coarsest that leaves the reserve as the file's own gives it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reserving.classical.part_year.seasons import seasonal_shift
from reserving.classical.projection import project
from reserving.classical.variance import unresolved_variance
from reserving.options.shape import Grain
from reserving.support.errors import InputError, money
from reserving.triangles import Triangle
from reserving.triangles.months import GRAINS

FEWEST_ORIGINS = 6
# Two reserves agree if they are within Mack's error of each other, held between these shares.
_CLOSE, _FAR = 0.02, 0.05
_CHOSEN, _MOVED = "Grain:", "Summing to years moves"
ABOUT_GRAIN = (_CHOSEN, _MOVED)
"""The warnings about the grain begin so."""


class _Ladder(NamedTuple):
    reserve: float
    error: float
    is_by_season: bool = False
    """Whether the reserve is on each season's own early factors, since those differ."""

    @classmethod
    def of(cls, triangle: Triangle, seasonal: bool = False) -> "_Ladder | None":
        try:
            found = project(triangle)
        except InputError:
            return None
        last = np.full(len(found.column), found.last_column)
        reserve = float(np.sum(found.earned * found.amounts[:, -1] - found.latest))
        error = math.sqrt(max(unresolved_variance(found, 0, last)[-1], 0))
        if seasonal and (shift := seasonal_shift(triangle, found)):
            # Mack's error takes the season for noise, so it is no measure of agreement.
            return cls(reserve + shift, min(error, _CLOSE * abs(reserve)), is_by_season=True)
        return cls(reserve, error)

    @property
    def stated(self) -> str:
        return money(self.reserve) + (" (by season)" if self.is_by_season else "")

    def agrees_with(self, other: "_Ladder") -> bool:
        # An incurred triangle's reserve may be near zero, so it cannot set the scale alone.
        size = max(abs(self.reserve), 2 * self.error)
        return abs(other.reserve - self.reserve) <= np.clip(self.error, _CLOSE * size, _FAR * size)


def at_grain(triangle: Triangle, grain: Grain, largest: float = math.inf) -> Triangle:
    """Give the triangle at the grain asked for. A model takes no side above `largest`."""
    if grain == "native" or triangle.development_months == 12:
        return triangle
    if grain == "annual":
        return _by_years(triangle, "Leave out --grain, to have it chosen on evidence.")
    if any(line.startswith(_CHOSEN) for line in triangle.reading):
        return triangle
    return _with_reason(*_choose(triangle, largest))


def held_at(triangle: Triangle, months: int, reason: str, cure: str) -> Triangle:
    """Give the triangle in steps of so many months, whatever the evidence, and say why."""
    if months == 12:
        triangle = _by_years(
            triangle, "Compare it with --grain native and no --selections or --factors."
        )
    elif months > triangle.development_months and months >= triangle.origin_months:
        triangle = triangle.summed(months)
    return _with_reason(triangle, reason, cure)


def _with_reason(chosen: Triangle, reason: str, cure: str = "Change it with --grain.") -> Triangle:
    said = f"{_CHOSEN} {_name(chosen)}, {reason} {cure}"
    return replace(chosen, reading=(*chosen.reading, said), warnings=(*chosen.warnings, said))


def grain_said(triangle: Triangle) -> list[str]:
    """Say which grain the methods would take, and why. An annual triangle leaves no choice."""
    return [line for line in at_grain(triangle, "auto").reading if line.startswith(_CHOSEN)]


def _by_years(triangle: Triangle, cure: str) -> Triangle:
    annual = triangle.annual()
    own, summed = _Ladder.of(triangle, seasonal=True), _Ladder.of(annual)
    if own is None or summed is None or own.agrees_with(summed):
        return annual
    warning = (
        f"{_MOVED} the chain-ladder reserve from {own.stated} to {money(summed.reserve)}. {cure}"
    )
    return replace(annual, warnings=(*annual.warnings, warning))


def _choose(triangle: Triangle, largest: float) -> tuple[Triangle, str]:
    own, faults, misses = _Ladder.of(triangle, seasonal=True), [], []
    for months in sorted(GRAINS, reverse=True):
        if months < triangle.origin_months or months == triangle.development_months:
            break
        coarse = triangle.summed(months)
        count, ladder = len(coarse.origins), _Ladder.of(coarse)
        if count < min(FEWEST_ORIGINS, len(triangle.origins)):
            faults.append(f"{GRAINS[months]} leaves only {count} origin(s)")
        elif ladder is None:
            faults.append(f"{GRAINS[months]} leaves a step with no link")
        elif own is None:
            return coarse, _after(faults, "since the file's own grain has a step with no link.")
        elif own.agrees_with(ladder):
            return coarse, _after(
                faults,
                f"the coarsest whose chain-ladder reserve, {money(ladder.reserve)}, agrees with "
                f"the {own.stated} of the file's own.",
            )
        else:
            faults.append(f"{GRAINS[months]} gives a reserve of {money(ladder.reserve)}")
            if max(coarse.amounts.shape) <= largest:
                misses.append((abs(ladder.reserve - own.reserve), months))
    if own is None:
        return triangle.annual(), "since no grain gives a chain ladder to go by."
    if max(triangle.amounts.shape) > largest and misses:
        return triangle.summed(min(misses)[1]), _after(
            faults,
            f"the closest that a model can take, though the file's own grain gives a chain-ladder "
            f"reserve of {own.stated}. Check the reserve against that.",
        )
    # Seasons put the file's own chain ladder out too, so a coarser one may be the closer.
    plain = _Ladder.of(triangle) if own.is_by_season else None
    if plain and misses and min(misses)[0] < abs(plain.reserve - own.reserve):
        return triangle.summed(min(misses)[1]), _after(
            [*faults, f"the file's own gives {money(plain.reserve)} on factors of all seasons"],
            f"whose chain-ladder reserve is the closest to the {own.stated} of the file's own.",
        )
    if plain:
        return triangle, _after(
            faults,
            f"as in the file, where the chain-ladder reserve is {money(plain.reserve)}, the "
            f"closest to its {own.stated}.",
        )
    return triangle, _after(
        faults, f"as in the file, where the chain-ladder reserve is {own.stated}."
    )


def _after(faults: list[str], reason: str) -> str:
    return f"{reason} Otherwise: {'; '.join(faults)}." if faults else reason


def _name(triangle: Triangle) -> str:
    origins, steps = GRAINS[triangle.origin_months], GRAINS[triangle.development_months]
    return origins if origins == steps else f"{origins} origins with {steps} developments"
