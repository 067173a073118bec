"""The formulas of the chain ladder and of the methods that lean on an expected loss."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reserving.classical.projection import Projection
from reserving.support.arrays import Floats
from reserving.triangles import Triangle


@dataclass(frozen=True)
class Formulas:
    """Each formula gives the amounts still to come by origin, on one set of factors."""

    triangle: Triangle
    projection: Projection
    tail: float = 1.0
    tail_left: Floats | float = 1.0
    """The factor that each origin has still to take beyond the last development."""

    def chain_ladder(self) -> Floats:
        projection = self.projection
        return projection.earned * projection.amounts[:, -1] * self.tail_left - projection.latest

    def bornhuetter_ferguson(self, expected: Floats) -> Floats:
        return expected * self._to_come

    def benktander(self, expected: Floats) -> Floats:
        again = self.projection.latest + expected * (1 - self._to_date)
        return again * self._to_come

    def cape_cod_loss_ratio(self, premium: Floats) -> float | None:
        """Give the claims to date over the earned premium that they have used up, if any."""
        counted = ~(self.triangle.excluded | np.isnan(self.triangle.amounts)).all(axis=1)
        used_up = (premium * self._to_date)[counted].sum()
        return float(self.projection.latest[counted].sum() / used_up) if used_up else None

    def without_factor(self, premium: Floats) -> list[str]:
        """List the origins that have premium, and no factor to ultimate above zero."""
        lacking = (premium > 0) & ~(self._to_last > 0)
        return [self.triangle.origins[row] for row in np.flatnonzero(lacking)]

    @cached_property
    def _to_last(self) -> Floats:
        factors = self.projection.factors
        steps = np.append(np.where(factors.estimated, factors.factor, np.nan), 1)
        return self.triangle.earned * np.cumprod(steps[::-1])[::-1][self.projection.column]

    @cached_property
    def _to_date(self) -> Floats:
        """The share of the earned ultimate that is reached. A used-up tail is not counted."""
        return 1 / (np.where(self._to_last > 0, self._to_last, 1) * self.tail)

    @cached_property
    def _to_come(self) -> Floats:
        return self.tail_left / self.tail - self._to_date
