"""Each treaty's price by every method that the file allows, and what the cedant pays and gets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reserving.reinsurance.cession import Cession, cede
from reserving.reinsurance.keys import finite
from reserving.reinsurance.losses.past import Past
from reserving.reinsurance.pricing.credibility import blend
from reserving.reinsurance.pricing.model import ExpectedRecovery, LossModel, plain_share
from reserving.reinsurance.programme.file import Programme
from reserving.reinsurance.result import Credible, Price, Recovery
from reserving.reinsurance.treaties import Treaty
from reserving.support.arrays import Floats
from reserving.support.errors import InputError

_NEEDS = {
    "burning-cost": "past claims of its sources",
    "exposure": "a [profile] with a curve, and a layer per risk that only quota shares precede",
    "credibility": "a price by exposure",
}


@dataclass(frozen=True)
class Priced:
    prices: dict[str, Price]
    net: Floats
    """Each simulated year's losses, less recoveries, plus reinstatement premiums."""

    def total(self, figure: str) -> float:
        return sum(getattr(price, figure) for price in self.prices.values())

    @property
    def recoveries(self) -> float:
        return sum(price.recovery.mean for price in self.prices.values())

    @property
    def cost(self) -> float:
        """The mean of all the premiums, less all that comes back of them."""
        return (
            self.total("premium") + self.total("reinstatement_premiums") - self.total("commissions")
        )


@dataclass(frozen=True)
class Pricer:
    programme: Programme
    model: LossModel
    past: Past | None

    def __call__(self, treaties: Sequence[Treaty], in_full: bool = False) -> Priced:
        """Price each treaty. `in_full` adds the prices that only today's programme needs."""
        cessions = cede(treaties, self.model.losses)
        expected = self.model.expected(treaties, cessions)
        burnt = cede(treaties, self.past.losses) if self.past else {}
        prices: dict[str, Price] = {}
        net = self.model.gross.copy()
        for treaty in treaties:
            name, cession = treaty.name, cessions[treaty.name]
            paid = sum(prices[each.name].premium for each in treaties if each.stage < treaty.stage)
            base = self.programme.premium and max(self.programme.premium - paid, 0.0)
            others = self._other_prices(treaty, treaties, expected[name], cession, burnt.get(name))
            price = self._price(treaty, expected[name], cession, others, base)
            if in_full and self.programme.valuation.given.shock:
                distorted = self.programme.valuation.distortion.measure(cession.recoveries)
                price = price.model_copy(update={"distorted_recovery": distorted})
            prices[name] = price
            net += price.premium * cession.reinstated - cession.recoveries
        return Priced(prices, net)

    def _other_prices(
        self,
        treaty: Treaty,
        treaties: Sequence[Treaty],
        expected: ExpectedRecovery,
        cession: Cession,
        burnt: Cession | None,
    ) -> dict[str, Any]:
        """Give the mean recovery by burning cost, by exposure, and by a blend of the two."""
        found: dict[str, Any] = {}
        experience, variance = expected.mean, expected.variance
        sources = [self.model.sources[name] for name in treaty.sources]
        seen = any(s.history or s.totals for s in sources)
        if self.past and burnt and seen and all(s.count or s.totals for s in sources):
            years = self.past.volumes.sum()
            experience, variance = burnt.recoveries.sum() / years, variance / years
            found |= {"burning_cost": experience, "past_recoveries": tuple(burnt.recoveries)}
        exposure, kept = self.programme.exposure, plain_share(treaty, treaties)
        per_risk = treaty.kind == "excess" and treaty.per != "event"
        if exposure and kept and per_risk and not all(s.per_event for s in sources):
            factor = float(treaty.stabilised(self.model.losses.payments)[0]) / kept
            price, spread = exposure.price(factor * treaty.limit, factor * treaty.priority)
            # The curve knows no annual terms, so they take the share that they do in the model.
            touched = cession.touched.sum()
            scale = kept * (cession.recoveries.sum() / touched if touched else treaty.share)
            blended, weight = blend(experience, variance, scale * price, scale**2 * spread)
            found["exposure_price"] = scale * price
            found["credibility"] = Credible(price=blended, weight=weight)
        return found

    def _price(
        self,
        treaty: Treaty,
        expected: ExpectedRecovery,
        cession: Cession,
        others: dict[str, Any],
        base: float | None,
    ) -> Price:
        place, sd = f"{self.programme.file}, treaty {treaty.name!r}", math.sqrt(expected.variance)
        credible = others.get("credibility")
        recovery = {
            "burning-cost": others.get("burning_cost"),
            "exposure": others.get("exposure_price"),
            "credibility": credible and credible.price,
        }.get(treaty.price, expected.mean)
        if recovery is None:
            raise InputError(f"{place}: a price by {treaty.price} needs {_NEEDS[treaty.price]}.")
        pure = recovery / (1 + expected.reinstated)
        loaded = pure * (1 + treaty.loading)
        if treaty.sd_loading or treaty.variance_loading:
            if math.isinf(sd):
                raise InputError(f"{place}: its variance is infinite. Give a limit, or a loading.")
            spread = treaty.sd_loading * sd + treaty.variance_loading * expected.variance
            loaded += spread / (1 + expected.reinstated)
        commercial = loaded / (1 - treaty.brokerage)
        loadings = {"loading", "sd_loading", "variance_loading", "price"} & treaty.model_fields_set
        if base is not None and treaty.proportional and not loadings:
            commercial = cession.premium_share * base
            if treaty.commission is None and treaty.sliding_scale is None:
                treaty = treaty.model_copy(update={"commission": self.programme.top.expenses})

        limit = float(np.max(cession.annual_limit)) if treaty.of_premium else treaty.limit
        line = treaty.share * limit
        line = 0.0 if treaty.proportional or not math.isfinite(line) else line
        market = None
        if rate := self.programme.markets.get(treaty.name):
            unit = line if treaty.market_basis == "line" else treaty.share * (base or 0)
            if treaty.share and not unit:
                raise InputError(f"{place}: rates on premium need a premium, and on line a limit.")
            market = Credible(price=rate.rate * unit, weight=rate.weight)
            commercial = market.price if treaty.price == "market" else commercial
        premium = commercial if treaty.quote is None or not treaty.share else treaty.quote
        yearly = np.broadcast_to(premium * (1 + cession.reinstated), cession.recoveries.size)
        return Price(
            kind=treaty.kind,
            terms=treaty.described(),
            recovery=Recovery(
                mean=expected.mean,
                sd=finite(sd),
                method=expected.method,
                simulated=expected.simulated,
                mcse=expected.error,
            ),
            priced_by=treaty.price,
            pure_premium=pure,
            commercial_premium=commercial,
            premium=premium,
            reinstatement_premiums=premium * expected.reinstated,
            commissions=treaty.commissions(yearly, cession.recoveries, cession.touched).mean(),
            rate=commercial / base if base else None,
            rate_on_line=commercial / line if line else None,
            payback=finite(line / commercial) if line and commercial else None,
            market=market,
            **others,
        )
