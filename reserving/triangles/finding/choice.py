"""Choose among the triangles that a source holds: by name, by evidence, or not at all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from reserving.tables.evidence import survivors, typed, undecided
from reserving.tables.grid import quoted
from reserving.tables.rows import listed
from reserving.tables.words import key
from reserving.triangles.contents import Measure
from reserving.triangles.finding import wording
from reserving.triangles.finding.candidates import Candidate

_BASES = {"gross", "net", "ceded", "brut", "brute", "nette", "alae", "salvage", "recours"}


@dataclass(frozen=True)
class Wish:
    """What the user has said of the amounts."""

    names: tuple[str, ...] = ()
    """From `FILE#NAME`."""
    column: str | None = None
    prefer: Measure | None = None
    beside: bool = False
    """It is a second file, which `--sheet`, `--range` and `--column` do not reach."""


def choose(every: Sequence[Candidate], wish: Wish) -> Candidate:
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
    amounts = [c for c in left if not wording.names_other(c.heading, column=True)]
    if not (insisted or amounts):
        doubt = f"{file} has no column of amounts, only {listed(c.heading for c in left)}."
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
    sure = {c.table for c in left if wording.names_amount(c.heading, surely=True)}
    left = survivors(
        left,
        lambda c: c.table not in sure or wording.names_amount(c.heading),
        lambda c: wish.prefer is None or c.measure in (wish.prefer, None),
    )
    what = "kinds of amount" if len({c.table for c in left}) == 1 else "triangles"
    if len(left) == 1:
        return left[0]
    advised = survivors(left, lambda c: not c.other)
    doubt = f"{file} has several {what}: {_told_apart(left)}."
    raise undecided(doubt, map(_option(left, wish), advised))


def with_name(candidates: Sequence[Candidate], name: str) -> list[Candidate]:
    ranked = ([c for c in candidates if c.named(name, rank)] for rank in range(4))
    return next(filter(None, ranked), [])


def partners(chosen: Candidate, every: Sequence[Candidate]) -> tuple[list[Candidate], bool]:
    """Those that say the other of paid and incurred, and whether one surely goes with `chosen`."""
    amounts = [c for c in every if c.measure and not c.other]
    others = [c for c in amounts if c.measure != chosen.measure]
    own = wording.subject(chosen.labels)
    if chosen.measure == "incurred" and not wording.surely_incurred(chosen.named_by):
        surer = (c for c in amounts if wording.surely_incurred(c.named_by))
        if any(c.table is chosen.table for c in surer):
            return [], False  # Beside "incurred", "reported" counts the claims.
    alike = survivors(
        [c for c in others if wording.subject(c.labels) == own],
        lambda c: c.table is chosen.table,
        lambda c: c.table.grid.sheet == chosen.table.grid.sheet,
        lambda c: wording.surely_incurred(c.named_by),
        lambda c: c.incremental == chosen.incremental,
    )
    if not alike and len(others) == 1 and len({c.labels for c in amounts}) == 2:
        theirs = wording.subject(others[0].labels)
        if (own <= theirs or theirs <= own) and not (own ^ theirs) & _BASES:
            alike = others
    return alike or others, len(alike) == 1


def path_to(candidate: Candidate, among: Sequence[Candidate]) -> str:
    """As `FILE#NAME` picks it."""
    names = [name for _, name in _differences(candidate, among)]
    return typed("#".join([candidate.table.grid.file, *names]))


def _unnamed(left: list[Candidate], column: str, file: str, wish: Wish) -> list[Candidate]:
    """`--column paid` may say what amounts are that nothing else names."""
    if key(column) in ("paid", "incurred"):
        fits = not any(candidate.measure for candidate in left)
    else:
        fits = len(left) == 1 and left[0].column is None
    if not fits:
        raise undecided(f"{file} has no column {column!r}.", map(_option(left, wish), left))
    return left


def _differences(candidate: Candidate, among: Sequence[Candidate]) -> list[tuple[str, str]]:
    """The flags and names that tell it from the others."""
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


def _option(among: Sequence[Candidate], wish: Wish) -> Callable[[Candidate], str]:
    def option(candidate: Candidate) -> str:
        parts = _differences(candidate, among)
        if wish.beside or wish.names or any(flag == "#" for flag, _ in parts):
            return path_to(candidate, among)
        return " ".join(f"{flag} {typed(name)}" for flag, name in parts)

    return option


def _told_apart(candidates: Sequence[Candidate]) -> str:
    names = (" ".join(name for _, name in _differences(c, candidates)) for c in candidates[:12])
    return ", ".join(name if name.isprintable() else quoted(name) for name in names)
