"""The layer that is reserved. With no terms it takes each claim whole."""

import math
from dataclasses import asdict, dataclass
from typing import Self

from reserving.claims.ceding.cover import Cover
from reserving.claims.ceding.slots import InForce
from reserving.claims.command import Layered
from reserving.claims.history import ClaimHistory
from reserving.reinsurance.layers import annual_limit
from reserving.reinsurance.treaties import Treaty
from reserving.support.errors import InputError


@dataclass(frozen=True)
class ClaimsLayer:
    """These are the terms of a per-claim layer, with its annual deductible and limit."""

    limit: float = math.inf
    retention: float = 0.0
    aad: float = 0.0
    aal: float = math.inf
    share: float = 1.0

    @classmethod
    def of(cls, given: Layered) -> Self:
        names = (o.name for o in Layered.declared() if o.name not in ("holder", "programme"))
        terms = {name: value for name in names if (value := getattr(given, name)) is not None}
        if given.programme is not None:
            if terms:
                raise InputError(f"--{next(iter(terms))} does not go with --programme. Keep one.")
            return cls()
        if given.retention is None and (terms or given.holder == "reinsurer"):
            raise InputError(f"--{next(iter(terms), 'holder')} needs the layer's --retention.")
        for name, value in terms.items():
            may_be_zero = name in ("aad", "reinstatements")
            is_too_low = value < 0 or (value == 0 and not may_be_zero)
            if is_too_low or (math.isinf(value) and name not in ("limit", "aal")):
                least = "of 0 or more" if may_be_zero else "above 0"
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

    def cover(self, history: ClaimHistory) -> Cover:
        """Give the layer as one treaty over every origin."""
        in_force = InForce(0, Treaty.model_construct(name="layer", kind="excess", **asdict(self)))
        return Cover.of([dict.fromkeys(range(len(history.origins)), in_force)], history)

    def __str__(self) -> str:
        if not self.layered:
            return "none: claims are taken whole"
        width = f"{self.limit:,.12g}" if self.limit < math.inf else "unlimited"
        words = f"{width} xs {self.retention:,.12g}"
        if self.share < 1:
            words = f"{100 * self.share:g}% of {words}"
        if self.aad > 0:
            words += f", annual deductible {self.aad:,.12g}"
        if self.aal < math.inf:
            words += f", annual limit {self.aal:,.12g}"
        return words
