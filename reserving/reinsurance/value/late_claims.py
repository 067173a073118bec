"""SCRs from the years in which claims are reported. Each has a gross row and a net one."""

from collections.abc import Iterator, Sequence

import numpy as np

from reserving.capital.scr import lognormal_excess
from reserving.capital.terms import Terms
from reserving.reinsurance.cession import Used, cede
from reserving.reinsurance.losses.years import Losses
from reserving.reinsurance.pricing.model import LossModel
from reserving.reinsurance.programme.valuation import ProgrammeValuation
from reserving.reinsurance.treaties import Treaty
from reserving.reinsurance.value.choice import value_at_risk
from reserving.support.arrays import Floats, Ints

_ORIGINS, _LATE_YEARS = 2000, 200_000
_FEWEST_RATIOS = 3


def _reported_in(losses: Losses, reporting: Floats, seed: int) -> Ints:
    return np.searchsorted(reporting, np.random.default_rng([seed, 17]).random(losses.year.size))


def mean_path_scrs(
    model: LossModel, treaties: Sequence[Treaty], reporting: Floats, terms: Terms
) -> Floats:
    """Give each year's SCR along the mean path, gross and net.

    Each year's new claims, paid at once, meet the annual terms that are left on average.
    """
    losses, scrs = model.losses, np.zeros((2, reporting.size))
    when = _reported_in(losses, reporting, model.seed)
    touched = {treaty.name: np.zeros(losses.years) for treaty in treaties}
    used: dict[str, Used] = {}
    for year, share in enumerate(np.diff(reporting, prepend=0.0)):
        new = losses.only(np.flatnonzero(when == year), share)
        gross, cessions = new.totals(), cede(treaties, new, used)
        net = gross - sum(cession.recoveries for cession in cessions.values())
        for side, paid in enumerate((gross, net)):
            scrs[side, year] = max(
                value_at_risk(paid, terms.regulation.confidence) - paid.mean(), 0
            )
        for name, cession in cessions.items():
            touched[name] += cession.touched
            deductible, limit = cession.used(touched[name])
            used[name] = deductible.mean(), limit.mean()
    discount = terms.curve.discount(np.arange(reporting.size + 1))
    return scrs * discount[1:] / discount[:-1]


def lognormal_scrs(
    model: LossModel,
    treaties: Sequence[Treaty],
    recoveries: float,
    reporting: Floats,
    valuation: ProgrammeValuation,
) -> Floats:
    """Give each year's SCR for a best estimate of 1, gross and net.

    They come from the yearly ratios of a triangle of expected ultimates.
    """
    prior = np.array([[model.mean], [model.mean - recoveries]])
    new_claims = np.diff(reporting, prepend=0.0)
    variation, before, last = np.zeros((2, reporting.size)), prior, 0
    for year, after in enumerate(_ultimates(model, treaties, reporting, valuation)):
        for side in (0, 1):
            start = np.resize(before[side], after.shape[1])
            ratios = after[side, start > 0] / start[start > 0]
            variation[side, year] = (
                ratios.std(ddof=1) / (ratios.mean() or 1) if ratios.size > 1 else 0
            )
        before, last = after, year
    # Past the triangle's reach, the variance follows the share of claims still to come.
    beyond = np.sqrt(new_claims[last + 1 :] / (new_claims[last] or np.inf))
    variation[:, last + 1 :] = variation[:, [last]] * beyond
    terms = valuation.terms
    excess = lognormal_excess(variation, terms.regulation.confidence)
    return excess / terms.curve.discount(np.arange(reporting.size))


def _ultimates(
    model: LossModel, treaties: Sequence[Treaty], reporting: Floats, valuation: ProgrammeValuation
) -> Iterator[Floats]:
    """Give the ultimates at each development: the known claims, plus the late ones.

    Late claims meet the annual terms that the known ones leave.

    The origins are those of the listing, or else simulated years.
    """
    listing, years = valuation.listing, model.losses.years
    origins = listing.origins if listing else min(_ORIGINS, years // 100)
    scenarios = max(min(years, _LATE_YEARS) // origins, 1)
    sample = model.losses.repeated(max(origins, scenarios), 1)
    when = _reported_in(sample, reporting, model.seed)
    for year, share in enumerate(reporting):
        seen = origins - year if listing else origins
        if year and seen < _FEWEST_RATIOS:
            return
        if listing:
            known = listing.known(year, model.frame)
        else:
            known = sample.only(when <= year, share).repeated(origins, 1)
        cessions = cede(treaties, known)
        used: dict[str, Used] = {}
        for name, cession in cessions.items():
            deductible, limit = cession.used(cession.touched)
            used[name] = deductible.repeat(scenarios), limit.repeat(scenarios)
        late = sample.only(when > year, 1 - share).repeated(scenarios, origins)
        to_come = (1 - share) * model.mean
        ceded = np.add.reduce([each.recoveries for each in cede(treaties, late, used).values()])
        ceded = ceded.reshape(origins, scenarios).mean(axis=1) / (late.totals().mean() or 1)
        gross = known.totals() + to_come
        net = gross - sum(each.recoveries for each in cessions.values()) - to_come * ceded
        yield np.array([gross, net])[:, :seen]
