"""Find the unused columns that could change the answer, by their cells and their headers."""

from collections.abc import Iterator, Mapping, Sequence

from reserving.tables.evidence import typed
from reserving.tables.meaning.alike import (
    mixed_currencies,
    other_units,
    possible_share,
    uncounted_rows,
)
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.roles import Role
from reserving.tables.vocabulary import PERIODS, REMARKS, VAGUE

_LIKE_SIZE = 30
"""An amount within this factor of another's size may be another version of it."""
_ROWS_OF_A_CLASS = 20
"""Codes that each stand on more rows than this are classes, and not references."""
_NO_PART_OF_A_LOSS = ("id", "date", "year", "flag", "count", "premium", "ratio", "type")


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
    for header in unused:
        if not columns[header].distinct:
            continue
        doubt = (
            mixed_currencies(header, columns[header])
            or _missing_role(header, columns, roles, found)
            or _rival_amount(header, columns, roles, found, picked)
            or other_units(header, columns[header])
            or uncounted_rows(header, columns[header], has_money)
        )
        if losses and not doubt:
            doubt = possible_share(header, columns[header], columns[losses[0]].size)
        if losses and not doubt and picked not in losses:
            doubt = _second_amount(header, columns[header], losses)
        if doubt:
            yield header, f"{doubt} If it does not matter, give --ignore {typed(header)}."


def offer_of_roles(header: str, contents: Contents, lacking: Sequence[Role]) -> str:
    """Advise heading a column as one of the `lacking` roles, if its cells fit any."""
    fitting = [
        role
        for role in lacking
        if (role.fits or role.is_numeric or role.holds == "dates") and role.suits(contents)
    ]
    fitting.sort(key=lambda role: -len(role.ideas & role.ideas_in(header)))
    wanted = " or ".join(dict.fromkeys(repr(role.name) for role in fitting))
    return f"If it is meant as {wanted}, head it so. Otherwise: " if fitting else ""


def adjusts_losses(header: str, contents: Contents) -> bool:
    """Say whether a column holds money that may belong in the losses, as expenses do."""
    is_money = contents.are_numbers and contents.size and not contents.are_dates
    is_named_so = means(header, "expense", "ceded") and not means(header, *_NO_PART_OF_A_LOSS)
    return bool(is_money and is_named_so)


def _second_amount(header: str, contents: Contents, losses: Sequence[str]) -> str | None:
    """Give the doubt that expenses or recoveries raise, unless the loss's header settles it."""
    settled_by = ("expense",) if means(header, "expense") else ("gross", "net")
    if not adjusts_losses(header, contents) or any(means(loss, *settled_by) for loss in losses):
        return None
    return (
        f"{header!r} is not used, and may belong in {losses[0]!r}. If it does, add it in or take "
        "it off, and remove the column."
    )


def _missing_role(
    header: str, columns: Mapping[str, Contents], roles: Sequence[Role], found: Mapping[str, str]
) -> str | None:
    contents = columns[header]
    missing = [role for role in roles if role.name not in found]
    is_dated = any(role.holds == "dates" for role in roles if role.name in found)
    names = [found[r.name] for r in roles if r.holds == "identifiers" and r.name in found]
    possible = []
    for role in missing:
        if role.holds == "dates" and not is_dated and contents.are_dates:
            possible.append(role)
        elif _is_something_else(header, role):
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
    if "year" in foreign and ideas & {"claim", "accident", "loss"} and not understood.unknown:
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
            )
    return None
