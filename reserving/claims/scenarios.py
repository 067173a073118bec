"""Blocks of scenarios, gathered into what the figures need."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reserving.capital.discounting.curve import Curve
from reserving.claims.block import ScenarioBlock
from reserving.claims.ceding.cover import PREMIUMS, Cover, after_premiums
from reserving.claims.ceding.slots import Slot
from reserving.claims.history import ClaimHistory
from reserving.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class ClaimScenarios:
    """These are all the scenarios. The first axis of each array holds the cover's views.

    Only `present` is discounted. It has the gross, ceded and net views, after premiums.
    """

    cost: Floats
    """The ultimate, paid included, by origin and scenario."""
    next_year: Floats | None
    """Next year's estimate of the ultimate, by origin and scenario."""
    present: Floats
    """The value of the future payments in each scenario."""
    flows: Floats
    """The mean payments, by origin and future year."""
    known: Floats
    """Each origin's mean ultimate, if no more claims entered."""
    claims: Floats
    """Each claim's mean ultimate before annual terms. Its rows are the cover's parts."""
    entries: Floats
    """Each origin's mean number of claims yet to enter."""


def gather(
    blocks: Iterable[ScenarioBlock],
    history: ClaimHistory,
    cover: Cover,
    curve: Curve,
    delay: float,
) -> ClaimScenarios:
    """Gather blocks into one set of scenarios. Payments fall `delay` into their year."""
    paid = cover.ledger(history, history.paid)[:, :, -1, None, None]
    paid_in_all = paid[: PREMIUMS + 1].sum(axis=1)
    totals, present, changes = [], [], []
    sums: list = [0.0] * 4
    for block in blocks:
        totals.append(block.path[:, :, -1].copy())
        views = cover.views(block.path)
        yearly = np.diff(
            after_premiums(views[: PREMIUMS + 1].sum(axis=1) - paid_in_all), axis=1, prepend=0
        )
        yearly = _while_paying(yearly, history.threshold)
        present.append(curve.discount(np.arange(yearly.shape[1]) + delay) @ yearly)
        if block.change is not None and block.refitted is not None:
            changes.append(np.stack([block.change, block.refitted]))
        count = block.known.shape[1]
        known = cover.split(block.known, history.owner[:, None], block.known_factors)
        parts = (
            np.diff(views.sum(axis=3), prepend=count * paid[..., 0]),
            cover.views(np.stack([history.by_origin(each) for each in known])).sum(axis=2),
            known.sum(axis=2),
            np.bincount(block.new_group // count, minlength=len(history.origins)),
        )
        sums = [total + part for total, part in zip(sums, parts, strict=True)]
    total = np.concatenate(totals, axis=-1)
    flows, known, claims, entries = (each / total.shape[-1] for each in sums)
    years = _while_paying(flows.sum(axis=1)[..., None], history.threshold).shape[1]
    next_year = _next_year(total, np.concatenate(changes, axis=-1), cover) if changes else None
    values = np.concatenate(present, axis=-1)
    return ClaimScenarios(
        cover.views(total), next_year, values, flows[:, :, :years], known, claims, entries
    )


def _while_paying(yearly: Floats, scale: float) -> Floats:
    """Drop the last years if nothing is paid in them, so that no rate is asked for those."""
    paying = np.flatnonzero(np.abs(yearly).max(axis=(0, 2)) > 1e-9 * scale)
    return yearly[:, : paying.max(initial=0) + 1]


def _next_year(total: Floats, changes: Floats, cover: Cover) -> Floats:
    """Give next year's estimate of the cost, by view, origin and scenario.

    It is centred on today's, as a best estimate is the mean of its own future values.
    """
    plain, refitted = total.mean(-1, keepdims=True) + changes - changes.mean(-1, keepdims=True)
    refitted = plain + _passed_on((total - plain).std(axis=-1)) @ (refitted - plain)
    layers = {}
    for number, row in cover.layer_rows.items():
        slot = cover.slots[number]
        factor = cover.limit_factor(number, total)
        layers[number] = _expected(slot, total[row], plain[row], refitted[row], factor)
    return cover.joined(refitted[0], layers)


def _expected(
    slot: Slot, total: Floats, plain: Floats, refitted: Floats, factor: Floats | float
) -> tuple[Floats, Floats]:
    """Give next year's estimate of a slot's recoveries and of its reinstatement premiums.

    It is the expected recovery over what will still be unknown, not the recovery of the expected.
    """
    if not slot.has_annual_terms:
        return slot.recover(refitted)
    expected, factors = np.zeros((2, *total.shape)), np.broadcast_to(factor, total.shape)
    for origin in np.flatnonzero(slot.share).tolist():
        own, unknown = slot.among(slice(origin, origin + 1)), total[origin] - plain[origin]
        points = np.quantile(refitted[origin], np.linspace(0, 1, 33))
        points = np.union1d(points, np.linspace(points[0], points[-1], 33))
        means = _means_after(own, points, np.sort(unknown), float(factors[origin].mean()))
        for row, mean in zip(expected, means, strict=True):
            row[origin] = np.interp(refitted[origin], points, mean)
    expected += np.mean(np.array(slot.recover(total, factor)) - expected, axis=-1, keepdims=True)
    return expected[0], expected[1]


def _means_after(slot: Slot, points: Floats, unknown: Floats, factor: float) -> Floats:
    """Give one origin's mean recovery and premium on each point plus `unknown`, which is sorted.

    Both are linear between a few corners, so each is a sum of mean excesses over those corners.
    """
    limit = slot.limit[0] * factor
    most = min(slot.aal[0], slot.limits_a_year[0] * limit)
    used = np.append(limit * np.arange(1, len(slot.rates) + 1), [0, most])
    corners = slot.aad[0] + np.unique(used[(used <= most) & np.isfinite(used)])
    probes = np.append(corners, 2 * corners[-1] + 1)
    heights = np.array(slot.recover(probes[None], factor))[:, 0]
    bends = np.diff(np.diff(heights) / np.diff(probes), prepend=0)
    levels = corners[:, None] - points
    first = np.searchsorted(unknown, levels)
    above = np.append(unknown[::-1].cumsum()[::-1], 0)
    return bends @ ((above[first] - (len(unknown) - first) * levels) / len(unknown))


def _passed_on(unknown: Floats) -> Floats:
    """Give the share that each origin (row) bears of the refit that each origin (column) causes.

    A refit falls on that origin and the later ones, by how much of each is then still unknown.
    """
    shares = np.tri(unknown.shape[1]) * unknown[:, :, None] + 1e-100 * np.eye(unknown.shape[1])
    return shares / shares.sum(axis=1, keepdims=True)
