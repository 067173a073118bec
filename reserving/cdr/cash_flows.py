"""From cumulative amounts to payments, and to their present value."""

import numpy as np

from reserving.cdr.basis import Basis
from reserving.cdr.predictive import Predictive, future_years, ultimate_cells
from reserving.support.arrays import Floats


class TailSteps:
    """A tail factor as independent lognormal yearly steps, common to all origins."""

    def __init__(self, basis: Basis) -> None:
        tail = basis.tail
        self.years = tail.years if tail else 0
        self.factor = tail.factor if tail else 1.0
        self.log_variance = np.log1p(((tail.se or 0) / tail.factor) ** 2) if tail else 0.0
        self.step_variance = self.log_variance / max(self.years, 1)
        self.expected = np.full(self.years, self.factor ** (1 / max(self.years, 1)))

    def simulate(self, size: int, rng: np.random.Generator) -> Floats:
        noise = rng.standard_normal((size, self.years)) * np.sqrt(self.step_variance)
        return self.expected * np.exp(noise - self.step_variance / 2)

    def known(self, steps: Floats, year: int) -> Floats:
        """What is expected of the steps after `year` years: one is revealed each year."""
        return np.where(np.arange(self.years) < year, steps, self.expected)


class CashFlows:
    """Values the expected amounts of `targets`, the future cells on which the value depends."""

    def __init__(self, predictive: Predictive, basis: Basis) -> None:
        self.triangle = triangle = predictive.triangle
        self.basis, self.tail = basis, TailSteps(basis)
        self.per_year = 12 // triangle.development_months
        self.expected_cells = predictive.expected().mean(axis=0)
        self.last = ultimate_cells(triangle)
        self.open = triangle.future.origin[self.last]
        self.years = max(int(future_years(triangle).max()), self.tail.years)
        """Until nothing is left to learn."""
        ultimate = self.ultimates(self.expected_cells[self.last])

        # Payments by (origin, period) are linear in the cells, the ultimate and the tail.
        self.paid = triangle.latest
        if basis.settlement is None:
            self.payments = self._developed(ultimate)
        else:
            self.payments = self._settled(ultimate * self.tail.factor)
        periods = np.arange(1, self.payments.shape[1] + 1)
        self.times = (periods - (0.5 if basis.timing == "mid" else 0)) / self.per_year
        self.payment_year = -(-periods // self.per_year)
        self.discount = basis.discount(self.times)

        origin, development = triangle.future
        self.cell_weight = np.zeros(len(origin))
        if basis.settlement is None:
            step = development - triangle.age[origin] - 1
            following = np.append(self.discount, 0)[step + 1]
            following[self.last] = 0
            self.cell_weight = (self.discount[step] - following) * triangle.earned[origin]
        self.targets = np.union1d(np.flatnonzero(self.cell_weight), self.last)
        self.expected = self.expected_cells[self.targets]
        self.last_target = np.searchsorted(self.targets, self.last)

    def ultimates(self, last_column: Floats) -> Floats:
        """Every origin's earned amount at the last development, from those of the open ones."""
        shape = (*last_column.shape[:-1], len(self.triangle.origins))
        ultimates = np.broadcast_to(self.triangle.latest, shape).copy()
        ultimates[..., self.open] = last_column * self.triangle.earned[self.open]
        return ultimates

    def value(self, amounts: Floats, steps: Floats | None = None) -> Floats:
        """The present value by origin, from (..., target) amounts and (..., year) tail steps."""
        steps = self.tail.expected if steps is None else steps
        ultimates = self.ultimates(amounts[..., self.last_target])
        if self.basis.settlement is not None:
            owed = ultimates * steps.prod(axis=-1, keepdims=True) - self.paid
            return owed * (self.shares @ self.discount)
        origins = np.eye(len(self.paid))[self.triangle.future.origin[self.targets]]
        value = amounts @ (self.cell_weight[self.targets, None] * origins)
        value[..., self.open] -= self.paid[self.open] * self.discount[0]
        if self.tail.years:
            value += ultimates * (_growth(steps) @ (self.shares @ self.discount).T)
        return value

    def by_year(self, discounted: bool = False) -> Floats:
        """Expected payments in each future year."""
        flows = self.payments.sum(axis=0) * (self.discount if discounted else 1)
        return flows @ np.eye(self.payment_year[-1])[self.payment_year - 1]

    def _developed(self, ultimate: Floats) -> Floats:
        """Increments of the triangle itself, then the tail. `shares` times each tail year."""
        triangle = self.triangle
        origin, development = triangle.future
        remaining = np.bincount(origin, minlength=len(ultimate))
        periods = remaining.max() + self.tail.years * self.per_year
        cumulative = np.full((len(ultimate), periods + 1), ultimate[:, None])
        cumulative[:, 0] = self.paid
        earned = self.expected_cells * triangle.earned[origin]
        cumulative[origin, development - triangle.age[origin]] = earned
        tail_year = (np.arange(periods) - remaining[:, None]) // self.per_year
        self.shares = (tail_year[:, None] == np.arange(self.tail.years)[:, None]) / self.per_year
        return np.diff(cumulative) + ultimate[:, None] * (_growth(self.tail.expected) @ self.shares)

    def _settled(self, ultimate: Floats) -> Floats:
        """The unpaid ultimate, spread by the pattern. `shares` times each origin's reserve."""
        assert self.basis.settlement is not None
        settlement, age = self.basis.settlement, self.triangle.age
        pattern = np.maximum.accumulate(np.clip(settlement.pattern, 0, 1))
        periods = max(len(pattern) - 1 - age.min(), 1)
        reached = pattern[np.minimum(age[:, None] + np.arange(periods + 1), len(pattern) - 1)]
        self.paid = (
            settlement.paid
            if settlement.paid is not None
            else (ultimate * np.minimum(reached[:, 0] / self.triangle.earned, 1))
        )
        shares = np.diff(reached)
        # What is still owed when the pattern has ended is paid in the next period.
        shares[shares.sum(axis=1) <= 0, 0] = 1
        self.shares = shares / shares.sum(axis=1, keepdims=True)
        return (ultimate - self.paid)[:, None] * self.shares


def _growth(steps: Floats) -> Floats:
    """Each tail year's payments, per unit of the amount at the last development."""
    return np.diff(np.cumprod(steps, axis=-1), prepend=1)
