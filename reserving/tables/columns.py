"""Read a long table as named columns, each parsed as numbers, dates or text when asked for."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reserving.options.reading import Spelling
from reserving.support.accounts import Account, enter, ignored_among
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError, money
from reserving.tables import totals
from reserving.tables.dates import day_order, parse_day, serial_day, without_time
from reserving.tables.evidence import typed
from reserving.tables.files import read_grid
from reserving.tables.frames import frame_grid
from reserving.tables.grid import Cell, Grid, Percentage, quoted, text_of
from reserving.tables.meaning import bands, title_doubts
from reserving.tables.meaning.bases import bases_in, part_named_in
from reserving.tables.meaning.captions import captions_of, ideas_among
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.currencies import currency_in
from reserving.tables.meaning.headers import strange_words, understand
from reserving.tables.meaning.outer_names import answer_for_names
from reserving.tables.meaning.roles import Role, assign
from reserving.tables.meaning.shown_units import shown_unit
from reserving.tables.meaning.terms import possible_terms
from reserving.tables.meaning.texts import unread_text, unread_warning, without_dates
from reserving.tables.meaning.units import unit_faults
from reserving.tables.meaning.unused import costs_among, doubts, offer_of_roles
from reserving.tables.numbers import (
    NumberBlock,
    is_blank,
    is_nothing,
    is_number,
    parse_numbers,
    refuse_mixed_units,
    refuse_percentages,
)
from reserving.tables.places import cell_error, followed_by
from reserving.tables.rows import conditions_of, header_row, is_units, listed, narrowed, rows_where
from reserving.tables.words import is_total, key

_SAMPLE = 2_000
_FEWEST_PAIRS = 5
_MAY_BE_PRIVATE = re.compile(r"\b19\d\d\b|\b(?:born|birth|dob|née?|geb\w*)\b", re.IGNORECASE)
"""Beside a table of people, a line with one of these may give a birth date."""
MOST_DROPPED = 0.05
"""A reader may leave out this share of a table unasked, in rows or in what they hold."""


@dataclass(frozen=True, eq=False)
class Columns:
    """A reader calls `take` with its roles, and then reads each column by the header it gets."""

    reading: tuple[str, ...]
    picked: str | None
    """This is the column that `FILE#NAME` names, if it names one."""
    _grid: Grid = field(repr=False)
    _top: int = field(repr=False)
    _rows: Sequence[int] = field(repr=False)
    _spelling: Spelling = field(repr=False)
    _account: Account = field(repr=False)
    _captions: tuple[str, ...] = field(default=(), repr=False)
    _roles: dict[str, Role] = field(default_factory=dict, repr=False)
    _lacking: list[Role] = field(default_factory=list, repr=False)
    _warnings: list[str] = field(default_factory=list, repr=False)

    @property
    def source(self) -> str:
        return self._grid.source

    @property
    def names(self) -> tuple[str, ...]:
        """The headers, but for those that `--ignore` sets aside."""
        return tuple(name for name in self._account.headers if name not in self._account.ignored)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings say what was assumed in the columns read so far, and what text is unread."""
        unread = (
            f"{self.source}: {unread_warning(name, sample)}"
            for name, sample in self._account.unread.items()
            if name in self.unused
        )
        return tuple(dict.fromkeys((*self._grid.warnings, *self._warnings, *unread)))

    def __len__(self) -> int:
        return len(self._rows)

    def match(self, *roles: Role) -> dict[str, str]:
        """Give the header of each role that has a column, by the role's name. Nothing is taken."""
        return assign(self.source, self._contents(), roles, self.picked)

    def take(
        self,
        *roles: Role,
        also: Mapping[str, str | Role] | None = None,
        supplied: Collection[str] = (),
        is_published: bool = False,
    ) -> dict[str, str]:
        """Give each role's header as `match` does, and answer for every other column.

        It stops if a required role has no column, if a unit is unclear, or if an unused column
        could change the answer. `also` says what the reader takes any further headers for.
        One that it gives a role is checked as that role's own column would be.

        It also stops at a title that could change the answer, unless that speaks of a term which
        is `supplied`, or the table `is_published` and so has notes on how it was made. Then only
        a line that may ask for a change to the figures stops it.
        """
        also = also or {}
        further = {name: use for name, use in also.items() if isinstance(use, Role)}
        self._account.taken_for.update({n: use for n, use in also.items() if isinstance(use, str)})
        columns = self._contents()
        free = {name: each for name, each in columns.items() if name not in also}
        found = assign(self.source, free, roles, self.picked)
        taken = {found[role.name]: role for role in roles if role.name in found} | further
        self._roles.update(taken)
        self._lacking[:] = (role for role in roles if role.name not in found)
        if lacking := [role for role in roles if role.required and role.name not in found]:
            raise InputError(*(self.lacks(role) for role in lacking))
        unused = [name for name in columns if name not in taken | self._account.taken_for]
        shown = {name: shown_unit(columns[name].cells) for name in taken}
        last = {role.name: name for name, role in further.items()}
        every_role = (*roles, *(further[name] for name in last.values()))
        faults = [
            *((name, self._twice(name)) for name in taken if self.names.count(name) > 1),
            *unit_faults(taken, self._captions_of_all(), self._units(), shown),
            *self._qualified_amounts(taken, roles),
            *costs_among(columns, taken),
            *doubts(columns, every_role, last | found, unused, self.picked),
        ]
        if faults:
            raise InputError(*(followed_by(self.heading(n), f": {fault}") for n, fault in faults))
        if is_published:
            title_doubts.refuse_adjustments(self.source, self.titles)
        else:
            self._refuse_bands(taken)
            self._refuse_titles(taken, supplied)
            self._answer_for_names(taken)
        self._quote_titles(taken)
        for name in unused:
            if sample := unread_text(name, columns[name]):
                self._account.unread[name] = sample
        for name, role in taken.items():
            if len(understand(name).unknown) > len(understand(name).unclear) and (
                name not in (self.picked, *further) and key(name) != key(role.name)
            ):
                self._warnings.append(
                    f"{self.source}: {name!r} is taken for the {role.name}, though not all its "
                    "words are understood."
                )
        return found

    @property
    def titles(self) -> list[str]:
        """The lines above and below the table, but for those that `--ignore` sets aside."""
        return [line for line in self.captions if line != self._grid.sheet]

    def _quote_titles(self, taken: Mapping[str, Role]) -> None:
        lines = self.titles
        if any("birth" in role.ideas for role in taken.values()):
            lines = [
                without_dates(line) if _MAY_BE_PRIVATE.search(line) else line for line in lines
            ]
        ideas = {idea for name in taken for idea in understand(name).all_ideas}
        title_doubts.quote_unread(self.source, lines, ideas)

    def _refuse_titles(self, taken: Mapping[str, Role], supplied: Collection[str]) -> None:
        """Stop at a title or a note with a figure, a denial, a unit or a qualifier."""
        of_annuities = any("annuity" in role.ideas and role.is_numeric for role in taken.values())
        for line in self.titles:
            figure = title_doubts.loose_figure(line, spans_are_terms=of_annuities)
            figure = figure or title_doubts.adjustment_in(line)
            if figure and ideas_among(line).isdisjoint(supplied):
                cure = "Work it into the columns, and remove the line."
                raise title_doubts.title_error(self.source, line, figure, cure)
            for name, role in taken.items():
                if role.is_numeric and (doubt := self._title_doubt(line, name, taken)):
                    raise title_doubts.title_error(self.source, line, *doubt)

    def _refuse_bands(self, taken: Mapping[str, Role]) -> None:
        """Stop at words just above a header that may make it another column's."""
        for name, band in self._bands().items():
            if name in taken and bands.changes_meaning(band, name, taken[name]):
                cure = f"Join the two rows of headers into one, if it is meant for {name!r}."
                raise title_doubts.title_error(self.source, self._line_above(), band, cure)

    def _answer_for_names(self, taken: Mapping[str, Role]) -> None:
        """Judge the names of the sheet and the file, if the table holds gross money."""
        amounts = [n for n, role in taken.items() if role.holds == "amounts"]
        if any("net" not in taken[name].ideas for name in amounts):
            headers = [f"{name} {self._units().get(name, '')}".strip() for name in amounts]
            ignore = self._spelling.ignore
            self._warnings.extend(answer_for_names(self._grid, headers, self.titles, ignore))

    def _line_above(self) -> str:
        return " ".join(filter(None, map(text_of, self._grid.rows[self._top - 1])))

    def _bands(self) -> dict[str, str]:
        """Give the band over each header that has one, unless `--ignore` sets their line aside."""
        if self._line_above() not in self.titles:
            return {}
        names = map(text_of, self._grid.rows[self._top])
        over = zip(names, bands.bands_over(self._grid, self._top), strict=True)
        return {name: band for name, band in over if band}

    def _captions_of_all(self) -> list[str]:
        """Give the captions, but for a line of bands that gives only some columns a multiple."""
        is_of_some = any(understand(band).multiple for band in self._bands().values())
        return [line for line in self._captions if not is_of_some or line != self._line_above()]

    def _title_doubt(
        self, line: str, name: str, taken: Mapping[str, Role]
    ) -> tuple[str, str] | None:
        """Give the words of a line that would change one column of figures, and the cure."""
        role, header = taken[name], understand(f"{name} {self._units().get(name, '')}")
        if role.holds != "amounts":
            scale = title_doubts.scale_of(line)
            has_unit = header.scale or self.contents(name).are_percentages
            if scale and not has_unit and role.ideas & {"rate", "frequency"}:
                unit = "%" if scale == 0.01 else f"per {1 / scale:,.0f}"
                return unit, f"If it is the unit of {name!r}, head that '{name} ({unit})'."
            return None
        said = title_doubts.denial_in(line, header.all_ideas)
        if not said and name != self.picked and "gross" not in header.all_ideas:
            others = {"net", "ceded"} - role.ideas - header.all_ideas
            said = title_doubts.qualifier_in(line, role.ideas - {"gross", "total"}, others)
            is_of_gross = "loss" in role.ideas and "net" in others
            if not said and is_of_gross and not any("gross" in bases_in(t) for t in self.titles):
                said = part_named_in(line)
        if said:
            return said, f"Give the plain {role.name} under {name!r}, and remove the line."
        dated = (n for n, r in taken.items() if r.holds == "dates" and "birth" not in r.ideas)
        years = title_doubts.years_in(text_of(c) for n in dated for c in self.contents(n).sample)
        if currency := title_doubts.currency_of_some(line, (name, *self.titles), years):
            return currency, "Give every row in one currency, and remove the line."
        return None

    def _qualified_amounts(
        self, taken: Mapping[str, Role], roles: Sequence[Role]
    ) -> Iterator[tuple[str, str]]:
        """Yield each header of money with an unknown word, unless the user has named it."""
        for name, role in taken.items():
            is_named = name == self.picked or key(name) == key(role.name)
            if role.holds == "amounts" and not is_named and (strange := strange_words(name)):
                named = typed(f"FILE#{name}")
                naming = f", or name it after the file, as in {named}" if role.picked else ""
                others = ""
                if role.name == "paid" and any("incurred" in each.ideas for each in roles):
                    others = " If it is not yet paid, head it 'reserve'."
                yield (
                    name,
                    f"{' '.join(strange)!r} in {name!r} is not understood, and may make it another "
                    f"amount. If it is the plain {role.name}, head it {role.name!r}{naming}."
                    f"{role.caution}{others} If it belongs in another column, work it in. If it "
                    f"does not matter, give --ignore {typed(name)}.",
                )

    def refuse_doubling(self, id_name: str) -> None:
        """Stop if nearly every row stands twice, as it does when a list is pasted in again."""
        times = Counter(self._grid.rows[row] for row in self._rows)
        twice = sum(count == 2 for count in times.values())
        if twice >= max(_FEWEST_PAIRS, 0.8 * len(times)):
            raise InputError(
                f"{self.source}: {twice:,} rows each stand twice. Remove the copies. If each "
                f"counts, number the rows in a column {id_name!r}."
            )

    @property
    def captions(self) -> tuple[str, ...]:
        """The table's titles, its notes and the name of its sheet, unless they are ignored."""
        return tuple(title_doubts.heeded(self._captions, self._spelling.ignore))

    def lacks(self, role: Role) -> str:
        """Say that a role has no column, and what to do."""
        return (
            f"{self.source} has no column {role.name!r}. Its columns are {listed(self.names)}. "
            f"Head one {role.name!r}.{role.caution}"
        )

    @property
    def unused(self) -> list[str]:
        """The headers that have no role, and that have been neither read nor set aside."""
        return [name for name in self.names if name not in self._roles | self._account.taken_for]

    def refuse_unused_terms(
        self,
        cure: str,
        harmless: Collection[str] = (),
        spared: Collection[str] = (),
        *,
        of_lives: bool = False,
        optional: Sequence[Role] = (),
    ) -> None:
        """Stop at unused figures or codes, after `take`, if each row is valued on its own terms.

        A header that has only `harmless` ideas names something that the reader does not need.
        It has judged the `spared` headers for itself. The error first offers each role that has
        no column and that the cells fit, among those given to `take` and the `optional` ones.
        """
        lacking = [*self._lacking, *optional]
        ids = [name for name, role in self._roles.items() if role.holds == "identifiers"]
        items = len(set(self.contents(ids[0]).cells)) if ids and self.unused else len(self)
        faults = [
            followed_by(
                self.heading(name),
                f": {doubt} {offer_of_roles(name, self.contents(name), lacking)}{cure} Then, or if "
                f"it does not matter, give --ignore {typed(name)}.",
            )
            for name in self.unused
            if name not in spared
            and (
                doubt := possible_terms(
                    name, self.contents(name), items, harmless, of_lives=of_lives
                )
            )
        ]
        if faults:
            raise InputError(*faults)

    def picking(self, name: str) -> "Columns":
        """Pick a column as `FILE#NAME` would, unless the user has picked one."""
        return replace(self, picked=self.picked or name)

    def contents(self, name: str) -> Contents:
        """Look at a column's cells, which does not count as using it."""
        if (place := self._place(name)) not in self._looked_at:
            self._looked_at[place] = Contents(self._grid.column(place, self._rows))
        return self._looked_at[place]

    @cached_property
    def _looked_at(self) -> dict[int, Contents]:
        """The columns' contents by place, which keep what has been found out about them."""
        return {}

    def count_dropped(
        self,
        dropped: Flags,
        why: str,
        cure: str | None,
        weights: Floats | None = None,
        of: str = "the amounts",
    ) -> None:
        """Count the rows that a reader leaves out, and stop if they are over a few percent.

        `why` goes on from "3 rows are left out, since". `weights` are each row's money or deaths,
        and `of` names them. With no `cure`, the user asked for this, and it never stops.
        """
        if not dropped.any():
            return
        count, shares = int(dropped.sum()), [float(dropped.mean())]
        said = f"{count:,} of {len(dropped):,} rows {'is' if count == 1 else 'are'} left out"
        if weights is not None and (whole := np.nansum(np.abs(weights))):
            lost = float(np.nansum(np.abs(weights[dropped])))
            shares.append(lost / whole)
            said += f", with {money(lost)} of {of} ({shares[-1]:.1%})"
        said += f", since {why}."
        first = self.where(int(dropped.argmax()), self.names[0])
        if cure and max(shares) > MOST_DROPPED:
            raise cell_error(first, f": {said} That is too many to pass over. {cure}")
        self._account.dropped.append(said)
        self._warnings.append(f"{self.source}: {said}")

    def find(self, *synonyms: str) -> str | None:
        """Find the first synonym among the headers, ignoring case, accents, spaces and unit."""
        for synonym in synonyms:
            found = [name for name in self.names if key(name) == key(synonym)]
            found = [name for name in found if name == synonym] or found
            if len(found) > 1:
                raise InputError(
                    f"{self.source} has {len(found)} columns that may be {synonym!r}: "
                    f"{listed(found)}. Rename all but one."
                )
            if found:
                return found[0]
        return None

    def require(self, *synonyms: str) -> str:
        """Find a header as `find` does, and stop if there is none."""
        if found := self.find(*synonyms):
            return found
        raise InputError(
            f"{self.source} has no column {synonyms[0]!r}. Its columns are {listed(self.names)}. "
            f"Head one {' or '.join(map(repr, synonyms[:3]))}."
        )

    def only(self, rows: Ints) -> "Columns":
        """Keep some of the rows, so that a bad cell in the others does not stop the reading."""
        return replace(self, _rows=[self._rows[row] for row in rows.tolist()])

    def filled_down(self, names: Sequence[str], goes_on: Flags) -> "Columns":
        """Fill the blanks of some columns from the row above, in each row that `goes_on` it."""
        rows, places = list(self._grid.rows), {self._place(name) for name in names}
        for k in np.flatnonzero(goes_on).tolist():
            above, row = rows[self._rows[k - 1]], self._rows[k]
            cells = enumerate(rows[row])
            rows[row] = tuple(above[c] if c in places and x == "" else x for c, x in cells)
        return replace(self, _grid=replace(self._grid, rows=rows))

    def where(self, row: int, name: str) -> str:
        """Name the file and cell of a row in a column."""
        return self._grid.where(self._rows[int(row)], self._place(name))

    def heading(self, name: str) -> str:
        """Name the file and cell of a column's header."""
        return self._grid.where(self._top, self._place(name))

    def texts(self, name: str) -> NDArray[np.str_]:
        """Read a column as text, which is empty for a blank, a dash, N/A or none.

        Identifiers that differ only in case or outer spaces all get the first one's spelling.
        """
        cells, code = self._distinct(name)
        texts = ["" if is_nothing(cell) else text_of(cell) for cell in cells]
        if name in self._roles and self._roles[name].holds == "identifiers":
            first: dict[str, str] = {}
            # A spreadsheet drops the zeros of 00103 where it takes that for a number.
            padding = "0" if any(isinstance(cell, float) for cell in cells) else ""
            same = ((text[:-1].lstrip(padding) + text[-1:]).strip().casefold() for text in texts)
            texts = list(map(first.setdefault, same, texts))
        return np.array(texts, dtype=str)[code]

    def numbers(self, name: str, *, small: bool = False) -> Floats:
        """Read a column as numbers, with NaN for a blank or a dash, and 0.03 for 3%.

        With `small`, 1.234 is not over a thousand. In a column that `take` gave to a role of
        numbers, a header's `%` or `per 1,000` applies to each cell that has no sign of its own.
        """
        cells, code = self._distinct(name)
        self._require_one_currency(name, cells, code)
        refuse_mixed_units(
            NumberBlock(self.contents(name).cells, lambda row: self.where(row, name))
        )
        signed = np.array([isinstance(cell, str) and "%" in cell for cell in cells])
        for k in np.flatnonzero(signed).tolist():
            cells[k] = text_of(cells[k]).replace("%", "", 1)
        block = NumberBlock(cells, lambda k: self.where(int(np.argmax(code == k)), name))
        decimal, separator = self._spelling.decimal, self._grid.separator
        try:
            read = parse_numbers([block], decimal, separator, small=small)
        except InputError:
            shown = None if decimal else self._mark_elsewhere()
            if decimal or not (shown or separator == ","):
                raise
            read = parse_numbers([block], shown or ".", separator)
            if not shown:
                self._warnings.append(
                    f"{self.source}: the points in {name!r} are read as decimal points, since "
                    "commas separate the cells. If they mark thousands, give --decimal ','."
                )
        if read.warnings and (decimal := self._mark_elsewhere()):
            read = parse_numbers([block], decimal, separator)
        self._warnings.extend(read.warnings)
        values = np.where(signed, read.values[0] / 100, read.values[0])[code]
        role, scale = self._roles.get(name), understand(name).scale
        if role and role.holds == "amounts":
            self._refuse_totals(name, values)
        if role is None or role.holds != "numbers" or scale is None:
            return values
        formatted = [isinstance(cell, Percentage) for cell in self.contents(name).cells]
        return np.where(signed[code] | formatted, values, values / round(1 / scale))

    def refuse_percentages(self, name: str) -> None:
        """Refuse a cell that shows a percentage, in a column of money."""
        refuse_percentages(
            NumberBlock(self.contents(name).cells, lambda row: self.where(row, name))
        )

    def dates(self, name: str) -> NDArray[np.datetime64]:
        """Read a column as dates, with NaT for a blank."""
        cells, code = self._distinct(name)

        def named(k: int) -> str:
            return followed_by(self.where(int(np.argmax(code == k)), name), f": {quoted(cells[k])}")

        order: str | None = self._spelling.date_order
        if order is None:
            own = _both_ways(cells)
            try:
                order = day_order(own, named)
            except InputError:
                order = day_order(own + _both_ways(self._sample()), named)
        days = [parse_day(cell, order) or serial_day(cell) for cell in cells]
        for k, (cell, day) in enumerate(zip(cells, days, strict=True)):
            if day is None and not is_blank(cell):
                raise cell_error(named(k), " is not a date. Write it like 2019-12-31.")
            if day and _has_short_year(cell):
                self._warnings.append(
                    f"{self.source}: years of two digits in {name!r} are read as 1969 to 2068."
                )
        return np.array(days, dtype="datetime64[D]")[code]

    def _contents(self) -> dict[str, Contents]:
        return {name: self.contents(name) for name in self.names}

    def _units(self) -> dict[str, str]:
        """Give each header's unit, if a row of units stands under or over the headers."""
        header, under = self._grid.rows[self._top : self._top + 2]
        if not is_units(under):
            return {name: band for name, band in self._bands().items() if understand(band).multiple}
        return dict(zip(map(text_of, header), map(text_of, under), strict=True))

    def _refuse_totals(self, name: str, amounts: Floats) -> None:
        if len(self) > totals.MOST_ROWS:
            return
        holding = {header: role.holds for header, role in self._roles.items()}
        labels = [self.contents(h).cells for h in holding if holding[h] in ("dates", "words")]
        ids = next((self.contents(h).cells for h in holding if holding[h] == "identifiers"), ())
        if (row := totals.first_total(amounts, labels, ids)) is not None:
            raise cell_error(self.where(row, name), f": {totals.FAULT}")
        naming = [header for header, role in self._roles.items() if role.names_each_row]
        names = self.contents(naming[0]).cells if naming else ids
        if (row := totals.first_summary(amounts, names, may_be_words=not naming)) is not None:
            raise cell_error(self.where(row, name), f": {totals.SUMMARY_FAULT}")

    def _twice(self, name: str) -> str:
        return f"{self.names.count(name)} columns are headed {name!r}. Rename all but one."

    def _require_one_currency(self, name: str, cells: Sequence[Cell], code: Ints) -> None:
        first_with: dict[str, int] = {}
        for k, cell in enumerate(cells):
            is_bare = not isinstance(cell, str) or (cell[:1].isdigit() and cell[-1].isdigit())
            if not is_bare and (currency := currency_in(str(cell))[0]):
                first_with.setdefault(currency, k)
        if len(first_with) > 1:
            raise cell_error(
                self.where(int(np.argmax(code == max(first_with.values()))), name),
                f": {name!r} mixes the currencies {', '.join(first_with)}. Convert them to one.",
            )

    def _place(self, name: str) -> int:
        headers = [text_of(cell) for cell in self._grid.rows[self._top]]
        return headers.index(name if name in headers else self.require(name))

    def _distinct(self, name: str) -> tuple[list[Cell], Ints]:
        """Give a column's distinct cells and each row's index into them, so each is parsed once."""
        place = self._place(name)
        header = text_of(self._grid.rows[self._top][place])
        role = self._roles.get(header)
        self._account.taken_for.setdefault(header, role.name if role else header)
        cells = self._grid.column(place, self._rows)
        code = {cell: k for k, cell in enumerate(dict.fromkeys(cells))}
        return list(code), np.fromiter(map(code.__getitem__, cells), int, len(cells))

    def _sample(self) -> list[Cell]:
        rows = self._rows[:: len(self._rows) // _SAMPLE + 1]
        return list(dict.fromkeys(cell for row in rows for cell in self._grid.rows[row]))

    def _mark_elsewhere(self) -> str | None:
        """Give the decimal mark that the other columns show, if they agree."""
        figures = [cell for cell in self._sample() if is_number(cell)]
        marks = {m[1] for c in figures if (m := re.search(r"([.,])(\d\d?|\d{4,})$", text_of(c)))}
        return marks.pop() if len(marks) == 1 and self._grid.separator else None


def read_columns(source: Any, spelling: Spelling | None = None, *, shared: bool = False) -> Columns:
    """Read a long table from a file or a DataFrame, without its titles, totals and notes.

    With `shared`, `where` was given for several files, and holds only if this has the column.
    """
    spelling = spelling or Spelling()
    if isinstance(source, Grid):
        grid = source
    elif isinstance(source, str | os.PathLike):
        grid = read_grid(source, encoding=spelling.encoding)
    elif hasattr(source, "columns"):
        grid = frame_grid(source)
    else:
        raise InputError(f"A {type(source).__name__} is not a table. Give a file or a DataFrame.")
    top = header_row(grid)
    grid = bands.with_bands_joined(grid, top)
    rows, left = _body(grid, top)
    if not rows:
        raise InputError(f"{grid.source} has a header and no rows. Fill in the table.")
    grid = bands.with_blanks_named(grid, top, rows)
    conditions, column = narrowed(grid, top, conditions_of(spelling.where), shared=shared)
    picked = None if column is None else text_of(grid.rows[top][column])
    rows, said = rows_where(grid, top, rows, conditions)
    if left:
        said.append(
            f"Totals and notes left out: rows {', '.join(str(grid.lines[r]) for r in left[:12])}"
        )
    headers = list(filter(None, map(text_of, grid.rows[top])))
    ignored = [name for name in ignored_among(headers, spelling.ignore) if name != picked]
    grid.refuse_struck(rows, {c for c, x in enumerate(grid.rows[top]) if text_of(x) in ignored})
    chosen = {name: "the choice of rows" for name in headers if name in conditions}
    account = enter(Account(grid.source, headers, chosen, ignored))
    notes = [row for row in left if sum(bool(text_of(cell)) for cell in grid.rows[row]) == 1]
    captions = captions_of(grid, (*range(top), *(row for row in notes if row > top + 1)))
    return Columns((*grid.reading, *said), picked, grid, top, rows, spelling, account, captions)


def _body(grid: Grid, top: int) -> tuple[Sequence[int], list[int]]:
    """Give the rows of the table, and then those that are totals, notes or the header again."""
    header, below = grid.rows[top], range(top + 1, len(grid.rows))
    named = [column for column, cell in enumerate(header) if text_of(cell)]
    if not named:
        raise InputError(f"{grid.source} has no header. Name its columns.")
    if named[-1] + 1 < grid.width:
        for row, cell in zip(below, grid.column(named[-1] + 1, below), strict=True):
            if is_number(cell):
                raise cell_error(
                    grid.where(row, named[-1] + 1),
                    f": {quoted(cell)} has no header. Name the "
                    "column. If a comma splits a number, quote it.",
                )
    first = grid.column(named[0], below)
    # A total leaves some cells blank. A full row may be of a firm called Total.
    marks = {c for c in set(first) if isinstance(c, str) and not c[-1:].isdigit() and is_total(c)}
    marks |= {"", str(header[named[0]])}
    left = {row for row in below[:1] if grid.names is None and is_units(grid.rows[row])}
    for row in (row for row, cell in zip(below, first, strict=True) if cell in marks):
        cells = [grid.rows[row][column] for column in named]
        words = [cell for cell in cells if not is_blank(cell) and not is_number(cell)]
        if grid.rows[row] == header or (words and all(map(is_total, words))):
            left.add(row)
    if len(named) > 1 and grid.names is None:
        # A note at the foot of the table is a row with one cell, of several words or none.
        for row in reversed(below):
            filled = [cell for cell in grid.rows[row] if text_of(cell)]
            if row not in left and (len(filled) > 1 or _is_one_word(text_of(filled[0]))):
                break
            left.add(row)
    return ([row for row in below if row not in left] if left else below), sorted(left)


def _is_one_word(text: str) -> bool:
    return " " not in text and any(map(str.isalnum, text))


def _both_ways(cells: Sequence[Cell]) -> list[tuple[date | None, date | None]]:
    return [(parse_day(cell, "dmy"), parse_day(cell, "mdy")) for cell in cells]


def _has_short_year(cell: Cell) -> bool:
    return isinstance(cell, str) and not re.search(r"\d{4}", text_of(without_time(cell)))
