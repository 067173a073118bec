"""Read the numbers of claims reported, closed and open, from beside the amounts or on their own."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from reserving.options.reading import Reading
from reserving.support.errors import InputError
from reserving.tables.files import open_file
from reserving.tables.grid import quoted
from reserving.tables.paths import split_name
from reserving.tables.words import words
from reserving.triangles.contents import Measure
from reserving.triangles.finding import header_patterns
from reserving.triangles.finding.candidates import TriangleCandidate
from reserving.triangles.finding.choice import Wish, with_name
from reserving.triangles.finding.frames import grids_of
from reserving.triangles.finding.search import every_candidate, find
from reserving.triangles.reading.building import built
from reserving.triangles.triangle import Triangle

CountKind = Literal["reported", "closed", "open"]

_KINDS: dict[CountKind, str] = {
    "closed": r"\b(?:closed|settled|finali[sz]ed|clos|clotures|geschlossene?|cerrados)\b",
    "open": r"\b(?:open|outstanding|pending|ouverts|en cours|offene?|abiertos)\b",
    "reported": r"\b(?:reported|notified|declared|declares|gemeldete?|declarados)\b",
}
_COUNT = r"\b(?:(?:claim)?counts?|numbers?|num|no|n|nb|nbr|cnt|nombres?|anzahl|aantal|numero)\b"
_FILLER = r"\b(?:claims?|of|de|sinistres?|schaden|cumulative|cum|incremental|total|triangles?)\b"
_HINT = re.compile("|".join((_COUNT, *_KINDS.values())))
_TOP_ROWS = 400


def counts_beside(source: Any, options: Reading, measure: Measure) -> dict[CountKind, Triangle]:
    """Give whichever counts the source holds for the amounts that were read from it."""
    if isinstance(source, Triangle) or not _may_hold_counts(source, options):
        return {}
    wish = Wish(column=options.column, prefer=measure)
    every, chosen = every_candidate(source, options, wish)[0], find(source, options, wish).chosen
    every = [each for each in every if each.labels != chosen.labels]
    incurred = any(header_patterns.surely_incurred(each.named_by) for each in (chosen, *every))
    kinds = {each: kind for each in every if (kind := _kind(each, incurred))}
    own = {each: kind for each, kind in kinds.items() if each.table.area == chosen.table.area}
    own = {c: kind for c, kind in own.items() if c.table.grid.sheet == chosen.table.grid.sheet}
    alike = {each: kind for each, kind in kinds.items() if _subject(each) == _subject(chosen)}
    if chosen.column is not None and own:
        alike = {each: kind for each, kind in own.items() if each in alike} or own
    return _read(alike, options)


def read_counts(source: Any, options: Reading) -> dict[CountKind, Triangle]:
    """Read a file of counts. A triangle that nothing names is of the claims reported."""
    if isinstance(source, Triangle):
        return {"reported": source}
    every, names, *_ = every_candidate(source, options, Wish(beside=True))
    file = every[0].table.grid.file
    for name in names:
        if not (every := with_name(every, name)):
            raise InputError(f"{file} holds nothing named {quoted(name)}.")
    kinds = {each: kind for each in every if (kind := _kind(each, reported_counts=True))}
    if not kinds and len(every) == 1 and not every[0].measure:
        stem = Path(split_name(source)[0]).stem if isinstance(source, str | os.PathLike) else ""
        kinds = {every[0]: _named(words(stem)) or "reported"}
    if not kinds:
        raise InputError(
            f"{file} holds no claim counts. Head their columns, blocks or sheets 'reported count' "
            "and 'closed count'."
        )
    return _read(kinds, options)


def _may_hold_counts(source: Any, options: Reading) -> bool:
    """Look for a word of counts near the top, so that other sources are not searched twice."""
    if isinstance(source, str | os.PathLike):
        grids = open_file(
            source, sheet=options.sheet, cell_range=options.cell_range, encoding=options.encoding
        ).grids()
    else:
        grids = grids_of(source)
    texts = {grid.sheet for grid in grids} | {title for grid in grids for title in grid.titles}
    for grid in grids:
        texts |= {cell for row in grid.rows[:_TOP_ROWS] for cell in row if isinstance(cell, str)}
    return any(_HINT.search(words(text)) for text in texts if re.search(r"[^\W\d]{2}", text))


def _named(text: str) -> CountKind | None:
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, text)), None)


def _kind(candidate: TriangleCandidate, reported_counts: bool) -> CountKind | None:
    """Say what a candidate counts. Alone, "reported" is a count only if `reported_counts`."""
    for label in candidate.labels:
        text = words(label)
        kind, counts = _named(text), re.search(_COUNT, text)
        rest = re.sub(_FILLER, "", _HINT.sub("", text)).strip()
        if counts and kind and not re.search(r"\b(?:per|average|avg|rate|ratio|with\w*)\b", rest):
            return kind
        if counts and not rest and re.search(r"count|claim|sinistre|schaden", text):
            return "reported"
        if kind and not rest and "outstanding" not in text:
            return kind if kind != "reported" or reported_counts else None
        if label == candidate.named_by:
            break
    return None


def _subject(candidate: TriangleCandidate) -> set[str]:
    return {word for word in header_patterns.subject(candidate.labels) if not _HINT.search(word)}


def _read(kinds: dict[TriangleCandidate, CountKind], options: Reading) -> dict[CountKind, Triangle]:
    found: dict[CountKind, Triangle] = {}
    for kind in _KINDS:
        if alike := [candidate for candidate, its in kinds.items() if its == kind]:
            _require_one(alike, kind)
            # Open claims are a stock, even in a table of movements.
            own = replace(options, incremental=False) if kind == "open" else options
            found[kind] = replace(built(alike[0], own, Wish(beside=True)), measure=None, unit=None)
    return found


def _require_one(alike: Sequence[TriangleCandidate], kind: CountKind) -> None:
    if len(alike) > 1:
        names = " and ".join(quoted(", ".join(each.labels)) for each in alike[:2])
        raise InputError(
            f"{alike[0].table.grid.file} has several counts of {kind} claims: {names}. Give "
            "--counts a file that holds one."
        )
