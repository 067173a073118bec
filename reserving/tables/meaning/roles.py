"""A reader declares the roles that it needs, and each is given the column that means it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, NamedTuple

from reserving.support.errors import InputError
from reserving.tables.evidence import typed
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import is_named, understand
from reserving.tables.meaning.texts import are_regions
from reserving.tables.vocabulary import IDEAS, PERIODS, VAGUE

Holds = Literal["amounts", "numbers", "dates", "identifiers", "words"]
_WITH_OR_WITHOUT = re.compile(r"[&+]|\b(?:and|plus|et|und|hors|(?:in[ck]|ex[ck])l\w*)\b", re.I)


@dataclass(frozen=True)
class Role:
    """A role is one thing that a reader wants from a table.

    Attributes:
        name: What the column is taken for. A header of just this name always has the role.
        holds: What its cells are. Amounts are money, and dates may be years.
        meanings: What its header may mean, best first and parted by commas. Each meaning is some
            ideas of the vocabulary that must all be there, as in "accident year, loss date, year".
        also: The other ideas that its header may have. With any further one, it is something else.
        required: Whether the table is refused without it.
        picked: Whether `FILE#NAME` names its column.
        per: The times over which its figures may run, among the vocabulary's `PERIODS`.
        fits: Whether a column's cells could be this role's, where `holds` says too little. While
            the role has no column, such cells under an unknown header stop the job.
        is_for_a_year: Whether its figures run over a year, so that a title can contradict that.
        must_be: What its cells must be, where another column that is so headed would be misread.
    """

    name: str
    holds: Holds
    meanings: str
    _: KW_ONLY
    also: str = ""
    required: bool = False
    picked: bool = False
    per: tuple[str, ...] = ("yearly",)
    fits: Callable[[Contents], bool] | None = None
    is_for_a_year: bool = False
    must_be: str = ""

    def __post_init__(self) -> None:
        if strange := self.ideas - IDEAS:
            raise ValueError(f"The vocabulary has no idea {', '.join(sorted(strange))}.")

    @property
    def alternatives(self) -> list[frozenset[str]]:
        return [frozenset(each.split()) for each in self.meanings.split(",") if each.strip()]

    @property
    def ideas(self) -> frozenset[str]:
        """Every idea that the role's header may have."""
        return frozenset(self.also.split()).union(*self.alternatives)

    @property
    def is_numeric(self) -> bool:
        return self.holds in ("amounts", "numbers")

    @property
    def names_each_row(self) -> bool:
        """Whether every row has such an identifier, as it has a claim's but not an event's."""
        return self.holds == "identifiers" and self.name in ("id", "claim", "claim_id")

    @property
    def caution(self) -> str:
        """The caution follows any advice to give a column this role's header. It may be empty."""
        return f" Under {self.name!r} must stand {self.must_be}." if self.must_be else ""

    def ideas_in(self, header: str) -> frozenset[str]:
        """Give a header's ideas. Over dates and words, brackets only say how they are written."""
        understood = understand(header)
        if self.holds == "amounts" and "loss" in self.ideas:
            # A loss is still the loss with or without its expenses, as in `Loss & ALAE`.
            subject = understand(_WITH_OR_WITHOUT.split(header)[0])
            if subject.ideas and "expense" not in subject.all_ideas:
                return understood.all_ideas - {"expense"}
        return understood.all_ideas if self.is_numeric else understood.ideas

    def is_meant_by(self, header: str) -> bool:
        """Say whether a header is wholly understood, and means this role."""
        ideas = self.ideas_in(header)
        if understand(header).unknown or not ideas <= self.ideas | PERIODS:
            return False
        return any(meaning <= ideas for meaning in self.alternatives)

    def suits(self, contents: Contents) -> bool:
        """Say whether a column's cells could be this role's."""
        if self.fits:
            return self.fits(contents)
        if self.holds == "dates":
            return contents.may_be_dates
        if self.is_numeric:
            return contents.are_numbers
        return self.holds == "identifiers" or not contents.are_numbers

    def as_required(self) -> "Role":
        """Give the same role, for a reader that cannot do without it."""
        return replace(self, required=True)


class _Match(NamedTuple):
    """A match says how well a header has a role. The lowest is the best."""

    unsuited: bool
    has_unknown_words: bool
    rank: int
    further_ideas: int


def match_of(role: Role, header: str, contents: Contents) -> _Match | None:
    """Say how well a column has a role, or give None if its header means something else."""
    if is_named(header, role.name):
        return _Match(False, False, -1, 0)
    ideas, understood = role.ideas_in(header), understand(header)
    if not ideas <= role.ideas | PERIODS:
        return None
    if role.names_each_row and 0 < len(contents.filled) < len(contents.cells) / 2:
        return None
    if "segment" in ideas and are_regions(contents.distinct):
        return None
    unknown = len(understood.unknown) > len(understood.unclear)
    for rank, meaning in enumerate(role.alternatives):
        # An unknown word could turn a bare "date" or "amount" into anything.
        if meaning <= ideas and not (unknown and (meaning <= VAGUE or not role.suits(contents))):
            return _Match(not role.suits(contents), unknown, rank, len(ideas - meaning))
    return None


def _say_the_same(role: Role, one: Contents, other: Contents) -> bool:
    """Say whether two columns are equal, or are references that group the rows alike."""
    if not role.names_each_row or len(one.filled) < len(one.cells):
        return one.cells == other.cells
    pairs = set(zip(one.cells, other.cells, strict=True))
    return len(pairs) == len(one.distinct) == len(other.distinct)


def assign(
    source: str, columns: Mapping[str, Contents], roles: Sequence[Role], picked: str | None = None
) -> dict[str, str]:
    """Give each role's header, by the role's name. A role that has no column is left out."""
    found = {role.name: picked for role in roles if role.picked and picked}
    matches = [
        (match, place, header)
        for place, role in enumerate(roles)
        for header, contents in columns.items()
        if (match := match_of(role, header, contents))
    ]
    for match, place, header in sorted(matches, key=lambda each: each[:2]):
        role = roles[place]
        if role.name in found or header in found.values():
            continue
        equals = [
            other
            for *same, other in matches
            if same == [match, place]
            and other not in found.values()
            and columns[other].distinct
            and not _say_the_same(role, columns[header], columns[other])
        ]
        if equals and columns[header].distinct:
            cures = " or ".join(f"--ignore {typed(each)}" for each in (*equals, header))
            cure = f"Set one aside with {cures}."
            if role.holds == "amounts":
                cure = (
                    f"If they are parts of it, add them up in one column {role.name!r}. If one is "
                    f"the whole, set the other aside with {cures}."
                )
            raise InputError(
                f"{source}: {header!r} and {equals[0]!r} could each be the {role.name}. {cure}"
            )
        found[role.name] = equals[0] if equals else header
    return found
