"""The options of `reserving annuities` and `reserving table`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reserving.options.common import Capital, Seeded
from reserving.options.reading import Spelling
from reserving.support.options import File, Group, option

TableModel = Literal["kaplan-meier", "cox", "aalen", "weibull", "position", "lee-carter"]


@dataclass(frozen=True)
class Tables(Group):
    title = "The life table"

    table: File | None = option(
        None, "A period, generational or continuance table.", main=True, place="line"
    )
    female_table: File | None = option(
        None, "The women's table, if it is a file of its own.", place="line"
    )
    table_by: Literal["birth-year", "calendar-year", "month", "year"] | None = option(
        None, "What the table's years or durations are, if it does not say.", place="line"
    )
    last_generation: bool = option(
        False, "Give later births the table's last birth year.", place="line"
    )


@dataclass(frozen=True)
class Populations(Group):
    title = "The population, for Lee-Carter"

    ages: str = option("55-89", "The ages to fit.", "FROM-TO", place="line")
    years: str | None = option(None, "The years to fit. Default: all.", "FROM-TO", place="line")
    population_sex: Literal["male", "female", "total"] | None = option(
        None, "Whose deaths, if the file has several.", place="line"
    )
    exposures: File | None = option(
        None, "The exposures, if they are a file of their own.", place="line"
    )


@dataclass(frozen=True)
class Systematic(Seeded):
    title = "Risks beside the exits"

    trend: File | None = option(
        None, "Deaths and exposures by year and age, for trend risk.", main=True, place="line"
    )
    estimation_error: str | float | None = option(
        None, "The hazard's log-SD. Default: the table's own, if any.", "SD", place="line"
    )
    inflation_sd: str | float = option(0, "Log-SD of unexpected inflation.", "SD", place="line")
    asset_sd: str | float = option(0, "Log-SD of the return on assets.", "SD", place="line")
    noise: str | float = option(0, "Log-SD of errors in the benefits.", "SD", place="line")
    noise_per: Literal["life", "payment"] = option("life", "How often it is drawn.", place="line")
    scenarios: int = option(2**18, "Drawn for any of these risks.")


@dataclass(frozen=True)
class Studying(Group):
    title = "The experience"

    model: TableModel = option("kaplan-meier", "How to estimate the table.", main=True)
    reference: File | None = option(
        None, "The table to position on. For other models, it closes the oldest ages.", main=True
    )
    from_age: int | None = option(
        None, "Start here: an age, or a time since onset. Default: where 10 are at risk.", main=True
    )
    to_age: int | None = option(None, "Stop here. Default: the last exit.", main=True)
    covariates: Sequence[str] | str = option(
        (), "A column, or none. Default: all that can be.", "COLUMN", flag="--covariate"
    )
    clock: Literal["age", "month", "year"] | None = option(
        None, "A table by age, or by months or years since onset. Default: as the file shows."
    )


_CAPITAL = tuple(each for each in Capital.declared() if each.name != "segment")
ANNUITIES = (Tables, _CAPITAL, Systematic, Populations, Spelling)
TABLE = (Studying, Tables.declared("female_table", "table_by"), Populations, Spelling)
