"""Find each life's row in the table, and refuse those that have none."""

from datetime import date
from os import PathLike

import numpy as np

from reserving.annuities.ages import elapsed, year_of
from reserving.annuities.command import AnnuitiesOptions
from reserving.annuities.life_table import SEX_NAMES, LifeTable
from reserving.annuities.placing.cohorts import Standing, cohorts_of, with_invalidity
from reserving.annuities.placing.passage_lookup import find_passages
from reserving.annuities.placing.schedule import Schedule
from reserving.annuities.reading.basis import MortalityBasis
from reserving.annuities.reading.fields import named_rows, refuse
from reserving.annuities.reading.lives import Lives, People
from reserving.annuities.valuing.book import SLACK, AnnuityBook, Places
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError, listed
from reserving.support.messages import Message
from reserving.tables.evidence import typed
from reserving.tables.words import plain

_LEFT_OVER = 0.02
"""The share of a life still there at a mortality table's end, beyond which that end matters."""
_STILL_IN_CLAIM = 0.25
"""A continuance table that ends with more of its entrants than this has been cut short."""
_OUTLASTS_THE_DATA = 0.1
"""A life may have this chance to outlast a table from experience, which ends with its data."""
_INCAPACITY_MONTHS = 36
_LONG_YEARS = 20
"""Over more years than this, the improvement of mortality matters."""


def look_up(
    lives: Lives, schedule: Schedule, basis: MortalityBasis, day: date, options: AnnuitiesOptions
) -> tuple[AnnuityBook, list[str]]:
    """Give the book and any warnings."""
    table = basis.table
    lookup = _Lookup(lives, table, day, options.last_generation)
    rated = lives.claimants._replace(birth=lives.rated_birth)
    own = other = lookup.standing(rated, lives.mortality_multiple, lookup.segments)
    if (has_spouse := lives.reversion > 0).any():
        spouses = lives.spouses._replace(
            birth=np.where(has_spouse, lives.spouses.birth, rated.birth)
        )
        other = lookup.standing(
            spouses,
            np.where(has_spouse, 1, lives.mortality_multiple),
            lookup.spouses_segments(has_spouse, _picks(options)),
        )
    reach, found = np.maximum(own.years, other.years), None
    if basis.passage:
        found = find_passages(lives, table, basis.passage, own.curve, own.position, day)
        reach = np.maximum(reach, found.years)
        lookup.warnings += found.warnings
    periods, last_share = schedule.periods(reach)
    if not (periods * np.bincount(lives.rows.life, lives.rows.amount)).any():
        raise InputError(
            f"{lives.columns.source}: no life has a payment left. Check the amounts, the end ages, "
            "the frequencies and --valuation-date."
        )
    if not options.cover_ends_with_table:
        lookup.refuse_short_table(own, schedule.term)
    lookup.warn_of_ends(periods, (own, other), schedule.term, passes=found is not None)

    years = int(np.max(periods / lives.frequency)) + 2
    if table.kind == "period" and basis.improvement is None and years > _LONG_YEARS:
        lookup.warnings.append(
            Message(
                f"{table.source} is a period table, so mortality is taken never to improve. That "
                "understates annuities, and those of the young most. Give --improvement, which "
                "may be 0, or a generational table.",
                brief="Lifespans are assumed not to grow, so the reserve may be too low.",
            )
        )
    both = Standing._make(map(np.append, own, other))
    cohorts, cohort = cohorts_of(table, both, years, basis.improvement, day.year)
    claimant, spouse = map(Places, np.split(cohort, 2), np.split(both.position % 1, 2))
    passages = None
    if found:
        cohorts, passages = with_invalidity(cohorts, claimant, found, own.multiple)
    if options.estimation_error is not None:
        cohorts.error[:] = float(options.estimation_error)
    blank = 0.0 if basis.indexation is None else np.nan
    indexation = np.zeros(len(periods))
    indexation[lives.rows.life] = lives.rows.indexation
    steps = schedule.steps
    book = AnnuityBook(
        cohorts=cohorts,
        claimant=claimant,
        spouse=spouse,
        amount=schedule.amount,
        frequency=lives.frequency,
        timing=lives.timing,
        paid_at=schedule.paid_at,
        indexation=np.nan_to_num(indexation, nan=blank),
        reversion=lives.reversion,
        periods=periods,
        last_share=last_share,
        steps=steps._replace(indexation=np.nan_to_num(steps.indexation, nan=blank)),
        rises=np.zeros(1) if basis.indexation is None else basis.indexation.rises,
        passages=passages,
    )
    return book, lookup.warnings


def _picks(options: AnnuitiesOptions) -> list[str]:
    """Give each COLUMN=VALUE by which the table was picked from its file."""
    files = [str(f) for f in (options.table, options.female_table) if isinstance(f, str | PathLike)]
    return [part for file in files for part in file.split("#")[1:] if "=" in part]


class _Lookup:
    """This finds lives in a table, and gathers the warnings on the way."""

    def __init__(self, lives: Lives, table: LifeTable, day: date, last_generation: bool) -> None:
        self.lives, self.table, self.day = lives, table, day
        self.last_generation, self.columns = last_generation, lives.columns
        self.warnings: list[str] = []
        self.curves, self.segments = table.every_curve, self._segments()
        if not table.by_sex and {"M", "F"} <= {*lives.claimants.sex, *lives.spouses.sex}:
            self.warnings.append(
                Message(
                    f"{table.source} does not tell the sexes apart, so both are valued on it. If "
                    "it is one sex's, give the men's to --table and the women's to --female-table.",
                    brief="Men and women are assumed to live equally long.",
                )
            )

    def _segments(self) -> np.ndarray:
        """Give the name of each life's table, and refuse a life whose group has none."""
        lives, table, name = self.lives, self.table, self.lives.headers.get("group")
        if not table.segments:
            if name and (lives.group != "").any():
                self.warnings.append(
                    f"{table.source} has no column 'group', so the groups of {name!r} share one "
                    "table. `reserving table --by` makes one for each."
                )
            return lives.group
        known = listed(list(table.segments))
        if name is None and len(table.segments) == 1:
            return np.full(len(lives.ids), min(table.segments))
        if name is None:
            raise InputError(
                f"{self.columns.source} has no column 'group', and {table.source} has the groups "
                f"{known}. Add the column, or pick one table as FILE#group=NAME."
            )
        return self._named(lives.group, name)

    def spouses_segments(self, has_spouse: Flags, picks: list[str]) -> np.ndarray:
        """Give the name of each spouse's table. The claimant's group says nothing of a spouse."""
        lives, table = self.lives, self.table
        name = lives.headers.get("spouse_group", lives.headers["reversion"])
        if len(table.segments) < 2:
            self._check_shared_table(has_spouse, name, picks)
            return self.segments
        fault = (
            f"the spouse has no group, and {table.source} has several. Give one of "
            f"{listed(list(table.segments))} in a column 'spouse_group'. If none suits, add the "
            "rows of a population's table to it, as a further group."
        )
        refuse(self.columns, has_spouse & (lives.spouse_group == ""), name, fault)
        return self._named(np.where(has_spouse, lives.spouse_group, self.segments), name)

    def _check_shared_table(self, has_spouse: Flags, name: str, picks: list[str]) -> None:
        """Refuse to put a spouse on the only table, if that may suit just the claimant."""
        source, groups = self.table.source, self.lives.spouse_group
        cure = (
            "Give the whole file of groups, with no #group=, and give the lives the columns "
            "'group' and 'spouse_group'."
        )
        is_blank = has_spouse & (groups == "")
        is_other = has_spouse & ~is_blank
        picked = [plain(pick.partition("=")[2]) for pick in picks]
        for row in np.flatnonzero(is_other):
            is_other[row] = plain(groups[row]) not in (plain(self.segments[row]), *picked)
        fault = (
            f"{source} gives one table, which is not of the spouse's group. {cure} If it suits "
            f"the spouses too, give --ignore {typed(name)}."
        )
        if self.table.segments:
            fault = f"{source} gives only {listed(list(self.table.segments))}. {cure}"
        refuse(self.columns, is_other, name, fault)
        if any(plain(each) in picked for each in self.table.segments):
            fault = (
                f"the spouse has no group, and one group was picked from {source}. {cure} If the "
                "picked one suits the spouse too, write it in 'spouse_group'."
            )
            refuse(self.columns, is_blank, name, fault)
        if is_blank.any() and (picks or self.table.segments):
            self.warnings.append(
                f"{named_rows(self.columns, is_blank, name)}: the spouse is valued on the "
                f"claimant's table, {listed(picks or list(self.table.segments))} of {source}. If "
                "that does not suit, give a table with a column 'group', and a 'spouse_group'."
            )

    def _named(self, groups: np.ndarray, name: str) -> np.ndarray:
        """Give the table's own name for each group in a column."""
        table, known = self.table, listed(list(self.table.segments))
        by_words = {plain(each): each for each in table.segments}
        own, places = np.unique(groups, return_inverse=True)
        found = np.array([by_words.get(plain(each), "") for each in own.tolist()])[places]
        refuse(
            self.columns,
            found == "",
            name,
            f"{table.source} lacks this group. Write one of {known}.",
        )
        return found

    def standing(self, people: People, multiple: Floats, segments: np.ndarray) -> Standing:
        """Find some people in the table. `multiple` is that of each one's hazard."""
        table, name = self.table, people.birth_column
        if table.kind == "continuance":
            name, group, position = self._since_onset(people)
        else:
            group, position = self._generation(people), elapsed(people.birth, self.day)
        numbers = self._curves(people, group, segments, name)
        first, last, final = np.array(
            [(curve.first, curve.last, curve.lx[-1]) for curve in self.curves.values()]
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
        for number, curve in enumerate(self.curves.values()):
            on = numbers == number
            alive[on] = np.interp(position[on] - curve.first, np.arange(len(curve.lx)), curve.lx)
        # Nobody is paid on the day on which lx reaches zero.
        years = (last - position) / table.rows_per_year - 2 * SLACK * ~stops
        left_over = (final / alive) ** multiple
        return Standing(numbers, position, multiple, people.sex, years, left_over)

    def _generation(self, people: People) -> Ints:
        """Give the birth year under which each life is looked up."""
        years, last = year_of(people.birth), max(group for *_, group in self.curves)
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

    def _curves(self, people: People, group: Ints, segments: np.ndarray, name: str) -> Ints:
        """Give each life's curve, and refuse a life that has none."""
        table = self.table
        sexes = {sex for _, sex, _ in self.curves}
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
        numbers = table.curve_numbers(people.sex, group, segments)
        known = [group for *_, group in self.curves]
        if table.segments:
            fault = (
                f"{table.source} has no curve for such a life in this group. Give a table that has."
            )
            refuse(self.columns, numbers < 0, self.lives.headers.get("group", name), fault)
        what = "birth year" if table.kind == "generational" else "entry age"
        fault = (
            f"the life is outside {table.source}, which lacks its {what}. The table's run from "
            f"{min(known)} to {max(known)}. Correct the dates, or give a table that covers it."
        )
        refuse(self.columns, numbers < 0, name, fault)
        return numbers

    def refuse_short_table(self, own: Standing, term: Floats) -> None:
        """Refuse a claim that runs on beyond a table which stops only because its data did."""
        table = self.table
        last, final, error = np.array(
            [(curve.last, curve.lx[-1], curve.error) for curve in self.curves.values()]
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

    def warn_of_ends(
        self, periods: Ints, standings: tuple[Standing, ...], term: Floats, passes: bool
    ) -> None:
        """Warn of claims with no payment left, and of those that the table's end cuts short."""
        table, headers = self.table, self.lives.headers
        if (over := periods == 0).any():
            name = headers["end_age" if np.isfinite(term[over][0]) else "birth_date"]
            self.warnings.append(
                Message(
                    f"{named_rows(self.columns, over, name)}: no payment is left before the end "
                    "age, or the table's end. The claim is valued at nothing.",
                    brief="Some claims are valued at nothing.",
                )
            )
        cut = np.any([(s.left_over > _LEFT_OVER) & (s.years < term) for s in standings], axis=0)
        last = max(curve.last for curve in self.curves.values())
        if passes:
            return
        if table.clock == "month":
            self.warnings.append(
                Message(
                    f"Payments stop at month {last}, where {table.source} ends. Later invalidity "
                    "is not valued without --passage and --invalidity-table.",
                    brief="Later invalidity is not reserved for.",
                )
            )
        elif cut.any():
            self.warnings.append(
                Message(
                    f"{named_rows(self.columns, cut, headers['birth_date'])}: the life has over a "
                    f"{_LEFT_OVER:.0%} chance to outlast {table.source}, and nothing is paid "
                    "beyond it. If the annuity runs on, the reserve is too low: give a longer "
                    "table.",
                    brief="Some claimants may be paid for longer than is reserved for.",
                )
            )
