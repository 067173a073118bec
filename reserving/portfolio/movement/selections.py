"""The last close's selections beside this one's."""

from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from reserving.jobs.result import JobResult
from reserving.selection.file import MEASURES
from reserving.selection.result import ListedJudgement, Selection
from reserving.support.frozen import Frozen

Status = Literal["kept", "changed", "new", "dropped"]
# The first three annotate an entry. The others hold entries of their own.
_NOT_THE_CHOICE = ("reason", "by", "on", "factors", "drop", "tail", "berquist_sherman")


class JudgementMove(Frozen):
    """One entry of a selections file, and what it adds to each close's undiscounted reserve."""

    entry: str
    status: Status
    old_choice: str | None
    choice: str | None
    reason: str | None
    old_effect: float | None
    effect: float | None


class FactorMove(Frozen):
    amounts: str
    step: str
    """The ages in months at which it starts and ends, or "tail"."""
    old: float | None
    new: float | None


class UltimateMove(Frozen):
    """An origin's selected ultimate. That of a part-earned origin also grows with its exposure."""

    origin: str
    old: float | None
    new: float | None


class SelectionMove(Frozen):
    """What one line selected in two closes. A close with no selection on it has None throughout."""

    judgements: tuple[JudgementMove, ...]
    factors: tuple[FactorMove, ...]
    ultimates: tuple[UltimateMove, ...]


def selection_of(line: JobResult | None) -> Selection | None:
    return getattr(line, "selection", None)


def selection_moves(
    old: Mapping[str, JobResult], new: Mapping[str, JobResult]
) -> dict[str, SelectionMove]:
    """Set side by side the selections of each line that is in both closes, if either has any."""
    found = {}
    for name in (name for name in new if name in old):
        was, now = selection_of(old[name]), selection_of(new[name])
        if was is None and now is None:
            continue
        before, after = _factors(was), _factors(now)
        steps = sorted(after | before, key=lambda key: (MEASURES.index(key[0]), key[1]))
        then, today = (
            {each.origin: each.ultimate for each in side.origins} if side else {}
            for side in (was, now)
        )
        found[name] = SelectionMove(
            judgements=tuple(_judgement_moves(was, now)),
            factors=tuple(
                FactorMove(amounts=key[0], step=key[2], old=before.get(key), new=after.get(key))
                for key in steps
            ),
            ultimates=tuple(
                UltimateMove(origin=origin, old=then.get(origin), new=today.get(origin))
                for origin in then | today
            ),
        )
    return found


def _factors(selection: Selection | None) -> dict[tuple[str, float, str], float | None]:
    """Give the selected factors by their amounts, the age at which they start, and their name."""
    found: dict[tuple[str, float, str], float | None] = {}
    for measure in MEASURES:
        if factors := getattr(selection, measure, None):
            steps = zip(factors.ages, factors.ages[1:], factors.selected, strict=False)
            found |= {(measure, start, f"{start}-{end}"): factor for start, end, factor in steps}
            found[measure, float("inf"), "tail"] = factors.tail.factor
    return found


class _Entry(NamedTuple):
    listed: ListedJudgement
    content: object
    """What the file says, without its reason. The listed choice also quotes figures of the data."""


def _entries(selection: Selection | None) -> Iterator[_Entry]:
    for listed in selection.judgements if selection else ():
        content: Any = selection and selection.selections
        for key in listed.path:
            content = content[key] if isinstance(key, int) else content.get(key, {})
        if isinstance(content, dict):
            content = {key: value for key, value in content.items() if key not in _NOT_THE_CHOICE}
        yield _Entry(listed, ([key for key in listed.path if not isinstance(key, int)], content))


def _judgement_moves(old: Selection | None, new: Selection | None) -> Iterator[JudgementMove]:
    """Pair entries by what they say, and then by their place in the file."""
    left, entries = list(_entries(old)), list(_entries(new))
    pairs: dict[int, _Entry] = {}
    for key in (attrgetter("content"), attrgetter("listed.path")):
        for place, entry in enumerate(entries):
            alike = (each for each in left if key(each) == key(entry))
            if place not in pairs and (earlier := next(alike, None)):
                left.remove(earlier)
                pairs[place] = earlier
    for place, entry in enumerate(entries):
        if (earlier := pairs.get(place)) is None:
            yield _move("new", None, entry.listed)
        else:
            status: Status = "kept" if earlier.content == entry.content else "changed"
            yield _move(status, earlier.listed, entry.listed)
    for entry in left:
        yield _move("dropped", entry.listed, None)


def _move(
    status: Status, old: ListedJudgement | None, new: ListedJudgement | None
) -> JudgementMove:
    latest = new or old
    assert latest is not None
    return JudgementMove(
        entry=latest.entry,
        status=status,
        old_choice=old.choice if old else None,
        choice=new.choice if new else None,
        reason=latest.reason,
        old_effect=old.effect if old else None,
        effect=new.effect if new else None,
    )
