"""From cumulative amounts to payments, and to their present value."""

from typing import NamedTuple

import numpy as np

from reserving.cdr.basis import Basis
from reserving.cdr.predictive import Predictive
from reserving.classical.part_year.curve import earned_by_column
from reserving.classical.tails import tail_progress
from reserving.models import Model
from reserving.support.arrays import Floats


class TailSteps:
    """The tail factor is split into independent lognormal yearly steps, which all origins share."""

    def __init__(self, basis: Basis) -> None:
        tail = basis.tail
        self.years = tail.years if tail else 0
        self.factor = tail.factor if tail else 1.0
        self.log_variance = np.log1p(((tail.se or 0) / tail.factor) ** 2) if tail else 0.0
        self.step_variance = self.log_variance / max(self.years, 1)
        self.expected = np.full(self.years, self.factor ** (1 / max(self.years, 1)))

    def simulate(self, size: int, rng: np.random.Generator) -> Floats:
        """Simulate the steps, by (scenario, year)."""
        noise = rng.standard_normal((size, self.years)) * np.sqrt(self.step_variance)
        return self.expected * np.exp(noise - self.step_variance / 2)

    def known(self, steps: Floats, year: int) -> Floats:
        """Return the steps as they are expected after `year` years. Each year reveals one."""
        return np.where(np.arange(self.years) < year, steps, self.expected)


class Expected(NamedTuple):
    """This is all that cash flows need of a fit, for when its posterior is not at hand."""

    model: Model
    cells: Floats
    """The expected amounts by (row, entry of `model.future`). The rows are equally likely."""

    def expected(self) -> Floats:
        return self.cells


class CashFlows:
    """Cash flows turn amounts, by entry of `model.future`, into payments and present values.

    An origin pays the increments of its own cells, and then whatever is left of its ultimate, in
    its `shares`. Under a settlement no cell is a payment, so `shares` spread the whole reserve.
    """

    def __init__(self, source: Predictive | Expected, basis: Basis) -> None:
        model, future = source.model, source.model.future
        self.triangle = triangle = model.triangle
        self.basis, self.tail = basis, TailSteps(basis)
        self.per_year = 12 // triangle.development_months
        self.expected = source.expected().mean(axis=0)
        self._own = self.expected[future.own]
        self.last = future.ultimate
        self.open = future.origin[self.last]
        self.years = max(int(future.year.max()), self.tail.years)
        """The number of years until nothing is left to learn."""
        kept = np.ones(len(triangle.origins)) if basis.retained is None else basis.retained
        self.earned = triangle.earned * kept
        """The share of each origin's ultimate that is reserved."""
        self.earned_cells = earned_by_column(triangle)
        """The share of each future cell that is from accidents up to the valuation date."""
        reaching = triangle.companion if model.paired else triangle
        assert reaching is not None
        self._latest = reaching.latest * kept
        self.tail_left = (
            1 - tail_progress(triangle, basis.tail) if basis.tail else np.zeros(len(kept))
        )
        """The share of its tail that each origin has yet to go through."""
        self.ultimate = self.with_tail(self.ultimates(self.expected[self.last]))
        """The expected ultimate of each origin, with its tail."""
        self.paid = self._paid(kept)

        self.shares = basis.shares(triangle, model.paired)
        periods = np.arange(1, self.shares.shape[1] + 1)
        self.times = (periods - (0.5 if basis.timing == "mid" else 0)) / self.per_year
        self.payment_year = -(-periods // self.per_year)
        self.discount = basis.discount(self.times)

        # Payments are linear in the cells and the ultimates.
        self._origins = np.eye(len(kept))[future.origin]
        self._of_cells = np.zeros((len(future), len(periods)))
        self._of_paid = -self.paid[:, None] * self.shares
        if basis.settlement is None:
            origin, development = triangle.future
            period = np.eye(len(periods) + 1, len(periods))
            step = development - triangle.age[origin]
            ends = (development == len(triangle.developments) - 1)[:, None]
            following = np.where(ends, self.shares[origin], period[step])
            reserved = self.earned_cells[origin, development] * kept[origin]
            self._of_cells[future.own] = (period[step - 1] - following) * reserved[:, None]
            self._of_paid[self.open] = -self.paid[self.open, None] * period[0]
        self.payments = (
            self._origins.T @ (self.expected[:, None] * self._of_cells)
            + self.ultimate[:, None] * self.shares
            + self._of_paid
        )
        """The expected payments, by (origin, period)."""
        self._cell_values = (self._of_cells @ self.discount)[:, None] * self._origins

    @property
    def next_year(self) -> Floats:
        """The expected movement of each origin of the triangle over the next twelve months."""
        origin, development = self.triangle.future
        age = self.triangle.age[origin]
        ends = development == np.minimum(age + self.per_year, len(self.triangle.developments) - 1)
        moved, moving = np.zeros(len(self.paid)), origin[ends]
        moved[moving] = (
            self._own[ends] * self.earned_cells[moving, development[ends]]
            - self.triangle.latest[moving]
        )
        return moved

    def ultimates(self, last_column: Floats) -> Floats:
        """Return every origin's earned amount at the last development, given the open ones'."""
        shape = (*last_column.shape[:-1], len(self.triangle.origins))
        ultimates = np.broadcast_to(self._latest, shape).copy()
        ultimates[..., self.open] = last_column * self.earned[self.open]
        return ultimates

    def with_tail(self, ultimates: Floats, steps: Floats | None = None) -> Floats:
        """Grow amounts at the last development, by (..., origin), through the tail.

        `steps` runs over (..., year). Without it, the expected tail factor applies.
        """
        factor = self.tail.factor if steps is None else steps.prod(axis=-1, keepdims=True)
        return ultimates * (1 + (factor - 1) * self.tail_left)

    def value(self, amounts: Floats, steps: Floats | None = None) -> Floats:
        """Return present values by origin, from (..., entry) amounts and (..., year) steps."""
        ultimates = self.with_tail(self.ultimates(amounts[..., self.last]), steps)
        rest = ultimates * (self.shares @ self.discount) + self._of_paid @ self.discount
        return amounts @ self._cell_values + rest

    def by_period(self, amounts: Floats, steps: Floats | None = None) -> Floats:
        """Return the undiscounted payments of all origins together, by (..., period)."""
        ultimates = self.with_tail(self.ultimates(amounts[..., self.last]), steps)
        return amounts @ self._of_cells + ultimates @ self.shares + self._of_paid.sum(axis=0)

    def by_year(self, discounted: bool = False) -> Floats:
        """Return the expected payments in each future year."""
        flows = self.payments.sum(axis=0) * (self.discount if discounted else 1)
        return flows @ np.eye(self.payment_year[-1])[self.payment_year - 1]

    def _paid(self, kept: Floats) -> Floats:
        """Return each origin's amount paid to date, from which its reserve is measured."""
        triangle, settlement = self.triangle, self.basis.settlement
        if settlement is None:
            return triangle.latest * kept
        if settlement.paid is not None:
            return settlement.paid * kept
        return self.ultimate * np.minimum(settlement.reached(triangle.age) / triangle.earned, 1)
