"""Errors that are MA(1) down each column of a triangle, with holes left out exactly."""

from dataclasses import dataclass

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.triangles import Cells


@dataclass(frozen=True)
class Banded:
    """This holds the two bands of the Cholesky factor of each column's errors over `sigma`.

    Its arrays run over (draw, origin, development).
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

    def spread(self, cells: Cells, among: Ints | slice) -> tuple[Floats, Floats]:
        """Return the variances of the errors in `cells`, and the covariance among some.

        Both are given the errors above those cells.
        """
        origin, development = cells
        above = (origin[:, None] == origin + 1) & (development[:, None] == development)
        sigma = self.sigma[:, 0, development]
        own = self.diagonal[:, origin, development] * sigma
        carried = self.below[:, origin, development] * sigma * above.any(axis=1)
        variance = own**2 + carried**2
        kept = np.arange(len(origin))[among]
        covariance = np.zeros((len(own), len(kept), len(kept)))
        each = np.arange(len(kept))
        covariance[:, each, each] = variance[:, kept]
        lower, upper = np.nonzero(above[kept[:, None], kept])
        shared = carried[:, kept[lower]] * own[:, kept[upper]]
        covariance[:, lower, upper] = covariance[:, upper, lower] = shared
        return variance, covariance
