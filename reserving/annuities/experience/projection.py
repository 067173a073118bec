"""A generational table from a population, by projecting Lee-Carter's trend."""

import numpy as np

from reserving.annuities.experience.models import LAST_AGE
from reserving.annuities.experience.result import (
    ActualAndExpected,
    Band,
    StoredTable,
    TableResult,
    Z,
)
from reserving.annuities.lee_carter import LeeCarter, fit_lee_carter
from reserving.annuities.life_table import SEX_NAMES, LifeTable, Survivors
from reserving.annuities.reading.population import Population
from reserving.support.arrays import Floats, Ints

_BIRTHS_AHEAD, _YEARS_SHOWN = 40, 40
_FEWEST_DEATHS, _GOMPERTZ_AGES = 30, 10


def project(population: Population) -> TableResult:
    """Fit Lee-Carter, and carry its trend forward for each birth year."""
    fit = fit_lee_carter(population)
    ages, a, b, seen = _all_ages(population, fit)
    deaths = float(population.deaths[population.fitted].sum())
    sex = {"male": "M", "female": "F"}.get(population.sex or "", "")
    year, curves = int(fit.years[-1]), {}
    for birth in range(year - LAST_AGE + 1, year + _BIRTHS_AHEAD + 1):
        ahead = birth + ages >= year
        k = fit.k[-1] + fit.drift * (birth + ages - year)
        qx = -np.expm1(-np.exp(a + b * k))[ahead]
        curves[sex, birth] = Survivors.from_qx(int(ages[ahead][0]), qx, deaths**-0.5)
    trend = fit.trend
    by_key = {"a": (fit.ages, fit.a), "b": (fit.ages, fit.b), "k": (fit.years, fit.k)}
    return TableResult(
        model="lee-carter",
        source=population.source,
        clock="age",
        lives=None,
        events=deaths,
        parameters={
            "drift": fit.drift,
            "step_sd": fit.step_sd,
            "trend_sd": trend.step_sd,
            "steps": trend.steps,
            "log_likelihood": fit.log_likelihood,
        }
        | {
            name: dict(zip(map(str, keys), values.tolist(), strict=True))
            for name, (keys, values) in by_key.items()
        },
        estimation_error={SEX_NAMES[sex]: deaths**-0.5},
        curves=(_fan(fit),),
        actual_expected=_by_birth_decade(population, fit),
        warnings=(*population.warnings, *fit.warnings(population.source)),
        notes=(
            f"{fit.description}. The table is generational, from {year}. Outside the fitted ages "
            f"b is flat, and after age {seen} the rates follow Gompertz's law.",
            "The table holds the central trend. For its risk, give the population to --trend too.",
        ),
        survivors=StoredTable.of(LifeTable("generational", curves)),
    )


def _all_ages(population: Population, fit: LeeCarter) -> tuple[Ints, Floats, Floats, int]:
    """Give the table's ages, `a` and `b` at each, and the oldest age with enough deaths."""
    b = np.interp(population.ages, fit.ages, fit.b)
    deaths = np.nansum(population.deaths, axis=1)
    weights = np.nansum(population.exposure * np.exp(np.outer(b, fit.k)), axis=1)
    usable = population.fitted | (deaths >= _FEWEST_DEATHS)
    known, a = population.ages[usable], np.log(deaths[usable] / weights[usable])
    ages = np.arange(known[0], LAST_AGE)
    slope = max(np.polyfit(known[-_GOMPERTZ_AGES:], a[-_GOMPERTZ_AGES:], 1)[0], 0)
    a = np.interp(ages, known, a) + slope * np.maximum(ages - known[-1], 0)
    return ages, a, np.interp(ages, fit.ages, fit.b), int(known[-1])


def _fan(fit: LeeCarter) -> Band:
    """Project `k`, with limits that allow for the error in the drift."""
    ahead, trend = np.arange(1, _YEARS_SHOWN + 1), fit.trend
    k = np.append(fit.k, fit.k[-1] + fit.drift * ahead)
    half = np.append(0 * fit.k, Z * trend.step_sd * np.sqrt(ahead + ahead**2 / trend.steps))
    years = tuple(np.append(fit.years, fit.years[-1] + ahead))
    return Band(name="k", at=years, estimate=tuple(k), low=tuple(k - half), high=tuple(k + half))


def _by_birth_decade(population: Population, fit: LeeCarter) -> tuple[ActualAndExpected, ...]:
    """Compare the deaths with the fit by generation, since by age they agree exactly."""
    deaths, exposure = population.deaths[population.fitted], population.exposure[population.fitted]
    expected = exposure * np.exp(fit.a[:, None] + np.outer(fit.b, fit.k))
    decades = (fit.years - fit.ages[:, None]) // 10 * 10
    return tuple(
        ActualAndExpected(
            group=population.sex or "all",
            span=f"born {decade}s",
            exposure=exposure[decades == decade].sum(),
            actual=deaths[decades == decade].sum(),
            expected=expected[decades == decade].sum(),
        )
        for decade in np.unique(decades)
    )
