"""A book's own experience: when each life entered, when it left, and whether by the event."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from reserving.annuities.ages import Dates, elapsed, year_of
from reserving.annuities.command import Studying
from reserving.annuities.reading import exits, fields
from reserving.annuities.reading.fields import named_rows, refuse
from reserving.options.reading import Spelling
from reserving.options.values import as_date
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, Role, read_columns
from reserving.tables.evidence import typed
from reserving.tables.meaning.headers import means, understand
from reserving.tables.numbers import is_blank, is_number
from reserving.tables.words import key

_OLDEST, _MOST_LEVELS, _MOST_GROUPS = 130, 10, 50
_FEWEST_TO_THE_END = 5
_ALIVE_OR_DEAD = {"a", "d"}
_CENSORED = dict.fromkeys(("1", "true", "yes", "y"), False)
_CENSORED |= dict.fromkeys(("0", "false", "no", "n"), True)

_HARMLESS = """age entry exit onset death cause annuity amount yearly total paid incurred
    outstanding"""
"""A table counts lives and not their amounts, and takes its ages from the columns that it uses."""
_TERMS_CURE = (
    "Each row counts as one life. If the column is no covariate, give a row for each life that "
    "counts."
)

_UNITS = "age month year period duration"
_ENTRY = Role("entry", "numbers", "entry, start", also=_UNITS)
_ENTRY_DATE = Role("entry_date", "dates", "entry, start, effect", also="date")
_EXIT = Role(
    "exit",
    "dates",
    "exit age, exit, end age, end, death date, closed date, duration, period, month, year",
    also=f"date {_UNITS}",
    required=True,
    fits=lambda cells: (cells.are_numbers or cells.are_dates) and not _EVENT.suits(cells),
)
_EVENT: Role = Role(
    "event",
    "words",
    "event, death, status, exit, censored, alive",
    also="claim reason",
    fits=lambda cells: fields.all_coded(cells, exits.EVENTS),
    must_be="1 for a life that left by the event, and 0 for one that is alive or censored",
)
_PERSON = (fields.ID, fields.SEX, fields.BIRTH_DATE, fields.BIRTH_YEAR, fields.ENTRY_AGE)
ROLES = (_EXIT, _EVENT, _ENTRY, _ENTRY_DATE, fields.ONSET_DATE, *_PERSON)


@dataclass(frozen=True, repr=False)
class LifeExperience:
    """Lives that are each at risk on (entry, exit], counted in the rows of the table to be made."""

    source: str
    clock: str
    entry: Floats
    exit: Floats
    event: Flags
    sex: np.ndarray
    group: Ints | None
    """Each life's birth year, or its entry age if the table is by time since onset."""
    covariates: dict[str, Floats]
    warnings: tuple[str, ...]
    segment: np.ndarray
    """Each life's value in the column of `--by`, or nothing."""

    def between(self, start: float, end: float) -> "LifeExperience":
        """Keep only the time at risk from `start` to `end`, and the events within it."""
        entry, exit = np.maximum(self.entry, start), np.minimum(self.exit, end)
        cut = replace(self, entry=entry, exit=exit, event=self.event & (self.exit <= end))
        return cut.only(entry < exit)

    def only(self, kept: Flags) -> "LifeExperience":
        return replace(
            self,
            entry=self.entry[kept],
            exit=self.exit[kept],
            event=self.event[kept],
            sex=self.sex[kept],
            group=None if self.group is None else self.group[kept],
            covariates={name: values[kept] for name, values in self.covariates.items()},
            segment=self.segment[kept],
        )


def read_experience(
    source: Any, study: Studying, covariates: Sequence[str] | None, spelling: Spelling
) -> LifeExperience:
    """Read the lives. The `covariates` are sex and entry age if none is named. None takes none."""
    columns = read_columns(source, spelling)
    file = _ExperienceFile(columns, covariates or (), study.by)
    exit_name, event = file.headers["exit"], file.events()
    exits.refuse_unused_reasons(columns, file.headers, event)
    exits.refuse_deaths_of_the_censored(columns, event)
    file.refuse_unused_ages()
    columns.refuse_unused_terms(
        _TERMS_CURE, _HARMLESS.split(), file.traits(event), optional=file.lacking
    )
    if file.is_dated:
        clock, entry, exit, group = file.from_dates(study.clock, as_date(study.study_end), event)
    else:
        clock, entry, exit, group = file.from_numbers(study.clock)
    refuse(columns, exit < entry, exit_name, "the exit is before the entry. Correct it.")
    refuse(columns, entry < 0, exit_name, "the entry is before birth, or onset. Correct it.")
    file.answer_for_status(event, exit - entry)
    if clock == "age":
        if event_name := file.headers.get("event"):
            exits.refuse_third_status(columns, event_name)
        fault = f"the age is over {_OLDEST}. If ages are in months, head them so: exit_months."
        refuse(columns, exit > _OLDEST, exit_name, fault)
    sex = fields.sexes(columns, sex_name := file.headers.get("sex"))
    if sex_name:
        refuse(columns, sex == "", sex_name, "the sex is blank. Write M or F.")
    file.refuse_overlaps(sex, entry, exit)
    entry, exit = file.with_brief_stays(entry, exit, event)
    known = {"male": (sex == "M").astype(float)} if len(set(sex)) > 1 else {}
    if clock != "age" and group is not None and np.ptp(group):
        known["entry_age"] = group.astype(float)
    chosen = {} if covariates is None else file.covariates(covariates, known)
    warnings = (
        *fields.warnings_of(columns),
        *fields.about_sexes(columns, sex_name),
        *file.warnings,
    )
    read = LifeExperience(
        columns.source, clock, entry, exit, event, sex, group, chosen, warnings, file.segments()
    )
    return read.between(0, np.inf)


class _ExperienceFile:
    """This reads an experience file's columns by our names for them."""

    def __init__(self, columns: Columns, named: Sequence[str], by: str | None) -> None:
        self.columns = columns
        self.warnings: list[str] = []
        found = columns.match(*ROLES)
        ends = columns.contents(found["exit"]) if "exit" in found else None
        self.is_dated = ends is not None and (
            (ends.are_dates and not ends.are_numbers)
            or (ends.may_be_dates and means(found["exit"], "date"))
        )
        entry = _ENTRY_DATE if self.is_dated else _ENTRY
        found = columns.match(_EXIT, _EVENT, entry, fields.ONSET_DATE, *_PERSON)
        # An unknown column is a doubt only where the figures would rest on a default.
        sought = {"exit", "event", "sex", *found}
        if self.is_dated or "entry_age" not in found:
            sought.add(entry.name)
        if self.is_dated:
            entry = replace(entry, fits=lambda cells: cells.are_dates and not cells.are_numbers)
        roles = (_EXIT, _EVENT, entry, fields.ONSET_DATE, *_PERSON)
        others = dict.fromkeys(filter(None, map(columns.find, named)), "a covariate")
        self.lacking = [role for role in roles if role.name not in sought]
        self.by = by and columns.require(by)
        if self.by:
            others[self.by] = "group"
        self.headers = columns.take(
            *(role for role in roles if role.name in sought),
            also={name: use for name, use in others.items() if name not in found.values()},
        )

    def header(self, ours: str) -> str:
        return self.headers.get(ours) or self.columns.require(ours)

    def segments(self) -> np.ndarray:
        if not self.by:
            return np.full(len(self.columns), "")
        texts = self.columns.texts(self.by)
        refuse(self.columns, texts == "", self.by, "the group is blank. Fill it in.")
        _, firsts, which = np.unique(np.char.lower(texts), return_index=True, return_inverse=True)
        if len(firsts) > _MOST_GROUPS:
            fault = f"it has {len(firsts):,} groups. Gather them into {_MOST_GROUPS} or fewer."
            raise fields.column_error(self.columns, self.by, fault)
        return texts[firsts][which]

    def events(self) -> Flags:
        """Say who left by the event. With no such column, those who have an exit date did."""
        columns, exit_name = self.columns, self.headers["exit"]
        is_open = columns.texts(exit_name) == ""
        if "event" not in self.headers and self.is_dated and is_open.any():
            self.warnings.append(
                f"{columns.source} has no column 'event', so each date in {exit_name!r} is taken "
                "for an exit by the event. Add the column if some left for another reason."
            )
            return ~is_open
        if "event" not in self.headers:
            raise InputError(columns.lacks(_EVENT))
        name, cure = self.headers["event"], "Write 1 for the event, and 0 if censored."
        refuse(columns, (columns.texts(name) == "") & ~is_open, name, f"it is blank. {cure}")
        said = {key(text) for text in set(columns.texts(name).tolist())}
        lapses = sorted(said.intersection(exits.LAPSES)) if said.intersection(exits.DEATHS) else []
        if lapses:
            self.warnings.append(
                f"{columns.source}: a life marked {' or '.join(lapses)} in {name!r} is censored. "
                "If those exits count too, write 1 for them."
            )
        codes = exits.EVENTS | dict.fromkeys(lapses, False)
        if said - {""} == {"o", "n"}:  # Beside N, O is oui, and not open.
            codes["o"] = True
        if self._codes_in(name) == _ALIVE_OR_DEAD:
            return np.char.lower(columns.texts(name)) == "d"
        if means(name, "censored", "alive"):
            codes, cure = _CENSORED, "Write 1 if censored, and 0 for the event."
        return fields.coded(columns, name, codes, False, cure)

    def _codes_in(self, name: str) -> set[str]:
        return {text.lower() for text in set(self.columns.texts(name).tolist())} - {""}

    def answer_for_status(self, event: Flags, stays: Floats) -> None:
        """Stop at codes that may be read two ways, unless the file shows which marks the censored.

        Those who were followed to the study's end show it. So do dates of death, and R's pair of
        headers `time` and `status`.
        """
        name, exit_name = self.headers.get("event", ""), self.headers["exit"]
        said = self._codes_in(name) if name else set()
        is_of_digits = understand(name).ideas == {"status"} and said <= {"0", "1"}
        if not (is_of_digits or said == _ALIVE_OR_DEAD or means(name, "censored", "alive")):
            return
        if self.is_dated:
            days = fields.private_dates(self.columns, exit_name)
            to_the_end = np.isnat(days) if np.isnat(days).any() else days == days.max()
        else:
            to_the_end = stays > 0.999 * stays.max()
        is_shown = to_the_end.sum() >= _FEWEST_TO_THE_END and event[to_the_end].mean() < 0.1
        deaths = exits.dated_deaths(self.columns).values()
        is_shown = is_shown or any((died == event).all() for died in deaths)
        cure = "If 1 marks an exit by the event, head it 'event'. If not, swap them first."
        if not is_of_digits:
            cure = f"Head it 'event'.{_EVENT.caution}"
        if not is_shown and not (is_of_digits and key(exit_name) == "time"):
            raise fields.column_error(self.columns, name, f"{name!r} may be read two ways. {cure}")
        if is_of_digits:
            self.warnings.append(
                f"{self.columns.source}: 0 in {name!r} is read as censored. {cure}"
            )

    def refuse_unused_ages(self) -> None:
        """Refuse another column of ages where, for want of an entry, all would enter at 0."""
        if self.is_dated or self.headers.keys() & {"entry", "entry_age"}:
            return
        for name in self.columns.unused if means(self.headers["exit"], "exit", "end") else ():
            cells = self.columns.contents(name)
            is_timed = means(name, "age", "duration") or not cells.are_codes
            if is_timed and fields.between(0, _OLDEST)(cells):
                fault = (
                    f"{name!r} is not used, and no column says when each life entered. If this one "
                    f"does, head it 'entry'. If all enter at 0, give --ignore {typed(name)}."
                )
                raise fields.column_error(self.columns, name, fault)

    def traits(self, event: Flags) -> list[str]:
        """Give the unused columns that look like covariates, and not like weights or outcomes."""
        return [name for name in self.columns.unused if self._is_trait(name, event)]

    def _is_trait(self, name: str, event: Flags) -> bool:
        cells = self.columns.contents(name)
        if means(name, "weight", "count", "life", "exposure", "share", "status", "flag"):
            return False
        if cells.are_numbers and not set(cells.values) <= {0, 1}:
            return bool(cells.values.min() < 0 or (cells.size > 10 and not cells.are_codes))
        # A reason for leaving parts those who left from the others. A trait is found on each side.
        left, stayed = (
            {cells.cells[row] for row in np.flatnonzero(side).tolist()} for side in (event, ~event)
        )
        shared = left & stayed
        return len(shared) > 1 and cells.mostly(shared.__contains__) and not cells.are_sparse

    def dates(self, ours: str) -> Dates:
        dates = fields.private_dates(self.columns, name := self.header(ours))
        refuse(self.columns, np.isnat(dates), name, "the date is blank. Fill it in.")
        return dates

    def numbers(self, ours: str) -> Floats:
        name = self.headers[ours]
        if means(name, "date", "daily", "weekly") or understand(name).unknown:
            fault = f"{name!r} may not count years or months. Convert it, and head it {ours!r}."
            raise fields.column_error(self.columns, name, fault)
        return fields.filled(self.columns, name, small=True)

    def from_numbers(self, clock: str | None) -> tuple[str, Floats, Floats, Ints | None]:
        """Give the clock, the entries, the exits, and each life's birth year or entry age."""
        columns, exit_name, exit = self.columns, self.headers["exit"], self.numbers("exit")
        entry_role, age_role = (
            each if each in self.headers else None for each in ("entry", "entry_age")
        )
        is_length = not means(exit_name, "exit", "end")
        in_months, says_age = means(exit_name, "month"), means(exit_name, "age")
        if entry_role is None and not is_length and (says_age or not in_months):
            entry_role, age_role = age_role, None
        ages = self.numbers(age_role) if age_role else None
        entry = self.numbers(entry_role) if entry_role else np.zeros_like(exit)
        if is_length and entry_role:
            exit = entry + exit
        if clock is None:
            if is_length and age_role and not entry_role:
                raise InputError(
                    f"{columns.source} has an entry age and a length of time. Give --clock age for "
                    "a table by age, or --clock month or year for one by time since onset."
                )
            adult = np.median(entry) >= (180 if in_months else 15)
            since_onset = not (says_age or adult) and (in_months or age_role)
            clock = ("month" if in_months else "year") if since_onset else "age"
            if not (in_months or says_age or adult):
                self.warnings.append(
                    f"{columns.source}: the times are read as years "
                    f"{'since onset' if since_onset else 'of age'}. If not, give --clock."
                )
        scale = (12 if clock == "month" else 1) / (12 if in_months else 1)
        if in_months or says_age or means(exit_name, "year"):
            entry, exit = (np.round(each * scale, 10) for each in (entry, exit))
        if clock != "age":
            return clock, entry, exit, None if ages is None else ages.astype(int)
        if ages is not None and not entry_role:
            entry, exit = ages, ages + exit
        elif not entry_role:
            self.warnings.append(f"{columns.source} has no column 'entry', so all enter at 0.")
        return clock, entry, exit, self._birth_years()

    def _birth_years(self) -> Ints | None:
        if name := self.headers.get("birth_year"):
            return fields.filled(self.columns, name).astype(int)
        return year_of(self.dates("birth_date")) if "birth_date" in self.headers else None

    def from_dates(
        self, clock: str | None, end: date | None, event: Flags
    ) -> tuple[str, Floats, Floats, Ints | None]:
        """Give what `from_numbers` does, from dates. An open claim is followed up to `end`."""
        clock = clock or ("month" if "onset_date" in self.headers else "age")
        if clock == "age":
            birth, entry = self.dates("birth_date"), self.dates("entry_date")
            exit = self._exit_dates(entry, end, event)
            return clock, elapsed(birth, entry), elapsed(birth, exit), year_of(birth)
        onset, ages = self.dates("onset_date"), None
        months = 1 if clock == "month" else 12
        entry = self.dates("entry_date") if "entry_date" in self.headers else onset
        exit = self._exit_dates(entry, end, event)
        if "birth_date" in self.headers:
            ages = elapsed(self.dates("birth_date"), onset).astype(int)
        elif "entry_age" in self.headers:
            ages = self.numbers("entry_age").astype(int)
        return clock, elapsed(onset, entry, months), elapsed(onset, exit, months), ages

    def _exit_dates(self, entry: Dates, end: date | None, event: Flags) -> Dates:
        columns, name = self.columns, self.headers["exit"]
        exit = fields.private_dates(columns, name)
        is_open = np.isnat(exit)
        refuse(columns, is_open & event, name, "the life has left, with no date. Fill it in.")
        if end is not None:
            fault = "the exit is after --study-end. Correct one of them."
            refuse(columns, exit > np.datetime64(end), name, fault)
        elif is_open.any():
            last, *others = np.unique(np.append(entry, exit[~is_open]))[::-1]
            if others and last - others[0] > np.timedelta64(366, "D"):
                fault = (
                    "the claim is open, and the file does not show when the study ended. Give "
                    "--study-end."
                )
                refuse(columns, is_open, name, fault)
            end = last.item()
            self.warnings.append(
                f"{named_rows(columns, is_open, name)}: there is no exit, so the life is followed "
                f"to {end}, the file's last date. If the study ended later, give --study-end."
            )
        exit = np.where(is_open, np.datetime64(end, "D"), exit)
        exits.refuse_earlier_exits(columns, entry, exit, event)
        return exit

    def refuse_overlaps(self, sex: np.ndarray, entry: Floats, exit: Floats) -> None:
        """Refuse a life that is at risk twice at one time. A couple may share an id."""
        if (name := self.headers.get("id")) is None:
            return
        ids = self.columns.texts(name)
        order = np.lexsort((entry, sex, ids))
        earlier, later = order[:-1], order[1:]
        same = (ids[later] == ids[earlier]) & (sex[later] == sex[earlier]) & (ids[later] != "")
        twice = np.isin(np.arange(len(ids)), later[same & (entry[later] < exit[earlier])])
        fault = (
            "another row has this id at risk at the same time. Remove the row if it is a copy. If "
            f"each row is a life of its own, give --ignore {typed(name)}."
        )
        refuse(self.columns, twice, name, fault)

    def with_brief_stays(self, entry: Floats, exit: Floats, event: Flags) -> tuple[Floats, Floats]:
        """Keep the exits that rounding has put at the entry, and count the rows that are left out.

        Such an exit shows that whole times are completed ones, each on average half a row short.
        Two moments within one row lie, on average, a third and two thirds of the way through it.
        """
        idle = exit == entry
        if (idle & event).any() and not self.is_dated and not (np.append(entry, exit) % 1).any():
            self.warnings.append(
                f"{named_rows(self.columns, idle & event, self.headers['exit'])}: the exit is at "
                "the entry, and all times are whole. They are read as completed ones, so each is "
                "taken at the middle of its year or month."
            )
            late = np.where(entry > 0, 1 / 2, 0)  # A life that is seen from 0 enters exactly then.
            return entry + np.where(idle, 2 / 3 * late, late), exit + np.where(idle, 2 / 3, 1 / 2)
        why = "the life leaves as it enters, and is never at risk"
        cure = "Give the times more exactly." if event[idle].any() else None
        self.columns.count_dropped(idle, why, cure, event.astype(float), "the exits")
        return entry, exit

    def covariates(self, wanted: Sequence[str], known: dict[str, Floats]) -> dict[str, Floats]:
        found = {}
        for name in wanted:
            ours = "male" if means(name, "sex", "male") else name
            if ours in known:
                found[ours] = known[ours]
            elif key(name) != "none":
                found |= self._coded(self.columns.require(name))
        return found if wanted else known

    def _coded(self, name: str) -> dict[str, Floats]:
        """Make a column a covariate. Numbers stay, and each word but the first becomes a flag."""
        texts = self.columns.texts(name)
        levels = np.unique(texts).tolist()
        cells = self.columns.contents(name)
        is_dated = cells.are_dates and not cells.are_numbers
        if len(levels) > 1 and not any(map(is_blank, levels)) and not is_dated:
            if all(map(is_number, levels)):
                return {name: self.columns.numbers(name, small=True)}
            if len(levels) <= _MOST_LEVELS:
                return {f"{name}={level}": (texts == level).astype(float) for level in levels[1:]}
        raise fields.column_error(
            self.columns,
            name,
            f"{name!r} cannot be a covariate. One needs no blank, and either numbers that vary or "
            f"2 to {_MOST_LEVELS} different words.",
        )
