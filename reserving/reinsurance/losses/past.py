"""The sources' past years, in the form of simulated ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reserving.reinsurance.losses.as_if import Years
from reserving.reinsurance.losses.history import LossHistory
from reserving.reinsurance.losses.sources import Source, joined, labelled, sums_insured
from reserving.reinsurance.losses.years import Losses, Payments
from reserving.support.arrays import Floats
from reserving.support.errors import InputError


@dataclass(frozen=True)
class Past:
    losses: Losses
    years: list[int]
    volumes: Floats
    """Each year's as-if premium, or else its exposure, over that of the year being priced."""


def past_years(sources: Sequence[Source], years: Years, frame: Losses) -> Past | None:
    """Give the years that every source with a past has. `frame` has no claims yet."""
    histories = {s.name: s.history for s in sources if s.history}
    totals = {s.name: s.totals for s in sources if s.totals}
    spans = [*(set(h.years.tolist()) for h in histories.values()), *map(set, totals.values())]
    if not spans:
        return None
    if not (common := sorted(set.intersection(*spans))):
        raise InputError(f"{', '.join([*histories, *totals])} share no past year. Check the years.")
    calendar = np.array(common)
    volumes = 1 / years.on_counts(calendar)
    if "premium" in years.columns:
        volumes = years.at("premium", calendar) * years.to_target("index", calendar) / frame.premium
    # A year whose claims are not all reported yet counts as that share of a year.
    by_source = [h.reported[np.searchsorted(h.years, calendar)] for h in histories.values()]
    reported = np.min([np.ones(calendar.size), *by_source], axis=0)
    volumes = volumes * reported
    small = {name: reported * [past[year] for year in common] for name, past in totals.items()}
    losses = replace(frame, years=len(common), premium=frame.premium * volumes, attritional=small)

    parts, paid = [], {}
    for source in sources:
        if history := source.history:
            claims, dated = history.claims, history.years[history.claims["year"]]
            kept = np.flatnonzero(np.isin(dated, calendar))
            part = {key: claims[key].to_numpy()[kept] for key in ("left", "event")}
            part |= labelled(source, frame, history.insured[kept], kept)
            if frame.profile and "sum_insured" not in part and not source.per_event:
                levels = np.random.default_rng(0).random(kept.size)
                part["sum_insured"] = sums_insured(frame.profile, part["amount"], levels)
            parts.append(part | {"year": np.searchsorted(calendar, dated[kept])})
            paid[frame.sources.index(source.name)] = _payments(history, kept, frame.payments)
    if parts:
        losses = joined(parts, losses)
    if any(history.payments for history in histories.values()):
        shape = (losses.year.size, max(each.shares.shape[1] for each in paid.values()))
        shares, index = np.zeros(shape), np.ones(shape)
        for number, own in paid.items():
            place = np.s_[losses.source == number, : own.shares.shape[1]]
            shares[place], index[place] = own
        losses = replace(losses, payments=Payments(shares, index))
    return Past(losses, common, volumes)


def _payments(history: LossHistory, kept: np.ndarray, pattern: Payments) -> Payments:
    return Payments(*(each[kept] for each in history.payments)) if history.payments else pattern
