"""The kinds of file that `annuities` and `table` offer to `reserving check`."""

from dataclasses import replace
from datetime import date
from typing import Any

from reserving.annuities.command import Populations, Studying, TableReading
from reserving.annuities.life_table import SEX_NAMES
from reserving.annuities.reading import experience, indexation, lives, long_tables, population
from reserving.annuities.reading.fields import SEX, without_dates
from reserving.annuities.reading.life_tables import read_life_table
from reserving.options.reading import Spelling
from reserving.options.values import as_date
from reserving.support.errors import money
from reserving.tables import FileKind, read_columns

_Findings = tuple[list[str], tuple[str, ...]]


def _day(spelling: Spelling) -> date:
    return as_date(getattr(spelling, "valuation_date", None)) or date.today()


def _lives(source: Any, spelling: Spelling) -> _Findings:
    with without_dates():
        read = lives.read_lives(source, _day(spelling), spelling)
    facts = [
        f"{len(read.ids):,} lives, whose rows add up to {money(read.rows.amount.sum())} a year",
        f"{(read.reversion > 0).sum():,} with a reversion",
    ]
    return facts, read.warnings


def _life_table(source: Any, spelling: Spelling) -> _Findings:
    table = read_life_table(source, TableReading.of(spelling), _day(spelling).year)
    curves = table.every_curve.values()
    sexes = sorted({SEX_NAMES[sex] for _, sex, _ in table.every_curve})
    first, last = min(curve.first for curve in curves), max(curve.last for curve in curves)
    whose = " and ".join(sexes)
    facts = [f"A {table.kind} table of {whose} lives, by {table.clock} from {first} to {last}"]
    return facts, table.warnings


def _experience(source: Any, spelling: Spelling) -> _Findings:
    with without_dates():
        read = experience.read_experience(source, Studying(), None, spelling)
    facts = [f"{len(read.entry):,} lives at risk, by {read.clock}, with {read.event.sum():,} exits"]
    return facts, read.warnings


def _population(source: Any, spelling: Spelling) -> _Findings:
    columns = read_columns(source, spelling)
    name = columns.match(SEX).get("sex")
    sex: Any = "male" if name and len(columns.contents(name).distinct) > 1 else None
    read = population.read_population(source, Populations(population_sex=sex), spelling)
    facts = [
        f"Ages {read.ages[0]} to {read.ages[-1]}, in {read.years[0]} to {read.years[-1]}",
        f"{read.deaths[read.fitted].sum():,.0f} {read.sex or 'total'} deaths at the ages fitted",
    ]
    return facts, read.warnings


def _indexation(source: Any, spelling: Spelling) -> _Findings:
    read = indexation.read_indexation(
        source, as_date(getattr(spelling, "valuation_date", None)), spelling
    )
    rises = f"Yearly rises of {read.rises.min():.2%} to {read.rises.max():.2%}"
    return [f"{rises}: {read.described}"], read.warnings


LIVES = FileKind("lives", "a list of annuities", lives.ROLES, _lives)
LIFE_TABLE = FileKind(
    "life-table", "a life table", long_tables.ROLES, _life_table, has_other_layouts=True
)
EXPERIENCE = FileKind("experience", "the experience of some lives", experience.ROLES, _experience)
POPULATION = FileKind("population", "a population's deaths", population.ROLES, _population)
# Rates and indices by year are first taken for a curve or for a table of years.
_RISES = (
    indexation.YEAR,
    replace(indexation.RISE, meanings="rise, indexation, wage", also="rate year index inflation"),
)
INDEXATION = FileKind("indexation", "yearly rises", _RISES, _indexation)
