"""The standard formula's modules for claims provisions.

Amounts run over (year, line). An SCR is held as each line's part of it, by Euler's rule, so the sum
over the lines is the SCR itself.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from reserving.capital.aggregation import joined, var_covar
from reserving.capital.cession import CessionTerms
from reserving.capital.discounting.curve import Curve
from reserving.capital.liability import Liability
from reserving.capital.regulation import Regulation
from reserving.support.arrays import Floats

LIFE, HEALTH, NON_LIFE = "life", "health", "non-life"
ANNUITY_RISKS = ("longevity", "disability", "revision", "expense")


def module_of(segment: str | None, regulation: Regulation) -> str:
    modules = regulation.modules.items()
    return next((name for name, module in modules if segment in module.segments), NON_LIFE)


def premium_reserve(
    reserve_sds: Floats, premiums: Floats, segments: Sequence[str | None], regulation: Regulation
) -> dict[str, Floats]:
    """Give each module's premium and reserve risk (Articles 115 to 117).

    `reserve_sds` holds each line's volume times its sigma. A line with no segment takes no part.
    """
    within = _pair(regulation.standard_formula.premium_with_reserve)
    by_module: dict[str, dict[str, Floats]] = {}
    for key in dict.fromkeys(filter(None, segments)):
        is_member = np.array([segment == key for segment in segments])
        reserve = np.where(is_member, reserve_sds, 0)
        reserve[reserve.sum(axis=1) < 0] = 0
        premium = np.where(is_member, premiums, 0) * (regulation.segments[key].premium_sigma or 0)
        in_module = by_module.setdefault(module_of(key, regulation), {})
        in_module[key] = regulation.sigma_multiple * joined([reserve, premium], within)
    return {
        name: joined(list(parts.values()), regulation.correlation(list(parts)))
        for name, parts in by_module.items()
    }


def expense_shock(liability: Liability, curve: Curve, regulation: Regulation) -> float:
    """Give the share by which an annuity's expenses rise in value (Articles 140 and 157)."""
    shock, times = regulation.annuity_expenses, np.array(liability.times)
    present = liability.payments * curve.discount(times)
    if shock is None or present.sum() <= 0:
        return 0.0
    inflated = present @ (1 + shock.inflation) ** times / present.sum()
    return float((1 + shock.rise) * inflated - 1)


def annuities(losses: Mapping[str, Floats], regulation: Regulation) -> Floats:
    """Join the losses under each of `ANNUITY_RISKS` (Articles 136 and 151)."""
    shocks, expense = regulation.annuity_shocks, regulation.annuity_expenses
    upper = np.zeros((len(ANNUITY_RISKS), len(ANNUITY_RISKS)))
    upper[:2, 2] = shocks[LIFE].correlation, shocks[HEALTH].correlation
    if expense:
        upper[:3, 3] = expense.with_longevity, expense.with_disability, expense.with_revision
    return joined([losses[risk] for risk in ANNUITY_RISKS], upper + upper.T + np.eye(len(upper)))


def health(other: Floats, annuity_risk: Floats, regulation: Regulation) -> Floats:
    """Join health annuities, which are SLT health, with other health (Article 144)."""
    return joined([other, annuity_risk], _pair(regulation.standard_formula.within_health))


def default(
    ceded: Floats, relief: Floats, covers: Sequence[CessionTerms], regulation: Regulation
) -> Floats:
    """Give the SCR for default (Articles 192, 199 to 201). `relief` goes with what is ceded."""
    rules, ceded = regulation.default, np.maximum(ceded, 0)
    steps = {each.name: each.credit_step for cover in covers for each in cover.reinsurers}
    if not steps:
        return np.zeros(len(ceded))
    shares = np.array(
        [[sum(r.share for r in c.reinsurers if r.name == name) for name in steps] for c in covers]
    )
    owed = ceded @ shares
    relieved = np.maximum(relief, 0)[:, None] * owed / (ceded.sum(axis=1, keepdims=True) + 1e-300)
    losses = np.vectorize(rules.loss_given_default)(owed, relieved)
    return np.array([rules.scr(year, [*map(rules.probability, steps.values())]) for year in losses])


def between(modules: Sequence[str], regulation: Regulation) -> Floats:
    """Give the correlations of these modules and then of default (the Directive's Annex IV)."""
    rules, size = regulation.default, len(modules)
    matrix = np.full((size + 1, size + 1), regulation.between_modules)
    for place, name in enumerate(modules):
        if name == LIFE:
            with_life = [regulation.standard_formula.with_life.get(each, 0) for each in modules]
            matrix[place, :size] = matrix[:size, place] = with_life
        with_default = rules.non_life_correlation if name == NON_LIFE else rules.life_correlation
        matrix[place, size] = matrix[size, place] = with_default
    np.fill_diagonal(matrix, 1)
    return matrix


def underwriting(modules: Mapping[str, Floats], regulation: Regulation) -> Floats:
    """Give the SCR of these modules together, by year."""
    scrs = np.column_stack([parts.sum(axis=1) for parts in modules.values()])
    return var_covar(scrs, between(list(modules), regulation)[:-1, :-1])


def with_default(
    reserve: Floats, modules: Mapping[str, Floats], default: Floats, regulation: Regulation
) -> Floats:
    """Join a model's reserve risk with default, by year. `modules` holds each one's own SCR."""
    correlations = between(list(modules), regulation)[-1, :-1]
    shared = correlations @ np.array(list(modules.values()))
    return np.sqrt(reserve**2 + 2 * shared * default + default**2)


def operational(charges: Floats, basic: Floats, regulation: Regulation) -> Floats:
    """Give the operational SCR (Article 204). `charges` are by year, before the cap."""
    return np.minimum(charges, regulation.standard_formula.operational_cap * basic)


def _pair(correlation: float) -> Floats:
    return np.array([[1, correlation], [correlation, 1]])
