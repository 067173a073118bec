"""What a valuation takes from the posterior and the classical methods. No curve changes it."""

from dataclasses import replace
from typing import Any

import numpy as np

from diagnostics import Gate
from reserving.capital.liability import PERCENTILES
from reserving.cdr import Reserves
from reserving.cdr.basis import settled_share
from reserving.classical.benchmarks import Benchmarks, LinkRatios, benchmark
from reserving.classical.reserves import mack
from reserving.classical.result import ClassicalResult
from reserving.fitting.posterior import Posterior
from reserving.fitting.sampling import Attempt
from reserving.fitting.settings import FitSettings
from reserving.support.arrays import Floats
from reserving.support.errors import InputError, money
from reserving.support.frozen import Frozen, StoredSentence
from reserving.support.messages import Message
from reserving.support.progress import Progress
from reserving.support.weighted import quantile
from reserving.triangles import Tail
from reserving.triangles.ledger import Ledger
from reserving.valuation import warnings as warn
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.booked import Booked
from reserving.valuation.result import Distribution, Parameter


class FitSummary(Frozen):
    settings: FitSettings
    attempts: tuple[Attempt, ...]
    versions: dict[str, str]
    gate: Gate
    dic: float
    parameters: dict[str, Parameter]
    ultimate: tuple[Distribution, ...]
    """The distribution at ultimate of each origin, and then of the total."""
    ultimate_quantiles: tuple[tuple[float, ...], ...] = ()
    """The same distributions at `PERCENTILES`, in which a selection is placed."""
    classical: ClassicalResult | None = None
    benchmarks: Benchmarks | None = None
    link_ratios: LinkRatios | None = None
    booked: Booked | None
    warnings: tuple[StoredSentence, ...]
    notes: tuple[StoredSentence, ...] = ()


def summarise_fit(
    fit: Posterior, assumptions: Assumptions, reserves: Reserves, progress: Progress
) -> FitSummary:
    warnings = [*fit.warnings, *warn.about_reserves(fit.predictive, reserves)]
    classical = _classical(fit, assumptions, reserves, warnings, progress)
    if not assumptions.paired:
        warnings += warn.below_case_reserves(reserves, assumptions.ledger)
    booked = assumptions.booking.against(reserves) if assumptions.booking else None
    if booked:
        warnings += booked.warnings(reserves.mean)
    return FitSummary(
        settings=fit.settings,
        attempts=fit.attempts,
        versions=fit.versions,
        gate=fit.gate,
        dic=fit.dic.value,
        parameters={
            name: Parameter(mean=draws.mean(axis=0).tolist(), sd=draws.std(axis=0).tolist())
            for name, draws in fit.draws.items()
        },
        ultimate=tuple(rows(reserves.statistics())),
        ultimate_quantiles=tuple(
            quantile(draws, reserves.weights, np.array(PERCENTILES) / 100).tolist()
            for draws in (*reserves.by_origin.T, reserves.by_origin.sum(axis=1))
        ),
        **classical,
        booked=booked,
        warnings=tuple(warnings),
    )


def rows(columns: dict[str, Floats]) -> list[Any]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _tail_for_paid(ledger: Ledger, tail: Tail | None) -> Tail | None:
    """Give the tail that a pair's implies for paid, which must also pay the open case reserves."""
    assert ledger.paid is not None and ledger.incurred is not None
    settled = settled_share(ledger.paid, ledger.incurred)
    if tail is None:
        return None
    return replace(tail, factor=tail.factor / settled, se=tail.se and tail.se / settled)


def _classical(
    fit: Posterior,
    assumptions: Assumptions,
    reserves: Reserves,
    warnings: list[str],
    progress: Progress,
) -> dict[str, Any]:
    """Run the classical methods from the same paid to date as ours, so that the two compare."""
    triangle, tail, ledger = fit.triangle, assumptions.basis.tail, assumptions.ledger
    paid = ledger.paid or reserves.paid
    found: dict[str, Any] = {}
    try:
        paid_tail = _tail_for_paid(ledger, tail) if assumptions.paired else tail
        found["classical"] = classical = mack(triangle, paid_tail, paid)
        ladders = [classical]
        if assumptions.paired and ledger.incurred:
            ladders.append(mack(ledger.incurred, tail, paid))
            found["notes"] = (
                "The classical figures are of the paid triangle. The chain ladder on incurred "
                f"gives a reserve of {money(ladders[-1].classical.reserve)}.",
            )
        warnings += warn.far_from_chain_ladder(reserves, ladders)
        warnings += [
            Message.of(warning, "warning").prefixed("Classical figures: ")
            for warning in classical.warnings
            if warning not in warnings
        ]
        beside = benchmark(
            triangle, assumptions.judgement, paid_tail, paid, fit.settings.seed, progress
        )
    except InputError as error:
        warnings.append(f"There are no {'benchmarks' if found else 'classical figures'}. {error}")
        return found
    warnings += beside.warnings
    return found | {"benchmarks": beside.benchmarks, "link_ratios": beside.link_ratios}
