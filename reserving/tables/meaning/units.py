"""Check that the units in the headers of a table's figures are understood, and agree."""

from collections.abc import Iterator, Mapping

from reserving.tables.meaning.headers import is_named, understand
from reserving.tables.meaning.roles import Role
from reserving.tables.vocabulary import PERIODS


def unit_faults(taken: Mapping[str, Role]) -> Iterator[tuple[str, str]]:
    """Yield each header whose unit would make its figures wrong, with the fault and its cure."""
    for header, role in taken.items():
        if not role.is_numeric or is_named(header, role.name):
            continue
        understood = understand(header)
        cure = f"Convert the figures if need be, and head the column {role.name!r}."
        if understood.unclear:
            words = " ".join(understood.unclear)
            yield header, f"{words!r} in {header!r} is not understood, and may be a unit. {cure}"
        elif periods := understood.all_ideas & PERIODS - set(role.per):
            wanted = f"a {' or '.join(role.per)} one" if role.per else "one"
            yield header, f"{header!r} is a {min(periods)} figure, and {wanted} is needed. {cure}"
        elif role.holds == "amounts" and understood.scale and "100" not in header:
            yield header, f"{header!r} is a rate, and an amount of money is needed. {cure}"
    amounts = [header for header, role in taken.items() if role.holds == "amounts"]
    for unit in ("currency", "multiple"):
        stated = [header for header in amounts if getattr(understand(header), unit)]
        for header in stated[1:]:
            if getattr(understand(header), unit) != getattr(understand(stated[0]), unit):
                yield header, f"{header!r} and {stated[0]!r} differ in unit. Convert them to one."
