"""Find the unused columns that could change the answer, by their cells and their headers."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from reserving.tables.evidence import typed
from reserving.tables.meaning.alike import (
    is_whole_share,
    local_currencies,
    mixed_currencies,
    other_units,
    possible_share,
    uncounted_rows,
)
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.currencies import LOCAL
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.roles import Role
from reserving.tables.meaning.texts import struck_out
from reserving.tables.numbers import rough_value
from reserving.tables.vocabulary import PERIODS, REMARKS, VAGUE
from reserving.tables.vocabulary.cells import COSTS, INTEREST, RECOVERIES
from reserving.tables.words import folded, words

_LIKE_SIZE = 30
"""An amount within this factor of another's size may be another version of it."""
_ROWS_OF_A_CLASS = 20
"""Codes that each stand on more rows than this are classes, and not references."""
_FEWEST_SHARES = 5
_COST = re.compile(rf"{COSTS}|\b(?:cost|cout|coste|costo)\b")
_MAY_BE_A_PART = " If it is a part to add or take off, work it in and remove the column."
_OF_THE_RECORD = re.compile(r"\b(?:review|updat|modifi|amend|check|verifi|audit)")
"""A date with one of these words says when the row was looked at, and sets no term."""
_NO_PART_OF_A_LOSS = ("id", "date", "year", "flag", "count", "premium", "ratio", "type", "sd")
_SETTLED_BY = {"expense": ("expense",), "ibnr": ("ibnr", "ultimate"), "ceded": ("gross", "net")}
"""A loss whose header has one of these ideas says where it stands on each adjustment."""


def doubts(
    columns: Mapping[str, Contents],
    roles: Sequence[Role],
    found: Mapping[str, str],
    unused: Sequence[str],
    picked: str | None = None,
) -> Iterator[tuple[str, str]]:
    """Yield each unused header that could change the answer, with the doubt and its cure."""
    has_money = any(role.holds == "amounts" for role in roles)
    losses = [
        found[role.name]
        for role in roles
        if role.holds == "amounts" and "loss" in role.ideas and role.name in found
    ]
    is_local = any(understand(header).currency == LOCAL for header in found.values())
    for header in unused:
        if not columns[header].distinct or is_whole_share(header, columns[header]):
            continue
        if _is_one_reference(header, columns[header]):
            continue
        if losses and _is_share_of_total(columns[header], columns[losses[0]]):
            continue
        kind = _adjustment(header, columns[header], columns[losses[0]].size) if losses else None
        doubt = mixed_currencies(header, columns[header])
        if is_local and not doubt:
            doubt = local_currencies(header, columns[header])
        if not doubt and (not kind or any(role.is_meant_by(header) for role in roles)):
            rival = _rival_amount(header, columns, roles, found, picked)
            if kind and not means(header, "expense"):
                rival = None
            is_money = bool(losses and (rival or kind))
            doubt = _missing_role(header, columns, roles, found, is_money) or rival
        doubt = (
            doubt
            or other_units(header, columns[header])
            or uncounted_rows(header, columns[header], has_money)
            or struck_out(header, columns[header])
        )
        if losses and not doubt:
            doubt = possible_share(header, columns[header], columns[losses[0]].size)
        if kind and not doubt and picked not in losses:
            doubt = _second_amount(header, kind, losses)
        if doubt:
            yield header, f"{doubt} If it does not matter, give --ignore {typed(header)}."


def costs_among(
    columns: Mapping[str, Contents], taken: Mapping[str, Role]
) -> Iterator[tuple[str, str]]:
    """Yield each column that is taken for a loss's paid or reserve, and may be its costs alone.

    "Cost" names both a loss and its expenses. It is the second where only a small part has it.
    """
    losses = [name for name, role in taken.items() if role.holds == "amounts"]
    losses = [name for name in losses if "loss" in taken[name].ideas]
    parts = [name for name in losses if means(name, "paid", "outstanding")]
    plain = [name for name in losses if not _COST.search(folded(name))]
    if not plain or set(parts) <= set(plain):
        return
    if any(add_up_to(columns, whole, parts) for whole in losses if whole not in parts):
        return
    loss = max(plain, key=lambda name: columns[name].size)
    for name in parts:
        is_small = 0 < columns[name].size < columns[loss].size / 2
        if name not in plain and is_small and not means(name, "claim"):
            yield (
                name,
                f"{name!r} may be expenses, which {loss!r} leaves out. If they belong in it, add "
                f"them in and remove the column. If it is the {taken[name].name} of the whole "
                f"loss, head it {taken[name].name!r}. If it does not matter, give "
                f"--ignore {typed(name)}.",
            )


def add_up_to(
    columns: Mapping[str, Contents], whole: str, parts: Sequence[str], tolerance: float = 0.01
) -> bool:
    """Say whether some columns add up to another on nearly every row."""
    total, *addends = (
        np.nan_to_num([rough_value(cell) for cell in columns[name].cells])
        for name in (whole, *parts)
    )
    return bool(np.isclose(sum(addends), total, rtol=tolerance).mean() > 0.95)


def _is_one_reference(header: str, contents: Contents) -> bool:
    """Say whether a column gives one number to the whole table, as that of a model's run is."""
    is_one_number = contents.are_constant and contents.are_numbers and contents.are_codes
    is_unknown_id = header.endswith("ID") and not understand(header).all_ideas
    return is_one_number and is_unknown_id and len(contents.cells) > 2


def _is_share_of_total(shares: Contents, losses: Contents) -> bool:
    """Say whether a column only gives each loss as a share of them all."""
    if not shares.are_numbers or not 0 < shares.size < 100 or len(shares.distinct) < _FEWEST_SHARES:
        return False
    given, amounts = (np.array([rough_value(x) for x in each.cells]) for each in (shares, losses))
    if not amounts.sum() > 0:
        return False
    exact = amounts / amounts.sum()
    return any(np.allclose(given / whole, exact, rtol=0, atol=0.0006) for whole in (1, 100))


def offer_of_roles(header: str, contents: Contents, lacking: Sequence[Role]) -> str:
    """Advise heading a column as one of the `lacking` roles, if its cells fit any."""
    fitting = [
        role
        for role in lacking
        if (role.fits or role.is_numeric or role.holds == "dates") and role.suits(contents)
    ]
    fitting.sort(key=lambda role: -len(role.ideas & role.ideas_in(header)))
    wanted = " or ".join(dict.fromkeys(repr(role.name) for role in fitting))
    cautions = "".join(dict.fromkeys(role.caution for role in fitting))
    return f"If it is meant as {wanted}, head it so.{cautions} Otherwise: " if fitting else ""


def adjusts_losses(header: str, contents: Contents) -> bool:
    """Say whether a column holds money that may belong in the losses, as expenses do."""
    return _adjustment(header, contents) is not None


def _adjustment(header: str, contents: Contents, size_of_losses: float = 0) -> str | None:
    """Give the idea of what a column would add to the losses or take off them, if anything."""
    is_money = contents.are_numbers and contents.size and not contents.are_dates
    if not is_money or means(header, *_NO_PART_OF_A_LOSS):
        return None
    if named := [idea for idea in _SETTLED_BY if means(header, idea)]:
        return named[0]
    if re.search(RECOVERIES, folded(header)):
        return "ceded"
    if re.search(INTEREST, words(header)) and not means(header, "rate", "share"):
        return "interest"
    are_costs = re.search(COSTS, folded(header)) and contents.size < size_of_losses / 2
    return "expense" if are_costs else None


def _second_amount(header: str, kind: str, losses: Sequence[str]) -> str | None:
    """Give the doubt that expenses, interest and the like raise, unless the loss settles it."""
    if any(means(loss, *_SETTLED_BY.get(kind, ())) for loss in losses):
        return None
    return (
        f"{header!r} is not used, and may belong in {losses[0]!r}. If it does, add it in or take "
        "it off, and remove the column."
    )


def _missing_role(
    header: str,
    columns: Mapping[str, Contents],
    roles: Sequence[Role],
    found: Mapping[str, str],
    is_money: bool,
) -> str | None:
    contents = columns[header]
    has_money = any(role.holds == "amounts" for role in roles)
    is_a_share = contents.are_numbers and uncounted_rows(header, contents, has_money)
    is_a_figure = (is_money or is_a_share) and not means(header, "id", "event", "risk", "date")
    missing = [role for role in roles if role.name not in found]
    is_dated = any(role.holds == "dates" for role in roles if role.name in found)
    names = [found[r.name] for r in roles if r.holds == "identifiers" and r.name in found]
    possible = []
    for role in missing:
        if role.holds == "dates" and not is_dated and contents.are_dates:
            possible.append(role)
        elif _is_something_else(header, role) or (is_a_figure and not role.is_numeric and is_dated):
            continue
        elif role.holds == "identifiers" and not role.fits:
            if _repeats_identifiers(header, contents, [columns[name] for name in names]):
                possible.append(role)
        elif _could_hold(role, header, contents):
            possible.append(role)
    if not possible:
        return None
    holds: str = "repeated identifiers" if possible[0].holds == "identifiers" else possible[0].holds
    if contents.are_dates and (dated := [role for role in possible if role.holds == "dates"]):
        holds, possible = "dates or years", dated
    elif holds == "words" and contents.are_numbers:
        holds = "codes"
    wanted = " or ".join(repr(role.name) for role in possible[:4])
    cautions = "".join(role.caution for role in possible[:4])
    if holds == "amounts":
        cautions += _MAY_BE_A_PART
    return (
        f"{header!r} is not used, and holds {holds}. If it is meant as {wanted}, head it so."
        f"{cautions}"
    )


def _could_hold(role: Role, header: str, contents: Contents) -> bool:
    if role.fits:
        return role.fits(contents)
    if role.holds == "words":
        return any(meaning <= role.ideas_in(header) for meaning in role.alternatives)
    return role.suits(contents) and not contents.count_the_rows


def _is_something_else(header: str, role: Role) -> bool:
    """Say whether a header is understood well enough to be sure that it lacks a role."""
    understood, ideas = understand(header), role.ideas_in(header)
    foreign = ideas - role.ideas - PERIODS
    if any(meaning <= ideas and not meaning <= VAGUE for meaning in role.alternatives):
        return bool(foreign & REMARKS) and role.holds != "identifiers"
    if foreign & REMARKS or (role.is_numeric and foreign & {"id", "row"}):
        return True
    if role.holds == "identifiers" and "age" in foreign and "id" not in ideas:
        return True
    if role.holds == "dates" and _OF_THE_RECORD.search(words(header)):
        return True
    if "year" in foreign and ideas & {"claim", "accident", "loss"} and not understood.unknown:
        return True
    if "transaction" in foreign and "date" in ideas and not understood.unknown:
        return True
    if role.is_numeric and foreign & {"date", "year"} and not understood.unknown:
        return True
    return bool(foreign - VAGUE) and not understood.unknown


def _repeats_identifiers(header: str, contents: Contents, known: Sequence[Contents]) -> bool:
    """Say whether a column of references joins rows that the known identifiers keep apart."""
    if not (contents.are_codes or contents.are_sparse or means(header, "id")):
        return False
    if len(contents.distinct) == 1 and not contents.are_sparse and len(contents.cells) > 2:
        return False
    filled = set(contents.distinct)
    keys = known[0].cells if known else range(len(contents.cells))
    pairs = {(cell, key) for cell, key in zip(contents.cells, keys, strict=True) if cell in filled}
    is_a_class = len(pairs) > _ROWS_OF_A_CLASS * len(filled) and not contents.are_sparse
    return len(pairs) > len(filled) and (means(header, "id") or not is_a_class)


def _rival_amount(
    header: str,
    columns: Mapping[str, Contents],
    roles: Sequence[Role],
    found: Mapping[str, str],
    picked: str | None,
) -> str | None:
    contents = columns[header]
    if not contents.are_numbers or not contents.size or contents.count_the_rows:
        return None
    for role in roles:
        taken = found.get(role.name)
        if role.holds != "amounts" or taken is None or taken == picked:
            continue
        if _is_something_else(header, role) or contents.cells == columns[taken].cells:
            continue
        is_named_so = any(meaning <= role.ideas_in(header) for meaning in role.alternatives)
        is_like = 1 / _LIKE_SIZE < columns[taken].size / contents.size < _LIKE_SIZE
        if is_named_so or (is_like and not contents.are_dates):
            return (
                f"{header!r} is not used, and could be the {role.name} as well as {taken!r}. "
                f"If it is, remove the other and head it {role.name!r}.{role.caution}"
                f"{_MAY_BE_A_PART}"
            )
    return None
