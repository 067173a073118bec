"""Where a booked IBNR falls, and the scenarios that would explain it claim by claim."""

from collections.abc import Iterable, Iterator

import numpy as np

from reserving.claims.block import ScenarioBlock
from reserving.claims.history import ClaimHistory
from reserving.claims.layer import ClaimsLayer
from reserving.claims.result import BookedIbnr, BookedOriginIbnr, Scenario, ScenarioClaim
from reserving.claims.scenarios import CEDED, ledger
from reserving.support.arrays import Floats, Ints

NEAREST = 6


def nearest(ibnr: Floats, booked: float) -> Ints:
    return np.argsort(np.abs(ibnr - booked), kind="stable")[:NEAREST]


class Explainer:
    """An explainer sees the blocks pass, and keeps the scenarios nearest to each booked IBNR."""

    def __init__(self, history: ClaimHistory, layer: ClaimsLayer, booked: dict[int, float]) -> None:
        self._history, self._layer, self._booked = history, layer, booked
        self._incurred = ledger(history, layer, history.incurred[:, -1])[CEDED]
        self._kept: dict[int, list[tuple[float, int, Floats, Floats]]] = {o: [] for o in booked}

    def watching(self, blocks: Iterable[ScenarioBlock]) -> Iterator[ScenarioBlock]:
        passed = 0
        for block in blocks:
            count = block.known.shape[1]
            for origin, amount in self._booked.items():
                ibnr = self._layer.annual(block.path[1, origin, -1]) - self._incurred[origin]
                kept = self._kept[origin]
                for place in nearest(ibnr, amount).tolist():
                    known = block.known[self._history.owner == origin, place]
                    new = block.new[block.new_group == origin * count + place]
                    kept.append((float(ibnr[place]), passed + place + 1, known, new))
                order = nearest(np.array([each[0] for each in kept]), amount)
                self._kept[origin] = [kept[place] for place in order]
            passed += count
            yield block

    def booked(self, cost: Floats) -> BookedIbnr:
        """Place each booked IBNR among the scenarios.

        `cost` is the layer's, by origin and scenario.
        """
        ibnr, total = cost - self._incurred[:, None], sum(self._booked.values())

        def percentile(simulated: Floats, amount: float) -> float:
            # A scenario in which nothing changes is at a booked 0, whatever the rounding.
            return 100 * float(np.mean(simulated <= amount + 1e-9 * self._history.threshold))

        origins = (
            BookedOriginIbnr(
                origin=str(self._history.origins[origin]),
                amount=amount,
                percentile=percentile(ibnr[origin], amount),
                nearest=tuple(self._scenario(origin, *each) for each in self._kept[origin]),
            )
            for origin, amount in self._booked.items()
        )
        whole = percentile(ibnr[list(self._booked)].sum(axis=0), total)
        return BookedIbnr(amount=total, percentile=whole, origins=tuple(origins))

    def _scenario(
        self, origin: int, ibnr: float, number: int, known: Floats, new: Floats
    ) -> Scenario:
        layer, own = self._layer, self._history.owner == origin
        names = [*self._history.names[own].tolist(), *[None] * len(new)]
        before, after = np.append(self._history.incurred[own, -1], 0 * new), np.append(known, new)
        changes = layer.share * (layer.each(after) - layer.each(before))
        ibner = float(layer.annual(layer.each(known).sum())) - self._incurred[origin]
        claims = (
            ScenarioClaim(
                claim=names[k], gross_incurred=before[k], gross_ultimate=after[k], ibnr=changes[k]
            )
            for k in np.argsort(-np.abs(changes), kind="stable")[: np.count_nonzero(changes)]
        )
        return Scenario(
            number=number,
            ibnr=ibnr,
            ibner=ibner,
            ibnyr=ibnr - ibner,
            annual_terms=ibnr - changes.sum() if layer.has_annual_terms else 0.0,
            claims=tuple(claims),
        )
