"""A treaty's terms, as the programme file gives them."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from reserving.reinsurance.keys import (
    Amount,
    Limit,
    Name,
    Part,
    Positive,
    ProgrammeKeys,
    Rate,
    Share,
)
from reserving.reinsurance.layers import layer
from reserving.reinsurance.losses.years import Payments
from reserving.support.arrays import Floats

_EVERY = "name kind stage sources loading sd_loading variance_loading brokerage price quote "
_EVERY += "commission sliding_scale profit_commission reinsurer_expenses no_claims_bonus "
_MARKET = "market cedant market_basis "
_LAYER = "limit retention up_to share aad aal reinstatements pro_rata indexation base_year "
_LAYER += "stabilisation franchise " + _MARKET
KINDS = {
    "excess": (_EVERY + _LAYER + "per").split(),
    "quota-share": (_EVERY + "share cap").split(),
    "surplus": (_EVERY + "retention lines limit share").split(),
    "stop-loss": (_EVERY + _MARKET + "limit retention share of_premium").split(),
    "facultative": (_EVERY + _LAYER + "risk").split(),
}
"""The keys that each kind takes."""


class Treaty(ProgrammeKeys):
    name: Name
    kind: str
    stage: Annotated[int, Field(ge=0)] = 1
    sources: list[Name] = Field(default_factory=list)
    """Those that it covers. Reading a programme fills them in."""
    share: Share = 1.0
    limit: Limit = math.inf
    retention: Amount | None = None
    up_to: Positive | Name | None = None
    cap: Limit = math.inf
    lines: Positive | None = None
    risk: Name | None = None
    per: Literal["risk", "event"] | None = None
    of_premium: bool = False
    aad: Amount = 0.0
    aal: Limit = math.inf
    reinstatements: list[Rate] | None = None
    pro_rata: Literal["amount", "time", "amount-and-time"] = "amount"
    indexation: Positive = 1.0
    base_year: int | None = None
    stabilisation: Literal["full", "franchise", "severe"] | None = None
    franchise: Share = 0.1
    commission: Share | None = None
    sliding_scale: list[Annotated[list[Rate], Field(min_length=2, max_length=2)]] | None = None
    """Pairs of a loss ratio and its commission."""
    profit_commission: Share = 0.0
    reinsurer_expenses: Share = 0.0
    no_claims_bonus: Share = 0.0
    loading: Rate = 0.0
    sd_loading: Rate = 0.0
    variance_loading: Amount = 0.0
    brokerage: Part = 0.0
    price: Literal["model", "burning-cost", "exposure", "credibility", "market"] = "model"
    quote: Amount | None = None
    market: Any = None
    cedant: str | int | None = None
    market_basis: Literal["premium", "line"] = "premium"

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        given = self.model_fields_set
        needed = {"quota-share": ["share"], "facultative": ["risk"]}.get(self.kind, ["retention"])
        if self.kind == "facultative" and self.retention is None:
            needed.append("retention" if given & set(_LAYER.split()) - {"share"} else "share")
        if self.kind == "surplus" and "limit" not in given:
            needed.append("lines")
        if "franchise" in given:
            needed.append("stabilisation")
        if "pro_rata" in given:
            needed.append("reinstatements")
        if "reinstatements" in given and self.up_to is None:
            needed.append("limit")
        if given & set(_MARKET.split()) or self.price == "market":
            needed += ["market", "cedant"]
        if missing := [key for key in needed if key not in given]:
            raise ValueError(f"{missing[0]} is missing, and its other terms need it. Give it.")
        for one, other in (
            ("limit", "up_to"),
            ("limit", "lines"),
            ("indexation", "base_year"),
            ("commission", "sliding_scale"),
        ):
            if {one, other} <= given:
                raise ValueError(f"give {one} or {other}, and not both.")
        if self.reinstatements is not None and self.up_to is None and math.isinf(self.limit):
            raise ValueError("an unlimited layer has no reinstatements. Give it a limit.")
        if self.sliding_scale is not None:
            steps = np.diff(np.reshape(self.sliding_scale, (-1, 2)), axis=0)
            if not (steps.size and (steps[:, 0] > 0).all() and (steps[:, 1] <= 0).all()):
                raise ValueError(
                    "a sliding_scale is pairs of a rising loss ratio and a falling commission, "
                    "such as [[0.5, 0.35], [0.8, 0.2]]."
                )
        return self

    @property
    def proportional(self) -> bool:
        return self.kind == "surplus" or self.retention is None

    @property
    def is_layer(self) -> bool:
        """Whether it is a layer of each loss."""
        return not self.proportional and self.kind != "stop-loss"

    @property
    def by_sum_insured(self) -> bool:
        return self.kind == "surplus" or math.isfinite(self.cap)

    @property
    def flat(self) -> bool:
        """Whether it takes one share of every loss."""
        return self.kind == "quota-share" and not self.by_sum_insured

    @property
    def priority(self) -> float:
        return self.retention or 0.0

    def described(self) -> dict[str, Any]:
        """Give the terms that are not at their defaults, ready for JSON."""
        terms = self.model_dump(
            exclude_defaults=True, exclude={"name", "kind", "market", "base_year"}
        )
        return {"stage": self.stage} | terms

    def indexed(self, factor: float) -> dict[str, float]:
        """Give every amount among a layer's terms, multiplied by a factor."""
        terms = {"limit": self.limit, "retention": self.priority, "aad": self.aad, "aal": self.aal}
        if isinstance(self.up_to, float | int):
            terms["up_to"] = self.up_to
        return {term: amount * factor for term, amount in terms.items()}

    def share_of(self, sums_insured: Floats) -> Floats:
        """What a surplus, or a quota share with a cap, takes of each risk."""
        if self.kind == "surplus":
            return self.share * layer(sums_insured, self.limit, self.priority) / sums_insured
        return np.minimum(self.share, self.cap / sums_insured)

    def deflators(self, index: Floats) -> Floats:
        """Give what the stabilisation clause divides a payment by, at each level of the index."""
        trigger = 1 + self.franchise
        if self.stabilisation == "franchise":
            return np.where(index < trigger - 1e-12, 1.0, index)
        return np.maximum(index / trigger, 1.0) if self.stabilisation == "severe" else index

    def stabilised(self, payments: Payments) -> Floats:
        """Give the factor on the limit and the retention, for each row of payments."""
        if self.stabilisation is None:
            return np.ones(1)
        index = self.deflators(payments.indices)
        paid, deflated = payments.shares.sum(axis=1), (payments.shares / index).sum(axis=1)
        return np.divide(paid, deflated, out=np.ones_like(paid), where=deflated > 0)

    def commissions(self, premiums: Floats, recoveries: Floats, touched: Floats) -> Floats:
        """Give all that comes back of each year's premium. `touched` is the loss to the layer."""
        rate: Floats | float = self.commission or 0.0
        if self.sliding_scale:
            ratio = np.divide(recoveries, premiums, out=np.zeros_like(premiums), where=premiums > 0)
            rate = np.interp(ratio, *np.transpose(self.sliding_scale))
        profit = np.maximum(premiums * (1 - self.reinsurer_expenses) - recoveries, 0.0)
        bonus = self.no_claims_bonus * (touched == 0)
        return premiums * (rate + bonus) + self.profit_commission * profit
