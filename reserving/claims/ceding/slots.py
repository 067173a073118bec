"""Treaties that cover different origins share a slot, so that one pass applies them all."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from reserving.reinsurance.layers import layer, reinstated
from reserving.reinsurance.treaties import Treaty
from reserving.support.arrays import Floats, Ints


@dataclass(frozen=True)
class InForce:
    """This is a treaty as it applies to one origin, with its terms indexed."""

    number: int
    """Its place among the programme's treaties."""
    treaty: Treaty
    kept: float = 1.0
    """The share of each claim that earlier quota shares leave to it."""
    premium: float = 0.0


@dataclass(frozen=True, eq=False)
class Slot:
    """A slot holds at most one treaty for each origin. Its arrays' last axis is by origin.

    A layer's terms are restated on the gross claim. An origin with no treaty has a share of 0.
    """

    stage: int
    is_layer: bool
    clause: int | None
    """Its place among the cover's index clauses, if it has one."""
    number: Ints
    """Each origin's treaty, or -1."""
    share: Floats
    limit: Floats
    retention: Floats
    aad: Floats
    aal: Floats
    limits_a_year: Floats
    """One more than the number of reinstatements."""
    premium: Floats
    rates: Floats
    """Each reinstatement's share of the premium, by reinstatement and origin."""

    @classmethod
    def of(cls, by_origin: Mapping[int, InForce], origins: int, clause: int | None) -> Self:
        number, share, premium = np.full(origins, -1), np.zeros(origins), np.zeros(origins)
        terms = np.tile([[1.0], [np.inf], [0.0], [np.inf]], origins)
        limits = np.full(origins, np.inf)
        most = max(len(each.treaty.reinstatements or ()) for each in by_origin.values())
        rates = np.zeros((most, origins))
        for origin, each in by_origin.items():
            treaty = each.treaty
            number[origin], share[origin] = each.number, treaty.share
            if treaty.is_layer:
                share[origin], premium[origin] = treaty.share * each.kept, each.premium
                stated = [treaty.limit, treaty.priority, treaty.aad, treaty.aal]
                terms[:, origin] = np.divide(stated, each.kept)
            if treaty.reinstatements is not None:
                limits[origin] = len(treaty.reinstatements) + 1
                rates[: len(treaty.reinstatements), origin] = treaty.reinstatements
        limit, retention, aad, aal = terms
        return cls(
            treaty.stage,
            treaty.is_layer,
            clause,
            number,
            share,
            limit,
            retention,
            aad,
            aal,
            limits,
            premium,
            rates,
        )

    def among(self, origins: slice) -> Self:
        """Give the slot for some of the origins."""
        terms = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {k: v[..., origins] for k, v in terms.items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]

    @property
    def is_reinstated(self) -> bool:
        return bool(np.isfinite(self.limits_a_year).any())

    @property
    def has_annual_terms(self) -> bool:
        return bool(self.aad.any() or np.isfinite(self.aal).any() or self.is_reinstated)

    def recover(self, touched: Floats, factor: Floats | float = 1.0) -> tuple[Floats, Floats]:
        """Give a layer's recoveries and reinstatement premiums, from each origin's loss to it.

        `factor` is that by which the origin's claims stabilised the limit that is reinstated.
        """

        def by_origin(terms: Floats) -> Floats:
            return terms.reshape(terms.shape + (1,) * (touched.ndim - 1))

        recovered, premiums = touched, np.zeros(touched.shape)
        if self.has_annual_terms:
            limit = by_origin(self.limit) * factor
            most = np.minimum(by_origin(self.aal), by_origin(self.limits_a_year) * limit)
            recovered = layer(touched, most, by_origin(self.aad))
            if self.premium.any():
                share = reinstated(recovered, limit, list(by_origin(self.rates)))  # type: ignore[arg-type]
                premiums = by_origin(self.premium) * share
        return by_origin(self.share) * recovered, premiums
