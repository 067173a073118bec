"""Check that the units in the headers of a table's figures are understood, and agree."""

from collections.abc import Iterator, Mapping, Sequence

from reserving.tables.meaning.captions import periods_in
from reserving.tables.meaning.headers import is_named, understand
from reserving.tables.meaning.roles import Role
from reserving.tables.vocabulary import PERIODS


def unit_faults(
    taken: Mapping[str, Role],
    captions: Sequence[str] = (),
    units: Mapping[str, str] | None = None,
) -> Iterator[tuple[str, str]]:
    """Yield each header whose unit would make its figures wrong, with the fault and its cure.

    `captions` are the table's titles and notes. `units` are those in a row under the headers.
    """
    said = {header: f"{header} {(units or {}).get(header, '')}".strip() for header in taken}
    for header, role in taken.items():
        if not role.is_numeric:
            continue
        own = None if is_named(header, role.name) else _own_fault(header, role)
        if fault := own or _other_period(said[header], role, captions):
            yield header, fault
    amounts = [header for header, role in taken.items() if role.holds == "amounts"]
    usual = next(filter(None, (understand(caption).multiple for caption in captions)), None)
    scales = {header: _scale(said[header], usual) for header in amounts}
    currencies = {h: currency for h in amounts if (currency := understand(said[h]).currency)}
    for stated in (currencies, scales):
        first = next(iter(stated), "")
        for header in (header for header in stated if stated[header] != stated[first]):
            yield (
                header,
                f"{said[header]!r} and {said[first]!r} differ in unit. Convert them to one, and "
                "write it in both headers or in neither.",
            )


def _own_fault(header: str, role: Role) -> str | None:
    understood = understand(header)
    cure = f"Convert the figures if need be, and head the column {role.name!r}."
    if understood.unclear:
        words = " ".join(understood.unclear)
        return f"{words!r} in {header!r} is not understood, and may be a unit. {cure}"
    if periods := understood.all_ideas & PERIODS - set(role.per):
        wanted = f"a {' or '.join(role.per)} one" if role.per else "one"
        return f"{header!r} is a {min(periods)} figure, and {wanted} is needed. {cure}"
    if role.holds == "amounts" and understood.scale and "100" not in header:
        return f"{header!r} is a rate, and an amount of money is needed. {cure}"
    return None


def _other_period(header: str, role: Role, captions: Sequence[str]) -> str | None:
    """Find a title that gives a yearly figure another period, unless its header says yearly."""
    if not role.is_for_a_year:
        return None
    for text in (header, *captions):
        periods = periods_in(text)
        if "yearly" in periods and text == header:
            return None
        if periods and "yearly" not in periods:
            return (
                f"{text!r} speaks of {min(periods)} figures, and the {role.name} must be for a "
                f"year. Convert the figures if need be, and head the column 'yearly {role.name}'."
            )
    return None


def _scale(header: str, usual: float | None) -> float:
    """Give what a column is counted in. A currency alone is in ones, whatever the title says."""
    understood = understand(header)
    return understood.multiple or (None if understood.currency else usual) or 1
