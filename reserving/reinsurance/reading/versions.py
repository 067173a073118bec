"""Tell the parts of a modelled event, which add up, from versions of it, which do not."""

import re
from collections.abc import Sequence
from itertools import permutations

import numpy as np
import pandas as pd

from reserving.support.arrays import Floats, Ints
from reserving.tables import Columns
from reserving.tables.evidence import typed
from reserving.tables.grid import Cell, text_of
from reserving.tables.meaning.headers import means, understand
from reserving.tables.places import cell_error
from reserving.tables.rows import listed
from reserving.tables.vocabulary.cells import AREAS, EVERYWHERE, LINES_AND_PERILS, REGIONS
from reserving.tables.words import is_total, words

_PARTS = frozenset({"place", "segment", "party", "cause", "policy", "risk", "building", "contents"})
"""A portfolio is split by these into parts that do not overlap."""
_VERSIONS = frozenset(
    {"model", "modele", "modell", "modelo", "modello", "version", "vendor", "view"}
)
_MOST_VERSIONS = 30
_OF_A_VERSION = re.compile(
    r"\b(?:(?:19|20)\d\d|[vq] \d+|(?:in|ex)[ck]l\w*|ex|with|without|only|pre|post|old|gross|net)\b"
    r"|\+"
)
_PLAIN_PARTS = frozenset(f"{LINES_AND_PERILS} {REGIONS}".split())


def refuse_versions(table: Columns, event: Ints, losses: Floats) -> None:
    """Stop at an unused column that tells apart the rows of one `event`, unless it names parts.

    Two models seldom share their events' numbers, so a column of models stops the job anyway.
    """
    events = len(np.unique(event))
    for name in table.unused:
        contents = table.contents(name)
        is_of_models = not _VERSIONS.isdisjoint(words(name).split())
        if len(contents.distinct) < 2 or (events == len(event) and not is_of_models):
            continue
        label = pd.factorize(np.array(contents.cells, dtype=object))[0]
        tells_apart = len(np.unique(event * (label.max() + 1) + label)) > events
        if not (tells_apart or is_of_models):
            continue
        if _names_parts(name):
            if _are_apart(name, contents.distinct) and not _has_sums(event, label, losses):
                continue
        elif len(contents.distinct) > min(_MOST_VERSIONS, max(len(event) / 2, 2)):
            continue  # These are figures or references of each row's own.
        keep = typed(f"{name}={text_of(contents.distinct[0])}")
        raise cell_error(
            table.heading(name),
            f": {name!r} is not used, and holds {listed(contents.distinct, 5)}, which may be "
            f"versions or totals of the same losses. Keep one, as with --where {keep}. If they are "
            f"parts that add up, give --ignore {typed(name)}.",
        )


def _names_parts(header: str) -> bool:
    understood = understand(header)
    ideas = understood.all_ideas
    return (
        bool(ideas & _PARTS) and ideas <= _PARTS | {"id", "name", "type"} and not understood.unknown
    )


def _are_apart(header: str, labels: Sequence[Cell]) -> bool:
    """Say whether labels plainly name parts that do not overlap.

    Places and parties have any name. A few portfolios or perils must be known ones, or codes.
    """
    if any(map(is_total, labels)) or _overlap(labels):
        return False
    if len(labels) > _MOST_VERSIONS:
        return True
    said = [set(words(label).split()) for label in labels]
    shared = set.intersection(*said)
    differing = set.union(*said) - shared
    is_within = any(one < other for one, other in permutations(said, 2))
    marks = {tuple(_OF_A_VERSION.findall(words(label))) for label in labels}
    if len(marks) > 1 or (is_within and not means(header, "place")):
        return False
    strange = (word for word in differing - _PLAIN_PARTS if len(word) > 2 and word.isalpha())
    return not (means(header, "segment", "cause") and any(strange))


def _overlap(labels: Sequence[Cell]) -> bool:
    """Say whether one label is an area that is known to hold another."""
    places = {words(label) for label in labels}
    return not places.isdisjoint(EVERYWHERE.split()) or any(
        places.intersection(area.split()) and places.intersection(parts.split())
        for area, parts in AREAS.items()
    )


def _has_sums(event: Ints, label: Ints, losses: Floats) -> bool:
    """Say whether one label's loss is that of all the others together, in most of its events."""
    is_among_several = np.bincount(event)[event] > 2
    is_sum = np.isclose(2 * losses, np.bincount(event, losses)[event], rtol=1e-3) & (losses > 0)
    sums = np.bincount(label, is_sum & is_among_several)
    return bool(np.any((sums > 2) & (sums > 0.8 * np.bincount(label, is_among_several))))
