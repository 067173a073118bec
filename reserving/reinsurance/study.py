"""From a programme file to prices, capital, margins and a choice among options."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reserving.capital.margins.cost import modified_duration
from reserving.options.common import Seeded
from reserving.options.reinsurance import TREATY
from reserving.reinsurance.cession import cede
from reserving.reinsurance.keys import finite
from reserving.reinsurance.losses.distortion import Distorted
from reserving.reinsurance.losses.past import past_years
from reserving.reinsurance.losses.years import Losses
from reserving.reinsurance.pricing.model import Model
from reserving.reinsurance.pricing.prices import Priced, Pricer
from reserving.reinsurance.programme.file import Programme, read_programme
from reserving.reinsurance.result import Ceded, Choice, Default, Isovalue, Provision, Side, Study
from reserving.reinsurance.value import choice
from reserving.reinsurance.value.cautions import basis, cautions
from reserving.reinsurance.value.margin import isovalue, provisions
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.options import File, takes
from reserving.support.progress import Progress, silent

_YEARS, _YEARS_OF_A_GRID, _FEWEST_YEARS = 500_000, 100_000, 1000
_CLAIMS, _MOST_CLAIMS = 5_000_000, 30_000_000
_RETURN_PERIODS = (2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)


@takes(*TREATY)
def treaty(
    programme: File | Mapping[str, Any], *, progress: Progress = silent, **options: Any
) -> Study:
    """Price a programme's treaties, value the year gross and net, and compare its options.

    `programme` is a TOML file, or its content as a dictionary. The options replace its keys.
    """
    options = {key: value for key, value in options.items() if value is not None}
    read = read_programme(programme, **options)
    seed = options.get("seed", Seeded().seed if read.top.seed is None else read.top.seed)
    frame = _frame(read, options.get("scenarios", read.top.scenarios))
    past = past_years(read.sources, read.years, frame)
    progress(f"Simulating {frame.years:,} years")
    model, today = Model(read.sources, frame, abs(seed)), read.options[0].treaties
    pricer = Pricer(read, model, past)
    priced = pricer(today, in_full=True)
    recoveries, premiums = priced.recoveries, priced.total("reinstatement_premiums")
    before, after = provisions(model, today, recoveries, read.valuation)
    gross = _side(before, model.gross, model.mean, model.variance)
    net_mean = max(model.mean - recoveries, 0.0) + premiums
    net = _side(after, priced.net, net_mean, model.net_variance(today, priced.net))
    ceded = Ceded(
        recoveries=recoveries,
        reinstatement_premiums=premiums,
        mean=gross.mean - net.mean,
        capital=gross.q995 - net.q995,
        **{k: getattr(gross, k) - getattr(net, k) for k in ("best_estimate", "scr", "risk_margin")},
    )
    warnings = [*read.warnings, *cautions(read, model, priced, past)]
    if len(read.options) > 1:
        progress(f"Comparing {len(read.options):,} options")
    choices = _choices(read, pricer, priced, gross)
    del model, pricer  # The shocked years take their place in memory.

    tax = read.valuation.given.tax
    least = isovalue(ceded.best_estimate, ceded.risk_margin, tax)
    most = (
        _shocked_isovalue(read, frame, abs(seed), warnings) if read.valuation.given.shock else least
    )
    return Study(
        source=read.file,
        seed=seed,
        scenarios=frame.years,
        warnings=tuple(dict.fromkeys(warnings)),
        basis=basis(read, frame.years),
        sources={source.name: source.description for source in read.sources},
        past_years=tuple(past.years) if past else (),
        treaties=priced.prices,
        gross=gross,
        net=net,
        ceded=ceded,
        isovalue=Isovalue(
            min=least, max=most, cost=priced.cost, value_created=(1 - tax) * (least - priced.cost)
        ),
        default=_default(read, gross, net, ceded) if read.reinsurers else None,
        options=choices,
        record={"files": read.hashes, "terms": read.valuation.terms.to_dict()},
    )


def _frame(read: Programme, years: int | None) -> Losses:
    """The years to simulate, with no claims yet."""
    claims = max(sum(source.claims()[0] for source in read.sources), 1.0)
    if years is None:
        years = _YEARS if len(read.options) <= 20 else _YEARS_OF_A_GRID
        years = max(min(years, int(_CLAIMS / claims) // 1000 * 1000), _FEWEST_YEARS)
    if years < _FEWEST_YEARS:
        raise InputError(
            f"{years} scenarios give no 99.5% quantile. Ask for {_FEWEST_YEARS} or more."
        )
    if years * claims > _MOST_CLAIMS:
        raise InputError(
            f"{read.file}: {years:,} years of {claims:,.0f} claims are more than the "
            f"{_MOST_CLAIMS:,} that are held at once. Lower --scenarios, or raise the threshold."
        )
    treaties = [each for option in read.options for each in option.treaties]
    return Losses.none(
        years,
        [source.name for source in read.sources],
        left=np.empty(0) if any(each.pro_rata != "amount" for each in treaties) else None,
        risks=tuple(sorted({each.risk for each in treaties if each.risk})),
        premium=read.premium or 0.0,
        profile=read.profile,
        payments=read.valuation.payments,
    )


def _side(provision: Provision, losses: Floats, mean: float, variance: float) -> Side:
    rising, level = np.sort(losses), choice.LEVEL
    error = math.sqrt(level * (1 - level) / rising.size)
    low, q995, high = (choice.value_at_risk(rising, level + k * error) for k in (-2, 0, 2))
    return Side(
        **dict(provision),
        mean=mean,
        sd=finite(math.sqrt(variance)),
        q995=q995,
        q995_mcse=(high - low) / 4,
        tvar995=q995 + np.maximum(rising - q995, 0).mean() / (1 - level),
        by_return_period={n: choice.value_at_risk(rising, 1 - 1 / n) for n in _RETURN_PERIODS},
    )


def _choices(read: Programme, pricer: Pricer, today: Priced, gross: Side) -> tuple[Choice, ...]:
    """Only each option's few figures are kept, so memory does not grow with the grid."""
    top, rate = read.top, read.valuation.terms.regime.cost_of_capital
    unprotected = (read.premium or 0) * (1 - top.expenses + top.investment_income) - gross.mean
    found = []
    for number, option in enumerate(read.options):
        priced = pricer(option.treaties) if number else today
        capital, balance = choice.value_at_risk(priced.net), priced.recoveries - priced.cost
        found.append(
            Choice(
                terms=option.terms,
                cost=priced.cost,
                recoveries=priced.recoveries,
                result=unprotected + balance,
                capital=capital,
                value=choice.economic_value(rate, gross.q995 - capital, balance),
            )
        )
    results, capitals = np.array([(each.result, each.capital) for each in found]).T
    flags = choice.efficient(results, capitals), choice.shortlisted(results, capitals)
    return tuple(
        each.model_copy(update={"efficient": bool(best), "shortlisted": bool(kept)})
        for each, best, kept in zip(found, *flags, strict=True)
    )


def _shocked_isovalue(
    read: Programme, frame: Losses, seed: int, warnings: list[str]
) -> float | None:
    valuation, today = read.valuation, read.options[0].treaties
    sources = [
        replace(source, size=Distorted(source.size, valuation.distortion))
        if source.count
        else source
        for source in read.sources
    ]
    if heavy := [source.name for source in sources if source.size.tail <= 1 + 1e-9]:
        warnings.append(
            f"A shock of {valuation.given.shock:g} gives {heavy[0]!r} an infinite mean, so there "
            "is no isovalue max. Lower the shock."
        )
        return None
    model = Model(sources, frame, seed)
    expected = model.expected(today, cede(today, model.losses)).values()
    gross, net = provisions(model, today, sum(each.mean for each in expected), valuation)
    saved = gross.best_estimate - net.best_estimate
    return isovalue(saved, gross.risk_margin - net.risk_margin, valuation.given.tax)


def _default(read: Programme, gross: Side, net: Side, ceded: Ceded) -> Default:
    valuation, rules = read.valuation, read.valuation.terms.regulation.default
    owed, flows = ceded.best_estimate, np.subtract(gross.cash_flows, net.cash_flows)
    worth = flows @ valuation.terms.curve.discount(valuation.times) > 0
    duration = modified_duration(flows, valuation.times, valuation.terms.curve) if worth else 0.0
    chances = [rules.probability(each.credit_step) for each in read.reinsurers]
    losses = [
        rules.loss_given_default(each.share * owed, each.share * max(ceded.scr, 0), each.collateral)
        for each in read.reinsurers
    ]
    scr = rules.scr(losses, chances)
    return Default(
        adjustment=sum(
            rules.adjustment(each.share * owed, duration, chance)
            for each, chance in zip(read.reinsurers, chances, strict=True)
        ),
        loss_given_default=sum(losses),
        scr=scr,
        combined_scr=math.sqrt(
            scr**2 + 2 * rules.non_life_correlation * scr * net.scr + net.scr**2
        ),
    )
