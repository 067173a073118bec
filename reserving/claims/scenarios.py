"""Blocks of scenarios, gathered into what the figures need."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reserving.capital.discounting.curve import Curve
from reserving.claims.block import Block
from reserving.claims.cover import Cover
from reserving.claims.history import History
from reserving.support.arrays import Floats

GROSS, CEDED, NET = range(3)


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The first axis is gross, ceded and net. Only `present` is discounted."""

    cost: Floats
    """By origin and scenario: the ultimate, paid included."""
    next_year: Floats | None
    """By origin and scenario: next year's estimate of that."""
    present: Floats
    """By scenario: the value of the future payments."""
    flows: Floats
    """By origin and future year: the mean payments."""
    known: Floats
    """By origin: the mean ultimate, if no more claims entered."""
    claims: Floats
    """Two, by claim: the mean ultimate, before annual terms."""
    entries: Floats
    """By origin: the mean number of claims yet to enter."""


def ledger(history: History, cover: Cover, amounts: Floats) -> Floats:
    """Gross, ceded and net by origin, of amounts that are by claim."""
    return cover.views(np.stack([history.by_origin(each) for each in cover.both(amounts)]))


def gather(
    blocks: Iterable[Block], history: History, cover: Cover, curve: Curve, delay: float
) -> Scenarios:
    """Payments fall `delay` into their year."""
    paid = ledger(history, cover, history.paid[:, -1])[:, :, None, None]
    totals, present, changes = [], [], []
    sums: list = [0.0] * 4
    for block in blocks:
        totals.append(block.path[:, :, -1].copy())
        flows = np.diff(cover.views(block.path), axis=2, prepend=paid.repeat(len(block.known.T), 3))
        yearly = _while_paying(flows.sum(axis=1), history.threshold)
        present.append(curve.discount(np.arange(yearly.shape[1]) + delay) @ yearly)
        if block.change is not None and block.refitted is not None:
            changes.append(np.stack([block.change, block.refitted]))
        count = block.known.shape[1]
        parts = (
            flows.sum(axis=3),
            ledger(history, cover, block.known).sum(axis=2),
            cover.both(block.known).sum(axis=2),
            np.bincount(block.new_group // count, minlength=len(history.origins)),
        )
        sums = [total + part for total, part in zip(sums, parts, strict=True)]
    total = np.concatenate(totals, axis=-1)
    flows, known, claims, entries = (each / total.shape[-1] for each in sums)
    years = _while_paying(flows.sum(axis=1)[..., None], history.threshold).shape[1]
    next_year = _next_year(total, np.concatenate(changes, axis=-1), cover) if changes else None
    values = np.concatenate(present, axis=-1)
    return Scenarios(
        cover.views(total), next_year, values, flows[:, :, :years], known, claims, entries
    )


def _while_paying(yearly: Floats, scale: float) -> Floats:
    """Without the last years if nothing is paid in them, so that no rate is asked for those."""
    paying = np.flatnonzero(np.abs(yearly).max(axis=(0, 2)) > 1e-9 * scale)
    return yearly[:, : paying.max(initial=0) + 1]


def _next_year(total: Floats, changes: Floats, cover: Cover) -> Floats:
    """Centred on today's estimate, as a best estimate is the mean of its own future values."""
    plain, refitted = total.mean(-1, keepdims=True) + changes - changes.mean(-1, keepdims=True)
    refitted = plain + _passed_on((total - plain).std(axis=-1)) @ (refitted - plain)
    ceded = cover.share * refitted[1]
    if cover.has_annual_terms:
        # The expected recovery, over what will still be unknown: not the recovery of the expected.
        for origin, unknown in enumerate(total[1] - plain[1]):
            points = np.quantile(refitted[1, origin], np.linspace(0, 1, 33))
            points = np.union1d(points, np.linspace(points[0], points[-1], 33))
            expected = [cover.annual(point + unknown).mean() for point in points]
            ceded[origin] = np.interp(refitted[1, origin], points, expected)
        ceded += np.mean(cover.annual(total[1]) - ceded, axis=-1, keepdims=True)
    return np.stack([refitted[0], ceded, refitted[0] - ceded])


def _passed_on(unknown: Floats) -> Floats:
    """The share that each origin (row) bears of the refit that each origin (column) causes.

    A refit falls on that origin and the later ones, by how much of each is then still unknown.
    """
    shares = np.tri(unknown.shape[1]) * unknown[:, :, None] + 1e-100 * np.eye(unknown.shape[1])
    return shares / shares.sum(axis=1, keepdims=True)
