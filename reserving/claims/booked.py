"""Where a booked IBNR falls, and the scenarios that would explain it claim by claim."""

from collections.abc import Iterable, Iterator

import numpy as np

from reserving.claims.block import Block
from reserving.claims.cover import Cover
from reserving.claims.history import History
from reserving.claims.result import Booked, BookedOrigin, Scenario, ScenarioClaim
from reserving.claims.scenarios import CEDED, ledger
from reserving.support.arrays import Floats, Ints

NEAREST = 6


def nearest(ibnr: Floats, booked: float) -> Ints:
    return np.argsort(np.abs(ibnr - booked), kind="stable")[:NEAREST]


class Explainer:
    """Looks at blocks as they pass, and keeps only the nearest scenarios so far."""

    def __init__(self, history: History, cover: Cover, booked: dict[int, float]) -> None:
        self._history, self._cover, self._booked = history, cover, booked
        self._incurred = ledger(history, cover, history.incurred[:, -1])[CEDED]
        self._kept: dict[int, list[tuple[float, int, Floats, Floats]]] = {o: [] for o in booked}

    def watching(self, blocks: Iterable[Block]) -> Iterator[Block]:
        passed = 0
        for block in blocks:
            count = block.known.shape[1]
            for origin, amount in self._booked.items():
                ibnr = self._cover.annual(block.path[1, origin, -1]) - self._incurred[origin]
                kept = self._kept[origin]
                for place in nearest(ibnr, amount).tolist():
                    known = block.known[self._history.owner == origin, place]
                    new = block.new[block.new_group == origin * count + place]
                    kept.append((float(ibnr[place]), passed + place + 1, known, new))
                order = nearest(np.array([each[0] for each in kept]), amount)
                self._kept[origin] = [kept[place] for place in order]
            passed += count
            yield block

    def booked(self, cost: Floats) -> Booked:
        """`cost` is the layer's, by origin and scenario."""
        ibnr, total = cost - self._incurred[:, None], sum(self._booked.values())

        def percentile(simulated: Floats, amount: float) -> float:
            # A scenario in which nothing changes is at a booked 0, whatever the rounding.
            return 100 * float(np.mean(simulated <= amount + 1e-9 * self._history.threshold))

        origins = (
            BookedOrigin(
                origin=str(self._history.origins[origin]),
                amount=amount,
                percentile=percentile(ibnr[origin], amount),
                nearest=tuple(self._scenario(origin, *each) for each in self._kept[origin]),
            )
            for origin, amount in self._booked.items()
        )
        whole = percentile(ibnr[list(self._booked)].sum(axis=0), total)
        return Booked(amount=total, percentile=whole, origins=tuple(origins))

    def _scenario(
        self, origin: int, ibnr: float, number: int, known: Floats, new: Floats
    ) -> Scenario:
        cover, own = self._cover, self._history.owner == origin
        names = [*self._history.names[own].tolist(), *[None] * len(new)]
        before, after = np.append(self._history.incurred[own, -1], 0 * new), np.append(known, new)
        changes = cover.share * (cover.each(after) - cover.each(before))
        ibner = float(cover.annual(cover.each(known).sum())) - self._incurred[origin]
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
            annual_terms=(ibnr - changes.sum()) * cover.has_annual_terms,
            claims=tuple(claims),
        )
