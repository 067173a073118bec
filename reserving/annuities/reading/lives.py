"""The lives file: one row for each claim, or several for one whose amount has steps."""

import re
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from reserving.annuities.ages import Dates, elapsed, years_later
from reserving.annuities.reading import fields
from reserving.annuities.reading.fields import coded, named_rows, refuse
from reserving.annuities.reading.shared_ids import check_repeats, lives_of_rows, refuse_other_lives
from reserving.annuities.reading.unused import (
    refuse_children_for_life,
    refuse_ended,
    refuse_titled_terms,
    refuse_unused,
)
from reserving.annuities.valuing.book import ACCRUED, ADVANCE, ARREARS
from reserving.options.reading import Spelling
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import together
from reserving.tables import Columns, Role, read_columns
from reserving.tables.meaning.headers import means, understand
from reserving.tables.numbers import rough_value
from reserving.tables.places import cell_error
from reserving.tables.words import key

_FREQUENCIES = {
    word: count
    for count, words in {
        1: "yearly annual annually annuel annuelle jahrlich anual annuale",
        2: "halfyearly semiannual semiannually semestriel semestrielle halbjahrlich semestral",
        3: "",
        4: "quarterly trimestriel trimestrielle vierteljahrlich trimestral trimestrale",
        6: "",
        12: "monthly mensuel mensuelle monatlich mensual mensile",
        13: "fourweekly",
        24: "",
        26: "fortnightly",
        52: "weekly hebdomadaire",
    }.items()
    for word in (str(count), *words.split())
}
_TIMINGS = {
    word: timing
    for timing, words in {
        ARREARS: "arrears arrear echu termeechu atermeechu",
        ADVANCE: "advance due avance echoir aechoir termeaechoir",
        ACCRUED: "accrued prorata continuous",
    }.items()
    for word in words.split()
}
_RISES = ("yes", "y", "true", "oui", "ja", "si", "rpi", "cpi", "lpi", "ashe", "indexed")
"""These words say that an amount rises, but not by how much."""
_LEAST_IN_PERCENT = {"indexation": 0.001, "reversion": 0.01}
"""A figure under a header's % that gives no more than this was a fraction already."""
_ONE_PAYMENT = re.compile(r"(?:montant)?arrerage")
_BY_ROW = ("id", "amount", "indexation", "start_date", "next_payment_date", "end_age")

ROLES = (
    fields.ID,
    fields.SEX,
    fields.BIRTH_DATE.as_required(),
    Role(
        "amount",
        "amounts",
        "annuity, amount, yearly paid",
        also="gross attained",
        required=True,
        picked=True,
        is_for_a_year=True,
        must_be="the amount for a whole year, however often it is paid",
    ),
    Role(
        "frequency",
        "words",
        "frequency, instalment",
        also="paid annuity count",
        fits=lambda cells: fields.all_coded(cells, _FREQUENCIES) and not cells.count_the_rows,
    ),
    Role("timing", "words", "timing", also="paid", fits=lambda c: fields.all_coded(c, _TIMINGS)),
    Role(
        "indexation",
        "numbers",
        "indexation, rise",
        also="rate annuity inflation index",
        fits=fields.between(-0.2, 10),
    ),
    Role(
        "end_age",
        "numbers",
        "end age, limit age, timing age",
        also="year",
        fits=fields.between(15, 130),
        must_be="the age at which payments stop",
    ),
    Role("age", "numbers", "age", also="attained year valuation", fits=lambda cells: False),
    fields.ONSET_DATE,
    Role(
        "reversion", "numbers", "reversion", also="rate share spouse", fits=fields.between(0, 100)
    ),
    Role("spouse_sex", "words", "spouse sex"),
    Role("spouse_birth_date", "dates", "spouse birth", also="date"),
    Role(
        "start_date",
        "dates",
        "start, effect",
        also="date annuity paid",
        must_be="the day on which payments begin. For their end, give an 'end_age'",
    ),
    Role(
        "next_payment_date",
        "dates",
        "next paid, next date, next maturity, next term",
        also="instalment annuity",
    ),
    Role(
        "age_rating",
        "numbers",
        "rating",
        also="age year",
        fits=fields.between(-20, 60),
        must_be="the years to add to the age, so a setback is negative",
    ),
    Role(
        "mortality_multiple",
        "numbers",
        "dying multiple, central multiple, dying factor, dying ratio, multiple",
        fits=fields.between(0.05, 500),
        must_be="the whole multiple, so an extra mortality of 50% is 150%",
    ),
    fields.GROUP,
    replace(fields.GROUP, name="spouse_group", meanings="spouse group"),
)


class People(NamedTuple):
    """The claimants or their spouses, with the headers of their columns."""

    sex: np.ndarray
    birth: Dates
    sex_column: str
    birth_column: str


class Rows(NamedTuple):
    """What may differ between the rows of one life, with an entry for each row of the file."""

    columns: Columns
    life: Ints
    amount: Floats
    indexation: Floats
    """The yearly rise, which is NaN where it is blank."""
    start: Dates
    next_payment: Dates
    end_age: Floats


@dataclass(frozen=True, repr=False)
class Lives:
    """The lives of a file, with one entry for each in every array."""

    columns: Columns
    """The file's columns, at the first row of each life."""
    rows: Rows
    headers: dict[str, str]
    """The file's own headers, by our name for each column."""
    ids: np.ndarray
    claimants: People
    spouses: People
    """Where there is no reversion, the claimant stands in for the spouse."""
    onset: Dates
    frequency: Ints
    timing: Ints
    reversion: Floats
    age_rating: Floats
    mortality_multiple: Floats
    group: np.ndarray
    spouse_group: np.ndarray
    unit: str | None
    """The currency and the multiple that the amounts' header states."""
    warnings: tuple[str, ...]

    @property
    def rated_birth(self) -> Dates:
        """The birth dates of lives that are as much older as the claimants are rated."""
        return years_later(self.claimants.birth, -self.age_rating)


def _may_be_one_payment(columns: Columns, headers: dict[str, str]) -> bool:
    """Say whether the amount's header may name one instalment, and not a year's."""
    amount, name = headers["amount"], headers.get("frequency")
    if name and not means(amount, "yearly", "year"):
        # Only our own headers define the amount as a year's. A payroll's may mean either.
        is_in_words = not columns.contents(name).are_numbers
        if key(amount) != "amount" or (means(name, "paid") and is_in_words):
            return True
    return bool(_ONE_PAYMENT.fullmatch(key(amount)))


def _about_bare_amounts(columns: Columns, headers: dict[str, str], is_often: bool) -> list[str]:
    """Warn that an amount is read as a year's, where it is paid more often."""
    amount = headers["amount"]
    if not is_often or means(amount, "yearly", "year"):
        return []
    are_ours = all(headers[ours] == ours for ours in ("amount", "frequency"))
    if are_ours and columns.contents("frequency").are_numbers:
        return []
    return [
        f"{columns.source}: {amount!r} is read as the amount for a whole year, and not as one "
        "payment. Convert it if need be, and head it 'yearly amount'."
    ]


def read_lives(source: Any, day: date, spelling: Spelling, *, is_indexed: bool = False) -> Lives:
    """Read the claims at `day`. One error lists the faults of all the columns.

    With `is_indexed`, the rows that have no rise of their own follow that of the book.
    """
    columns = read_columns(source, spelling)
    supplied: set[str] = set()
    if "birth_date" in (matched := columns.match(*ROLES)):
        spare = [name for name in columns.names if name not in matched.values()]
        refuse_ended(columns, spare, np.datetime64(day))
        supplied = refuse_titled_terms(columns, matched, is_indexed)
    headers = columns.take(*ROLES, supplied=supplied)
    if "id" not in headers:
        columns.refuse_doubling("id")
    whole = _LivesFile(columns, headers, np.datetime64(day))
    refuse_children_for_life(columns, headers)
    refuse_unused(columns, whole.day, whole.rises(is_indexed))
    numbers = np.arange(1, len(columns) + 1).astype(str)
    ids = columns.texts(headers["id"]) if "id" in headers else numbers
    life, first = lives_of_rows(ids)
    shared = [name for ours, name in headers.items() if ours not in _BY_ROW]
    if len(first) < len(life):
        refuse_other_lives(columns, headers["id"], shared, first[life])
    file = whole._replace(columns=columns.only(first))
    rows, claimants, onset, frequency, timing, reversion, rating, multiple = together(
        lambda: whole.rows(life),
        lambda: file.people("", np.full(len(first), True)),
        lambda: file.past_dates("onset_date"),
        lambda: file.codes("frequency", _FREQUENCIES, 1, "Give the payments a year: 1, 2, 4, 12."),
        lambda: file.codes("timing", _TIMINGS, ARREARS, "Write arrears, advance or accrued."),
        lambda: file.numbers("reversion", 0, 0, 1, "Sixty percent is 0.6 or 60%."),
        lambda: file.numbers("age_rating", 0, -20, 60, "Give the years to add to the age."),
        file.multiples,
    )
    if _may_be_one_payment(columns, headers):
        fault = "this may be one payment. Give the amount for a year, and head it 'yearly amount'."
        refuse(
            file.columns, (frequency > 1) | ("frequency" not in headers), headers["amount"], fault
        )
    spouses = claimants
    if (has_spouse := reversion > 0).any():
        spouses = file.people("spouse_", has_spouse)
        spouses = spouses._replace(
            sex=np.where(has_spouse, spouses.sex, claimants.sex),
            birth=np.where(has_spouse, spouses.birth, claimants.birth),
        )
    if name := headers.get("onset_date"):
        fault = "the onset precedes the birth. Correct it."
        refuse(file.columns, onset < claimants.birth, name, fault)
    about_rows = []
    if len(first) < len(life):
        terms = (rows.amount, rows.indexation, rows.end_age)
        about_rows = check_repeats(columns, headers["id"], life, rows.start, terms)
    return Lives(
        columns=file.columns,
        rows=rows,
        headers=headers,
        ids=ids[first],
        claimants=claimants,
        spouses=spouses,
        onset=onset,
        frequency=frequency,
        timing=timing,
        reversion=reversion,
        age_rating=rating,
        mortality_multiple=multiple,
        group=file.texts("group"),
        spouse_group=file.texts("spouse_group"),
        unit=_unit(headers["amount"]),
        warnings=(
            *fields.warnings_of(columns),
            *file.oddities(claimants),
            *about_rows,
            *_about_bare_amounts(columns, headers, bool((frequency > 1).any())),
        ),
    )


def _unit(header: str) -> str | None:
    understood = understand(header)
    multiple = f"{understood.multiple:,.0f}" if understood.multiple else None
    return " ".join(filter(None, [understood.currency, multiple])) or None


class _LivesFile(NamedTuple):
    """This reads a lives file's columns by our names for them, with their defaults."""

    columns: Columns
    headers: dict[str, str]
    day: np.datetime64

    def numbers(self, ours: str, blank: float, low: float, high: float, cure: str) -> Floats:
        if (name := self.headers.get(ours)) is None:
            return np.full(len(self.columns), float(blank))
        numbers = self.columns.numbers(name, small=True)
        slight = np.abs(numbers) <= _LEAST_IN_PERCENT.get(ours, 0)
        fields.refuse_fractions_in_percent(self.columns, name, numbers, ours, slight)
        bounds = f"between {low:g} and {high:g}" if high < np.inf else f"{low:g} or more"
        outside = (numbers < low) | (numbers > high)
        refuse(self.columns, outside, name, f"{ours} must be {bounds}. {cure}")
        return np.where(np.isnan(numbers), blank, numbers)

    def indexation(self) -> Floats:
        """Read each row's yearly rise, which a word such as "yes" does not give."""
        cure = "Two percent is 0.02 or 2%."
        if (name := self.headers.get("indexation")) is not None:
            is_word = np.isin(np.char.lower(self.columns.texts(name)), _RISES)
            fault = (
                f"the amount rises, but by how much? Write the yearly rise, or 0 if level. {cure}"
            )
            refuse(self.columns, is_word, name, fault)
        return self.numbers("indexation", np.nan, -0.2, 0.2, cure)

    def multiples(self) -> Floats:
        """Read each life's multiple of the table's mortality, which +50% does not give."""
        cure = "Half as much again is 1.5 or 150%."
        if (name := self.headers.get("mortality_multiple")) is not None:
            is_extra = np.char.startswith(self.columns.texts(name), "+")
            refuse(self.columns, is_extra, name, f"this is an addition, and not a multiple. {cure}")
        return self.numbers("mortality_multiple", 1, 0.05, 30, cure)

    def rows(self, life: Ints) -> Rows:
        read = together(
            self.amounts,
            self.indexation,
            lambda: self.dates("start_date"),
            lambda: self.dates("next_payment_date"),
            lambda: self.numbers(
                "end_age", np.inf, 1, np.inf, "Leave it blank for a life annuity."
            ),
        )
        return Rows(self.columns, life, *read)

    def amounts(self) -> Floats:
        name = self.headers["amount"]
        self.columns.refuse_percentages(name)
        amounts = fields.filled(self.columns, name)
        refuse(self.columns, amounts < 0, name, "the amount is negative. Give the yearly amount.")
        return amounts

    def texts(self, ours: str) -> np.ndarray:
        if ours not in self.headers:
            return np.full(len(self.columns), "")
        return self.columns.texts(self.headers[ours])

    def codes(self, ours: str, codes: dict[str, int], blank: int, cure: str) -> Ints:
        if ours not in self.headers:
            return np.full(len(self.columns), blank)
        return coded(self.columns, self.headers[ours], codes, blank, cure)

    def dates(self, ours: str) -> Dates:
        if (name := self.headers.get(ours)) is None:
            return np.full(len(self.columns), "NaT", dtype="datetime64[D]")
        return fields.private_dates(self.columns, name)

    def past_dates(self, ours: str) -> Dates:
        dates, name = self.dates(ours), self.headers.get(ours, ours)
        fault = (
            f"the {ours.replace('_', ' ')} is after the valuation date. Correct it, with four "
            "digits for the year, or remove the row."
        )
        refuse(self.columns, dates > self.day, name, fault)
        return dates

    def people(self, whose: str, needed: Flags) -> People:
        ours = f"{whose}birth_date"
        if (name := self.headers.get(ours)) is None:
            fault = f"a reversion needs a column {ours!r}. Add it, or leave the reversion blank."
            raise cell_error(
                named_rows(self.columns, needed, self.headers["reversion"]), f": {fault}"
            )
        birth = self.past_dates(ours)
        cure = "Fill it in, or leave the reversion blank." if whose else "Fill it in."
        refuse(self.columns, np.isnat(birth) & needed, name, f"the birth date is blank. {cure}")
        sex = self.headers.get(f"{whose}sex")
        return People(fields.sexes(self.columns, sex), birth, sex or name, name)

    def rises(self, is_indexed: bool) -> Flags:
        """Mark the rows whose amount rises, roughly. A blank follows `is_indexed`."""
        if (name := self.headers.get("indexation")) is None:
            return np.full(len(self.columns), is_indexed)
        given = np.array([rough_value(cell) for cell in self.columns.contents(name).cells])
        return np.where(np.isnan(given), is_indexed, given != 0)

    def oddities(self, claimants: People) -> list[str]:
        columns, headers = self.columns, self.headers
        found = fields.about_sexes(columns, headers.get("sex"), headers.get("spouse_sex"))
        if (name := headers.get("age")) and columns.contents(name).are_numbers:
            apart = np.abs(columns.numbers(name, small=True) - elapsed(claimants.birth, self.day))
            if (odd := apart > 2).any():
                found.append(
                    f"{named_rows(columns, odd, name)}: this is not the age that the birth date "
                    "gives at the valuation date. The birth date is used."
                )
        return found
