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
from reserving.annuities.reading.fields import beside, bundled, without_dates
from reserving.annuities.reading.life_tables import read_life_table
from reserving.annuities.reading.lives import Lives, read_lives
from reserving.annuities.reading.population import Population, read_population
from reserving.annuities.result import AnnuitiesResult
from reserving.annuities.table_lookup import look_up
from reserving.annuities.valuing.book import AnnuityBook
from reserving.annuities.valuing.exact import Noise
from reserving.annuities.valuing.risks import Risks
from reserving.capital.liability_job import LiabilityJob, Valued
from reserving.capital.terms import Terms, read_terms
from reserving.examples.annuities import RATE, VALUATION_DATE, annuity_example
from reserving.options.common import Capital
from reserving.options.job import require_one_source
from reserving.options.keywords import takes
from reserving.options.values import as_date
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
            lives, table, terms, population = together(
                lambda: read_lives(options.lives, day, options),
                lambda: read_life_table(options.table, options, day.year),
                lambda: read_terms(Capital.of(options), options.where),
                lambda: _population(options),
            )
        if population and table.kind == "continuance":
            raise InputError(
                f"--trend moves death rates, and {table.source} is a continuance table. Leave it "
                "out. --estimation-error gives a systematic risk to any table."
            )
        book, about_lookup = look_up(lives, table, day, options)
        # This raises if the curve ends before the last possible payment.
        terms.curve.discount(np.ceil(np.max(book.periods / book.frequency)))

        noise = Noise(float(options.noise), options.noise_per)
        risks = Risks(noise, None, float(options.inflation_sd), float(options.asset_sd))
        warnings, trend_in_words = [*lives.warnings, *table.warnings], None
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
            basis=_basis(lives, book, table, terms),
            assumptions=_assumptions(table, book, risks, trend_in_words),
            warnings=(*warnings, *about_lookup),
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
            book.last_share[book.last_share < 1],
            np.nan_to_num(book.cohorts.qx, nan=-1),
            book.cohorts.error,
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
    for each in Populations.declared("years", "population_sex", "exposures"):
        if options.trend is None and getattr(options, each.name) is not None:
            faults.append(f"{each.flag} describes the file of --trend. Give both.")
    if faults:
        raise InputError(*faults)


def _population(options: AnnuitiesOptions) -> Population | None:
    if options.trend is None:
        return None
    return beside(lambda spelling: read_population(options.trend, options, spelling), options)


def _basis(read: Lives, book: AnnuityBook, table: LifeTable, terms: Terms) -> Statement:
    lives = f"{len(book):,} {'annuity' if len(book) == 1 else 'annuities'}"
    leaves_out = ["claims not yet in payment", "expenses"]
    if table.clock == "month":
        leaves_out.append("later invalidity")
    basis = terms.statement(
        amounts="paid",
        described=f"{lives} in payment, of {money(book.amount.sum())} a year, from "
        f"{read.columns.source}",
        leaves_out=tuple(leaves_out),
    )
    return basis.model_copy(update={"unit": basis.unit or read.unit})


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
