"""A tail stands for the development beyond a triangle's last column."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reserving.support.arrays import Floats
from reserving.support.errors import InputError


class _Unstated(int):
    """This default reads as the number that it is, but can be told from a number that was given."""


_ONE_YEAR = _Unstated(1)


@dataclass(frozen=True)
class Tail:
    """A tail is a factor on every origin's last column, for the development that comes after it.

    Parameters
    ----------
    factor
        The ratio of the ultimate amount to the last column, such as 1.05.
    se
        The standard error of the factor, common to all origins. None asks for an extrapolation.
    years
        The number of years over which the tail is paid. If it is left out, it is taken from the
        decay of the triangle that the tail is put on.
    sigma
        Mack's process parameter for the tail, which only the classical methods use. None asks for
        an extrapolation.

    Examples
    --------
    >>> import reserving
    >>> reserving.Tail(1.05, se=0.01, years=3)
    Tail(factor=1.05, se=0.01, years=3, sigma=None)
    """

    factor: float
    se: float | None = None
    years: int = _ONE_YEAR
    sigma: float | None = None

    @property
    def years_given(self) -> bool:
        return not isinstance(self.years, _Unstated)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.factor) and self.factor > 0):
            raise InputError(f"The tail factor is {self.factor}. Give a factor such as 1.05.")
        for name, value in (("standard error", self.se), ("sigma", self.sigma)):
            if value is not None and not (math.isfinite(value) and value >= 0):
                raise InputError(f"The tail's {name} is {value}. Give zero or more.")
        if not 1 <= self.years <= 100:
            raise InputError(f"The tail is paid over {self.years} years. Give 1 to 100.")


@dataclass(frozen=True, kw_only=True)
class TimedTail(Tail):
    """This tail was set from another age than the last development's, and keeps its own dates.

    The factor `bridge` is paid in the first `start` months, and the rest evenly up to `end`.
    """

    bridge: float
    start: int
    end: int


def stored_tail(record: Mapping[str, Any]) -> Tail:
    """Rebuild a tail from its fields."""
    return TimedTail(**record) if "bridge" in record else Tail(**record)


def share_paid(tail: Tail, months: ArrayLike) -> Floats:
    """Give the share of a tail that is paid so many months after the last development."""
    if not isinstance(tail, TimedTail):
        return np.clip(np.asarray(months) / (12 * tail.years), 0, 1)
    bridged = (tail.bridge - 1) / (tail.factor - 1)
    return np.asarray(np.interp(np.asarray(months), [0, tail.start, tail.end], [0, bridged, 1]))
