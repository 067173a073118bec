"""Errors that are MA(1) down each column of a triangle, with holes left out exactly."""

from dataclasses import dataclass

import numpy as np

from reserving.support.arrays import Flags, Floats
from reserving.triangles import Cells


@dataclass(frozen=True)
class Banded:
    """Per draw and column, the two bands of the Cholesky factor of the errors over `sigma`.

    Arrays run over (draw, origin, development).
    """

    diagonal: Floats
    below: Floats
    sigma: Floats

    @classmethod
    def moving_average(cls, rho: Floats, sigma: Floats, present: Flags) -> "Banded":
        diagonal, below = np.ones((len(rho), *present.shape)), np.zeros((len(rho), *present.shape))
        for row in range(1, len(present)):
            below[:, row] = rho[:, None] / diagonal[:, row - 1] * (present[row - 1] & present[row])
            diagonal[:, row] = np.sqrt(1 + rho[:, None] ** 2 - below[:, row] ** 2)
        return cls(diagonal, below, sigma[:, None, :])

    def whiten(self, values: Floats) -> Floats:
        """Make the errors of (draw, origin, development, anything) independent, of SD `sigma`."""
        white = values.copy()
        for row in range(1, values.shape[1]):
            white[:, row] -= self.below[:, row, :, None] * white[:, row - 1]
            white[:, row] /= self.diagonal[:, row, :, None]
        return white

    def add_covariance(self, covariance: Floats, cells: Cells) -> None:
        """Add the covariance of the errors in `cells`, given those above them."""
        origin, development = cells
        index = np.arange(len(origin))
        position = np.full(self.diagonal.shape[1:], -1)
        position[cells] = index
        above = np.where(origin > 0, position[origin - 1, development], -1)
        paired = above >= 0
        sigma = self.sigma[:, 0, development]
        own = self.diagonal[:, origin, development] * sigma
        carried = self.below[:, origin, development] * sigma * paired
        covariance[:, index, index] += own**2 + carried**2
        shared = (carried * own[:, above])[:, paired]
        covariance[:, index[paired], above[paired]] += shared
        covariance[:, above[paired], index[paired]] += shared
