"""A book's own experience: when each life entered, when it left, and whether by the event."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reserving.annuities.ages import elapsed, year_of
from reserving.annuities.reading import fields
from reserving.annuities.reading.fields import named_rows, refuse
from reserving.annuities.reading.table_layouts import ENTRY_AGE
from reserving.options.reading import Spelling
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, read_columns
from reserving.tables.numbers import is_blank, is_number
from reserving.tables.words import folded, key

_ENTRY = (
    "entry", "entry_months", "entry_month", "entry_years", "entry_age_months", "entry_time",
    "entry_duration", "entry_date", "date_of_entry", "start", "start_date", "start_age",
    "age_entry", "entree", "date_entree",
)  # fmt: skip
_EXIT = (
    "exit", "exit_age", "age_at_exit", "age_exit", "exit_months", "exit_month", "exit_years",
    "exit_age_months", "exit_time", "exit_duration", "exit_date", "date_of_exit", "stop", "end",
    "end_date", "end_age", "sortie", "age_sortie", "date_sortie",
)  # fmt: skip
_LENGTH = ("time", "duration", "duration_months", "months", "duration_years", "years", "duree")
_EVENT = ("event", "died", "death", "dead", "deceased", "status", "recovered", "exited", "deces")
_EVENTS = dict.fromkeys(("1", "true", "yes", "y", "vrai", "oui", "dead", "died", "death"), True)
_EVENTS |= dict.fromkeys(("0", "false", "no", "n", "faux", "non", "alive", "censored"), False)
_NO_COVARIATE = re.compile(
    r"(?:^|[\W_])(?:id|no|nr|number|name|nom|ref|date|unnamed|index)(?:$|[\W_])"
)
_OLDEST, _MOST_LEVELS = 130, 10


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

    def between(self, start: float, end: float) -> "LifeExperience":
        """Keep only the time at risk from `start` to `end`, and the events within it."""
        entry, exit = np.maximum(self.entry, start), np.minimum(self.exit, end)
        kept = entry < exit
        return replace(
            self,
            entry=entry[kept],
            exit=exit[kept],
            event=(self.event & (self.exit <= end))[kept],
            sex=self.sex[kept],
            group=None if self.group is None else self.group[kept],
            covariates={name: values[kept] for name, values in self.covariates.items()},
        )


def read_experience(
    source: Any, clock: str | None, covariates: Sequence[str] | None, spelling: Spelling
) -> LifeExperience:
    """Read the lives. With no `covariates` named, every column that can be one is, unless None."""
    file = _ExperienceFile(read_columns(source, spelling))
    columns = file.columns
    exit_name = file.take(*_EXIT, *_LENGTH) or columns.require(*_EXIT)
    clock, entry, exit, group = file.times(exit_name, clock)
    refuse(columns, exit < entry, exit_name, "the exit is before the entry. Correct it.")
    refuse(columns, entry < 0, exit_name, "the entry is before birth, or onset. Correct it.")
    if clock == "age":
        fault = f"the age is over {_OLDEST}. If ages are in months, head them so: exit_months."
        refuse(columns, exit > _OLDEST, exit_name, fault)
    if (idle := exit == entry).any():
        file.warnings.append(
            f"{named_rows(columns, idle, exit_name)}: the life leaves as it enters, so it is "
            "never at risk and is left out."
        )
    name = file.take(*_EVENT) or columns.require(*_EVENT)
    event = fields.coded(columns, name, _EVENTS, None, "Write 1 for the event, and 0 if censored.")
    sex = fields.sexes(columns, sex_name := file.take(*fields.SEX))
    if sex_name:
        refuse(columns, sex == "", sex_name, "the sex is blank. Write M or F.")
    known = {"male": (sex == "M").astype(float)} if len(set(sex)) > 1 else {}
    if clock != "age" and group is not None and np.ptp(group):
        known["entry_age"] = group.astype(float)
    chosen = {} if covariates is None else file.covariates(covariates, known)
    warnings = (*fields.warnings_of(columns), *file.warnings)
    read = LifeExperience(columns.source, clock, entry, exit, event, sex, group, chosen, warnings)
    return read.between(0, np.inf)


class _ExperienceFile:
    """This reads an experience file, and remembers which columns have been used."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.taken: set[str | None] = set()
        self.warnings: list[str] = []

    def take(self, *synonyms: str) -> str | None:
        found = self.columns.find(*synonyms)
        self.taken.add(found)
        return found

    def dates(self, *synonyms: str) -> Any:
        self.taken.add(name := self.columns.require(*synonyms))
        dates = fields.private_dates(self.columns, name)
        cure = "Fill it in. A life that is still there exits at the end of the study."
        refuse(self.columns, np.isnat(dates), name, f"the date is blank. {cure}")
        return dates

    def is_dated(self, name: str) -> bool:
        cell = str(self.columns.texts(name)[0])
        return "date" in key(name) or bool(
            re.search(r"\d\W+\w+\W+\d\d", cell) and not is_number(cell)
        )

    def times(self, exit_name: str, clock: str | None) -> tuple[str, Floats, Floats, Ints | None]:
        """Give the clock, the entries, the exits, and each life's birth year or entry age."""
        columns, entry_name = self.columns, self.take(*_ENTRY)
        if self.is_dated(exit_name):
            return self._from_dates(entry_name, exit_name, clock)
        age_name, exit = self.take(*ENTRY_AGE), fields.filled(columns, exit_name, small=True)
        is_length = exit_name == columns.find(*_LENGTH)
        in_months = bool(re.search("month|mois", folded(exit_name)))
        says_age = "age" in key(exit_name)
        if entry_name is None and not is_length and (says_age or not in_months):
            entry_name, age_name = age_name, None
        ages = fields.filled(columns, age_name, small=True) if age_name else None
        entry = (
            fields.filled(columns, entry_name, small=True) if entry_name else np.zeros_like(exit)
        )
        if is_length and entry_name:
            exit = entry + exit
        if clock is None:
            if is_length and age_name and not entry_name:
                raise InputError(
                    f"{columns.source} has an entry age and a length of time. Give --clock age for "
                    "a table by age, or --clock month or year for one by time since onset."
                )
            adult = np.median(entry) >= (180 if in_months else 15)
            since_onset = not (says_age or adult) and (in_months or age_name)
            clock = ("month" if in_months else "year") if since_onset else "age"
            if not (in_months or says_age or adult):
                self.warnings.append(
                    f"{columns.source}: the times are read as years "
                    f"{'since onset' if since_onset else 'of age'}. If not, give --clock."
                )
        in_years = says_age or "year" in folded(exit_name)
        scale = (12 if clock == "month" else 1) / (12 if in_months else 1)
        if in_months or in_years:
            entry, exit = (np.round(each * scale, 10) for each in (entry, exit))
        if clock != "age":
            return clock, entry, exit, None if ages is None else ages.astype(int)
        if ages is not None and not entry_name:
            entry, exit = ages, ages + exit
        elif not entry_name:
            self.warnings.append(f"{columns.source} has no column 'entry', so all enter at 0.")
        return clock, entry, exit, self._birth_years()

    def _birth_years(self) -> Ints | None:
        if name := self.take(*fields.BIRTH_YEAR):
            return fields.filled(self.columns, name).astype(int)
        return year_of(self.dates(*fields.BIRTH)) if self.columns.find(*fields.BIRTH) else None

    def _from_dates(
        self, entry_name: str | None, exit_name: str, clock: str | None
    ) -> tuple[str, Floats, Floats, Ints | None]:
        clock = clock or ("month" if self.columns.find(*fields.ONSET) else "age")
        exit = self.dates(exit_name)
        if clock == "age":
            birth, entry = self.dates(*fields.BIRTH), self.dates(entry_name or "entry_date")
            return clock, elapsed(birth, entry), elapsed(birth, exit), year_of(birth)
        onset, ages = self.dates(*fields.ONSET), None
        months = 1 if clock == "month" else 12
        entry = self.dates(entry_name) if entry_name else onset
        if self.columns.find(*fields.BIRTH):
            ages = elapsed(self.dates(*fields.BIRTH), onset).astype(int)
        elif name := self.take(*ENTRY_AGE):
            ages = fields.filled(self.columns, name, small=True).astype(int)
        return clock, elapsed(onset, entry, months), elapsed(onset, exit, months), ages

    def covariates(self, wanted: Sequence[str], known: dict[str, Floats]) -> dict[str, Floats]:
        columns, found = self.columns, {}
        for name in wanted:
            ours = "male" if key(name) in (*fields.SEX, "male") else name
            if ours in known:
                found[ours] = known[ours]
            elif key(name) != "none":
                found |= self._coded(columns.require(name), insist=True)
        if wanted:
            return found
        self.taken |= {columns.find(name) for name in (*fields.ID, *_LENGTH, *fields.BIRTH)}
        others = [name for name in columns.names if name not in self.taken]
        for name in others:
            coded = {} if _NO_COVARIATE.search(folded(name)) else self._coded(name, insist=False)
            if not coded:
                self.warnings.append(f"{columns.source}: {name!r} is not used as a covariate.")
            found |= coded
        return known | found

    def _coded(self, name: str, insist: bool) -> dict[str, Floats]:
        """Make a column a covariate. Numbers stay, and each word but the first becomes a flag."""
        texts = self.columns.texts(name)
        levels = np.unique(texts).tolist()
        if len(levels) > 1 and not any(map(is_blank, levels)) and not self.is_dated(name):
            if all(map(is_number, levels)):
                return {name: self.columns.numbers(name, small=True)}
            if len(levels) <= _MOST_LEVELS:
                return {f"{name}={level}": (texts == level).astype(float) for level in levels[1:]}
        if insist:
            raise InputError(
                f"{self.columns.source}: {name!r} cannot be a covariate. One needs no blank, and "
                f"either numbers that vary or 2 to {_MOST_LEVELS} different words."
            )
        return {}
