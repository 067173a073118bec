"""The basis of a valuation: discounting, the tail, and how incurred amounts get paid."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from reserving.classical import chain_ladder
from reserving.options.valuing import Timing
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.tail import Tail


class Discounting(Protocol):
    def discount(self, times: Floats) -> Floats: ...


@dataclass(frozen=True)
class Settlement:
    """How the ultimate of an incurred triangle gets paid."""

    pattern: Floats
    """The cumulative share paid, by development."""
    paid: Floats | None = None
    """Paid to date, by origin. None infers it from the pattern."""

    @classmethod
    def from_paid(
        cls, paid: Triangle, incurred: Triangle, pattern: Floats | None = None
    ) -> "Settlement":
        """From the paid triangle, with its chain-ladder pattern unless one is given."""
        if paid.origins != incurred.origins or (paid.age != incurred.age).any():
            raise InputError(
                f"{paid.source} does not match {incurred.source}: the paid triangle needs the "
                "same origins, grain and valuation date as the incurred one."
            )
        if pattern is None:
            growth = np.cumprod([1, *chain_ladder(paid).classical.factors])
            pattern = growth / growth[-1]
        return cls(pattern, paid.latest)


@dataclass(frozen=True)
class Basis:
    curve: Discounting | None = None
    timing: Timing = "mid"
    tail: Tail | None = None
    settlement: Settlement | None = None

    def discount(self, times: Floats) -> Floats:
        return np.ones(np.shape(times)) if self.curve is None else self.curve.discount(times)
