"""What a reader of a programme's figures should be told."""

import math
from collections.abc import Iterable, Iterator

from reserving.reinsurance.losses.past import Past
from reserving.reinsurance.pricing.model import LossModel
from reserving.reinsurance.pricing.prices import Priced
from reserving.reinsurance.programme.file import Programme

_ROUGH = 0.05
_FEW_YEARS, _FEW_CLAIMS = 20_000, 20


def programme_warnings(
    programme: Programme, model: LossModel, priced: Priced, past: Past | None
) -> Iterator[str]:
    """Warn of whatever makes the programme's figures rough, or leaves them incomplete."""
    sources, treaties = model.sources, programme.options[0].treaties
    if math.isinf(model.variance):
        yield "The gross loss has an infinite variance, so no SD is given for what has no limit."
    if (tabled := model.shortest_table(sources)) and tabled < _FEW_YEARS:
        yield f"A year loss table of {tabled:,} years gives only a rough 99.5% quantile."
    elif model.losses.years < _FEW_YEARS:
        yield f"{model.losses.years:,} simulated years give only a rough 99.5% quantile."
    histories = [source.history for source in sources.values() if source.history]
    if past and any(history.years.size > len(past.years) for history in histories):
        yield f"Burning costs use only the {len(past.years)} years that every source covers."
    covered = {name for treaty in treaties for name in treaty.sources}
    for source in sources.values():
        if source.count and source.name not in covered:
            yield f"No treaty covers the source {source.name!r}."
        if (drawn := source.claims()[0] * model.distinct_years([source.name])) < _FEW_CLAIMS:
            cure = _more_years(model, [source.name])
            yield f"The simulated years hold {drawn:.0f} of {source.name!r}. {cure}"
    for treaty in treaties:
        name, price = repr(treaty.name), priced.prices[treaty.name]
        own, recovery = [sources[each] for each in treaty.sources], price.recovery
        if treaty.share and not recovery.mean:
            yield f"No loss reaches {name}, so its pure premium is zero."
        elif recovery.method == "simulation" and recovery.mcse > _ROUGH * recovery.mean:
            error = recovery.mcse / recovery.mean
            cure = _more_years(model, treaty.sources)
            yield f"The price of {name} has an error of up to {error:.0%}. {cure}"
        whole_book = treaty.kind == "stop-loss" or (treaty.proportional and programme.premium)
        if whole_book and not treaty.risk and all(s.count and s.threshold for s in own):
            yield f"{name} sees only claims over the threshold. Add the attritional losses."
        if (
            treaty.kind == "stop-loss"
            and not programme.premium
            and treaty.priority < min(3, model.mean / 10)
        ):
            yield f"With no premium, the terms of {name} are amounts, and not loss ratios."
        if treaty.per == "event" and any(s.clusters is not None for s in own):
            yield f'{name} misses claims under the threshold. Give its source per = "event".'
        if treaty.stabilisation and programme.valuation.given.inflation is None:
            yield f"With no inflation under [valuation], the model does not stabilise {name}."


def _more_years(model: LossModel, sources: Iterable[str]) -> str:
    """Say how to rest a figure of these sources on more years."""
    if years := model.shortest_table(sources):
        return f"Give a year loss table of more than {years:,} years."
    return "Raise --scenarios."


def basis(programme: Programme, years: int) -> dict[str, str]:
    """Say what the figures are, by heading."""
    valuation, top = programme.valuation, programme.top
    given, regime = valuation.given, valuation.terms.regime
    margin = f"{valuation.method}, at {100 * regime.cost_of_capital:g}% under regime {regime.name}"
    if given.diversification:
        margin += "; SCRs diversified by {:g}, then {:g}".format(*given.diversification)
    if valuation.method in ("mean-path", "lognormal") and not (
        given.reporting or given.count_factors or valuation.listing
    ):
        margin += "; claims reported on the payment pattern"
    premium = "none given, so a result is before premium and expenses"
    if programme.premium:
        premium = (
            f"{programme.premium:,.10g}, with expenses of {100 * top.expenses:g}% and investment "
            f"income of {100 * top.investment_income:g}%"
        )
    shock = f"{given.distortion} shock of {given.shock:g}" if given.shock else "no shock"
    return {
        "Losses": f"one new accident year, simulated {years:,} times; not a reserve SCR",
        "Premium": premium,
        "Payments": f"over {valuation.times.size} year(s), at the {given.timing} of each; "
        + valuation.terms.curve.description,
        "Risk margin": margin,
        "Isovalues": f"tax of {100 * given.tax:g}%; {shock}",
    }
