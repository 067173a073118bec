"""Treaties applied to years of losses. Past and simulated years take the same path."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from reserving.reinsurance.layers import increments, layer, reinstated, running_totals, sums
from reserving.reinsurance.losses.years import Losses, Profile
from reserving.reinsurance.treaties import Treaty
from reserving.support.arrays import Floats, Ints

Used = tuple[Floats | float, Floats | float]
"""How much of the annual deductible, and of the annual limit, is already gone."""


@dataclass(frozen=True)
class Cession:
    """What one treaty does in each year."""

    recoveries: Floats
    touched: Floats
    """The loss to the treaty before its annual terms and its placed share."""
    reinstated: Floats | float = 0.0
    """Reinstatement premiums, as a share of the initial premium."""
    deductible: Floats | float = 0.0
    annual_limit: Floats | float = np.inf
    premium_share: float = 0.0
    """What a proportional treaty takes of the premium that reaches it."""
    by_claim: Floats | None = None

    def used(self, touched: Floats) -> tuple[Floats, Floats]:
        """What a loss to the treaty uses up."""
        limit = layer(touched, self.annual_limit, self.deductible)
        return np.minimum(touched, self.deductible), limit


def cede(
    treaties: Sequence[Treaty], losses: Losses, used: Mapping[str, Used] | None = None
) -> dict[str, Cession]:
    """Apply treaties to losses, in order of stage. Each stage sees what the earlier ones left."""
    cessions, _ = _apply(treaties, losses, used, to_the_end=False)
    return {name: replace(cession, by_claim=None) for name, cession in cessions.items()}


def kept_of_each(treaties: Sequence[Treaty], losses: Losses) -> Floats:
    """Give what the treaties leave of each claim. A stop loss takes nothing of any one."""
    return _apply(treaties, losses, None, to_the_end=True)[1].amount


def _apply(
    treaties: Sequence[Treaty], losses: Losses, used: Mapping[str, Used] | None, to_the_end: bool
) -> tuple[dict[str, Cession], Losses]:
    """Give each cession, and what reaches the last stage or, with `to_the_end`, what it leaves."""
    cessions: dict[str, Cession] = {}
    for stage, members in groupby(treaties, lambda treaty: treaty.stage):
        more, together = to_the_end or stage != treaties[-1].stage, list(members)
        for treaty in together:
            gone = (used or {}).get(treaty.name, (0.0, 0.0))
            if treaty.proportional:
                cessions[treaty.name] = _proportional(treaty, losses)
            elif treaty.is_layer:
                cessions[treaty.name] = _excess(treaty, losses, gone, more)
            else:
                cessions[treaty.name] = _stop_loss(treaty, losses, gone)
        if more:
            losses = _retained(losses, [(each, cessions[each.name]) for each in together])
    return cessions, losses


def _covered(treaty: Treaty, losses: Losses) -> Floats:
    amounts = losses.amounts_of(treaty.sources)
    if treaty.risk is None:
        return amounts
    return amounts * (losses.risk == losses.risks.index(treaty.risk))


def _band_shares(treaty: Treaty, profile: Profile) -> Floats:
    if treaty.by_sum_insured:
        return treaty.share_of(profile.sums_insured)
    return np.full(profile.premiums.size, treaty.share * treaty.flat)


def _portfolio_share(treaty: Treaty, profile: Profile | None) -> float:
    """Give the share of the small losses that is ceded.

    They have no sum insured, so they are ceded as the premium is.
    """
    if profile is None:
        return treaty.share * treaty.flat
    return float(_band_shares(treaty, profile) @ profile.premiums / profile.premiums.sum())


def _proportional(treaty: Treaty, losses: Losses) -> Cession:
    whole = _portfolio_share(treaty, losses.profile)
    share: Floats | float = whole if treaty.by_sum_insured else treaty.share
    if treaty.by_sum_insured and losses.sum_insured is not None:
        # An event's total falls on the whole portfolio, and has no sum insured of its own.
        share = np.nan_to_num(treaty.share_of(losses.sum_insured), nan=whole)
    by_claim = share * _covered(treaty, losses)
    small = (total for name, total in losses.attritional.items() if name in treaty.sources)
    recoveries = losses.by_year(by_claim) + whole * sum(small)
    known = treaty.flat or (treaty.by_sum_insured and losses.profile is not None)
    if not (known and set(losses.sources) <= set(treaty.sources)):
        whole = float(recoveries.sum() / (losses.totals().sum() or 1))
    return Cession(recoveries, recoveries, premium_share=whole, by_claim=by_claim)


def _excess(treaty: Treaty, losses: Losses, gone: Used, by_claim: bool) -> Cession:
    claims = amounts = _covered(treaty, losses)
    factor = treaty.stabilised(losses.payments)
    events = losses.event if treaty.per == "event" else None
    if events is not None:
        amounts = sums(events, claims, claims.size)
        if factor.size > 1:
            factor = _ratio(amounts, sums(events, claims / factor, claims.size))
    hit = np.flatnonzero(amounts > treaty.priority * factor)
    year, each = losses.year[hit], factor[hit] if factor.size > 1 else factor
    layered = layer(amounts[hit], treaty.limit * each, treaty.priority * each)
    touched = sums(year, layered, losses.years)

    # A year's reinstatements are of the limit as its claims stabilised it.
    if factor.size > 1:
        factor = _ratio(touched, sums(year, layered / each, losses.years))
    limit, rates = treaty.limit * factor, treaty.reinstatements
    most = treaty.aal if rates is None else np.minimum(treaty.aal, (len(rates) + 1) * limit)
    aad, aal = treaty.aad - gone[0], np.maximum(most - gone[1], 0.0)
    recoveries = layer(touched, aal, aad)

    def at(yearly: Floats | float, years: Ints = year) -> Floats:
        return np.broadcast_to(yearly, losses.years)[years]

    timed = treaty.pro_rata != "amount"
    if timed or (by_claim and (treaty.aad or np.isfinite(most).any())):
        so_far = layer(running_totals(layered, year), at(aal), at(aad))
        layered = increments(so_far, year)
    premiums: Floats | float = 0.0
    if rates and timed and losses.left is not None:
        due = reinstated(so_far, at(limit), rates, whole=treaty.pro_rata == "time")
        premiums = sums(year, increments(due, year) * losses.left[hit], losses.years)
    elif rates and not timed:
        # Most years of most layers recover nothing.
        paying, premiums = np.flatnonzero(recoveries), np.zeros(losses.years)
        premiums[paying] = reinstated(recoveries[paying], at(limit, paying), rates)
    ceded = None
    if by_claim:
        ceded = np.zeros(claims.size)
        ceded[hit] = treaty.share * layered
        if events is not None:
            ceded = claims * _ratio(ceded, amounts)[events]
    return Cession(treaty.share * recoveries, touched, premiums, treaty.aad, most, by_claim=ceded)


def _stop_loss(treaty: Treaty, losses: Losses, gone: Used) -> Cession:
    unit = losses.premium if treaty.of_premium else 1.0
    total, retention = losses.totals(treaty.sources), treaty.priority * unit
    limit = treaty.limit * np.maximum(unit, 1e-300)
    recoveries = layer(total, np.maximum(limit - gone[1], 0.0), retention - gone[0])
    return Cession(treaty.share * recoveries, total, deductible=retention, annual_limit=limit)


def _retained(losses: Losses, stage: list[tuple[Treaty, Cession]]) -> Losses:
    ceded = sum(cession.by_claim for _, cession in stage if cession.by_claim is not None)
    amount = np.maximum(losses.amount - ceded, 0.0)
    shared = [(treaty, cession) for treaty, cession in stage if treaty.proportional]
    if not shared:
        return replace(losses, amount=amount)
    profile, insured = losses.profile, losses.sum_insured
    small = {
        name: total
        * (1 - sum(_portfolio_share(t, profile) for t, _ in shared if name in t.sources))
        for name, total in losses.attritional.items()
    }
    if insured is not None:
        taken = sum(cession.by_claim for _, cession in shared if cession.by_claim is not None)
        insured = insured * np.maximum(_ratio(losses.amount - taken, losses.amount), 1e-12)
    if profile is not None:
        kept = np.maximum(1 - sum(_band_shares(treaty, profile) for treaty, _ in shared), 1e-12)
        profile = Profile(profile.sums_insured * kept, profile.premiums * kept)
    premium = losses.premium * (1 - sum(cession.premium_share for _, cession in shared))
    return replace(
        losses,
        amount=amount,
        attritional=small,
        sum_insured=insured,
        profile=profile,
        premium=premium,
    )


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.ones(len(whole)), where=whole > 0)
