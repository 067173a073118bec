"""The lives file: one row for each claim."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from reserving.annuities.ages import Dates
from reserving.annuities.reading import fields
from reserving.annuities.reading.fields import coded, named_rows, refuse
from reserving.annuities.valuing.book import ACCRUED, ADVANCE, ARREARS
from reserving.options.reading import Spelling
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError, together
from reserving.tables import Columns, read_columns
from reserving.tables.rows import listed
from reserving.tables.words import folded

_HEADERS = {
    "id": fields.ID,
    "sex": fields.SEX,
    "birth_date": fields.BIRTH,
    "amount": (
        "amount", "annual_amount", "yearly_amount", "annuity", "benefit", "annual_benefit",
        "pension", "montant", "montant_annuel", "rente", "rente_annuelle",
    ),
    "frequency": ("frequency", "payments_per_year", "frequence", "fractionnement", "periodicite"),
    "timing": ("timing", "terme"),
    "indexation": ("indexation", "escalation", "revalorisation"),
    "end_age": ("end_age", "age_limite", "age_terme", "age_fin"),
    "onset_date": fields.ONSET,
    "reversion": ("reversion", "reversion_rate", "taux_reversion"),
    "spouse_sex": ("spouse_sex", "spouse_gender", "sexe_conjoint"),
    "spouse_birth_date": (
        "spouse_birth_date", "spouse_date_of_birth", "spouse_dob", "date_naissance_conjoint",
    ),
}  # fmt: skip
_FREQUENCIES = {
    word: count
    for count, words in {
        1: "yearly annual annually annuel annuelle",
        2: "halfyearly semiannual semiannually semestriel semestrielle",
        3: "",
        4: "quarterly trimestriel trimestrielle",
        6: "",
        12: "monthly mensuel mensuelle",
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


class People(NamedTuple):
    """The claimants or their spouses, with the headers of their columns."""

    sex: np.ndarray
    birth: Dates
    sex_column: str
    birth_column: str


@dataclass(frozen=True, repr=False)
class Lives:
    """The claims of a lives file, with one entry for each in every array."""

    columns: Columns
    headers: dict[str, str]
    """The file's own headers, by our name for each column."""
    ids: np.ndarray
    claimants: People
    spouses: People
    """Where there is no reversion, the claimant stands in for the spouse."""
    onset: Dates
    amount: Floats
    frequency: Ints
    timing: Ints
    indexation: Floats
    end_age: Floats
    reversion: Floats
    warnings: tuple[str, ...]


def read_lives(source: Any, day: date, spelling: Spelling) -> Lives:
    """Read the claims in payment at `day`. One error lists the faults of all the columns."""
    columns = read_columns(source, spelling)
    headers = {ours: own for ours, names in _HEADERS.items() if (own := columns.find(*names))}
    headers["birth_date"], headers["amount"] = together(
        lambda: columns.require(*fields.BIRTH),
        lambda: columns.picked or columns.require(*_HEADERS["amount"]),
    )
    file = _LivesFile(columns, headers, np.datetime64(day))
    claimants, onset, amount, frequency, timing, indexation, end_age, reversion = together(
        lambda: file.people("", np.full(len(columns), True)),
        lambda: file.dates("onset_date"),
        file.amounts,
        lambda: file.codes("frequency", _FREQUENCIES, 1, "Give the payments a year: 1, 2, 4, 12."),
        lambda: file.codes("timing", _TIMINGS, ARREARS, "Write arrears, advance or accrued."),
        lambda: file.numbers("indexation", 0, -0.2, 0.2, "Two percent is 0.02 or 2%."),
        lambda: file.numbers("end_age", np.inf, 1, np.inf, "Leave it blank for a life annuity."),
        lambda: file.numbers("reversion", 0, 0, 1, "Sixty percent is 0.6 or 60%."),
    )
    spouses = claimants
    if (has_spouse := reversion > 0).any():
        spouses = file.people("spouse_", has_spouse)
        spouses = spouses._replace(
            sex=np.where(has_spouse, spouses.sex, claimants.sex),
            birth=np.where(has_spouse, spouses.birth, claimants.birth),
        )
    if "onset_date" in headers:
        name = headers["onset_date"]
        refuse(columns, onset < claimants.birth, name, "the onset precedes the birth. Correct it.")
    numbers = np.arange(1, len(columns) + 1).astype(str)
    ids = columns.texts(headers["id"]) if "id" in headers else numbers
    return Lives(
        columns=columns,
        headers=headers,
        ids=ids,
        claimants=claimants,
        spouses=spouses,
        onset=onset,
        amount=amount,
        frequency=frequency,
        timing=timing,
        indexation=indexation,
        end_age=end_age,
        reversion=reversion,
        warnings=(*fields.warnings_of(columns), *file.oddities(ids)),
    )


class _LivesFile(NamedTuple):
    """This reads a lives file's columns by our names for them, with their defaults."""

    columns: Columns
    headers: dict[str, str]
    day: np.datetime64

    def numbers(self, ours: str, blank: float, low: float, high: float, cure: str) -> Floats:
        if (name := self.headers.get(ours)) is None:
            return np.full(len(self.columns), float(blank))
        numbers = self.columns.numbers(name, small=True)
        if "%" in name:
            signed = np.char.find(self.columns.texts(name), "%") >= 0
            numbers = np.where(signed, numbers, numbers / 100)
        bounds = f"between {low:g} and {high:g}" if high < np.inf else f"{low:g} or more"
        outside = (numbers < low) | (numbers > high)
        refuse(self.columns, outside, name, f"{ours} must be {bounds}. {cure}")
        return np.where(np.isnan(numbers), blank, numbers)

    def amounts(self) -> Floats:
        name = self.headers["amount"]
        if re.search(r"month|mensuel|mois|quarter|trimest|week", folded(name)):
            raise InputError(
                f"{self.columns.source}: {name!r} is not a yearly amount. Give a year's payments "
                "under 'amount', and their number under 'frequency'."
            )
        amounts = fields.filled(self.columns, name)
        refuse(self.columns, amounts < 0, name, "the amount is negative. Give the yearly amount.")
        return amounts

    def codes(self, ours: str, codes: dict[str, int], blank: int, cure: str) -> Ints:
        if ours not in self.headers:
            return np.full(len(self.columns), blank)
        return coded(self.columns, self.headers[ours], codes, blank, cure)

    def dates(self, ours: str) -> Dates:
        if (name := self.headers.get(ours)) is None:
            return np.full(len(self.columns), "NaT", dtype="datetime64[D]")
        dates = fields.private_dates(self.columns, name)
        fault = (
            f"the {ours.replace('_', ' ')} is after the valuation date. Correct it, with four "
            "digits for the year, or remove the row."
        )
        refuse(self.columns, dates > self.day, name, fault)
        return dates

    def people(self, whose: str, needed: Flags) -> People:
        ours = f"{whose}birth_date"
        birth, name = self.dates(ours), self.columns.require(*_HEADERS[ours])
        cure = "Fill it in, or leave the reversion blank." if whose else "Fill it in."
        refuse(self.columns, np.isnat(birth) & needed, name, f"the birth date is blank. {cure}")
        sex = self.headers.get(f"{whose}sex")
        return People(fields.sexes(self.columns, sex), birth, sex or name, name)

    def oddities(self, ids: np.ndarray) -> list[str]:
        columns, found = self.columns, []
        unused = [name for name in columns.names if name not in self.headers.values()]
        if unused := [name for name in unused if f"Rows: {name} =" not in str(columns.reading)]:
            absent = ", ".join(ours for ours in _HEADERS if ours not in self.headers)
            hint = f" If one is meant as {absent}, head it so." if absent else ""
            found.append(f"{columns.source}: the columns {listed(unused)} are not used.{hint}")
        repeated = ids != ""
        repeated[np.unique(ids, return_index=True)[1]] = False
        if repeated.any():
            found.append(
                f"{named_rows(columns, repeated, self.headers['id'])}: the id is on an earlier "
                "row too. Each row is valued as a life of its own, which understates the risk of "
                "one life with two annuities."
            )
        return found
