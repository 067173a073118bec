"""Stop where the words over or under a triangle leave a doubt about what its amounts are."""

import re

import numpy as np

from reserving.options.reading import Reading
from reserving.support.errors import InputError
from reserving.tables.evidence import typed
from reserving.tables.grid import quoted, text_of
from reserving.tables.meaning import title_doubts
from reserving.tables.meaning.alike import local_currencies
from reserving.tables.meaning.bands import bands_over
from reserving.tables.meaning.bases import stated_basis
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.currencies import LOCAL, currency_of
from reserving.tables.meaning.headers import means, strange_words, understand
from reserving.tables.meaning.unused import adjusts_losses
from reserving.tables.vocabulary.cells import RECOVERIES
from reserving.tables.words import folded, key, words
from reserving.triangles.finding import header_patterns
from reserving.triangles.finding.candidates import TriangleCandidate
from reserving.triangles.finding.choice import Wish
from reserving.triangles.triangle import Triangle
from reserving.triangles.units import same_currency, stated_unit, without_unit

_YEAR = r"(?:19|20)\d\d"
_OF_SOME_YEARS = re.compile(
    rf"(?:^\W*|: |\b(?:and|et|und|for|pour|fur|ay|years?) |{_YEAR} ?- ?){_YEAR}\b"
    rf"|\b(?:before|after|from|until|since|to|avant|apres|depuis|ab|bis|vor|seit|hasta|desde)"
    rf" {_YEAR}"
)
_OF_A_BALANCE = frozenset(
    {"outstanding", "amount", "total", "claim", "loss", "gross", "net", "cumulative", "incremental"}
    | {"end", "valuation", "date", "year", "period", "accident", "development", "segment", "open"}
    | {"notified", "booked", "attained"}
)
_OF_A_TITLE = ("cumulative", "incremental", "gross", "accident", "development")
_CLOSING = frozenset({"closing", "balance", "cloture", "solde", "saldo", "stand", "bestand"})
_OF_ANY_AMOUNT = frozenset({"triangle", "actual", "latest", "estimate", "estimated", "and", "und"})
_SAY_WHICH = "Give --incremental if each amount is one period's, or else --cumulative."


def refuse_unclear_amounts(candidate: TriangleCandidate, options: Reading, wish: Wish) -> None:
    """Stop before amounts are taken as plain and cumulative, if some words may say otherwise."""
    source, heading = candidate.table.grid.source, candidate.heading
    if options.incremental is not None or candidate.incremental is not None:
        return
    for label in candidate.labels:
        if header_patterns.may_name_a_flow(label, column=label == heading):
            raise InputError(f"{source}: {quoted(label)} may name increments. {_SAY_WHICH}")
    for note in filter(header_patterns.incremental, candidate.footnotes):
        raise InputError(f"{source}: the note {quoted(note)} speaks of increments. {_SAY_WHICH}")
    name = without_unit(heading)
    strange = [*strange_words(name), *strange_words(" ".join(understand(name).unclear))]
    if strange and candidate.measure and not _is_named(candidate, wish) and not wish.beside:
        raise InputError(
            f"{source}: {' '.join(strange)!r} in {quoted(heading)} is not understood, and may "
            f"change what the amounts are. If they are plain {candidate.measure} to date, give "
            f"--column {typed(heading)}. If each is one period's, give --incremental."
        )


def _is_named(candidate: TriangleCandidate, wish: Wish) -> bool:
    return any(key(name or "") == key(candidate.heading) for name in (*wish.names, wish.column))


def refuse_unclear_payments(candidate: TriangleCandidate, wish: Wish) -> None:
    """Stop at unknown words where the unit of a ledger's amounts would stand."""
    heading = candidate.heading
    unclear = strange_words(" ".join(understand(without_unit(heading)).unclear))
    if unclear and not _is_named(candidate, wish) and not currency_of(" ".join(unclear).upper()):
        raise InputError(
            f"{candidate.table.grid.source}: {' '.join(unclear)!r} in {quoted(heading)} is not "
            "understood, and may be a unit. Convert the amounts if need be, and head them 'amount'."
        )


def refuse_negative(candidate: TriangleCandidate, read: Triangle) -> None:
    """Stop at claims that have a ledger's minus sign. Recoveries may well be negative."""
    are_negative = np.sum(read.latest < 0) > 3 * np.sum(read.latest > 0) and read.latest.sum() < 0
    if are_negative and not any(means(label, "ceded") for label in candidate.labels):
        raise InputError(
            f"{read.source}: most origins' amounts are negative, so the reserve would be too. Give "
            "claims a plus sign, and credits a minus. If these are recoveries, head them so."
        )


def unit_of(candidate: TriangleCandidate) -> str | None:
    """Give the amounts' stated unit. Over a long table, each column may have its own."""
    own, table = stated_unit((_band(candidate),)), candidate.table
    if own and len({stated_unit((band,)) for band in _bands(candidate)} - {None}) > 1:
        return own
    notes = filter(_only_gives_a_scale, candidate.footnotes)
    return stated_unit((*candidate.labels, *table.banner, *notes))


def _only_gives_a_scale(note: str) -> bool:
    """Say whether a note gives the scale of the amounts, and not a sum or another table's unit."""
    unit, rest = stated_unit((note,)), without_unit(note)
    is_of_others = means(rest, "premium", "exposure", "count") or re.search(r"\d", rest)
    is_affirmed = title_doubts.affirmed(note) == folded(note)
    return bool(unit and understand(unit).multiple and is_affirmed and not is_of_others)


def basis_of(candidate: TriangleCandidate, options: Reading) -> str | None:
    """Give "gross", "net" or "ceded", if the nearest words that speak of a basis state just one."""
    table, kinds = candidate.table, candidate.kind[1] if candidate.kind else ()
    own = (" ".join(kinds), candidate.heading, _band(candidate), *candidate.constants)
    around = (*table.titles, table.grid.sheet, *(table.banner if table.alone else ()))
    found = stated_basis((*own, *title_doubts.heeded((*around, table.grid.stem), options.ignore)))
    return found[0] if found else None


def refuse_local_currencies(candidate: TriangleCandidate) -> None:
    """Stop at amounts in local currency, if the rows are of several countries."""
    grid, top = candidate.table.grid, candidate.table.header.row
    if understand(candidate.heading).currency != LOCAL:
        return
    for column, name in enumerate(map(text_of, grid.rows[top])):
        cells = Contents(grid.column(column, range(top + 1, len(grid.rows))))
        if doubt := local_currencies(name, cells):
            raise InputError(
                f"{grid.source}: {doubt} If they share one, give --ignore {typed(name)}."
            )


def _bands(candidate: TriangleCandidate) -> list[str]:
    return bands_over(candidate.table.grid, candidate.table.header.row)


def _band(candidate: TriangleCandidate) -> str:
    """Give the words over the header of a long table's amounts, if there are any."""
    return "" if candidate.column is None else _bands(candidate)[candidate.column]


def refuse_noted_units(candidate: TriangleCandidate, unit: str | None) -> None:
    """Stop at a note under the table that gives some origins a unit, or all another currency."""
    for note in candidate.footnotes:
        noted = stated_unit((note,))
        if noted and (_OF_SOME_YEARS.search(folded(note)) or not same_currency(noted, unit)):
            raise InputError(
                f"{candidate.table.grid.source}: the note {quoted(note)} may give some amounts "
                "another unit. Convert them all to one, and remove the note."
            )


def lines_around(candidate: TriangleCandidate, options: Reading) -> list[str]:
    """Give the titles and notes that `--ignore` does not set aside."""
    table = candidate.table
    return title_doubts.heeded((*table.titles, *table.banner, *candidate.footnotes), options.ignore)


def answer_for_titles(candidate: TriangleCandidate, options: Reading, read: Triangle) -> None:
    """Stop at a percentage, a denial or a currency around a triangle, and quote what is unread."""
    table, lines = candidate.table, lines_around(candidate, options)
    for line in lines:
        said = title_doubts.denial_in(line, [candidate.measure or ""])
        if said := said or title_doubts.loose_percentage(line) or title_doubts.adjustment_in(line):
            cure = "Work it into the amounts, and remove those words."
            raise title_doubts.title_error(table.grid.source, line, said, cure)
    # A sheet's banner may be about its other tables, which are in other currencies.
    own = [line for line in lines if table.alone or line not in table.banner]
    stated = (*own, candidate.heading, *filter(currency_of, candidate.constants))
    for line in reversed(own):  # A note is blamed before the title that it contradicts.
        is_dated = line in candidate.footnotes and bool(_OF_SOME_YEARS.search(folded(line)))
        is_dated = is_dated or title_doubts.speaks_of_years(line)
        years = title_doubts.years_in(map(str, read.origins)) if is_dated else set()
        if currency := title_doubts.currency_of_some(line, stated, years):
            cure = "Give every amount in one currency, and remove those words."
            raise title_doubts.title_error(table.grid.source, line, currency, cure)
    title_doubts.quote_unread(table.grid.source, lines, {candidate.measure or "", *_OF_A_TITLE})


def unused_adjustments(candidate: TriangleCandidate, wish: Wish) -> list[str]:
    """Warn of each column of expenses, interest or recoveries beside a long table's amounts.

    Claims are usually reserved net of recoveries, so those stop unless the amounts were named.
    """
    grid, top = candidate.table.grid, candidate.table.header.row
    if candidate.column is None or means(candidate.heading, "expense", "ceded", "gross", "net"):
        return []
    doubts = {
        name: f"{quoted(name)} is not added to {quoted(candidate.heading)}, nor taken off it. If "
        f"it should be, work it into the amounts. If not, give --ignore {typed(name)}."
        for column, name in enumerate(map(text_of, grid.rows[top]))
        if column != candidate.column
        and not means(name, "ibnr")
        and adjusts_losses(name, Contents(grid.column(column, range(top + 1, len(grid.rows)))))
    }
    is_chosen = bool(wish.column or wish.beside) or _is_named(candidate, wish)
    for name, doubt in doubts.items():
        if re.search(RECOVERIES, folded(name)) and not is_chosen:
            raise InputError(f"{grid.source}: {doubt}")
    return list(doubts.values())


def _subjects(candidate: TriangleCandidate) -> set[str]:
    """Give the words that say whose amounts these are, such as a line, a year or `net`."""
    name, basis = candidate.named_by, understand(_band(candidate)).ideas & {"gross", "net", "ceded"}
    unknown = set(understand(without_unit(name)).unknown) - _CLOSING - _OF_ANY_AMOUNT
    return unknown | basis | set(re.findall(_YEAR, name))


def refuse_other_reserves(paid: TriangleCandidate, owed: TriangleCandidate, read: Triangle) -> None:
    """Stop unless what is to be added to paid is the whole case reserve at each period's end."""
    shared = understand(words(" ".join(paid.labels)))
    name = header_patterns.without_change(without_unit(owed.named_by))
    strange = set(strange_words(name)) - {*words(" ".join(paid.labels)).split(), *_CLOSING}
    is_brought_forward = re.search(r"\bb ?f(?:wd)?\b", name)
    if strange or is_brought_forward or understand(name).ideas - shared.ideas - _OF_A_BALANCE:
        raise InputError(
            f"{read.source}: {quoted(owed.named_by)} may not be the whole case reserve at the end "
            "of each period, so it is not added to paid. If it is, head it 'outstanding'. If it is "
            "each period's change in that, head it 'incremental outstanding'."
        )
    own, theirs = _subjects(owed), _subjects(paid)
    if own - theirs and theirs - own:
        raise InputError(
            f"{read.source}: {quoted(paid.named_by)} and {quoted(owed.named_by)} may be of "
            "different lines, bases or dates, so they are not added. If they belong together, "
            "name them alike."
        )
    if np.sum(read.amounts < 0) > np.sum(read.amounts > 0):
        raise InputError(
            f"{read.source}: {quoted(owed.named_by)} is mostly negative. Give case reserves a plus "
            "sign. If these are each period's changes, head them 'incremental outstanding'."
        )
