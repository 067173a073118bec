"""Where a booked IBNR falls, and the scenarios that would explain it claim by claim."""

from collections.abc import Iterable, Iterator

import numpy as np

from reserving.claims.block import ScenarioBlock
from reserving.claims.ceding.cover import CEDED, Cover
from reserving.claims.history import ClaimHistory
from reserving.claims.result import BookedIbnr, BookedOriginIbnr, Scenario, ScenarioClaim
from reserving.support.arrays import Floats, Ints

NEAREST = 6


def nearest(ibnr: Floats, booked: float) -> Ints:
    return np.argsort(np.abs(ibnr - booked), kind="stable")[:NEAREST]


class Explainer:
    """An explainer sees the blocks pass, and keeps the scenarios nearest to each booked IBNR."""

    def __init__(self, history: ClaimHistory, cover: Cover, booked: dict[int, float]) -> None:
        self._history, self._cover, self._booked = history, cover, booked
        self._today = cover.split_listed(history, history.incurred)[..., -1]
        self._incurred = cover.ledger(history, history.incurred)[CEDED, :, -1]
        self._kept: dict[int, list[tuple[float, int, Floats, Floats]]] = {o: [] for o in booked}

    def watching(self, blocks: Iterable[ScenarioBlock]) -> Iterator[ScenarioBlock]:
        passed = 0
        for block in blocks:
            count = block.known.shape[1]
            cost = self._cover.views(block.path[:, :, -1])[CEDED]
            for origin, amount in self._booked.items():
                ibnr, kept = cost[origin] - self._incurred[origin], self._kept[origin]
                for place in nearest(ibnr, amount).tolist():
                    known, new = self._parts(block, origin, place)
                    kept.append((float(ibnr[place]), passed + place + 1, known, new))
                order = nearest(np.array([each[0] for each in kept]), amount)
                self._kept[origin] = [kept[place] for place in order]
            passed += count
            yield block

    def _parts(self, block: ScenarioBlock, origin: int, place: int) -> tuple[Floats, Floats]:
        """Give the parts of an origin's known claims in one scenario, and then of its new ones."""
        count = block.known.shape[1]
        known = np.flatnonzero(self._history.owner == origin) * count + place
        new = np.flatnonzero(block.new_group == origin * count + place)
        amounts = np.append(block.known.take(known), block.new[new])
        claims = np.append(known, block.known.size + new)
        factors = None if block.factors is None else block.factors[:, claims]
        parts = self._cover.split(amounts, np.full(len(amounts), origin), factors)
        return parts[:, : len(known)], parts[:, len(known) :]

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
        cover, own = self._cover, self._history.owner == origin
        names = [*self._history.names[own].tolist(), *[None] * new.shape[1]]
        before, after = np.hstack([self._today[:, own], 0 * new]), np.hstack([known, new])
        changes = cover.weights[:, origin] @ (after - before)
        totals = np.zeros((cover.parts, len(self._incurred)))
        totals[:, origin] = known.sum(axis=1)
        ibner = float(cover.views(totals)[CEDED, origin] - self._incurred[origin])
        claims = (
            ScenarioClaim(
                claim=names[k],
                gross_incurred=before[0, k],
                gross_ultimate=after[0, k],
                ibnr=changes[k],
            )
            for k in np.argsort(-np.abs(changes), kind="stable")[: np.count_nonzero(changes)]
        )
        return Scenario(
            number=number,
            ibnr=ibnr,
            ibner=ibner,
            ibnyr=ibnr - ibner,
            annual_terms=ibnr - changes.sum() if cover.has_annual_terms else 0.0,
            claims=tuple(claims),
        )
