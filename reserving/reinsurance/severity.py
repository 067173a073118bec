"""From a file of large claims to fitted laws, their checks, and what they say a layer costs."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from reserving.jobs.job import Job
from reserving.options.job import require_one_source
from reserving.options.keywords import takes
from reserving.reinsurance.command import AsIf, HighLayer, SeverityOptions
from reserving.reinsurance.keys import LARGEST, finite
from reserving.reinsurance.layers import layer
from reserving.reinsurance.losses.as_if import Years, read_years
from reserving.reinsurance.losses.attritional import TOTALS, fit_total, total_law
from reserving.reinsurance.losses.checks import (
    check_count,
    check_size,
    exact_claims,
)
from reserving.reinsurance.losses.counts import COUNTS
from reserving.reinsurance.losses.fits import SizeFit, fit_count, fit_size, likely_laws
from reserving.reinsurance.losses.history import LossHistory, read_history
from reserving.reinsurance.losses.limits import Capped, Truncated
from reserving.reinsurance.losses.sizes import SIZES, Size
from reserving.reinsurance.losses.threshold import doubts, mean_excess, over_threshold
from reserving.reinsurance.pricing.exceedance import poisson_exceedance
from reserving.reinsurance.severity_result import (
    CountLaw,
    Counts,
    Layer,
    PastYear,
    Severity,
    SizeLaw,
    TotalLaw,
    Uncertainty,
)
from reserving.support import weighted
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.progress import Progress, silent
from reserving.tables import read_columns

_PLOTTED = 2000
_TAIL_LAWS = ("gpd", "pareto")


@dataclass(frozen=True, eq=False)
class SeverityJob(Job[Severity]):
    """Claims that have been read and brought to the target year. No law is fitted yet."""

    years: Years
    every_claim: LossHistory
    history: LossHistory
    """The claims over the threshold."""
    threshold: float
    limit: float
    retention: float
    fit: str
    seed: int

    @classmethod
    def prepare(cls, options: SeverityOptions) -> Self:
        options = _with_example(options)
        years = read_years(AsIf.of(options), options)
        every_claim = read_history(read_columns(options.claims, options), years, options)
        threshold, history = over_threshold(every_claim, options.threshold)
        limit, retention = _layer(options, history.amounts, threshold)
        return cls(
            years, every_claim, history, threshold, limit, retention, options.fit, options.seed
        )

    def run(self, progress: Progress = silent) -> Severity:
        years, whole, history = self.years, self.every_claim, self.history
        amounts, counts = history.amounts, history.counts()
        sizes, notes = self._fit_sizes(progress)
        count_laws = {}
        for name in COUNTS if counts.size > 1 else ["poisson"]:
            try:
                count_laws[name] = _count_law(name, counts)
            except InputError as reason:
                notes.append(f"The {name} count is left out: {reason}.")
        warnings = [*years.warnings, *whole.warnings, *doubts(history, self.threshold)]
        warnings += [
            f"The fitted {name} has an infinite {'mean' if tail <= 1 else 'variance'}."
            for name in _TAIL_LAWS
            if name in sizes and (tail := Capped.at(sizes[name].law, history.limits).tail) <= 2
        ]
        burnt = layer(history.insured, self.limit, self.retention).sum() / np.sum(
            1 / history.exposure
        )
        reporting_threshold = min(whole.floor, self.threshold)
        factors = years.on_claims(whole.years) * years.to_ultimate(whole.years)
        exact, positions = exact_claims(amounts, history.sample.censored)
        ranks, limits = np.arange(exact.size), history.limits[np.isfinite(history.limits)]
        shown = np.union1d(ranks[:: math.ceil(ranks.size / _PLOTTED)], ranks[-_PLOTTED // 10 :])
        if np.unique(history.limits).size > 1:
            notes.append(
                "The claims have several policy limits, which a law's keys do not hold. To price "
                "with them, give a programme's source the claims themselves."
            )
        exceedance = None
        if sizes:
            best = Capped.at(min(sizes.values(), key=lambda fit: fit.aic).law, history.limits)
            rng = np.random.default_rng([abs(self.seed), 31])
            exceedance = poisson_exceedance(best, counts.mean(), rng)
        return Severity(
            source=whole.source,
            warnings=tuple(warnings),
            notes=tuple(notes),
            threshold=self.threshold,
            reporting_threshold=reporting_threshold,
            target_year=years.target(whole.years) or None,
            fit=self.fit,
            claims=amounts.size,
            years=counts.size,
            count=Counts(
                mean=counts.mean(),
                variance=counts.var(ddof=1) if counts.size > 1 else None,
                laws=count_laws,
            ),
            sizes=sizes,
            attritional=_total_laws(years.attritional()[1]),
            layer=Layer(limit=finite(self.limit), retention=self.retention, burning_cost=burnt),
            by_year=_by_year(history, factors),
            mean_excess=tuple(
                zip(*mean_excess(whole.over(reporting_threshold).amounts), strict=True)
            ),
            amounts=tuple(exact[shown]),
            positions=tuple(positions[shown]),
            censored=amounts.size - exact.size,
            policy_limits=(limits.min(), limits.max()) if limits.size else (),
            exceedance=exceedance,
        )

    def _fit_sizes(self, progress: Progress) -> tuple[dict[str, SizeLaw], list[str]]:
        """Fit each law of size. A note says why any is left out."""
        rng = np.random.default_rng([abs(self.seed), 16])
        sizes, notes = {}, []
        progress(f"Fitting {len(SIZES)} laws of size", total=len(SIZES))
        for name in SIZES:
            try:
                fit = fit_size(name, self.history.sample, self.threshold, self.fit == "excess")
                sizes[name] = _size_law(name, fit, self.history, self.limit, self.retention, rng)
            except InputError as reason:
                notes.append(f"The {name} size is left out: {reason}.")
            progress.advance()
        return sizes, notes


@takes(SeverityOptions)
def severity(options: SeverityOptions) -> Severity:
    """Bring large claims to the year being priced, and fit laws to their number and size.

    Returns
    -------
    Severity
        Each law with its checks, and what it says that a high layer costs.

    Raises
    ------
    InputError
        If an input cannot be used. The message names the file, the cell and the cure.

    Examples
    --------
    >>> import reserving
    >>> fits = reserving.severity(example="fire", threshold=800)
    >>> fits.target_year, "gpd" in fits.summary().index
    (2027, True)
    """
    return SeverityJob.perform(options)


def _with_example(options: SeverityOptions) -> SeverityOptions:
    """Let the example fill in its files and its target year, unless the user gave them."""
    require_one_source(options.claims, options.example, "a file of claims", "fire")
    if options.example is None:
        return options
    example = {
        "claims": options.example_file("fire_claims.csv"),
        "years": options.example_file("fire_years.csv"),
        "target_year": 2027,
    }
    return SeverityOptions.of(example | SeverityOptions.given(options))


def _layer(given: HighLayer, amounts: Floats, threshold: float) -> tuple[float, float]:
    retention = given.retention
    if retention is None:
        retention = max(float(f"{np.quantile(amounts, 0.95):.1e}"), threshold)
    limit = 3 * retention if given.limit is None else given.limit
    if not threshold <= retention <= LARGEST:
        raise InputError(
            f"--retention {retention:,.10g} is under the threshold of {threshold:,.10g}, where the "
            "laws say nothing. Raise it, or lower the threshold."
        )
    if not limit > 0:
        raise InputError(f"--limit is {limit:g}. Give an amount above zero, or inf.")
    return limit, retention


def _size_law(
    name: str,
    fit: SizeFit,
    history: LossHistory,
    limit: float,
    retention: float,
    rng: np.random.Generator,
) -> SizeLaw:
    amounts, rate = history.amounts, history.counts().mean()
    sample = history.sample

    def price(law: Size) -> float:
        """Give what one claim costs the layer."""
        return Capped.at(Truncated.at(law, sample.maximum), history.limits).moment(
            1, limit, retention
        )

    likely = likely_laws(fit, sample, rng) if name in _TAIL_LAWS else None
    uncertainty = None
    if likely:
        laws, weights = likely
        rates = rate * rng.gamma(amounts.size, 1 / amounts.size, weights.size)
        prices = rates * [price(law) for law in laws]
        levels = np.array([0.05, 0.5, 0.95])
        low, middle, high = weighted.quantile(np.minimum(prices, 1e300), weights, levels)
        if middle < LARGEST:
            mean = finite(np.average(prices, weights=weights))
            uncertainty = Uncertainty(mean=mean, q05=low, median=middle, q95=finite(high))
    height = sample.log_likelihood(fit.law)
    if not math.isfinite(height):
        raise InputError("it cannot give these claims")
    tops = {
        "maximum": sample.maximum,
        "cap": history.limits[0] if np.all(history.limits == history.limits[0]) else math.inf,
    }
    return SizeLaw(
        keys={"law": name, **fit.law.model_dump(exclude_defaults=True)}
        | {key: float(top) for key, top in tops.items() if math.isfinite(top)},
        log_likelihood=height,
        aic=2 * (fit.point.size - height),
        checks=check_size(
            Truncated.at(fit.law, sample.maximum), amounts, fit.point.size, sample.censored
        ),
        at_edge=fit.at_edge,
        layer_price=finite(rate * price(fit.law)),
        uncertainty=uncertainty,
        **fit.parameters,
    )


def _count_law(name: str, counts: Floats) -> CountLaw:
    law = fit_count(name, counts)
    size, (mean, variance) = len(type(law).model_fields), law.moments()
    aic = 2 * (size - law.log_probability(counts).sum())
    return CountLaw(mean=mean, variance=variance, aic=aic, chi2=check_count(law, counts, size))


def _total_laws(totals: Floats) -> dict[str, TotalLaw]:
    fits = {name: fit_total(name, totals) for name in TOTALS if np.unique(totals).size > 1}
    return {
        name: TotalLaw(mean=mean, sd=sd, checks=check_size(total_law(name, mean, sd), totals, 2))
        for name, (mean, sd) in fits.items()
    }


def _by_year(history: LossHistory, factors: Floats) -> tuple[PastYear, ...]:
    year, size = history.claims["year"], history.years.size
    counts, totals = np.bincount(year, minlength=size), np.bincount(year, history.amounts, size)
    rows = zip(history.years.tolist(), counts, history.counts(), factors, totals, strict=True)
    return tuple(
        PastYear(year=y or None, claims=n, as_if_claims=m, factor=f, amount=total)
        for y, n, m, f, total in rows
    )
