"""The layer that is reserved. With no terms it takes each claim whole."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from reserving.claims.command import Layered
from reserving.reinsurance.layers import annual_limit, layer
from reserving.support.arrays import Floats
from reserving.support.errors import InputError


@dataclass(frozen=True)
class Cover:
    limit: float = math.inf
    retention: float = 0.0
    aad: float = 0.0
    aal: float = math.inf
    share: float = 1.0

    @classmethod
    def of(cls, given: Layered) -> Self:
        terms = {o.name: getattr(given, o.name) for o in Layered.declared() if o.name != "holder"}
        terms = {name: value for name, value in terms.items() if value is not None}
        if given.retention is None and (terms or given.holder == "reinsurer"):
            raise InputError(f"--{next(iter(terms), 'holder')} needs the layer's --retention.")
        for name, value in terms.items():
            nil, endless = name in ("aad", "reinstatements"), name in ("limit", "aal")
            if not ((value > 0 or (nil and value == 0)) and (endless or math.isfinite(value))):
                least = "of 0 or more" if nil else "above 0"
                raise InputError(f"--{name} is {value:,.12g}. Give a number {least}.")
        if terms.get("share", 1) > 1:
            raise InputError(f"--share is {given.share:g}. Give at most 1: 60% is 0.6.")
        if (restored := terms.pop("reinstatements", None)) is not None:
            if given.limit is None:
                raise InputError("--reinstatements needs the layer's --limit.")
            terms["aal"] = annual_limit(given.limit, terms.get("aal", math.inf), restored)
        return cls(**{name: float(value) for name, value in terms.items()})

    @property
    def layered(self) -> bool:
        return self.retention > 0

    @property
    def has_annual_terms(self) -> bool:
        return self.aad > 0 or self.aal < math.inf

    def each(self, amounts: ArrayLike) -> Floats:
        """Of each claim, before the annual terms and the share."""
        return layer(amounts, self.limit, self.retention)

    def annual(self, totals: ArrayLike) -> Floats:
        """What an origin recovers of the total of `each`."""
        return self.share * (
            layer(totals, self.aal, self.aad) if self.has_annual_terms else np.asarray(totals)
        )

    def both(self, amounts: Floats) -> Floats:
        """The amounts whole and in the layer, along a new first axis."""
        return np.stack([amounts, self.each(amounts)])

    def views(self, totals: Floats) -> Floats:
        """From origins' totals of `both`: gross, ceded and net."""
        ceded = self.annual(totals[1])
        return np.stack([totals[0], ceded, totals[0] - ceded])

    def __str__(self) -> str:
        if not self.layered:
            return "none: claims are taken whole"
        width = f"{self.limit:,.12g}" if self.limit < math.inf else "unlimited"
        return (
            f"{100 * self.share:g}% of " * (self.share < 1)
            + f"{width} xs {self.retention:,.12g}"
            + f", annual deductible {self.aad:,.12g}" * (self.aad > 0)
            + f", annual limit {self.aal:,.12g}" * (self.aal < math.inf)
        )
