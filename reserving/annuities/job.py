"""The job of `reserving annuities`, and of a line of lives in a close."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Self

import numpy as np

from reserving.annuities.ages import elapsed
from reserving.annuities.figures import Subject, value
from reserving.annuities.lee_carter import fit_lee_carter
from reserving.annuities.life_table import LifeTable
from reserving.annuities.placing import place
from reserving.annuities.reading.fields import beside, without_dates
from reserving.annuities.reading.life_tables import read_life_table
from reserving.annuities.reading.lives import read_lives
from reserving.annuities.reading.population import Population, read_population
from reserving.annuities.result import AnnuitiesResult
from reserving.annuities.valuing.book import Book
from reserving.annuities.valuing.exact import Noise
from reserving.annuities.valuing.risks import Risks
from reserving.capital.liability import Liability
from reserving.capital.terms import Terms, read_terms
from reserving.options.annuities import ANNUITIES, Systematic, Tables
from reserving.options.common import Capital
from reserving.options.reading import Spelling
from reserving.options.values import as_date
from reserving.support.errors import InputError, money, together
from reserving.support.options import takes
from reserving.support.progress import Progress, silent
from reserving.support.statement import Statement
from reserving.support.storage import fingerprint

_SCENARIOS = (1_000, 2**22)
_MARGINS = ("full", "proportional", "duration")


@dataclass(frozen=True)
class AnnuitiesJob:
    """Inputs that have all been read and checked. It holds ages, and no birth date."""

    subject: Subject
    terms: Terms
    table_sha256: str

    @classmethod
    def prepare(cls, source: Any, **options: Any) -> Self:
        """`options` are those of `ANNUITIES`. One error lists the faults of all the inputs."""
        tables, given = Tables.of(options), Systematic.of(options)
        day, _ = together(lambda: _day(options), lambda: _check(tables, given, options))
        with without_dates():
            lives, table, terms, population, error, *sds = together(
                lambda: read_lives(source, day, **Spelling.given(options)),
                lambda: read_life_table(tables.table, options, day.year),
                lambda: read_terms(Capital.of(options), Spelling.of(options).where),
                lambda: _population(given, options),
                *(
                    lambda name=name: _log_sd(given, name)  # type: ignore[misc]
                    for name in ("estimation_error", "noise", "inflation_sd", "asset_sd")
                ),
            )
        if population and table.kind == "continuance":
            raise InputError(
                f"--trend moves death rates, and {table.source} is a continuance table. Leave it "
                "out. --estimation-error gives a systematic risk to any table."
            )
        book, warnings = place(lives, table, day, tables.last_generation, error)
        terms.curve.discount(np.ceil(np.max(book.periods / book.frequency)))
        fit = population and fit_lee_carter(population)
        risks = Risks(Noise(sds[0], given.noise_per), fit and fit.trend, *sds[1:])
        read = (lives, table, *[population] * bool(population))
        subject = Subject(
            book,
            risks,
            "health" if table.kind == "continuance" else "life",
            lives.ids,
            elapsed(lives.claimants.birth, day).astype(int),
            given.scenarios,
            given.seed,
            _basis(lives.columns.source, book, table, terms),
            _assumptions(table, book, risks, fit and f"{population.source}, {fit.description}"),
            (*(warning for each in read for warning in each.warnings), *warnings),
        )
        return cls(subject, terms, table.fingerprint())

    def inputs(self) -> dict[str, Any]:
        """All on which the figures depend."""
        subject, book, risks = self.subject, self.subject.book, self.subject.risks
        arrays = (
            *(subject.ages, book.cohorts.age, *book.claimant, *book.spouse, book.amount),
            *(book.frequency, book.timing, book.indexation, book.reversion, book.periods),
            *(np.nan_to_num(book.cohorts.qx, nan=-1), book.cohorts.error),
        )
        trend = risks.trend
        return {
            "book_sha256": fingerprint(b"".join(each.astype("<f8").tobytes() for each in arrays)),
            "table_sha256": self.table_sha256,
            "trend": trend
            and trend._asdict() | {"ages": trend.ages.tolist(), "b": trend.b.tolist()},
            "estimation_error": float(book.cohorts.error.max()),
            "inflation_sd": risks.inflation,
            "asset_sd": risks.assets,
            "noise": risks.noise._asdict(),
            "scenarios": subject.scenarios,
            "seed": subject.seed,
            "terms": self.terms.to_dict(),
            "shocks": self.terms.regulation.annuity_shocks[subject.module].model_dump(),
        }

    def run(self, progress: Progress = silent) -> tuple[AnnuitiesResult, Liability]:
        record = self.inputs() | {"versions": _versions()}
        return value(self.subject, self.terms, record, progress)


@takes(*ANNUITIES)
def value_annuities(lives: Any, *, progress: Progress = silent, **options: Any) -> AnnuitiesResult:
    """Value claims paid as annuities, as `reserving annuities` does.

    `lives` and `table` are files or DataFrames, and the keywords are the command's options.
    """
    return AnnuitiesJob.prepare(lives, **options).run(progress)[0]


def _day(options: Mapping[str, Any]) -> date:
    if (day := as_date(options.get("valuation_date"))) is None:
        raise InputError("Ages need a date. Give --valuation-date, like 2026-12-31.")
    return day


def _check(tables: Tables, given: Systematic, options: Mapping[str, Any]) -> None:
    faults = []
    if tables.table is None:
        faults.append("Annuities need a life table. Give its file to --table.")
    if not _SCENARIOS[0] <= given.scenarios <= _SCENARIOS[1]:
        faults.append("--scenarios must be between {:,} and {:,}.".format(*_SCENARIOS))
    if given.seed < 0:
        faults.append("--seed must be zero or more.")
    if (margin := options.get("margin")) not in (None, *_MARGINS):
        faults.append(f"--margin is {margin!r}. For annuities, choose proportional or duration.")
    for name in ("years", "population_sex", "exposures"):
        if given.trend is None and options.get(name) is not None:
            faults.append(f"--{name.replace('_', '-')} describes the file of --trend. Give both.")
    if faults:
        raise InputError(*faults)


def _population(given: Systematic, options: Mapping[str, Any]) -> Population | None:
    if given.trend is None:
        return None
    return beside(lambda spelt: read_population(given.trend, options, **spelt), options)


def _log_sd(given: Systematic, name: str) -> float | None:
    if (typed := getattr(given, name)) is None:
        return None
    match = re.fullmatch(r"\s*(\d*[.,]?\d+(?:e-?\d+)?)\s*(%?)\s*", str(typed))
    if not match or (sd := float(match[1].replace(",", ".")) / (100 if match[2] else 1)) >= 1:
        raise InputError(
            f"--{name.replace('_', '-')} is {typed}. Give a log-SD from 0 to under 1: five "
            "percent is 0.05 or 5%."
        )
    return sd


def _basis(source: str, book: Book, table: LifeTable, terms: Terms) -> Statement:
    lives = f"{len(book):,} {'annuity' if len(book) == 1 else 'annuities'}"
    return terms.statement(
        amounts="paid",
        described=f"{lives} in payment, of {money(book.amount.sum())} a year, from {source}",
        leaves_out=("claims not yet in payment", "expenses")
        + ("later invalidity",) * (table.clock == "month"),
    )


def _assumptions(table: LifeTable, book: Book, risks: Risks, trend: str | None) -> dict[str, str]:
    sds = {
        "estimation error": book.cohorts.error.max(),
        "inflation": risks.inflation,
        "asset returns": risks.assets,
        f"benefit noise per {risks.noise.per}": risks.noise.log_sd,
    }
    others = ["the mortality trend"] * bool(trend)
    others += [f"{name} (log-SD {100 * sd:.3g}%)" for name, sd in sds.items() if sd]
    return {
        "Table": f"{table.source} ({table.kind})",
        "Risks": ", ".join(["exits", *others]) if others else "exits alone",
    } | ({"Trend": trend} if trend else {})


def _versions() -> dict[str, str]:
    try:
        return {package: version(package) for package in ("reserving", "numpy", "scipy")}
    except PackageNotFoundError:
        return {}
