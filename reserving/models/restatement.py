"""From the amounts that a model forecasts to the amounts that the ledger will show.

They differ in two cases. An excluded latest cell is unknown to the model, but its money is paid:
the ledger goes on from there by the model's increments. And a model fitted in today's money needs
future inflation put back. Both are linear in the amounts. The result is taken as the lognormal
with that exact mean and variance, and the correlations of first order.
"""

from typing import Any, NamedTuple

import numpy as np

from reserving.models.future import Future
from reserving.support.arrays import Floats, Ints
from reserving.triangles import Cells, Triangle

# Where recoveries would take an amount below zero, a lognormal stops at this share of the model's.
_FLOOR = 0.01


class Forecast(NamedTuple):
    """A forecast is each draw's joint normal law of the logs of the entries of `Model.future`."""

    mean: Floats
    covariance: Floats


def _latest(triangle: Triangle, paired: bool) -> Floats:
    """Return the latest amounts by (origin, triangle)."""
    both = [triangle, triangle.companion] if paired else [triangle]
    return np.column_stack([one.latest for one in both if one is not None])


class Restatement:
    """A restatement turns the model's forecast into that of the ledger's amounts.

    `real` is the triangle as it was fitted, `levels` holds each cell's price level, and `sd` is
    the SD of the yearly shock to those prices.
    """

    def __init__(
        self, triangle: Triangle, future: Future, real: Triangle, levels: Floats, sd: float
    ) -> None:
        self.triangle, self.future, self.sd = triangle, future, sd
        paired = len(future.companion) > 0
        origin, development = triangle.future
        self.booked, self.real = _latest(triangle, paired), _latest(real, paired)
        self.level = levels[origin, development]
        opened = np.unique(origin)
        doubted = triangle.excluded[opened, triangle.age[opened]]
        doubted &= (self.booked[opened] > 0).all(axis=1)
        self.doubted, self.trusted = opened[doubted], opened[~doubted]
        """The open origins whose latest cell is excluded, and the others."""
        self.cells = Cells(
            np.append(origin, self.doubted), np.append(development, triangle.age[self.doubted])
        )
        """The cells that the model must forecast. A pair gives paid, then incurred, for each."""
        self.plain = len(self.doubted) == 0 and sd == 0 and bool((levels == 1).all())
        """Whether there is nothing to restate."""

        self.row = np.zeros(levels.shape, dtype=int)
        self.row[self.cells] = np.arange(len(self.cells.origin))
        trusted_rows = len(self.cells.origin) + np.arange(len(self.trusted))
        self.row[self.trusted, triangle.age[self.trusted]] = trusted_rows

    def apply(self, law: Forecast) -> Forecast:
        if self.plain:
            return law
        future, count = self.future, law.mean.shape[1]
        linear, constant = self._map()
        known, linear = linear[:, count:], linear[:, :count]
        amounts = np.exp(law.mean + np.diagonal(law.covariance, 0, 1, 2) / 2)
        expected = amounts @ linear.T + known @ self.real[self.trusted].ravel() + constant
        expected = np.maximum(expected, _FLOOR * amounts[:, : expected.shape[1]])
        scale = amounts[:, None] * amounts[..., None]

        places = np.sort(np.append(future.own, future.companion))
        index = np.setdiff1d(np.arange(len(future)), places)
        means = np.ones((len(amounts), len(future)))
        means[:, places] = expected
        shocks = np.zeros((*means.shape, len(index)))
        shocks[:, index] = np.tri(len(index))
        shocks[:, places] = self._unpaid(expected, len(index))
        covariance = self.sd**2 * shocks @ shocks.mT
        variance = np.diagonal(covariance, 0, 1, 2).copy()
        exact = _between(linear, scale * np.expm1(law.covariance))
        variance[:, places] += np.diagonal(exact, 0, 1, 2)
        variance = np.log1p(variance / means**2)
        covariance[:, places[:, None], places] += _between(linear, scale * law.covariance)
        stretch = np.sqrt(variance / np.diagonal(covariance, 0, 1, 2))
        covariance *= stretch[:, None] * stretch[..., None]
        return Forecast(np.log(means) - variance / 2, covariance)

    def _map(self) -> tuple[Any, Floats]:
        """Return the matrix and the constant that give the ledger's future amounts.

        The matrix acts on the amounts of `cells`, followed by the trusted latest amounts.
        """
        from scipy import sparse

        origin, development = self.triangle.future
        rows = sparse.eye_array(self.row.max() + 1, format="csr")

        def moved_since(start: Ints) -> Any:
            moved = rows[: len(origin)] - rows[self.row[origin, start]]
            return sparse.diags_array(self.level) @ moved

        so_far = (origin[:, None] == origin) & (development[:, None] >= development)
        paid = sparse.csr_array(so_far * 1.0) @ moved_since(development - 1)
        booked = self.booked[origin]
        if booked.shape[1] == 1:
            return paid, booked.ravel()
        # Incurred is paid plus the case reserve, at the prices of its date.
        case = moved_since(self.triangle.age[origin])
        linear = sparse.kron(paid, [[1, 0], [1, 0]]) + sparse.kron(case, [[0, 0], [-1, 1]])
        constant = booked[:, :1] + self.level[:, None] * (booked - booked[:, :1])
        return sparse.csr_array(linear), constant.ravel()

    def _unpaid(self, expected: Floats, years: int) -> Floats:
        """Return the part not yet paid when each year's shock comes, by (draw, amount, year)."""
        triangle, width = self.triangle, self.booked.shape[1]
        origin, development = (np.repeat(along, width)[:, None] for along in triangle.future)
        reached = triangle.age[origin] + np.arange(years) * (12 // triangle.development_months)
        latest = self.booked[np.append(self.doubted, self.trusted), 0]
        paid = np.hstack([expected[:, ::width], np.tile(latest, (len(expected), 1))])
        before = paid[:, self.row[origin, np.minimum(reached, development)]]
        return (expected[..., None] - before) * (reached < development)


def _between(linear: Any, covariance: Floats) -> Floats:
    """Compute `linear @ covariance @ linear.T` for each draw."""
    for _ in range(2):
        flat = covariance.reshape(-1, covariance.shape[2]) @ linear.T
        covariance = flat.reshape(*covariance.shape[:2], -1).mT
    return covariance
