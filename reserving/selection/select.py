"""Apply the selections to a line's data. Nothing here reads a file or samples."""

import math
from collections.abc import Iterator

import numpy as np

from reserving.classical.benchmarks.selection import USUAL_AVERAGES, link_ratios
from reserving.selection.file import CURVES, METHODS, Selections, TailEntry
from reserving.selection.inputs import SelectionInputs
from reserving.selection.result import (
    FittedCurve,
    ListedJudgement,
    SelectedFactors,
    SelectedOrigin,
    SelectedTail,
    Selection,
    figures,
)
from reserving.selection.working.checks import check_inputs, check_names, named_ages
from reserving.selection.working.factors import Developed, curve_tail, fitted
from reserving.selection.working.judgements import average_words, list_judgements
from reserving.selection.working.methods import MethodEstimate, MethodEstimator
from reserving.selection.working.payments import paid_pattern, payments
from reserving.support.arrays import Floats
from reserving.support.errors import listed, money
from reserving.support.messages import Message


def select(inputs: SelectionInputs, selections: Selections) -> Selection:
    """Work out the selected reserve, with every figure that led to it."""
    check_names(inputs, selections)
    estimator = MethodEstimator(inputs)
    estimate = estimator.estimate(selections)
    check_inputs(inputs, selections, estimate)
    pattern = paid_pattern(inputs, estimate)
    by_period = payments(inputs, estimate, pattern)
    step = inputs.triangle.development_months
    ends = step * np.arange(1, by_period.shape[1] + 1)
    judgements = tuple(list_judgements(estimator, selections, estimate))
    factors = {
        measure: _factors(inputs, each.developed, getattr(selections, measure).tail)
        for measure, each in estimate.projected.items()
        if each.developed
    }
    missing = np.isnan(estimate.by_method).any(axis=1)
    return Selection(
        source=selections.source,
        reserve=estimate.reserves.sum(),
        best_estimate=estimate.reserves.sum(),
        ultimate=estimate.ultimates.sum(),
        unselected_reserve=estimate.reserves.sum() - sum(each.effect for each in judgements),
        origins=tuple(_origins(inputs, estimate, by_period)),
        paid=factors.get("paid"),
        incurred=factors.get("incurred"),
        unavailable={METHODS[i]: estimate.lacks[METHODS[i]] for i in np.flatnonzero(missing)},
        period_months=step,
        pattern=pattern.tolist(),
        payments=by_period.sum(axis=0).tolist(),
        period_ends=ends.tolist(),
        cash_flows=tuple(np.bincount((ends - 1) // 12, by_period.sum(axis=0))),
        judgements=judgements,
        selections=selections.to_dict(),
        warnings=tuple(_warnings(inputs, selections, estimate, judgements)),
    )


def _origins(
    inputs: SelectionInputs, estimate: MethodEstimate, by_period: Floats
) -> Iterator[SelectedOrigin]:
    incurred, paid = inputs.ledger.incurred, inputs.paid
    reported = None if incurred is None else incurred.latest
    ratios = figures(estimate.loss_ratios)
    for row, origin in enumerate(inputs.triangle.origins):
        ultimates = zip(METHODS, figures(estimate.by_method[:, row]), strict=True)
        weights = zip(METHODS, estimate.weights[:, row].tolist(), strict=True)
        yield SelectedOrigin(
            origin=origin,
            ultimate=estimate.ultimates[row],
            reserve=estimate.reserves[row],
            by_method={name: ultimate for name, ultimate in ultimates if ultimate is not None},
            weights={name: weight for name, weight in weights if weight},
            loading=estimate.loadings[row],
            paid=paid[row],
            incurred=None if reported is None else reported[row],
            premium=None if inputs.premium is None else inputs.premium[row],
            expected_loss_ratio=ratios[row],
            payments=by_period[row].tolist(),
        )


def _factors(
    inputs: SelectionInputs, developed: Developed, entry: TailEntry | None
) -> SelectedFactors:
    links, factors = developed.links, developed.factors
    ratios = link_ratios(links.triangle)
    left_out = np.full(ratios.shape, None)
    chosen_by = []
    for step, how in enumerate(developed.how):
        left_out[:, step] = links.averaged(how).left_out[:, step]
        words = average_words(how) if factors.estimated[step] else "no link ratio"
        if developed.typed[step] or developed.from_curve[step]:
            words = "typed" if developed.typed[step] else "the tail's curve"
        chosen_by.append(words)
    left_out[left_out == ""] = None
    left_out[links.dropped & ~np.isnan(ratios)] = "dropped"
    usual = {name: links.averaged(how).factors for name, how in USUAL_AVERAGES.items()}
    selected = np.where(factors.estimated, factors.factor, np.nan)
    return SelectedFactors(
        ages=inputs.ages.tolist(),
        ratios=tuple(map(figures, ratios)),
        left_out=left_out.tolist(),
        averages={
            name: figures(np.where(each.estimated, each.factor, np.nan))
            for name, each in usual.items()
        },
        selected=figures(selected),
        chosen_by=tuple(chosen_by),
        to_ultimate=figures(np.cumprod(np.append(selected, developed.tail.prod())[::-1])[::-1]),
        tail=_tail(inputs, developed, entry),
    )


def _tail(inputs: SelectionInputs, developed: Developed, entry: TailEntry | None) -> SelectedTail:
    ages, step = inputs.ages, inputs.triangle.development_months
    known = developed.factors.estimated & ~developed.from_curve
    curves: dict[str, FittedCurve] = {}
    for curve in CURVES:
        line = fitted(curve, entry, ages, step, developed.factors.factor, known)
        if line is not None and line.decays:
            along = np.append(
                line.factors(ages[:-1] / step), curve_tail(line, entry, inputs.triangle)
            )
            if (growth := np.log(along[len(ages) - 1 :]).sum()) < 100:
                curves[curve] = FittedCurve(
                    factors=figures(along), tail=math.exp(growth), r_squared=line.r_squared
                )
    return SelectedTail(
        factor=developed.tail.prod(),
        curve=entry.curve if entry else None,
        from_age=(entry and entry.from_age) or int(ages[0]),
        to_age=(entry and entry.to_age) or int(ages[-1]) + step * len(developed.tail),
        factors=developed.tail.tolist(),
        curves=curves,
    )


def _warnings(
    inputs: SelectionInputs,
    selections: Selections,
    estimate: MethodEstimate,
    judgements: tuple[ListedJudgement, ...],
) -> Iterator[str]:
    for each in judgements:
        if each.flag:
            yield Message(
                f"{selections.source}: {each.entry} needs a look. {each.flag}",
                topic="selection-entry",
                effect=abs(each.alone),
                brief=f"A judgement needs a look. {each.choice}. {each.flag}",
            )
    named = {age for _, _, age in named_ages(selections)}
    if moved := sorted(named - set(inputs.ages.tolist())):
        yield (
            f"{selections.source} names age {listed(list(map(str, moved)))}, and steps start at "
            f"{inputs.ages[0]}, {inputs.ages[0] + 12} and so on. Typed factors are interpolated, "
            "an average goes to the nearest step, and a drop takes both links that it overlaps."
        )
    if inputs.ledger.paid is not None:
        below = np.flatnonzero(estimate.reserves < -1e-3 * np.abs(estimate.reserves).sum())
        if below.size:
            yield (
                Message(
                    "The selected ultimate is below paid to date for origin "
                    f"{listed([inputs.triangle.origins[row] for row in below])}, by "
                    f"{money(-estimate.reserves[below].sum())}. Check that recoveries are "
                    "expected.",
                    brief="Some years are expected to recover more than they will pay.",
                )
            )
