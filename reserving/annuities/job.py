"""The job of `reserving annuities`, and of a line of lives in a close."""

from dataclasses import dataclass, replace
from datetime import date
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Literal, Self

import numpy as np

from reserving.annuities.ages import elapsed
from reserving.annuities.command import AnnuitiesOptions, Populations
from reserving.annuities.figures import Subject, value_book
from reserving.annuities.lee_carter import fit_lee_carter
from reserving.annuities.life_table import LifeTable
from reserving.annuities.placing.inheriting import with_inherited_terms
from reserving.annuities.placing.schedule import Schedule, schedule_of
from reserving.annuities.placing.table_lookup import look_up
from reserving.annuities.reading.basis import MortalityBasis, read_basis
from reserving.annuities.reading.fields import beside, bundled, without_dates
from reserving.annuities.reading.lives import Lives, read_lives
from reserving.annuities.reading.population import Population, read_population
from reserving.annuities.result import AnnuitiesResult
from reserving.annuities.valuing.book import AnnuityBook
from reserving.annuities.valuing.exact import Noise
from reserving.annuities.valuing.risks import Risks
from reserving.capital.liability_job import LiabilityJob, Valued
from reserving.capital.terms import Terms, read_terms
from reserving.examples.annuities import (
    ORDERS_IMPROVEMENT,
    ORDERS_WAGES,
    RATE,
    TABLE_YEAR,
    VALUATION_DATE,
    annuity_example,
)
from reserving.options.common import Capital
from reserving.options.job import require_one_source
from reserving.options.keywords import takes
from reserving.options.values import as_date
from reserving.support.arrays import Flags
from reserving.support.errors import InputError, money, together
from reserving.support.progress import Progress, silent
from reserving.support.statement import Statement
from reserving.support.storage import fingerprint

_MARGINS = ("full", "proportional", "duration")


@dataclass(frozen=True)
class AnnuitiesJob(LiabilityJob[AnnuitiesResult]):
    """A book whose inputs have all been read and checked. It holds ages, and no birth date."""

    subject: Subject
    terms: Terms
    table_sha256: str

    @classmethod
    def prepare(cls, options: AnnuitiesOptions) -> Self:
        """Read and check every input. One error lists the faults of them all."""
        options = _with_example(options)
        day, _ = together(lambda: _valuation_date(options), lambda: _check(options))
        with without_dates():
            lives, basis, terms, population = together(
                lambda: read_lives(
                    options.lives, day, options, is_indexed=options.indexation is not None
                ),
                lambda: read_basis(options, day),
                lambda: read_terms(Capital.of(options), options.where),
                lambda: _population(options),
            )
        table = basis.table
        lives = with_inherited_terms(lives, options.later_rows)
        schedule, about_schedule = schedule_of(lives, day, options.later_rows)
        book, about_lookup = look_up(lives, schedule, basis, day, options)
        # This raises if the curve ends before the last possible payment.
        terms.curve.discount(np.ceil(np.max(book.periods / book.frequency)))

        noise = Noise(float(options.noise), options.noise_per)
        risks = Risks(noise, None, float(options.inflation_sd), float(options.asset_sd))
        warnings, trend_in_words = [*lives.warnings, *basis.warnings(lives, options)], None
        if population:
            fit = fit_lee_carter(population)
            risks = replace(risks, trend=fit.trend)
            trend_in_words = f"{population.source}, {fit.description}"
            warnings += [*population.warnings, *fit.warnings(population.source)]
        module: Literal["life", "health"] = "health" if table.kind == "continuance" else "life"
        subject = Subject(
            book=book,
            risks=risks,
            module=module,
            obligation=options.obligation or module,
            ids=lives.ids,
            ages=elapsed(lives.claimants.birth, day).astype(int),
            scenarios=options.scenarios,
            seed=options.seed,
            basis=_statement(lives, schedule, basis, terms),
            assumptions=_assumptions(table, book, risks, trend_in_words) | basis.assumptions(),
            warnings=(*warnings, *about_schedule, *about_lookup),
        )
        return cls(subject, terms, table.fingerprint())

    def inputs(self) -> dict[str, Any]:
        """Give all on which the figures depend. The lives appear only as a fingerprint."""
        subject, book, risks = self.subject, self.subject.book, self.subject.risks
        arrays = (
            subject.ages,
            book.cohorts.age,
            *book.claimant,
            *book.spouse,
            book.amount,
            book.frequency,
            book.timing,
            book.indexation,
            book.reversion,
            book.periods,
            np.nan_to_num(book.cohorts.qx, nan=-1),
            book.cohorts.error,
            *book.further_terms(),
        )
        trend = risks.trend
        return {
            "book_sha256": fingerprint(b"".join(each.astype("<f8").tobytes() for each in arrays)),
            "table_sha256": self.table_sha256,
            "trend": None if trend is None else trend.to_dict(),
            "estimation_error": float(book.cohorts.error.max()),
            "inflation_sd": risks.inflation,
            "asset_sd": risks.assets,
            "noise": risks.noise._asdict(),
            "scenarios": subject.scenarios,
            "seed": subject.seed,
            "terms": self.terms.to_dict(),
            "shocks": subject.shocks(self.terms).model_dump(),
            "obligation": subject.obligation,
        }

    @property
    def obligation(self) -> str:
        return self.subject.obligation

    def value(self, progress: Progress = silent) -> Valued[AnnuitiesResult]:
        record = self.inputs() | {"versions": _versions()}
        return Valued(*value_book(self.subject, self.terms, record, progress))


@takes(AnnuitiesOptions)
def value_annuities(options: AnnuitiesOptions) -> AnnuitiesResult:
    """Value claims paid as annuities, as `reserving annuities` does.

    `table` may be a file, a DataFrame, or the `table` of what `experience_table` returns.

    Returns
    -------
    AnnuitiesResult
        The best estimate, the one-year SCR and the risk margin. Its `by_life()` gives each claim's
        own figures.

    Raises
    ------
    InputError
        If an input cannot be used. The message names the file, the cell and the cure, and never
        quotes a birth date.

    Examples
    --------
    >>> import pandas as pd, reserving
    >>> lives = pd.DataFrame({"birth_date": ["1966-12-31"], "amount": [1000]})
    >>> table = pd.DataFrame({"age": [60, 61, 62, 63], "lx": [100, 80, 40, 0]})
    >>> result = reserving.value_annuities(lives, table=table, valuation_date="2026-12-31")
    >>> round(result.best_estimate)
    1200
    """
    return AnnuitiesJob.perform(options)


def _with_example(options: AnnuitiesOptions) -> AnnuitiesOptions:
    """Put an example's lives in place. It brings its own table, date and rate, unless given."""
    require_one_source(options.lives, options.example, "a file of lives", "injury")
    if options.example is None:
        return options
    example = annuity_example(options.example)
    if options.example == "orders" and options.indexation is None:
        options = replace(options, indexation=bundled(ORDERS_WAGES))
    if options.example == "orders" and options.table is None:
        options = replace(
            options,
            improvement=ORDERS_IMPROVEMENT if options.improvement is None else options.improvement,
            table_year=options.table_year or TABLE_YEAR,
        )
    return replace(
        options,
        lives=bundled(example.lives),
        table=bundled(example.table) if options.table is None else options.table,
        valuation_date=options.valuation_date or VALUATION_DATE,
        rates=RATE if options.rates is None else options.rates,
    )


def _valuation_date(options: AnnuitiesOptions) -> date:
    if (day := as_date(options.valuation_date)) is None:
        raise InputError("Ages need a date. Give --valuation-date, like 2026-12-31.")
    return day


def _check(options: AnnuitiesOptions) -> None:
    faults = []
    if options.table is None:
        faults.append("Annuities need a life table. Give its file to --table.")
    if options.margin not in _MARGINS:
        faults.append(
            f"--margin is {options.margin!r}. For annuities, choose proportional or duration."
        )
    changed = options.changed()
    for each in Populations.declared("years", "exclude_year", "population_sex", "exposures"):
        if options.trend is None and each.name in changed:
            faults.append(f"{each.flag} describes the file of --trend. Give both.")
    if options.table_year is not None and options.improvement is None:
        faults.append("--table-year says when --improvement starts. Give both.")
    if (options.passage is None) != (options.invalidity_table is None):
        faults.append(
            "--passage and --invalidity-table value later invalidity together. Give both."
        )
    if faults:
        raise InputError(*faults)


def _population(options: AnnuitiesOptions) -> Population | None:
    if options.trend is None:
        return None
    return beside(lambda spelling: read_population(options.trend, options, spelling), options)


def _statement(lives: Lives, schedule: Schedule, basis: MortalityBasis, terms: Terms) -> Statement:
    def described(which: Flags, state: str) -> str:
        count, amount = int(which.sum()), money(schedule.amount[which].sum())
        return f"{count:,} {'annuity' if count == 1 else 'annuities'} {state}, of {amount} a year"

    deferred = schedule.is_deferred
    kinds = [(~deferred, "in payment"), (deferred, "deferred")]
    amounts = " and ".join(described(which, state) for which, state in kinds if which.any())
    leaves_out = [f"{'other ' if deferred.any() else ''}claims not yet in payment", "expenses"]
    if basis.table.clock == "month" and basis.passage is None:
        leaves_out.append("later invalidity")
    statement = terms.statement(
        amounts="paid",
        described=f"{amounts}, from {lives.columns.source}",
        leaves_out=tuple(leaves_out),
    )
    return statement.model_copy(update={"unit": statement.unit or lives.unit})


def _assumptions(
    table: LifeTable, book: AnnuityBook, risks: Risks, trend: str | None
) -> dict[str, str]:
    """Describe the table and the risks, for the basis."""
    sds = {
        "estimation error": book.cohorts.error.max(),
        "inflation": risks.inflation,
        "asset returns": risks.assets,
        f"benefit noise per {risks.noise.per}": risks.noise.log_sd,
    }
    others = ["the mortality trend"] if trend else []
    others += [f"{name} (log-SD {100 * sd:.3g}%)" for name, sd in sds.items() if sd]
    assumptions = {
        "Table": f"{table.source} ({table.kind})",
        "Risks": ", ".join(["exits", *others]) if others else "exits alone",
    }
    if trend:
        assumptions["Trend"] = trend
    return assumptions


def _versions() -> dict[str, str]:
    try:
        return {package: version(package) for package in ("reserving", "numpy", "scipy")}
    except PackageNotFoundError:
        return {}
