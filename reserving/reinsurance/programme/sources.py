"""The `[[source]]` tables of a programme file."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from reserving.options.reading import Spelling
from reserving.reinsurance import keys
from reserving.reinsurance.command import SizeFitting
from reserving.reinsurance.keys import Amount, Growth, Limit, Name, Positive, ProgrammeKeys, Share
from reserving.reinsurance.losses.as_if import Years
from reserving.reinsurance.losses.attritional import TOTALS, AttritionalKeys, fit_total, total_law
from reserving.reinsurance.losses.counts import COUNTS, Count, Poisson
from reserving.reinsurance.losses.fits import fit_count, fit_size
from reserving.reinsurance.losses.history import read_history
from reserving.reinsurance.losses.limits import Capped, Truncated
from reserving.reinsurance.losses.sizes import SIZES, Parametric
from reserving.reinsurance.losses.sources import Source
from reserving.reinsurance.losses.tabulated import Discrete, event_law
from reserving.reinsurance.losses.threshold import doubts, over_threshold
from reserving.reinsurance.reading.events import read_events
from reserving.reinsurance.reading.year_losses import read_year_losses
from reserving.support.errors import InputError
from reserving.tables import read_columns

_SPELLING = ("where", "decimal", "encoding", "date_order", "ignore")
_LABELS = ("per", "risk", "sum_insured", "policy_limit")
_FITTING = ("threshold", "reporting_threshold", "law", "fit", "superimposed_inflation", "maximum")
_FORMS = {
    "claims": ("count", "size", *_FITTING, *_LABELS, *_SPELLING),
    "size": ("count", *_LABELS),
    "amount": ("return_period", *_LABELS),
    "events": ("correlated_weight", *_SPELLING),
    "year_losses": ("simulated_years", "per", *_SPELLING),
    "attritional": (),
}
"""The key that makes each kind of source, and the keys that go with it."""


class _SourceKeys(ProgrammeKeys):
    name: Name
    count: Any = None
    size: Any = None
    claims: Any = None
    threshold: Amount | Literal["mean-excess"] | None = None
    reporting_threshold: Amount | None = None
    law: str = "gpd"
    fit: Literal["truncated", "excess"] = "truncated"
    superimposed_inflation: Growth | None = None
    amount: Positive = 1.0
    return_period: Positive = 1.0
    events: Any = None
    correlated_weight: Share | None = None
    year_losses: Any = None
    simulated_years: Annotated[int, Field(gt=0, le=10**7)] | None = None
    policy_limit: Limit | None = None
    maximum: Positive | None = None
    attritional: Any = None
    per: Literal["risk", "event"] = "risk"
    risk: Name | None = None
    sum_insured: Positive | None = None
    where: str | list[str] | dict[str, str] | None = None
    ignore: str | list[str] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None


class _Tops(ProgrammeKeys):
    """These keys of a size cut it off above."""

    maximum: Limit = math.inf
    cap: Limit = math.inf


def read_source(table: Any, years: Years, place: str, warnings: list[str]) -> Source:
    given = keys.checked(_SourceKeys, table, place)
    form = next((key for key in _FORMS if key in table), None)
    if form is None:
        raise InputError(
            f"{place}: give count and size, or claims to fit them, or amount and return_period, "
            "or events, or year_losses, or attritional."
        )
    if stray := [key for key in table if key not in ("name", form, *_FORMS[form])]:
        raise InputError(f"{place}: {stray[0]} does not go with {form}. Remove one of them.")
    if (partner := {"size": "count", "amount": "return_period"}.get(form, form)) not in table:
        raise InputError(f"{place}: {partner} is missing, and {form} needs it. Give it.")
    labels = given.model_dump(include={"risk", "sum_insured"})
    labels["per_event"] = given.per == "event"

    if form == "attritional":
        source = _attritional(given, years, f"{place}, attritional")
    elif form == "events":
        rows = read_columns(given.events, Spelling.of(given.model_dump()))
        events = read_events(rows, given.correlated_weight)
        warnings += rows.warnings
        rate, size = float(events.rate.sum()), event_law(events)
        said = f"{events.rate.size:,} events of {rows.source}, {rate:.6g} a year"
        count = keys.checked(Poisson, {"mean": rate}, f"{rows.source}: the total rate")
        source = Source(given.name, said, size, count, per_event=True)
    elif form == "year_losses":
        source = _year_losses(given, warnings)
    elif form == "amount":
        said = f"{given.amount:,.10g} once in {given.return_period:g} years"
        count = keys.checked(Poisson, {"mean": 1 / given.return_period}, f"{place}: the rate")
        size = Discrete(values=[given.amount], probabilities=[1.0])
        source = Source(given.name, said, size, count, **labels)
    else:
        source = replace(_large_claims(given, years, place, warnings), **labels)
    source = _within_sum_insured(_within_limits(source, given.policy_limit), place)
    if source.size.tail <= 1:
        raise InputError(
            f"{place}: the size has an infinite mean ({source.description}). A Pareto needs an "
            "alpha over 1, and a GPD a shape under 1. Give a policy_limit, or change the law."
        )
    if not 0 < source.size.moment(1) < keys.LARGEST:
        raise InputError(f"{place}: the size has no usable mean. Check its parameters.")
    return source


def _year_losses(given: _SourceKeys, warnings: list[str]) -> Source:
    rows = read_columns(given.year_losses, Spelling.of(given.model_dump()))
    table, doubts = read_year_losses(rows, given.simulated_years)
    warnings += [*rows.warnings, *doubts]
    values, counts = np.unique(table.amount, return_counts=True)
    size = Discrete(values=values.tolist(), probabilities=(counts / counts.sum()).tolist())
    said = f"{table.amount.size:,} losses in {table.years:,} years of {rows.source}"
    per_event = given.per == "event" or "per" not in given.model_fields_set
    count = Poisson(mean=table.amount.size / table.years)
    return Source(given.name, said, size, count, per_event=per_event, table=table)


def _within_limits(source: Source, stated: float | None) -> Source:
    """Stop each loss at a policy limit, drawn from those of the past claims if it has any."""
    limits = source.history.limits if source.history else np.array([stated or math.inf])
    if not len(finite := np.unique(limits[np.isfinite(limits)])):
        return source
    span = " to ".join(f"{limit:,.10g}" for limit in dict.fromkeys(finite[[0, -1]]))
    said = f"{source.description}; policy limits of {span}"
    return replace(source, size=Capped.at(source.size, limits), description=said)


def _within_sum_insured(source: Source, place: str) -> Source:
    """Stop each loss at the source's sum insured, or else at the highest of its past claims'."""
    top, history = source.sum_insured, source.history
    if top is None and history and history.claims["sum_insured"].notna().all():
        top = float(history.claims["sum_insured"].max())
    if top is None or not source.size.survival(top):
        return source
    if source.size.survival(top) > 1 - 1e-9:
        raise InputError(f"{place}: every loss is over the sum_insured of {top:,.10g}. Raise it.")
    if history:
        claims = history.claims.assign(limit=np.minimum(history.limits, top))
        history = replace(history, claims=claims)
    said = f"{source.description}; no loss is over {top:,.10g}"
    return replace(source, size=Capped.at(source.size, top), description=said, history=history)


def _large_claims(given: _SourceKeys, years: Years, place: str, warnings: list[str]) -> Source:
    history, threshold = None, 0.0
    if given.claims is not None:
        if given.superimposed_inflation is not None:
            as_if = replace(years.given, superimposed_inflation=given.superimposed_inflation)
            years = replace(years, given=as_if)
        table = read_columns(given.claims, Spelling.of(given.model_dump()))
        fitting = SizeFitting(
            reporting_threshold=given.reporting_threshold,
            per=given.per,
            policy_limit=given.policy_limit or given.sum_insured,
            maximum=given.maximum,
        )
        history = read_history(table, years, fitting)
        warnings += history.warnings
        stated = given.size.get("threshold") if isinstance(given.size, dict) else None
        if None not in (stated, given.threshold) and stated != given.threshold:
            raise InputError(f"{place}: the source and its size differ in threshold. Keep one.")
        threshold, history = over_threshold(history, given.threshold if stated is None else stated)

    count: Count
    size: Parametric | Discrete
    law = given.count.get("law") if _only_names_a_law(given.count) else given.count
    if history and not isinstance(law, dict):
        name = keys.choice(law or "poisson", COUNTS, f"{place}: count")
        counts = history.counts(of_events=True)
        count = _fitted(lambda: fit_count(name, counts), name, place)
        if law is None and counts.var() > counts.mean() * (1 + 3 * math.sqrt(2 / counts.size)):
            warnings.append(
                f"{place}: the yearly counts vary more than a Poisson's. Look for a trend, or "
                'give count = "negative-binomial".'
            )
    else:
        count = keys.law(COUNTS, given.count, f"{place}, count")

    law = given.size.get("law") if _only_names_a_law(given.size) else given.size
    if history and not isinstance(law, dict):
        name = keys.choice(law or given.law, SIZES, f"{place}: law")
        excess = given.fit == "excess"
        fit = _fitted(lambda: fit_size(name, history.sample, threshold, excess), name, place)
        size, tops = fit.law, _Tops(maximum=given.maximum or math.inf)
        warnings += doubts(history, threshold)
        if fit.at_edge:
            warnings.append(f"{place}: the {name} fit runs to the end of its range. Try another.")
    else:
        # A count of the claims over a threshold needs a size that starts there too.
        counted = given.threshold is not None or given.count is None or _is_named(given.count)
        size, tops = _given_size(given.size, threshold if counted else 0.0, f"{place}, size")
    said = f"{_described(count)}; {_described(size)}"
    if history:
        said += (
            f"; {history.amounts.size:,} claims in {history.years.size} years of {history.source}"
        )
        indexed = np.any(years.on_claims(history.years) != 1)
        said += f", as if in {years.target(history.years)}" if indexed else ", not indexed"
    threshold = max(threshold, getattr(size, "threshold", 0.0))
    if min(tops.maximum, tops.cap) <= threshold or (
        math.isfinite(tops.maximum) and size.survival(tops.maximum) == 1
    ):
        raise InputError(f"{place}: the size is cut off under its least loss. Raise the top.")
    said += "".join(f"; {key} {top:,.10g}" for key, top in tops if math.isfinite(top))
    if history and (censored := history.sample.censored.sum()):
        said += f"; {censored:,} censored"
    cut_off = Capped.at(Truncated.at(size, tops.maximum), tops.cap)
    return Source(given.name, said, cut_off, count, threshold, history=history)


def _given_size(table: Any, threshold: float, place: str) -> tuple[Parametric | Discrete, _Tops]:
    """Read a size that is given in full. It starts at the source's threshold."""
    tops = _Tops()
    if isinstance(table, dict):
        own = {key: table[key] for key in _Tops.model_fields if key in table}
        tops, table = keys.checked(_Tops, own, place), {k: table[k] for k in table if k not in own}
    if isinstance(table, dict) and threshold and table.get("law") != "discrete":
        table = {"threshold": threshold} | table
    size = keys.law(SIZES | {"discrete": Discrete}, table, place)
    if isinstance(size, Discrete) and min(size.values) < threshold:
        raise InputError(
            f"{place}: a value is under the threshold of {threshold:,.10g}, over which the claims "
            "are counted. Remove it, or lower the threshold."
        )
    return size, tops  # type: ignore[return-value]


def _is_named(law: Any) -> bool:
    """Say whether a law is only named, and so is to be fitted."""
    return isinstance(law, str) or _only_names_a_law(law)


def _only_names_a_law(table: Any) -> bool:
    return isinstance(table, dict) and set(table) == {"law"}


def _fitted(fit: Any, name: str, place: str) -> Any:
    try:
        return fit()
    except InputError as reason:
        raise InputError(f"{place}: the {name} law cannot be fitted: {reason}.") from None


def _described(law: ProgrammeKeys) -> str:
    terms = law.model_dump(exclude_defaults=True).items()
    shown = (f"{k} {v:,.7g}" if isinstance(v, float) else f"{len(v)} {k}" for k, v in terms)
    return f"{type(law).__name__} ({', '.join(shown)})"


def _attritional(given: _SourceKeys, years: Years, place: str) -> Source:
    if isinstance(given.attritional, dict):
        moments = keys.checked(AttritionalKeys, given.attritional, place)
        law, mean, sd = keys.choice(moments.law, TOTALS, f"{place}: law"), moments.mean, moments.sd
        fitted_to, totals = "", None
    else:
        law, (totals, as_if) = keys.choice(given.attritional, TOTALS, place), years.attritional()
        if as_if.size < 2:
            raise InputError(
                f"{place}: a fit needs two years or more in a column 'attritional' of the table "
                f'of years. Add it, or give {{ law = "{law}", mean = ..., sd = ... }}.'
            )
        mean, sd = fit_total(law, as_if)
        fitted_to = f"; {as_if.size} years of {years.source}"
    said = f"{law} yearly total (mean {mean:,.7g}, sd {sd:,.7g}){fitted_to}"
    return Source(given.name, said, total_law(law, mean, sd), totals=totals)
