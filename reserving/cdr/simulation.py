"""All that is simulated for a valuation. No curve enters it, so a new curve simulates nothing."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np

from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.later_years import Follower, YearOfNews
from reserving.cdr.one_year import NextYear, OneYear
from reserving.cdr.paths import Paths
from reserving.cdr.predictive import Predictive
from reserving.cdr.reserves import Reserves
from reserving.cdr.run_off import RunOff, run_off
from reserving.cdr.sample import Sample
from reserving.support.arrays import Floats
from reserving.support.cores import cancelled_by, serial_blas
from reserving.support.progress import Progress, silent
from reserving.support.seeds import Stream, generator
from reserving.support.weighted import ranks

METHOD = 3
"""This is part of a stored simulation's key. Raise it if the same inputs give new arrays."""


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """A simulation holds next year's scenarios and the paths of the run-off.

    It depends on the fit, the number of scenarios, the confidence and the basis, but not the curve.
    """

    batch_cells: Floats
    """The expected amounts, by (batch of draws, entry of `model.future`)."""
    next_year: NextYear
    later_years: tuple[YearOfNews, ...]
    outcomes: Floats
    """All the future payments, by (path, period)."""
    weights: Floats

    @classmethod
    @serial_blas()
    def run(
        cls,
        predictive: Predictive,
        flows: CashFlows,
        ultimate: Reserves,
        next_year: NextYear,
        progress: Progress = silent,
    ) -> "Simulation":
        """Simulate the run-off after next year. Each future year is one step of `progress`."""
        progress("Simulating the run-off", total=flows.years)
        rng = generator(predictive.seed, Stream.RUN_OFF)
        with cancelled_by(progress):
            paths = Paths.simulate(predictive, flows, ultimate, next_year.effective_size, rng)
            follower, weights = Follower(predictive, flows, paths, rng), paths.weight.ravel()
            outcomes = _matched(follower.outcomes(), weights, ultimate)
            later_years = []
            for year in follower.years():
                later_years.append(year)
                progress.reach(year.start + 1)
        progress.reach(flows.years)
        return cls(predictive.batch_cells, next_year, tuple(later_years), outcomes, weights)

    def one_year(self, flows: CashFlows, override: str | None = None) -> OneYear:
        return self.next_year.value(flows, override)

    @serial_blas()
    def run_off(self, flows: CashFlows, first: OneYear) -> RunOff:
        return run_off(self.later_years, flows, first)

    @serial_blas()
    def ultimate(self, flows: CashFlows, override: str | None = None) -> Sample:
        """Return the distribution of the present value of all the origins' payments."""
        return Sample(("all",), self.outcomes @ flows.discount[:, None], self.weights, override)

    def to_bytes(self) -> bytes:
        """Store the simulation as plain arrays, in NumPy's `.npz` format."""
        arrays: dict[str, Any] = {name: getattr(self, name) for name in _OWN}
        arrays |= {f"next.{name}": value for name, value in vars(self.next_year).items()}
        for number, year in enumerate(self.later_years):
            arrays |= {f"{number}.{name}": value for name, value in year._asdict().items()}
        content = io.BytesIO()
        np.savez(content, **arrays)
        return content.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Simulation":
        """Read what `to_bytes` wrote. The caller must check that the bytes are undamaged."""
        groups: dict[str, dict[str, Any]] = {}
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            for key, value in arrays.items():
                group, _, name = key.rpartition(".")
                groups.setdefault(group, {})[name] = value if value.ndim else value.item()
        own, next_year = groups.pop(""), NextYear(**groups.pop("next"))
        return cls(
            **own, next_year=next_year, later_years=tuple(YearOfNews(**g) for g in groups.values())
        )


_OWN = ("batch_cells", "outcomes", "weights")


def _matched(payments: Floats, weights: Floats, ultimate: Reserves) -> Floats:
    """Move each path's total to the same rank of `ultimate`, which rests on every draw."""
    total = payments.sum(axis=1)
    order = np.argsort(total)
    gap = np.empty_like(total)
    gap[order] = ultimate.quantiles(ranks(weights[order])) - total[order]
    apart = total - weights @ total
    # A period takes the share of the gap that it has in the total's variance.
    shares = (weights * apart) @ (payments - weights @ payments)
    return payments + np.outer(gap, shares / shares.sum())
