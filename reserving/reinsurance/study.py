"""From a programme file to prices, capital, margins and a choice among options."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from reserving.capital.margins.cost import modified_duration
from reserving.jobs.job import Job
from reserving.options.common import Seeded
from reserving.options.job import require_one_source
from reserving.options.keywords import takes
from reserving.reinsurance.cession import cede, kept_of_each
from reserving.reinsurance.command import TreatyOptions, ValuationKeys
from reserving.reinsurance.keys import finite
from reserving.reinsurance.losses.distortion import Distorted
from reserving.reinsurance.losses.past import Past, past_years
from reserving.reinsurance.losses.years import Losses
from reserving.reinsurance.pricing.exceedance import by_return_period, largest_events
from reserving.reinsurance.pricing.model import LossModel
from reserving.reinsurance.pricing.prices import Priced, Pricer
from reserving.reinsurance.programme.file import Programme, read_programme
from reserving.reinsurance.result import (
    CededYear,
    Choice,
    Default,
    Exceedance,
    Isovalue,
    Study,
    YearFigures,
    YearProvision,
)
from reserving.reinsurance.value import choice
from reserving.reinsurance.value.margin import isovalue, provisions
from reserving.reinsurance.value.warnings import basis, programme_warnings
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.progress import Progress, silent

_YEARS, _YEARS_OF_A_GRID, _FEWEST_YEARS = 500_000, 100_000, 1000
_CLAIMS, _MOST_CLAIMS = 5_000_000, 30_000_000
_RETURN_PERIODS = (2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)


@dataclass(frozen=True, eq=False)
class TreatyJob(Job[Study]):
    """A programme that has been read and checked. No year is simulated yet."""

    programme: Programme
    frame: Losses
    """The years to simulate, with no claims yet."""
    past: Past | None
    seed: int

    @classmethod
    def prepare(cls, options: TreatyOptions) -> Self:
        require_one_source(options.programme, options.example, "a programme file", "fire")
        source = options.programme
        if source is None:
            source = options.example_file("fire_programme.toml")
        read = read_programme(source, ValuationKeys.of(options))
        seed = next(s for s in (options.seed, read.top.seed, Seeded.seed) if s is not None)
        frame = _frame(read, read.top.scenarios if options.scenarios is None else options.scenarios)
        return cls(read, frame, past_years(read.sources, read.years, frame), seed)

    def run(self, progress: Progress = silent) -> Study:
        read, frame, past, seed = self.programme, self.frame, self.past, self.seed
        progress(f"Simulating {frame.years:,} years", total=3)
        model, today = LossModel(read.sources, frame, abs(seed)), read.options[0].treaties
        progress.advance()
        pricer = Pricer(read, model, past)
        priced = pricer(today, in_full=True)
        progress.advance()
        recoveries, premiums = priced.recoveries, priced.total("reinstatement_premiums")
        before, after = provisions(model, today, recoveries, read.valuation)
        progress.advance()
        losses = model.losses
        largest = [largest_events(losses, x) for x in (losses.amount, kept_of_each(today, losses))]
        years = model.distinct_years(model.sources)
        gross = _side(before, model.gross, largest[0], model.mean, model.variance, years)
        net_mean = max(model.mean - recoveries, 0.0) + premiums
        net_variance = model.net_variance(today, priced.net)
        net = _side(after, priced.net, largest[1], net_mean, net_variance, years)
        ceded = CededYear(
            recoveries=recoveries,
            reinstatement_premiums=premiums,
            mean=gross.mean - net.mean,
            capital=gross.q995 - net.q995,
            **{
                k: getattr(gross, k) - getattr(net, k)
                for k in ("best_estimate", "scr", "risk_margin")
            },
        )
        warnings = [*read.warnings, *programme_warnings(read, model, priced, past)]
        choices = _choices(read, pricer, priced, gross, progress)
        del model, pricer, losses  # The shocked years take their place in memory.

        tax = read.valuation.given.tax
        least = isovalue(ceded.best_estimate, ceded.risk_margin, tax)
        most: float | None = least
        if read.valuation.given.shock:
            progress("Simulating the shocked years")
            most = _shocked_isovalue(read, frame, abs(seed), warnings)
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
                min=least,
                max=most,
                cost=priced.cost,
                value_created=(1 - tax) * (least - priced.cost),
            ),
            default=_default(read, gross, net, ceded) if read.reinsurers else None,
            options=choices,
            record={"files": read.hashes, "terms": read.valuation.terms.to_dict()},
        )


@takes(TreatyOptions)
def treaty(options: TreatyOptions) -> Study:
    """Price a programme's treaties, value the year gross and net, and compare its options.

    A keyword replaces the programme file's key of the same name.

    Returns
    -------
    Study
        Each treaty's price, the capital gross and net, and the options side by side.

    Raises
    ------
    InputError
        If the programme cannot be used. The message names the table, the key and the cure.

    Examples
    --------
    >>> import reserving
    >>> study = reserving.treaty(example="fire", scenarios=1000)
    >>> study.net.q995 < study.gross.q995
    True
    """
    return TreatyJob.perform(options)


def _frame(read: Programme, years: int | None) -> Losses:
    """Choose how many years to simulate, and give them with no claims yet."""
    claims = max(sum(source.claims()[0] for source in read.sources), 1.0)
    if years is None:
        years = _YEARS if len(read.options) <= 20 else _YEARS_OF_A_GRID
        years = max(min(years, int(_CLAIMS / claims) // 1000 * 1000), _FEWEST_YEARS)
    if years < _FEWEST_YEARS:
        raise InputError(
            f"{years} scenarios give no 99.5% quantile. Ask for {_FEWEST_YEARS} or more."
        )
    if tables := [source.table.years for source in read.sources if source.table]:
        years = math.ceil(years / max(tables)) * max(tables)  # Each of its years counts equally.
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


def _side(
    provision: YearProvision,
    losses: Floats,
    largest: Floats,
    mean: float,
    variance: float,
    distinct_years: int,
) -> YearFigures:
    rising, level = np.sort(losses), choice.LEVEL
    error = math.sqrt(level * (1 - level) / distinct_years)
    low, q995, high = (choice.value_at_risk(rising, min(level + k * error, 1)) for k in (-2, 0, 2))
    return YearFigures(
        **dict(provision),
        mean=mean,
        sd=finite(math.sqrt(variance)),
        q995=q995,
        q995_mcse=(high - low) / 4,
        tvar995=q995 + np.maximum(rising - q995, 0).mean() / (1 - level),
        by_return_period={n: choice.value_at_risk(rising, 1 - 1 / n) for n in _RETURN_PERIODS},
        exceedance=Exceedance(
            occurrence=by_return_period(largest), aggregate=by_return_period(rising)
        ),
    )


def _choices(
    read: Programme, pricer: Pricer, today: Priced, gross: YearFigures, progress: Progress
) -> tuple[Choice, ...]:
    """Value each option. Only a few figures are kept, so memory does not grow with the grid."""
    top, rate = read.top, read.valuation.terms.regime.cost_of_capital
    unprotected = (read.premium or 0) * (1 - top.expenses + top.investment_income) - gross.mean
    found = []
    if len(read.options) > 1:
        progress(f"Comparing {len(read.options):,} options", total=len(read.options))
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
        if number:
            progress.reach(number + 1)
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
    model = LossModel(sources, frame, seed)
    expected = model.expected(today, cede(today, model.losses)).values()
    gross, net = provisions(model, today, sum(each.mean for each in expected), valuation)
    saved = gross.best_estimate - net.best_estimate
    return isovalue(saved, gross.risk_margin - net.risk_margin, valuation.given.tax)


def _default(read: Programme, gross: YearFigures, net: YearFigures, ceded: CededYear) -> Default:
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
