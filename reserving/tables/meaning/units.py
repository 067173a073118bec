"""Check that the units in the headers of a table's figures are understood, and agree."""

from collections.abc import Iterator, Mapping, Sequence

from reserving.tables.evidence import typed
from reserving.tables.meaning.captions import ideas_among, periods_in
from reserving.tables.meaning.headers import is_named, understand
from reserving.tables.meaning.roles import Role
from reserving.tables.meaning.shown_units import unit_of
from reserving.tables.meaning.title_doubts import heeded
from reserving.tables.vocabulary import PERIODS


def unit_faults(
    taken: Mapping[str, Role],
    captions: Sequence[str] = (),
    units: Mapping[str, str] | None = None,
    shown: Mapping[str, str] | None = None,
) -> Iterator[tuple[str, str]]:
    """Yield each header whose unit would make its figures wrong, with the fault and its cure.

    `captions` are the table's titles and notes. `units` are those in a row under the headers,
    and `shown` those in the cells' number formats.
    """
    said = {header: f"{header} {(units or {}).get(header, '')}".strip() for header in taken}
    usual = next(filter(None, (understand(caption).multiple for caption in captions)), None)
    for header, role in taken.items():
        if not role.is_numeric:
            continue
        own = None if is_named(header, role.name) else _own_fault(header, role)
        own = own or _format_fault(said[header], role, (shown or {}).get(header, ""), usual)
        if fault := own or _other_period(said[header], role, captions):
            yield header, fault
    amounts = [header for header, role in taken.items() if role.holds == "amounts"]
    scales = {header: _scale(said[header], usual) for header in amounts}
    currencies = {h: currency for h in amounts if (currency := understand(said[h]).currency)}
    for header in amounts:
        if header not in currencies and (sign := unit_of((shown or {}).get(header, "")).currency):
            currencies[header] = sign
            said[header] += f" (shown in {sign})"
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


def _format_fault(header: str, role: Role, text: str, usual: float | None) -> str | None:
    """Find a period in the cells' format that does not suit, or a multiple that only it states."""
    unit, shows = unit_of(text), f"The number format under {header!r} shows {text!r}"
    if periods := unit.periods - set(role.per):
        return (
            f"{shows}, and a {min(periods)} figure cannot be the {role.name}. Convert the "
            "figures if need be, and clear the format."
        )
    if role.holds == "amounts" and unit.multiple not in (None, _scale(header, usual)):
        return (
            f"{shows}, and the header does not. Write that unit in the header, or convert the "
            "figures and clear the format."
        )
    return None


def _other_period(header: str, role: Role, captions: Sequence[str]) -> str | None:
    """Find a title that gives a yearly figure another period, unless its header says yearly."""
    if not role.is_for_a_year:
        return None
    for text in (header, *captions):
        periods = periods_in(text)
        if "yearly" in periods and text == header:
            return None if is_named(header, f"yearly {role.name}") else _denied(header, captions)
        if periods and "yearly" not in periods:
            return (
                f"{text!r} speaks of {min(periods)} figures, and the {role.name} must be for a "
                f"year. Convert the figures if need be, and head the column 'yearly {role.name}'."
            )
    return None


def _denied(header: str, captions: Sequence[str]) -> str | None:
    """Find a title that says only that the amounts are for less than the header's year."""
    for line in heeded(captions):
        periods, ideas = periods_in(line), ideas_among(line)
        is_of_amounts = "amount" in ideas and ideas <= PERIODS | {"amount", "month", "quarter"}
        if is_of_amounts and periods and "yearly" not in periods and len(line.split()) <= 4:
            return (
                f"{line!r} speaks of {min(periods)} figures, and {header!r} of yearly ones. "
                f"Convert them and remove the line, or else give --ignore {typed(line)}."
            )
    return None


def _scale(header: str, usual: float | None) -> float:
    """Give what a column is counted in. A currency alone is in ones, whatever the title says."""
    understood = understand(header)
    return understood.multiple or (None if understood.currency else usual) or 1
