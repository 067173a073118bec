"""Name an entry of the selections file as its writer sees it, and say what is wrong with it."""

from collections.abc import Iterator

from pydantic import ValidationError

Path = tuple[str | int, ...]
"""The keys that lead to an entry. A whole number is a place in a list, from 0."""

_NOTE = "reason, by and on"
_AVERAGE = "average, last, drop_high_low"
_SECTION = f"{_AVERAGE}, factors, drop, tail, berquist_sherman, {_NOTE}"
_KEYS = {
    "": "paid, incurred, loss_ratio, ultimate, loading and recentre",
    "paid": _SECTION,
    "incurred": _SECTION,
    "factors": f"value, {_AVERAGE}, {_NOTE}",
    "drop": f"origin, age, {_NOTE}",
    "tail": f"curve, value, from_age, to_age, {_NOTE}",
    "berquist_sherman": f"trend, {_NOTE}",
    "loss_ratio": f"value, {_NOTE}",
    "ultimate": f"origins, latest, weights, amount, {_NOTE}",
    "loading": f"origin, amount, {_NOTE}",
}
_WANTED = {
    "average": '"volume" or "simple"',
    "last": "a whole number of link ratios, from 1",
    "latest": "a whole number of origins, from 1",
    "drop_high_low": "true or false",
    "value": "a number above zero and below 100,000, with no quotes",
    "amount": "a number, with no quotes or separators",
    "origin": 'an origin\'s label, such as "2024"',
    "origins": 'a list of labels, such as ["2025", "2026"]',
    "age": "an age in months, such as 12",
    "from_age": "an age in months, such as 36",
    "to_age": "an age in months, such as 240",
    "curve": '"exponential", "inverse-power" or "weibull"',
    "trend": 'a yearly rate, such as 0.05 or "5%"',
    "recentre": '"scale" or "shift"',
    "weights": "each method a weight of zero or more, as in { paid-chain-ladder = 1 }",
    "reason": "text in quotes",
    "by": "text in quotes",
    "on": "a date, such as 2026-12-31",
    "drop": "each link its own table in double brackets, as in [[paid.drop]]",
    "ultimate": "each entry its own table in double brackets: [[ultimate]]",
    "loading": "each entry its own table in double brackets: [[loading]]",
}


def entry_name(path: Path) -> str:
    """Write a path as the file does, such as `[[paid.drop]] 2` or `[paid.factors] 12`."""
    for place, key in enumerate(path):
        table = ".".join(map(str, path[:place]))
        if place and path[place - 1] in ("factors", "loss_ratio"):
            return f"[{table}] {'.'.join(map(str, path[place:]))}"
        if isinstance(key, int):
            rest = ".".join(each for each in path[place + 1 :] if isinstance(each, str))
            return f"[[{table}]] {key + 1}" + (f", {rest}" if rest else "")
    if path and path[-1] not in _KEYS:
        return f"[{'.'.join(map(str, path[:-1]))}] {path[-1]}" if path[1:] else str(path[0])
    return f"[{'.'.join(map(str, path))}]"


def describe_faults(error: ValidationError, source: str) -> Iterator[str]:
    for fault in error.errors():
        path = tuple(key for key in fault["loc"] if key != "[key]")
        if fault["type"] == "value_error":
            complaint = str(fault["ctx"]["error"])
        elif fault["type"] == "extra_forbidden":
            table = next((key for key in reversed(path[:-1]) if key in _KEYS), "")
            complaint = f"is not a known key. The keys here are {_KEYS[str(table)]}"
        else:
            wanted = next((_WANTED[k] for k in map(str, path[::-1]) if k in _WANTED), "a table")
            found = "missing" if fault["type"] == "missing" else repr(fault["input"])[:60]
            complaint = f"is {found}. Give {wanted}"
        yield f"{source}: {entry_name(path)} {complaint}."
