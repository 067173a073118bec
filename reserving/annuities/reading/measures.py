"""What a life table's figures are, by the words over them and by their size."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reserving.annuities.reading.fields import SEXES
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables.meaning.captions import periods_in
from reserving.tables.meaning.headers import understand
from reserving.tables.places import cell_error
from reserving.tables.words import folded, words

FAR_OFF = 30
"""No known table's death rates are this many times above or below those of `level_of`."""


class LifeTableEntries(NamedTuple):
    """A life table's figures, with the sex, group and row of each."""

    source: str
    by: str
    """What the table runs by beside age: nothing, or a choice of `--table-by`."""
    sex: np.ndarray
    group: Ints
    row: Ints
    value: Floats
    """The figures, with the unit of their cells or of their header applied."""
    error: Floats
    where: Callable[[int], str]
    measure: str | None
    """What the file calls the figures, as `measure_in` gives it."""
    title_scale: float | None
    """The unit that a title speaks of, if neither the header nor the cells have one."""
    warnings: list[str]
    segment: np.ndarray | None = None
    """Each figure's value in a column `group`, if there is one."""

    def refuse(self, flagged: Flags, fault: str) -> None:
        """Raise an error that names the first flagged cell, if there is one."""
        if flagged.any():
            raise cell_error(self.where(int(np.argmax(flagged))), f": {fault}")

    def only(self, kept: Ints) -> "LifeTableEntries":
        return self._replace(
            sex=self.sex[kept],
            group=self.group[kept],
            row=self.row[kept],
            value=self.value[kept],
            error=self.error[kept],
            where=lambda i: self.where(kept[i]),
            warnings=list(self.warnings),
            segment=None,
        )


def level_of(ages: Ints, rates: Floats) -> float:
    """Give the usual ratio of some death rates to a Gompertz law, at the ages from 30 to 95."""
    known = (ages >= 30) & (ages <= 95) & (rates > 0)
    if not known.any():
        return 1.0
    return float(np.median(rates[known] / np.exp(-10.5 + 0.095 * ages[known])))


def without_brackets(text: str) -> str:
    """Write a function of age, such as `S(x)` or `Q(x, x+1)`, as `Sx` or `Qx`."""
    return re.sub(r"\b([A-Za-z]) ?\(x[x,+1 ]*\)", r"\1x", text)


def ideas_in(text: str) -> set[str]:
    """Give the ideas of a heading or of a title, wherever they stand in it."""
    text = without_brackets(text)
    parted = re.sub(r"\b(qx|lx|px)(?=[a-z])|\b([ql])(?=[mfh]\b)", r"\1\2 ", words(text))
    by_word = (understand(word).all_ideas for word in parted.split())
    return set(understand(text).all_ideas).union(*by_word)


def measure_in(text: str) -> str | None:
    """Say whether some words call the figures "lx", "qx", "px" or "other", if they say."""
    ideas = ideas_in(text)
    if re.fullmatch(r"l(?:[ _]?[mfh])?", folded(text)):
        return "lx"
    if named := ideas & {"qx", "px"}:
        # A chance of death is "per 100,000 survivors", but "lx and qx" says nothing.
        return named.pop() if len(named) == 1 and "lx" not in words(text).split() else None
    if "lx" in ideas:
        return None if ideas & {"probability", "rate"} else "lx"
    if ideas & {"central", "expectancy", "ex", "improvement"}:
        return "other"
    if ideas & {"death", "dying"} and ideas & {"rate", "probability"}:
        return "qx"
    return None


def measure_in_title(title: str) -> str | None:
    """Say what a title calls the figures. It may speak of improvement only to say how they came."""
    return measure_in(
        re.sub(
            r"improv\w*(?! (?:scale|rate|factor)s\b)|central(?! (?:death )?rate)|amelior\w*"
            r"|\bforces?\b(?! (?:of|de) mortal)",
            "",
            folded(title),
        )
    )


def scale_in(text: str) -> float | None:
    """Give the unit that some words state. A figure such as 1.5% is no unit."""
    if re.search(r"\b1[ ,]?000 ?[*x×]? ?q", folded(text)):
        return 1e-3
    return understand(re.sub(r"\d\s*(?:%|‰|per ?cent|pct)", " ", folded(text))).scale


def sex_in(text: str, *, letters: bool = True) -> str:
    """Give the one sex that a heading names, or nothing. In a title, lone letters do not count."""
    found = {sex for idea, sex in (("male", "M"), ("female", "F")) if idea in ideas_in(text)}
    if letters:
        parts = re.findall("[a-z]+", re.sub(r"^[lqp]x|^[lq](?=[mfh]$)", "", folded(text)))
        found |= {SEXES[part] for part in parts if part in SEXES}
    return found.pop() if len(found) == 1 else ""


def refuse_part_years(heading: str, by: str | None, where: str) -> None:
    """Refuse rates that are headed as those of less than a year, in a table that runs by years."""
    periods = periods_in(heading)
    if periods and "yearly" not in periods and by != "month":
        raise cell_error(
            where,
            f": {heading!r} speaks of {min(periods)} figures, and the table runs by years. Give "
            "the chance for a whole year, and head it 'qx'.",
        )


def step_in(text: str) -> str | None:
    """Say whether some words speak of months or of years since onset."""
    ideas = ideas_in(text)
    if ideas & {"month", "monthly"} or "incapa" in folded(text):
        return "month"
    return "year" if ideas & {"year", "yearly"} or "invalid" in folded(text) else None


def in_doubt(source: str, one: str, other: str) -> InputError:
    return InputError(
        f"{source} may run by {one.replace('-', ' ')} or by {other.replace('-', ' ')}. "
        f"Give --table-by {one} or {other}."
    )
