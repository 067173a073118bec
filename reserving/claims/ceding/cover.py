"""A cover applies every origin's treaties to claims, and to the origins' totals.

A claim is first split into parts, along a new first axis: the whole claim, and its loss to each
slot of layers. Parts add up over claims. An origin's totals then give its views: gross, ceded, net,
the reinstatement premiums, each slot's recoveries, and each slot's reinstatement premiums.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from reserving.claims.ceding.slots import InForce, Slot
from reserving.claims.ceding.stabilising import past_factors
from reserving.claims.history import ClaimHistory
from reserving.reinsurance.layers import layer
from reserving.support.arrays import Floats, Ints

GROSS, CEDED, NET, PREMIUMS, FIRST_SLOT = range(5)


class _Part(NamedTuple):
    slot: int
    is_deflated: bool
    """The loss over its index clause's factor, by which the reinstated limit is known."""


@dataclass(frozen=True, eq=False)
class Cover:
    slots: tuple[Slot, ...]
    """In order of stage."""
    indices: Floats
    """Each index clause's index over that of the origin, by clause, origin and age."""
    usual_factors: Floats
    """By clause and origin. They stand in for a claim's own where its payments are not followed."""

    @classmethod
    def of(
        cls,
        treaties: Sequence[Mapping[int, InForce]],
        history: ClaimHistory,
        prices: Floats | None = None,
    ) -> Self:
        """Pack treaties, each given by origin. `prices` is the index by origin and age."""
        clauses: dict[tuple[str, float], Floats] = {}
        packed: list[tuple[tuple[int, bool, int | None], dict[int, InForce]]] = []
        for by_origin in filter(None, treaties):
            treaty, clause = next(iter(by_origin.values())).treaty, None
            if treaty.stabilisation and prices is not None:
                key = treaty.stabilisation, treaty.franchise
                clauses.setdefault(key, treaty.deflators(prices))
                clause = list(clauses).index(key)
            kind = treaty.stage, treaty.is_layer, clause
            free = (held for its, held in packed if its == kind and not held.keys() & by_origin)
            if (held := next(free, None)) is None:
                packed.append((kind, held := {}))
            held.update(by_origin)
        packed.sort(key=lambda each: each[0][0])
        count = len(history.origins)
        slots = tuple(Slot.of(held, count, kind[2]) for kind, held in packed)
        if not clauses:
            return cls(slots, np.ones((0, count, 1)), np.ones((0, count)))
        indices = np.array(list(clauses.values()))
        return cls(slots, indices, indices[:, np.arange(count), _usual_ages(history)])

    def first(self, origins: int) -> Self:
        """Give the cover of the oldest origins."""
        return replace(
            self,
            slots=tuple(slot.among(slice(origins)) for slot in self.slots),
            indices=self.indices[:, :origins],
            usual_factors=self.usual_factors[:, :origins],
        )

    @property
    def is_stabilised(self) -> bool:
        return len(self.indices) > 0

    @property
    def has_annual_terms(self) -> bool:
        return any(slot.has_annual_terms for slot in self.slots)

    @cached_property
    def retentions(self) -> Floats:
        """Each origin's lowest retention on the gross claim. It is infinite if it has no layer."""
        none = np.full(self.indices.shape[1], np.inf)
        return np.min([none, *(slot.retention for slot in self.slots)], axis=0)

    @property
    def retention(self) -> float:
        """The lowest retention of the latest origin that has a layer, or else 0."""
        return float(np.append(0, self.retentions[np.isfinite(self.retentions)])[-1])

    @cached_property
    def _parts(self) -> list[_Part]:
        """Every part but the whole claim."""
        layers = [(k, slot) for k, slot in enumerate(self.slots) if slot.is_layer]
        deflated = [k for k, slot in layers if slot.clause is not None and slot.is_reinstated]
        return [*(_Part(k, False) for k, _ in layers), *(_Part(k, True) for k in deflated)]

    @property
    def parts(self) -> int:
        return 1 + len(self._parts)

    def bounds(self) -> tuple[Floats, Floats]:
        """Give each part's limit and retention by origin, with the usual factors."""
        origins = self.indices.shape[1]
        limits, retentions = [np.full(origins, np.inf)], [np.zeros(origins)]
        for slot in (self.slots[part.slot] for part in self._parts):
            factor = 1.0 if slot.clause is None else self.usual_factors[slot.clause]
            limits.append(slot.limit * factor)
            retentions.append(slot.retention * factor)
        return np.array(limits), np.array(retentions)

    def split(self, amounts: Floats, origin: ArrayLike, factors: Floats | None = None) -> Floats:
        """Split claims into their parts. `origin` gives each one's, and `factors` its clauses'."""
        parts = np.empty((self.parts, *np.shape(amounts)))
        parts[0], origin = amounts, np.asarray(origin)
        for row, part in enumerate(self._parts, 1):
            slot = self.slots[part.slot]
            limit, retention = slot.limit.take(origin), slot.retention.take(origin)
            if slot.clause is None:
                parts[row] = layer(amounts, limit, retention)
                continue
            own = self.usual_factors[:, origin] if factors is None else factors
            deflated = layer(amounts / own[slot.clause], limit, retention)
            parts[row] = deflated if part.is_deflated else deflated * own[slot.clause]
        return parts

    def split_listed(self, history: ClaimHistory, amounts: Floats) -> Floats:
        """Split the history's paid or incurred amounts, by part, claim and year end."""
        factors = past_factors(history, self.indices, amounts) if self.is_stabilised else None
        return self.split(amounts, history.owner[:, None], factors)

    def totals(self, history: ClaimHistory, amounts: Floats) -> Floats:
        """Total the parts of the history's paid or incurred amounts, by origin and year end."""
        return np.stack([history.by_origin(each) for each in self.split_listed(history, amounts)])

    def ledger(self, history: ClaimHistory, amounts: Floats) -> Floats:
        """Give the views of the history's paid or incurred amounts, by origin and year end."""
        return self.views(self.totals(history, amounts))

    def views(self, totals: Floats) -> Floats:
        """Turn totals by part and origin into amounts by view and origin."""
        layers = {
            number: self.slots[number].recover(totals[row], self.limit_factor(number, totals))
            for number, row in self.layer_rows.items()
        }
        return self.joined(totals[0], layers)

    @cached_property
    def layer_rows(self) -> dict[int, int]:
        """The row among the parts of each slot of layers, by the slot's place."""
        return {part.slot: row for row, part in enumerate(self._parts, 1) if not part.is_deflated}

    def limit_factor(self, slot: int, totals: Floats) -> Floats | float:
        """Give the factor by which each origin's claims stabilised a slot's limit."""
        if _Part(slot, True) not in self._parts:
            return 1.0
        touched = totals[self.layer_rows[slot]]
        deflated = totals[1 + self._parts.index(_Part(slot, True))]
        # Sums of simulated claims keep some rounding where they should be zero.
        is_hit = deflated > 1e-9 * self.retention
        return np.divide(touched, deflated, np.ones(touched.shape), where=is_hit)

    def joined(self, gross: Floats, layers: Mapping[int, tuple[Floats, Floats]]) -> Floats:
        """Give every view, from each slot of layers' recoveries and reinstatement premiums."""
        count = len(self.slots)
        views = np.zeros((FIRST_SLOT + 2 * count, *gross.shape))
        views[GROSS], stage, left = gross, None, gross
        for number, slot in enumerate(self.slots):
            if slot.stage != stage:
                stage, left = slot.stage, gross - views[CEDED]
            if slot.is_layer:
                views[FIRST_SLOT + number], views[FIRST_SLOT + count + number] = layers[number]
                views[PREMIUMS] += layers[number][1]
            else:
                views[FIRST_SLOT + number] = (slot.share * left.T).T
            views[CEDED] += views[FIRST_SLOT + number]
        views[NET] = gross - views[CEDED]
        return views

    @cached_property
    def weights(self) -> Floats:
        """What is ceded of a unit of each part before any annual terms, by part and origin."""
        units = np.broadcast_to(np.eye(self.parts), (self.indices.shape[1], *[self.parts] * 2))
        layers = {
            number: (self.slots[number].share[:, None] * units[:, row], 0 * units[:, row])
            for number, row in self.layer_rows.items()
        }
        return self.joined(units[:, 0], layers)[CEDED].T

    def ceded_of_each(self, parts: Floats, origin: Ints) -> Floats:
        """Give what is ceded of each claim before any annual terms, from its parts."""
        return np.sum(self.weights[:, origin] * parts, axis=0)


def after_premiums(views: Floats) -> Floats:
    """Give the gross, ceded and net views, with the reinstatement premiums taken off the ceded."""
    premiums = views[PREMIUMS]
    return np.stack([views[GROSS], views[CEDED] - premiums, views[NET] + premiums])


def _usual_ages(history: ClaimHistory) -> Ints:
    """Give the age at which each origin's open claims are paid on average, roughly."""
    payments = np.diff(history.paid, prepend=0).clip(0)
    mean = np.sum(payments * history.claim_ages.clip(0)) / (payments.sum() or 1)
    return np.round((mean + np.maximum(history.ages + 1, mean)) / 2).astype(int)
