"""`reserving annuities` and `reserving table`: their options, and their entries in the registry."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from reserving.jobs.command import Command, LineKind
from reserving.options.common import Margins, Seeded
from reserving.options.declaring import Options, argument, option
from reserving.options.job import JobOptions
from reserving.options.reading import Spelling
from reserving.options.values import Date, File, Share

TableModel = Literal["kaplan-meier", "cox", "aalen", "weibull", "position", "lee-carter"]

_KINDS = "reserving.annuities.reading.kinds"
_LOG_SD = (0, 0.999)
"""A log-SD of 1 or more is a percentage that lacks its sign."""


@dataclass(frozen=True, kw_only=True)
class TableReading(Spelling):
    """How a life table is read, whether it values a book or is a reference."""

    title = "The life table"

    female_table: File | None = option(
        None, "The women's table, if it is a file of its own.", place="line"
    )
    table_by: Literal["birth-year", "calendar-year", "month", "year"] | None = option(
        None, "What the table's years or durations are, if it does not say.", place="line"
    )


@dataclass(frozen=True, kw_only=True)
class Tables(TableReading):
    title = TableReading.title

    table: File | None = option(
        None, "A period, generational or continuance table.", main=True, place="line"
    )
    last_generation: bool = option(
        False, "Give later births the table's last birth year.", place="line"
    )
    cover_ends_with_table: bool = option(
        False, "Nothing is owed beyond the table's end, however many reach it.", place="line"
    )
    improvement: File | float | None = option(
        None, "The yearly fall in a period table's death rates.", "FILE|RATE", place="line"
    )
    table_year: int | None = option(
        None,
        "The year from which --improvement runs. Default: the valuation's.",
        "YEAR",
        within=(1900, 2200),
        place="line",
    )
    passage: File | None = option(
        None, "The passages from incapacity to invalidity, by entry age and month.", place="line"
    )
    invalidity_table: File | None = option(
        None, "The continuance table of those who pass to invalidity.", place="line"
    )


@dataclass(frozen=True, kw_only=True)
class Benefits(Options):
    title = "The amounts"

    indexation: File | float | None = option(
        None, "The yearly rises, for each life that has none of its own.", "FILE|RATE", place="line"
    )
    later_rows: Literal["replace", "add"] | None = option(
        None,
        "Whether a life's later row replaces its earlier ones, or adds to them. Default: replace.",
        place="line",
    )


@dataclass(frozen=True, kw_only=True)
class Populations(Spelling):
    title = "The population, for Lee-Carter"

    ages: str = option("55-89", "The ages to fit.", "FROM-TO", place="line")
    years: str | None = option(None, "The years to fit. Default: all.", "FROM-TO", place="line")
    exclude_year: Sequence[int | str] | int | str = option(
        (), "Leave this year out of the trend, such as 2020.", "YEAR", place="line"
    )
    population_sex: Literal["male", "female", "total"] | None = option(
        None, "Whose deaths, if the file has several.", place="line"
    )
    exposures: File | None = option(
        None, "The exposures, if they are a file of their own.", place="line"
    )


@dataclass(frozen=True, kw_only=True)
class Systematic(Seeded):
    title = "Risks beside the exits"

    trend: File | None = option(
        None, "Deaths and exposures by year and age, for trend risk.", main=True, place="line"
    )
    estimation_error: Share | None = option(
        None,
        "The hazard's log-SD. Default: the table's own, if any.",
        "SD",
        within=_LOG_SD,
        place="line",
    )
    inflation_sd: Share = option(
        0.0, "Log-SD of unexpected inflation.", "SD", within=_LOG_SD, place="line"
    )
    asset_sd: Share = option(
        0.0, "Log-SD of the return on assets.", "SD", within=_LOG_SD, place="line"
    )
    noise: Share = option(
        0.0, "Log-SD of errors in the benefits.", "SD", within=_LOG_SD, place="line"
    )
    noise_per: Literal["life", "payment"] = option(
        "life", "How often the noise is drawn.", place="line"
    )
    scenarios: int = option(2**18, "Scenarios drawn for any of these risks.", within=(1_000, 2**22))


@dataclass(frozen=True, kw_only=True)
class Studying(Options):
    title = "The experience"

    model: TableModel = option("kaplan-meier", "How to estimate the table.", main=True)
    reference: File | None = option(
        None, "The table to position on. For other models, it closes the oldest ages.", main=True
    )
    table: File | None = option(None, "The same as --reference.", only="command")
    from_age: int | None = option(
        None, "Start here: an age, or a time since onset. Default: where 10 are at risk.", main=True
    )
    to_age: int | None = option(None, "Stop here. Default: the last exit.", main=True)
    covariates: Sequence[str] | str = option(
        (), "A column, or none. Default: sex and entry age.", "COLUMN", flag="--covariate"
    )
    by: str | None = option(None, "Make a table for each group of this column.", "COLUMN")
    clock: Literal["age", "month", "year"] | None = option(
        None, "A table by age, or by months or years since onset. Default: as the file shows."
    )
    study_end: Date | None = option(
        None, "When a life with no exit date was last seen. Default: the file's last date.", "DATE"
    )


@dataclass(frozen=True)
class AnnuitiesOptions(JobOptions, Tables, Benefits, Margins, Systematic, Populations):
    """The options of `reserving annuities`."""

    lives: File = argument("One row for each claim. In Python, also a DataFrame.", "LIVES")
    _: KW_ONLY
    obligation: Literal["life", "health"] | None = option(
        None,
        "The standard formula's module: health if the claims arose under health cover. Default: "
        "health on a continuance table, and otherwise life.",
        place="line",
    )
    example: str | None = option(
        None,
        "A made-up book, with its table, in place of a file.",
        "injury|orders",
        main=True,
        place="nowhere",
    )


@dataclass(frozen=True)
class TableOptions(JobOptions, Studying, TableReading, Populations):
    """The options of `reserving table`."""

    experience: File = argument(
        "Entries and exits, or a population's deaths. In Python, also a DataFrame.", "EXPERIENCE"
    )
    _: KW_ONLY
    example: str | None = option(
        None, "Made-up experience, in place of a file.", "injury", main=True, place="nowhere"
    )


ANNUITIES = Command(
    name="annuities",
    summary="Value claims paid as annuities: the reserve, one-year SCR and risk margin.",
    panel="Annuities",
    options=AnnuitiesOptions,
    job="reserving.annuities.job:AnnuitiesJob",
    result="reserving.annuities.result:AnnuitiesResult",
    reads=(f"{_KINDS}:LIVES", f"{_KINDS}:LIFE_TABLE", f"{_KINDS}:INDEXATION"),
    line=LineKind("lives", life=True),
)
TABLE = Command(
    name="table",
    summary="Estimate a mortality or continuance table from experience.",
    panel="Annuities",
    options=TableOptions,
    job="reserving.annuities.experience.study:TableJob",
    result="reserving.annuities.experience.result:TableResult",
    reads=(f"{_KINDS}:EXPERIENCE", f"{_KINDS}:POPULATION"),
)
