"""Incurred claims and reinsurance held, measured on the basis of IFRS 17."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from scipy.special import ndtri

from reserving.capital import Curve
from reserving.capital.aggregation import euler, loss_levels
from reserving.capital.liability import LEVELS, Law, Liability, RunOffFigures
from reserving.capital.margins.risk_adjustment import AtConfidence, AtCost, RiskAdjustment
from reserving.capital.margins.scr_paths import while_owed
from reserving.portfolio.filing.figures import Balance, Balances, Ifrs17, Ifrs17Basis
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.totals.figures import BookRiskAdjustment, HeldAdjustment
from reserving.portfolio.totals.joining import by_copula, losses_of
from reserving.portfolio.totals.together import LinesTogether, Rules, extended
from reserving.support.arrays import Floats


def measure(
    holdings: Mapping[str, LineLiability], rules: Rules, seed: int, basis: Ifrs17Basis
) -> tuple[BookRiskAdjustment, Ifrs17]:
    """Give the risk adjustments, diversified over all these lines, and the balances."""
    if basis.curve:
        rules = rules._replace(curve=Curve.from_dict(basis.curve | {"basic": None}))
    book = LinesTogether({name: on_basis(line, basis) for name, line in holdings.items()}, rules)
    gross, alone, shares = _adjustment(book, False, seed, basis)
    net = gross
    held_shares: Floats = np.zeros(len(book.names))
    if any(line.net for line in book.lines):
        net, net_alone, net_shares = _adjustment(book, True, seed, basis)
        passed_on = shares[basis.method] - net_shares[basis.method]
        held_shares = _among_ceding_lines(passed_on, np.abs(np.subtract(alone, net_alone)))
    adjustment = BookRiskAdjustment(
        **dict(gross),
        alone=dict(zip(book.names, alone, strict=True)),
        allocation=dict(zip(book.names, shares["confidence-level"], strict=True)),
        net=net,
        reinsurance_held=HeldAdjustment(
            confidence_level=gross.confidence_level.value - net.confidence_level.value,
            cost_of_capital=gross.cost_of_capital.value - net.cost_of_capital.value,
        ),
    )
    lines = {}
    for name in holdings:
        place = book.names.index(name)
        figures, carried = book.figures[place], shares[basis.method][place]
        claims = book.lines[place].gross.best_estimate
        lines[name] = Balances(
            incurred_claims=Balance.of(claims + figures.expenses, carried),
            reinsurance_held=Balance.of(figures.recoverables, held_shares[place]),
        )
    owed = _added(line.incurred_claims for line in lines.values())
    held = _added(line.reinsurance_held for line in lines.values())
    left = Balance.of(
        owed.present_value - held.present_value, owed.risk_adjustment - held.risk_adjustment
    )
    return adjustment, Ifrs17(incurred_claims=owed, reinsurance_held=held, net=left, lines=lines)


def on_basis(line: LineLiability, basis: Ifrs17Basis) -> LineLiability:
    """Give a line on the curve of IFRS 17, with a path of SCRs that no regime has shaped."""
    own = curve = line.discounting
    if basis.curve:
        years = max(*line.gross.times, *line.kept.times) + 2
        curve = extended(Curve.from_dict(basis.curve), years)

    def restate(side: Liability) -> Liability:
        side = _with_ultimate(_on_own_path(side), own)
        return side if curve is own else _on_curve(side, own, curve)

    net = line.net and restate(line.net)
    return line.model_copy(
        update={"gross": restate(line.gross), "net": net, "curve": curve.to_dict()}
    )


def _on_own_path(side: Liability) -> Liability:
    """Give a line the path of SCRs that it has when no method of the margin is chosen."""
    path, margin, later = side.run_off, side.risk_margin, side.later_scrs
    if (
        path is None
        or margin is None
        or margin.method == ("proportional" if later is None else "full")
    ):
        return side
    today, owed = max(side.scr or 0, 0), np.array(path.best_estimate)
    if later is not None:
        scrs = while_owed(np.maximum((today, *later), 0), owed)
    else:
        scrs = today * np.maximum(owed, 0) / owed[0] if owed[0] > 0 else np.array(path.scr)
    scrs = np.pad(scrs, (0, max(len(owed) - len(scrs), 0)))
    return side.model_copy(update={"run_off": path.model_copy(update={"scr": tuple(scrs)})})


def _with_ultimate(side: Liability, curve: Curve) -> Liability:
    """Give a line with no model a lognormal law for all its payments.

    Each year's change is independent, and is as large beside what is then owed as the first year's.
    """
    if side.ultimate is not None or side.one_year is None:
        return side
    owed = side.best_estimates(curve)
    owed *= curve.discount(np.arange(len(owed)))
    variation = side.one_year.sd * np.linalg.norm(owed) / owed[0] ** 2 if owed[0] else 0.0
    log_sd, size = np.sqrt(np.log1p(variation**2)), abs(side.best_estimate)
    quantiles = side.best_estimate + size * np.expm1(log_sd * ndtri(LEVELS) - log_sd**2 / 2)
    return side.model_copy(
        update={"ultimate": Law(sd=size * variation, quantiles=tuple(quantiles))}
    )


def _on_curve(side: Liability, old: Curve, new: Curve) -> Liability:
    """Discount the payments again. Each year's risk moves as the value of the payments does."""
    assert side.run_off is not None
    sizes = side.model_copy(update={"payments": tuple(np.abs(side.payments))})
    before, after = sizes.best_estimates(old), sizes.best_estimates(new)
    ratios = np.divide(after, before, out=np.ones(len(before)), where=before > 0)
    estimates, scrs = side.best_estimates(new), np.array(side.run_off.scr)
    scrs *= np.pad(ratios, (0, len(scrs)), "edge")[: len(scrs)]
    law = side.ultimate
    if law is not None:
        quantiles = estimates[0] + ratios[0] * (np.array(law.quantiles) - side.best_estimate)
        law = Law(sd=ratios[0] * law.sd, quantiles=tuple(quantiles))
    path = RunOffFigures(best_estimate=tuple(estimates), scr=tuple(scrs), cdr_sd=())
    return side.model_copy(
        update={"best_estimate": float(estimates[0]), "ultimate": law, "run_off": path}
    )


def _adjustment(
    book: LinesTogether, net: bool, seed: int, basis: Ifrs17Basis
) -> tuple[RiskAdjustment, list[float], dict[str, Floats]]:
    """Give one side's adjustments, each line's alone, and the lines' shares by each method."""
    sides, level = [line.kept if net else line.gross for line in book.lines], basis.confidence
    losses = [losses_of(side.ultimate, side.best_estimate, level) for side in sides]
    joined = by_copula(book, losses, level, seed, LEVELS.tolist())
    path = (book.kept_scr if net else book.gross_scr) * book.discount
    costs = basis.cost_of_capital * euler(path, book.matrix).sum(axis=0)
    implied = float(np.interp(costs.sum(), joined.quantiles, LEVELS))
    found = RiskAdjustment(
        confidence_level=AtConfidence(level=level, value=joined.scr),
        cost_of_capital=AtCost(value=costs.sum(), implied_level=implied),
    )
    place = np.searchsorted(loss_levels(level), level)
    shares = {"confidence-level": joined.allocation, "cost-of-capital": costs}
    return found, [each[place] for each in losses], shares


def _among_ceding_lines(passed_on: Floats, weights: Floats) -> Floats:
    """Share what reinsurance takes over by what it takes from each line alone."""
    return passed_on.sum() * weights / weights.sum() if weights.sum() else passed_on


def _added(balances: Iterable[Balance]) -> Balance:
    pairs = [(each.present_value, each.risk_adjustment) for each in balances]
    return Balance.of(*map(math.fsum, zip(*pairs, strict=True)))
