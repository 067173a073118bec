"""Choose among the triangles that a source holds: by name, by evidence, or not at all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reserving.support.errors import InputError
from reserving.tables.evidence import JOIN_PARTS, survivors, typed, undecided
from reserving.tables.grid import quoted
from reserving.tables.meaning.headers import means
from reserving.tables.rows import listed
from reserving.tables.words import key
from reserving.triangles.contents import Measure
from reserving.triangles.finding import header_patterns
from reserving.triangles.finding.candidates import TriangleCandidate

_BASES = {"gross", "net", "ceded", "brut", "brute", "nette", "alae", "salvage", "recours"}
_BEST = ("paid", "incurred", None)
_NEAR = 0.03


@dataclass(frozen=True)
class Wish:
    """A wish holds what the user has said about which amounts to read."""

    names: tuple[str, ...] = ()
    """These names come from `FILE#NAME`."""
    column: str | None = None
    prefer: Measure | None = None
    beside: bool = False
    """This is true of a second file, to which `--sheet`, `--range` and `--column` do not apply."""


class SeveralTrianglesError(InputError):
    """The user must choose among some candidates, of which `best` is offered first."""

    best: TriangleCandidate


def choose(every: Sequence[TriangleCandidate], wish: Wish) -> TriangleCandidate:
    """Give the one candidate that the user means, or stop and say how to name each."""
    left = [candidate for candidate in every if candidate.asked]
    file = every[0].table.grid.file
    for name in wish.names:
        found = with_name(left, name) or with_name(every, name)
        if not found:
            raise undecided(
                f"{file} holds nothing named {quoted(name)}.", map(_option(left, wish), left)
            )
        left = found
    if wish.column is not None:
        left = with_name(left, wish.column) or _unnamed(left, wish.column, file, wish)

    said = [name for name in (*wish.names, wish.column) if name]
    insisted = [c for c in left if any(key(name) == key(c.heading) for name in said)]
    amounts = [c for c in left if not header_patterns.names_other(c.heading, column=True)]
    amounts = amounts or [c for c in left if header_patterns.names_loss_ratios(c.heading)]
    if not (insisted or amounts):
        doubt = f"{file} has no column of amounts, only {listed(c.heading for c in left)}."
        if all(means(c.heading, "premium") for c in left):
            raise InputError(
                f"{doubt} Add the claims under 'amount'. Or give it to --premium, with one row for "
                "each origin."
            )
        raise undecided(
            f"{doubt} Add one headed 'amount', or say that one is.", map(_option(left, wish), left)
        )
    left = survivors(
        insisted or amounts,
        # Rows of another kind are dropped only for one who has said which kind is wanted.
        lambda c: not c.other or (c.kind and wish.prefer is None),
        lambda c: not c.like_ratios,
    )
    # A column headed "paid" beats one headed "x", but not another headed "claims".
    sure = {c.table for c in left if header_patterns.names_amount(c.heading, surely=True)}
    left = survivors(
        left,
        lambda c: c.table not in sure or header_patterns.names_amount(c.heading),
        lambda c: wish.prefer is None or c.measure in (wish.prefer, None),
    )
    what = "kinds of amount" if len({c.table for c in left}) == 1 else "triangles"
    if len(left) == 1:
        return left[0]
    if _are_near_copies(left):
        others = " or ".join(map(_option(left, wish), left[1:]))
        said_so = (
            f"{file} has {len(left)} untitled triangles that agree within {_NEAR:.0%} in every "
            f"cell. The first is read. For another, give {others}."
        )
        return replace(left[0], chosen_since=said_so)
    if len({(c.table, c.heading, str(c.kind)) for c in left}) == 1:
        raise InputError(
            f"{file} has {len(left)} columns headed {quoted(left[0].heading)}. {JOIN_PARTS} If "
            "not, rename all but one."
        )
    advised = sorted(survivors(left, lambda c: not c.other), key=_best_first)
    doubt = f"{file} has several {what}: {_told_apart(left)}."
    long_headers = {c.table.grid.rows[c.table.header.row] for c in left if c.heading}
    if what == "triangles" and len(long_headers) == 1:
        doubt += f" {JOIN_PARTS}"
    error = SeveralTrianglesError(*undecided(doubt, map(_option(left, wish), advised)).args)
    error.best = advised[0]
    raise error


def paid_and_outstanding(
    every: Sequence[TriangleCandidate], wish: Wish
) -> tuple[TriangleCandidate, TriangleCandidate] | None:
    """Find the two parts of incurred, where it is asked for and the source has only those."""
    asked = [name for name in (*wish.names, wish.column, wish.prefer) if name]
    if "incurred" not in map(key, asked):
        return None
    left = [candidate for candidate in every if candidate.asked]
    for name in asked:
        if key(name) not in ("paid", "incurred"):
            left = with_name(left, name)
    paid = [c for c in left if c.measure == "paid" and not c.other]
    owed = [c for c in left if c.outstanding]
    if any(c.measure == "incurred" for c in left) or not len(paid) == len(owed) == 1:
        return None
    bases = (header_patterns.subject(each.labels) & _BASES for each in (*paid, *owed))
    return (paid[0], owed[0]) if len(set(map(frozenset, bases))) == 1 else None


def _best_first(candidate: TriangleCandidate) -> tuple[int, int]:
    """Rank paid before incurred, and plain claims before a part such as "Paid ALAE"."""
    qualifiers = header_patterns.subject((candidate.heading,)) - {"gross"}
    return _BEST.index(candidate.measure), len(qualifiers)


def _are_near_copies(candidates: Sequence[TriangleCandidate]) -> bool:
    """Say whether untitled blocks of one sheet have the same labels, and almost the same cells."""
    first = candidates[0]
    return all(
        not (each.table.titles or each.heading or each.kind)
        and each.table.grid.sheet == first.table.grid.sheet
        and each.by_cell.keys() == first.by_cell.keys()
        and np.allclose(
            [each.by_cell[cell] for cell in first.by_cell], [*first.by_cell.values()], _NEAR, 0
        )
        for each in candidates
    )


def with_name(candidates: Sequence[TriangleCandidate], name: str) -> list[TriangleCandidate]:
    """Give the candidates that match a name most closely."""
    ranked = ([c for c in candidates if c.named(name, rank)] for rank in range(4))
    return next(filter(None, ranked), [])


def partners(
    chosen: TriangleCandidate, every: Sequence[TriangleCandidate]
) -> tuple[list[TriangleCandidate], bool]:
    """Find the candidates for the other of paid and incurred, and say if one surely fits."""
    amounts = [c for c in every if c.measure and not c.other]
    others = [c for c in amounts if c.measure != chosen.measure]
    own = header_patterns.subject(chosen.labels)
    if chosen.measure == "incurred" and not header_patterns.surely_incurred(chosen.named_by):
        surer = (c for c in amounts if header_patterns.surely_incurred(c.named_by))
        if any(c.table is chosen.table for c in surer):
            return [], False  # Beside "incurred", "reported" counts the claims.
    alike = survivors(
        [c for c in others if header_patterns.subject(c.labels) == own],
        lambda c: c.table is chosen.table,
        lambda c: c.table.grid.sheet == chosen.table.grid.sheet,
        lambda c: header_patterns.surely_incurred(c.named_by),
        lambda c: c.incremental == chosen.incremental,
    )
    if not alike and len(others) == 1 and len({c.labels for c in amounts}) == 2:
        theirs = header_patterns.subject(others[0].labels)
        if (own <= theirs or theirs <= own) and not (own ^ theirs) & _BASES:
            alike = others
    return alike or others, len(alike) == 1


def path_to(candidate: TriangleCandidate, among: Sequence[TriangleCandidate]) -> str:
    """Write the `FILE#NAME` that picks a candidate."""
    names = [name for _, name in _differences(candidate, among)]
    return typed("#".join([candidate.table.grid.file, *names]))


def _unnamed(
    left: list[TriangleCandidate], column: str, file: str, wish: Wish
) -> list[TriangleCandidate]:
    """Let `--column paid` say what the amounts are, where nothing else names them."""
    if key(column) in ("paid", "incurred"):
        fits = not any(candidate.measure for candidate in left)
    else:
        fits = len(left) == 1 and left[0].column is None
    if not fits:
        raise undecided(f"{file} has no column {column!r}.", map(_option(left, wish), left))
    return left


def _differences(
    candidate: TriangleCandidate, among: Sequence[TriangleCandidate]
) -> list[tuple[str, str]]:
    """Give the flags and names that tell a candidate from the others."""
    table, found = candidate.table, []
    if any(c.table.grid.sheet != table.grid.sheet for c in among):
        found.append(("--sheet", table.grid.sheet))
    beside = [c for c in among if c.table.grid.sheet == table.grid.sheet and c.table is not table]
    if beside:
        title = next(iter(table.titles), "#")
        own = not {"#", "="} & set(title) and not any(c.named(title, 1) for c in beside)
        flag = "--column" if table.grid.titles else "#"
        found.append((flag, title) if own else ("--range", table.area))
    within = [c for c in among if c.table is table]
    if candidate.kind and any(c.kind != candidate.kind for c in within):
        found.append(("--where", f"{candidate.kind[0]}={candidate.kind[1][0]}"))
    if candidate.heading and (not found or any(c.column != candidate.column for c in within)):
        found.append(("--column", candidate.heading))
    return found or [("--column", candidate.measure or "paid")]


def _option(among: Sequence[TriangleCandidate], wish: Wish) -> Callable[[TriangleCandidate], str]:
    def option(candidate: TriangleCandidate) -> str:
        parts = _differences(candidate, among)
        if wish.beside or wish.names or any(flag == "#" for flag, _ in parts):
            return path_to(candidate, among)
        return " ".join(f"{flag} {typed(name)}" for flag, name in parts)

    return option


def _told_apart(candidates: Sequence[TriangleCandidate]) -> str:
    names = (" ".join(name for _, name in _differences(c, candidates)) for c in candidates[:12])
    return ", ".join(name if name.isprintable() else quoted(name) for name in names)
