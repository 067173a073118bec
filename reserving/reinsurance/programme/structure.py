"""Whether a programme's treaties fit together, and fit what is known of the losses."""

import math
from collections.abc import Sequence
from itertools import combinations, groupby

import numpy as np

from reserving.reinsurance.losses.sources import Source
from reserving.reinsurance.losses.years import Payments
from reserving.reinsurance.treaties import Treaty
from reserving.support.errors import InputError

_ROUNDING = 1 + 1e-9


class OverlapError(InputError):
    """Two treaties would pay for the same part of a loss."""


def kept_by_shares(treaties: Sequence[Treaty], stage: int, source: str) -> float:
    """Give the share of each loss that the plain quota shares before a stage leave."""
    shares = (t for t in treaties if t.flat and t.stage < stage and source in t.sources)
    stages = groupby(shares, lambda treaty: treaty.stage)
    return math.prod(max(1 - sum(t.share for t in members), 0.0) for _, members in stages)


def check_structure(treaties: Sequence[Treaty], sources: Sequence[Source], file: str) -> None:
    for treaty in treaties:
        if treaty.kind == "stop-loss" and treaty.stage != treaties[-1].stage:
            raise InputError(f"{file}: the stop loss {treaty.name!r} must be in the last stage.")
    for source in sources:
        covering = [t for t in treaties if source.name in t.sources and t.share]
        for treaty in covering:
            floor = source.threshold * kept_by_shares(treaties, treaty.stage, source.name)
            if treaty.is_layer and treaty.priority * _ROUNDING < floor:
                net = f" ({floor:,.10g} after the quota share)" if floor < source.threshold else ""
                raise InputError(
                    f"{file}, treaty {treaty.name!r}: the retention of {treaty.priority:,.10g} is "
                    f"under the threshold of {source.name!r}, {source.threshold:,.10g}{net}, so "
                    "claims that it pays are not in the model. Raise the retention, or lower the "
                    "threshold."
                )
        for _, members in groupby(covering, lambda treaty: treaty.stage):
            check_stage(list(members), file)


def check_stabilised(treaties: Sequence[Treaty], payments: Payments, file: str) -> None:
    """Refuse layers that come to overlap on these payments, since their index clauses differ."""
    for source in {name for treaty in treaties for name in treaty.sources}:
        layers = (t for t in treaties if t.is_layer and t.share and source in t.sources)
        for stage in (list(members) for _, members in groupby(layers, lambda t: t.stage)):
            if len({(treaty.stabilisation, treaty.franchise) for treaty in stage}) == 1:
                continue
            factors = np.broadcast_arrays(*(treaty.stabilised(payments) for treaty in stage))
            for row in np.unique(np.transpose(factors), axis=0):
                moved = [t.model_copy(update=t.indexed(f)) for t, f in zip(stage, row, strict=True)]
                try:
                    check_stage(moved, file)
                except OverlapError as overlap:
                    cure = "Stabilisation moves them so: give them the same clause, or a gap."
                    raise OverlapError(f"{overlap} {cure}") from None


def check_stage(stage: list[Treaty], file: str) -> None:
    """Refuse treaties of one stage that would together take more than a loss."""

    def meet(one: Treaty, other: Treaty) -> bool:
        return None in (one.risk, other.risk) or one.risk == other.risk

    for one, other in combinations(stage, 2):
        if meet(one, other) and _measure(one) != _measure(other):
            raise OverlapError(
                f"{file}: {one.name!r} and {other.name!r} overlap: they are in one stage, and "
                "divide a loss in different ways. Give the one that comes second a later stage."
            )
    for treaty in stage:
        # Wherever layers overlap, they do so just above one of their retentions.
        over = [
            each
            for each in stage
            if meet(treaty, each)
            and each.priority <= treaty.priority
            and treaty.priority * _ROUNDING < each.priority + each.limit
        ]
        if sum(each.share for each in over) > _ROUNDING:
            names = " and ".join(repr(each.name) for each in over)
            raise OverlapError(
                f"{file}: {names} overlap above {treaty.priority:,.10g}, and together take more "
                "than the whole loss. Change a limit, a retention, a share or a stage."
            )


def _measure(treaty: Treaty) -> tuple[object, ...]:
    """What its limit and retention are measured on."""
    return (
        treaty.is_layer,
        treaty.proportional,
        treaty.kind == "surplus",
        treaty.per == "event",
        treaty.of_premium,
    )
