"""The standard formula's modules for claims provisions. Amounts run over (year, line)."""

from collections.abc import Mapping, Sequence

import numpy as np

from reserving.capital.aggregation import var_covar
from reserving.capital.cession import CessionTerms
from reserving.capital.regulation import Regulation
from reserving.support.arrays import Floats


def premium_reserve(
    reserves: Floats, premiums: Floats, segments: Sequence[str], regulation: Regulation
) -> Floats:
    """Give the SCR for premium and reserve risk (Articles 115 to 117), by segment."""
    if not segments:
        return np.zeros(len(reserves))
    found = [regulation.segment(key) for key in dict.fromkeys(segments)]
    member = np.equal.outer(segments, [segment.key for segment in found])
    reserve = np.maximum(reserves @ member, 0) * [segment.reserve_sigma for segment in found]
    premium = premiums @ member * [segment.premium_sigma or 0 for segment in found]
    between = regulation.standard_formula.premium_with_reserve
    spread = np.sqrt(premium**2 + 2 * between * premium * reserve + reserve**2)
    return regulation.sigma_multiple * var_covar(spread, regulation.correlation(found))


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


def basic(
    underwriting: Floats, modules: Mapping[str, Floats], default: Floats, regulation: Regulation
) -> Floats:
    """Join underwriting risk with default. `modules` holds each module's own SCR."""
    rules = regulation.default
    shared = sum(
        scr * (rules.non_life_correlation if name == "non-life" else rules.life_correlation)
        for name, scr in modules.items()
    )
    return np.sqrt(underwriting**2 + 2 * shared * default + default**2)


def operational(charges: Floats, basic: Floats, regulation: Regulation) -> Floats:
    """Give the operational SCR (Article 204). `charges` are by year, before the cap."""
    return np.minimum(charges, regulation.standard_formula.operational_cap * basic)
