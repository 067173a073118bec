"""Find each life's row in the table, and refuse those that have none."""

from datetime import date
from typing import NamedTuple

import numpy as np

from reserving.annuities.ages import elapsed, year_of
from reserving.annuities.command import AnnuitiesOptions
from reserving.annuities.life_table import SEX_NAMES, LifeTable
from reserving.annuities.reading.fields import named_rows, refuse
from reserving.annuities.reading.lives import Lives, People
from reserving.annuities.valuing.book import (
    ACCRUED,
    ADVANCE,
    ARREARS,
    SLACK,
    AnnuityBook,
    Cohorts,
    Places,
)
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError

_MOST_ROWS = 10_000
_LEFT_OVER = 0.02
"""The share of a life still there at a mortality table's end, beyond which that end matters."""
_STILL_IN_CLAIM = 0.25
"""A continuance table that ends with more of its entrants than this has been cut short."""
_OUTLASTS_THE_DATA = 0.1
"""A life may have this chance to outlast a table from experience, which ends with its data."""
_INCAPACITY_MONTHS = 36


class _Standing(NamedTuple):
    """Where some lives stand in the table today."""

    curve: Ints
    position: Floats
    """Each life's age, or time since onset, in the table's rows."""
    years: Floats
    """The years until the last day on which the life can still be in the table."""
    left_over: Floats
    """The chance of reaching the table's last row."""


def look_up(
    lives: Lives, table: LifeTable, day: date, options: AnnuitiesOptions
) -> tuple[AnnuityBook, list[str]]:
    """Give the book and any warnings."""
    error = None if options.estimation_error is None else float(options.estimation_error)
    lookup = _Lookup(lives, table, day, options.last_generation)
    own = lookup.standing(lives.claimants)
    other = lookup.standing(lives.spouses) if lives.reversion.any() else own

    frequency, term = lives.frequency, lives.end_age - elapsed(lives.claimants.birth, day)
    reach = np.maximum(own.years, other.years) * frequency
    possible = np.where(
        lives.timing == ACCRUED,
        np.ceil(reach - SLACK),
        np.floor(reach + SLACK) + (lives.timing == ADVANCE),
    )
    # In arrears only whole periods count. Otherwise a period counts once it has begun.
    covered = np.where(
        lives.timing == ARREARS,
        np.floor(term * frequency + SLACK),
        np.ceil(term * frequency - SLACK),
    )
    periods = np.minimum(possible, covered).clip(0).astype(int)
    last_share = term * frequency - (periods - 1)
    last_share[(lives.timing != ACCRUED) | (periods == 0) | (last_share > 1 - SLACK)] = 1
    if not (periods * lives.amount).any():
        raise InputError(
            f"{lives.columns.source}: no life has a payment left. Check the amounts, the end ages, "
            "the frequencies and --valuation-date."
        )
    if not options.cover_ends_with_table:
        lookup.refuse_short_table(own, term)
    lookup.warn_of_ends(periods, (own, other), term)

    positions = np.append(own.position, other.position)
    years = int(np.max(periods / frequency)) + 2
    curve_numbers = np.append(own.curve, other.curve)
    cohorts, cohort = _cohorts(table, curve_numbers, positions.astype(int), years, error)
    claimant, spouse = map(Places, np.split(cohort, 2), np.split(positions % 1, 2))
    book = AnnuityBook(
        cohorts=cohorts,
        claimant=claimant,
        spouse=spouse,
        amount=lives.amount,
        frequency=frequency,
        timing=lives.timing,
        indexation=lives.indexation,
        reversion=lives.reversion,
        periods=periods,
        last_share=last_share,
    )
    return book, lookup.warnings


def _cohorts(
    table: LifeTable, curve_numbers: Ints, rows: Ints, years: int, error: float | None
) -> tuple[Cohorts, Ints]:
    """Group the lives that share a curve and a row, and give each life's group."""
    keys, cohort = np.unique(curve_numbers * _MOST_ROWS + rows, return_inverse=True)
    curves = list(table.curves.values())
    chosen, starts = [curves[number] for number in keys // _MOST_ROWS], keys % _MOST_ROWS
    qx = np.full((len(keys), years * table.rows_per_year), np.nan)
    for row, curve, start in zip(qx, chosen, starts, strict=True):
        # On a mortality table, those who reach the last row die within the year.
        rates = curve.qx if table.kind == "continuance" else np.append(curve.qx, 1.0)
        rates = rates[start - curve.first :][: len(row)]
        row[: len(rates)] = rates
    errors = np.array([curve.error if error is None else error for curve in chosen])
    return Cohorts(qx, starts, errors, table.rows_per_year), cohort


class _Lookup:
    """This finds lives in a table, and gathers the warnings on the way."""

    def __init__(self, lives: Lives, table: LifeTable, day: date, last_generation: bool) -> None:
        self.lives, self.table, self.day = lives, table, day
        self.last_generation, self.columns = last_generation, lives.columns
        self.warnings: list[str] = []
        if not table.by_sex and {"M", "F"} <= {*lives.claimants.sex, *lives.spouses.sex}:
            self.warnings.append(
                f"{table.source} does not tell the sexes apart, so both are valued on it. If it "
                "is the men's, give the women's to --female-table."
            )

    def standing(self, people: People) -> _Standing:
        table, name = self.table, people.birth_column
        if table.kind == "continuance":
            name, group, position = self._since_onset(people)
        else:
            group, position = self._generation(people), elapsed(people.birth, self.day)
        numbers = self._curves(people, group, name)
        first, last, final = np.array(
            [(curve.first, curve.last, curve.lx[-1]) for curve in table.curves.values()]
        )[numbers].T
        # Cover stops on a continuance table's last row. Lives die out over the year after it.
        stops = (final > 0) & (table.kind == "continuance")
        last += (final > 0) & ~stops
        outside = (position < first) | (position > last) | ((position == last) & ~stops)
        row = np.argmax(outside)
        fault = (
            f"the life is outside {table.source}. It is at {table.clock} {int(position[row])}, and "
            f"the table has survivors from {first[row]:g} up to {last[row]:g}. Correct the date, "
            "remove the row, or give a table that covers it."
        )
        refuse(self.columns, outside, name, fault)
        alive = np.ones(len(numbers))
        for number, curve in enumerate(table.curves.values()):
            on = numbers == number
            alive[on] = np.interp(position[on] - curve.first, np.arange(len(curve.lx)), curve.lx)
        # Nobody is paid on the day on which lx reaches zero.
        years = (last - position) / table.rows_per_year - 2 * SLACK * ~stops
        return _Standing(numbers, position, years, final / alive)

    def _generation(self, people: People) -> Ints:
        """Give the birth year under which each life is looked up."""
        years, last = year_of(people.birth), max(group for _, group in self.table.curves)
        if self.table.kind != "generational" or not (later := years > last).any():
            return years
        said = f"the birth is after {last}, the last birth year of {self.table.source}."
        if not self.last_generation:
            cure = f"Give --last-generation to use {last} for it."
            refuse(self.columns, later, people.birth_column, f"{said} {cure}")
        rows = named_rows(self.columns, later, people.birth_column)
        self.warnings.append(f"{rows}: {said} That year's rates are used.")
        return np.minimum(years, last)

    def _since_onset(self, people: People) -> tuple[str, Ints, Floats]:
        """Give the onset column's header, each life's entry age, and its rows since onset."""
        lives, table = self.lives, self.table
        if (name := lives.headers.get("onset_date")) is None:
            raise InputError(
                f"{self.columns.source} has no column 'onset_date', and {table.source} is a "
                "continuance table. Add the column, or give a mortality table."
            )
        fault = "the onset date is blank. Fill it in, or value this life on a mortality table."
        refuse(self.columns, np.isnat(lives.onset), name, fault)
        fault = "a reversion follows a death, and a continuance table has other exits. Remove it."
        refuse(self.columns, lives.reversion > 0, lives.headers.get("reversion", name), fault)
        if (rare := lives.frequency < table.rows_per_year).any():
            self.warnings.append(
                f"{named_rows(self.columns, rare, lives.headers.get('frequency', name))}: the "
                "claim is paid less often than monthly, on a table by month. Exits within a period "
                "are then valued roughly. If it is paid monthly, give a frequency of 12."
            )
        entry_age = elapsed(people.birth, lives.onset).astype(int)
        return name, entry_age, elapsed(lives.onset, self.day, 12 // table.rows_per_year)

    def _curves(self, people: People, group: Ints, name: str) -> Ints:
        """Give each life's curve, and refuse a life that has none."""
        table = self.table
        sexes = {sex for sex, _ in table.curves}
        if len(sexes) == 1:
            people = people._replace(sex=np.where(people.sex == "", min(sexes), people.sex))
        if table.by_sex:
            fault = f"the sex is not given, and {table.source} is by sex. Give M or F."
            refuse(self.columns, people.sex == "", people.sex_column, fault)
            for sex in {"M", "F"} - sexes:
                fault = f"{table.source} has no {SEX_NAMES[sex]} lives. Give a table that has."
                if sex == "F":
                    fault += " The women's may be given to --female-table."
                refuse(self.columns, people.sex == sex, people.sex_column, fault)
        numbers = table.curve_numbers(people.sex, group)
        known = [group for _, group in table.curves]
        what = "birth year" if table.kind == "generational" else "entry age"
        fault = (
            f"the life is outside {table.source}, which lacks its {what}. The table's run from "
            f"{min(known)} to {max(known)}. Correct the dates, or give a table that covers it."
        )
        refuse(self.columns, numbers < 0, name, fault)
        return numbers

    def refuse_short_table(self, own: _Standing, term: Floats) -> None:
        """Refuse a claim that runs on beyond a table which stops only because its data did."""
        table = self.table
        last, final, error = np.array(
            [(curve.last, curve.lx[-1], curve.error) for curve in table.curves.values()]
        )[own.curve].T
        is_incapacity = (table.clock == "month") & (last == _INCAPACITY_MONTHS)
        short = (error > 0) & (own.left_over > _OUTLASTS_THE_DATA) & ~is_incapacity
        if table.kind == "continuance" and not table.ends_at_one_age:
            short |= final > _STILL_IN_CLAIM
        short &= own.years + 2 * SLACK < term
        row = np.argmax(short)
        fault = (
            f"the life has a chance of {own.left_over[row]:.0%} to be still in payment at "
            f"{table.clock} {last[row]:g}, where {table.source} ends. Give a longer table: "
            "`reserving table` makes one with --reference, or with --model weibull and --to-age. "
            "If nothing is owed from then on, give --cover-ends-with-table."
        )
        refuse(self.columns, short, self.lives.headers["birth_date"], fault)

    def warn_of_ends(self, periods: Ints, standings: tuple[_Standing, ...], term: Floats) -> None:
        """Warn of claims with no payment left, and of those that the table's end cuts short."""
        table, headers = self.table, self.lives.headers
        if (over := periods == 0).any():
            name = headers["end_age" if np.isfinite(term[over][0]) else "birth_date"]
            self.warnings.append(
                f"{named_rows(self.columns, over, name)}: no payment is left before the end "
                "age, or the table's end. The claim is valued at nothing."
            )
        cut = np.any([(s.left_over > _LEFT_OVER) & (s.years < term) for s in standings], axis=0)
        last = max(curve.last for curve in table.curves.values())
        if table.clock == "month":
            self.warnings.append(
                f"Payments stop at month {last}, where {table.source} ends. Later invalidity is "
                "not valued."
            )
        elif cut.any():
            self.warnings.append(
                f"{named_rows(self.columns, cut, headers['birth_date'])}: the life has over a "
                f"{_LEFT_OVER:.0%} chance to outlast {table.source}, and nothing is paid beyond "
                "it. If the annuity runs on, the reserve is too low: give a longer table."
            )
