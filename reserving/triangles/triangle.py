"""One immutable, labelled triangle of cumulative amounts."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from reserving.arrays import Flags, Floats, Ints


class Cells(NamedTuple):
    """Positions in a triangle: `amounts[cells]` picks them out."""

    origin: Ints
    development: Ints


@dataclass(frozen=True, eq=False)
class Triangle:
    """Cumulative amounts by origin and development, NaN where unknown."""

    amounts: Floats
    origins: tuple[str, ...]
    developments: tuple[str, ...]
    age: Ints
    """Each origin's column on the valuation diagonal. It runs past the last for closed origins."""
    excluded: Flags
    """Cells that the actuary keeps out of the fit. They still count as paid to date."""
    earned: Floats
    """The share of each origin that is earned at the valuation date."""
    premium: Floats | None = None
    """For the whole origin period, earned or not."""
    expert_reserve: Floats | None = None
    origin_months: int = 12
    development_months: int = 12
    valuation_date: date | None = None
    source: str = "triangle"
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_array(cls, amounts: Floats, premium: Floats | None = None) -> "Triangle":
        """An annual triangle, its future NaN."""
        amounts = np.array(amounts, dtype=float)
        rows, columns = amounts.shape
        diagonal = np.add(*np.nonzero(~np.isnan(amounts))).max()
        return cls(
            amounts,
            origins=tuple(str(i + 1) for i in range(rows)),
            developments=tuple(str(j + 1) for j in range(columns)),
            age=diagonal - np.arange(rows),
            excluded=np.zeros(amounts.shape, dtype=bool),
            earned=np.ones(rows),
            premium=premium,
        )

    @property
    def latest(self) -> Floats:
        """Each origin's amount to date."""
        last = np.minimum(self.age, len(self.developments) - 1)
        return self.amounts[np.arange(len(self.origins)), last]

    @property
    def usable(self) -> Flags:
        """The cells that a lognormal model can fit: known, above zero and not excluded."""
        return (self.amounts > 0) & ~self.excluded

    @property
    def nil(self) -> Flags:
        """Origins with nothing to come: no claims, and no premium or excluded whole."""
        known = ~np.isnan(self.amounts)
        unexposed = (self.excluded | ~known).all(axis=1)
        if self.premium is not None:
            unexposed |= self.premium == 0
        return unexposed & ~(known & (self.amounts != 0)).any(axis=1)

    @property
    def future(self) -> Cells:
        """The cells still to come, diagonal by diagonal, oldest origin first within each."""
        ahead = np.arange(len(self.developments)) - self.age[:, None]
        origin, development = np.nonzero((ahead > 0) & ~self.nil[:, None])
        order = np.argsort(ahead[origin, development], kind="stable")
        return Cells(origin[order], development[order])

    def cell_name(self, origin: int, development: int) -> str:
        return f"origin {self.origins[origin]}, development {self.developments[development]}"
