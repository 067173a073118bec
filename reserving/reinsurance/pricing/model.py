"""What treaties recover under the loss model: exactly where that can be done, or by simulation."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reserving.reinsurance.cession import Cession, cede
from reserving.reinsurance.losses.sources import Source, simulate
from reserving.reinsurance.losses.years import Losses
from reserving.reinsurance.pricing.exact import ExactRecovery, exact_layer
from reserving.reinsurance.programme.structure import kept_by_shares
from reserving.reinsurance.treaties import Treaty
from reserving.support.arrays import Floats

_VAST = 1e100


class ExpectedRecovery(NamedTuple):
    mean: float
    variance: float
    reinstated: float
    method: str
    simulated: float
    error: float
    """Of `simulated`, had the draws been independent."""


class LossModel:
    """This holds the sources, and one set of simulated years that every option shares."""

    def __init__(self, sources: Sequence[Source], frame: Losses, seed: int) -> None:
        self.sources = {source.name: source for source in sources}
        self.moments = {source.name: source.moments() for source in sources}
        self.mean, self.variance = np.sum(list(self.moments.values()), axis=0).tolist()
        self.frame, self.seed = frame, seed
        self.losses = simulate(sources, frame, seed)
        self.gross = self.losses.totals()
        self._exact: dict[str, ExactRecovery | None] = {}

    def shortest_table(self, names: Iterable[str]) -> int | None:
        """Give the years of the shortest year loss table among these sources, if there is one."""
        tables = [self.sources[name].table for name in names]
        return min((table.years for table in tables if table), default=None)

    def distinct_years(self, names: Iterable[str]) -> int:
        """Count the years that an error rests on. Repeating a table's years adds none."""
        return self.shortest_table(names) or self.losses.years

    def expected(
        self, treaties: Sequence[Treaty], cessions: Mapping[str, Cession]
    ) -> dict[str, ExpectedRecovery]:
        found: dict[str, ExpectedRecovery] = {}
        slopes = self._slopes(treaties)
        for treaty in treaties:
            cession = cessions[treaty.name]
            mean, variance = float(cession.recoveries.mean()), float(cession.recoveries.var())
            error = math.sqrt(variance / self.distinct_years(treaty.sources))
            premiums = float(np.mean(cession.reinstated))
            each = ExactRecovery(
                mean, variance + self._missed(slopes[treaty.name]), premiums, "simulation"
            )
            if exact := self._exactly(treaty, treaties):
                timed = treaty.pro_rata != "amount"
                each = exact._replace(reinstated=premiums) if timed else exact
            elif treaty.proportional:
                # A share of what earlier stages leave follows their exact prices.
                before = [found[t.name] for t in treaties if t.stage < treaty.stage]
                left = self.gross.mean() - sum(one.simulated for one in before)
                exactly = max(self.mean - sum(one.mean for one in before), 0.0)
                each = each._replace(mean=mean * exactly / left if left > 0 else 0.0)
            found[treaty.name] = ExpectedRecovery(*each, mean, error)
        return found

    def net_variance(self, treaties: Sequence[Treaty], net: Floats) -> float:
        return float(net.var()) + self._missed(1 - sum(self._slopes(treaties).values()))

    def _exactly(self, treaty: Treaty, treaties: Sequence[Treaty]) -> ExactRecovery | None:
        if (kept := plain_share(treaty, treaties)) is None:
            return None
        scale, sources = kept * treaty.share, [self.sources[name] for name in treaty.sources]
        if treaty.flat:
            mean, variance = np.sum([self.moments[name] for name in treaty.sources], axis=0)
            return ExactRecovery(
                scale * mean, scale**2 * variance if scale else 0.0, 0.0, "integral"
            )
        plain = all(s.is_plain and treaty.risk in (None, s.risk) for s in sources)
        if not (treaty.is_layer and plain and scale):
            return None
        factor = float(treaty.stabilised(self.losses.payments)[0])
        terms = (factor * treaty.limit, factor * treaty.priority, treaty.aad, treaty.aal)
        limit, retention, aad, aal = (term / kept for term in terms)
        key = repr((treaty.sources, limit, retention, aad, aal, treaty.reinstatements))
        if key not in self._exact:
            laws = [(source.count, source.size) for source in sources if source.count]
            self._exact[key] = exact_layer(laws, limit, retention, aad, aal, treaty.reinstatements)
        whole = self._exact[key]
        return whole and whole._replace(mean=scale * whole.mean, variance=scale**2 * whole.variance)

    @cached_property
    def _far_tail(self) -> tuple[Losses, Floats]:
        """Give one vast claim from each source, and the variance past its simulated ones."""
        losses, largest, missed = self.losses, [], []
        for number, source in enumerate(self.sources.values()):
            own = np.flatnonzero(losses.source == number)
            if own.size and not source.size.atoms.size:
                amounts = losses.amount[own]
                largest.append(own[amounts.argmax()])
                short = source.size.moment(2) - amounts @ amounts / own.size
                missed.append(source.claims()[0] * max(float(short), 0.0))
        count = len(largest)
        vast = {"years": max(count, 1), "year": np.arange(count), "amount": np.full(count, _VAST)}
        probe = replace(losses.only(np.array(largest, int)), attritional={}, **vast)  # type: ignore[arg-type]
        return probe, np.array(missed or [0.0])

    def _slopes(self, treaties: Sequence[Treaty]) -> dict[str, Floats]:
        """Give the share of a vast claim that each treaty takes."""
        cessions = cede(treaties, self._far_tail[0])
        return {name: cession.recoveries / _VAST for name, cession in cessions.items()}

    def _missed(self, slopes: Floats | float) -> float:
        reached = np.abs(slopes) > 1e-9
        return float(np.square(slopes)[reached] @ self._far_tail[1][reached])


def plain_share(treaty: Treaty, treaties: Sequence[Treaty]) -> float | None:
    """Give the one share of every loss that reaches a treaty. None if earlier stages do more."""
    earlier = (t for t in treaties if t.stage < treaty.stage and t.share and not t.flat)
    shares = {kept_by_shares(treaties, treaty.stage, source) for source in treaty.sources}
    if len(shares) > 1 or any(set(t.sources) & set(treaty.sources) for t in earlier):
        return None
    return shares.pop()
