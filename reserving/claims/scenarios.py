"""Blocks of scenarios, gathered into what the figures need."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reserving.capital.discounting.curve import Curve
from reserving.claims.block import ScenarioBlock
from reserving.claims.history import ClaimHistory
from reserving.claims.layer import ClaimsLayer
from reserving.support.arrays import Floats

GROSS, CEDED, NET = range(3)


@dataclass(frozen=True, eq=False)
class ClaimScenarios:
    """These are all the scenarios. The first axis of each array is gross, ceded and net.

    Only `present` is discounted.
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
    """Each claim's mean ultimate before annual terms. Its rows are whole and in the layer."""
    entries: Floats
    """Each origin's mean number of claims yet to enter."""


def ledger(history: ClaimHistory, layer: ClaimsLayer, amounts: Floats) -> Floats:
    """Turn amounts by claim into gross, ceded and net amounts by origin."""
    return layer.views(np.stack([history.by_origin(each) for each in layer.both(amounts)]))


def gather(
    blocks: Iterable[ScenarioBlock],
    history: ClaimHistory,
    layer: ClaimsLayer,
    curve: Curve,
    delay: float,
) -> ClaimScenarios:
    """Gather blocks into one set of scenarios. Payments fall `delay` into their year."""
    paid = ledger(history, layer, history.paid[:, -1])[:, :, None, None]
    totals, present, changes = [], [], []
    sums: list = [0.0] * 4
    for block in blocks:
        totals.append(block.path[:, :, -1].copy())
        flows = np.diff(layer.views(block.path), axis=2, prepend=paid.repeat(len(block.known.T), 3))
        yearly = _while_paying(flows.sum(axis=1), history.threshold)
        present.append(curve.discount(np.arange(yearly.shape[1]) + delay) @ yearly)
        if block.change is not None and block.refitted is not None:
            changes.append(np.stack([block.change, block.refitted]))
        count = block.known.shape[1]
        parts = (
            flows.sum(axis=3),
            ledger(history, layer, block.known).sum(axis=2),
            layer.both(block.known).sum(axis=2),
            np.bincount(block.new_group // count, minlength=len(history.origins)),
        )
        sums = [total + part for total, part in zip(sums, parts, strict=True)]
    total = np.concatenate(totals, axis=-1)
    flows, known, claims, entries = (each / total.shape[-1] for each in sums)
    years = _while_paying(flows.sum(axis=1)[..., None], history.threshold).shape[1]
    next_year = _next_year(total, np.concatenate(changes, axis=-1), layer) if changes else None
    values = np.concatenate(present, axis=-1)
    return ClaimScenarios(
        layer.views(total), next_year, values, flows[:, :, :years], known, claims, entries
    )


def _while_paying(yearly: Floats, scale: float) -> Floats:
    """Drop the last years if nothing is paid in them, so that no rate is asked for those."""
    paying = np.flatnonzero(np.abs(yearly).max(axis=(0, 2)) > 1e-9 * scale)
    return yearly[:, : paying.max(initial=0) + 1]


def _next_year(total: Floats, changes: Floats, layer: ClaimsLayer) -> Floats:
    """Give next year's estimate of the cost, by view, origin and scenario.

    It is centred on today's, as a best estimate is the mean of its own future values.
    """
    plain, refitted = total.mean(-1, keepdims=True) + changes - changes.mean(-1, keepdims=True)
    refitted = plain + _passed_on((total - plain).std(axis=-1)) @ (refitted - plain)
    ceded = layer.share * refitted[1]
    if layer.has_annual_terms:
        # The expected recovery, over what will still be unknown: not the recovery of the expected.
        for origin, unknown in enumerate(total[1] - plain[1]):
            points = np.quantile(refitted[1, origin], np.linspace(0, 1, 33))
            points = np.union1d(points, np.linspace(points[0], points[-1], 33))
            expected = [layer.annual(point + unknown).mean() for point in points]
            ceded[origin] = np.interp(refitted[1, origin], points, expected)
        ceded += np.mean(layer.annual(total[1]) - ceded, axis=-1, keepdims=True)
    return np.stack([refitted[0], ceded, refitted[0] - ceded])


def _passed_on(unknown: Floats) -> Floats:
    """Give the share that each origin (row) bears of the refit that each origin (column) causes.

    A refit falls on that origin and the later ones, by how much of each is then still unknown.
    """
    shares = np.tri(unknown.shape[1]) * unknown[:, :, None] + 1e-100 * np.eye(unknown.shape[1])
    return shares / shares.sum(axis=1, keepdims=True)
