"""Turn a click or a typed cell into an entry of the selections file."""

import getpass
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from reserving.options.values import is_percentage, parse_amount, parse_share
from reserving.selection.faults import Path
from reserving.selection.file import MEASURES
from reserving.support.errors import InputError
from reserving.workbench.toml_files import append_table, inline, set_keys, subtable

_AVERAGING = ("average", "last", "drop_high_low")
_HIGHEST_PLAIN_RATIO = 5
"""A loss ratio that is typed above this is a percentage."""


def apply_edit(document: Any, edit: Mapping[str, Any]) -> Path | None:
    """Make one edit in a selections document. Give the path of its entry, if that remains."""
    details = dict(edit)
    if details.get("measure", "paid") not in MEASURES:
        raise InputError("The amounts must be paid or incurred.")
    return _EDITS[details.pop("kind")](document, **details)


def _drop(document: Any, measure: str, origin: str, age: int, dropped: bool) -> Path | None:
    drops = document.get(measure, {}).get("drop", [])
    places = [i for i, d in enumerate(drops) if (str(d["origin"]), d["age"]) == (origin, age)]
    if dropped and not places:
        keys = {"origin": origin, "age": age} | _signature()
        return measure, "drop", append_table(subtable(document, measure), "drop", keys)
    if not dropped and not places:
        raise InputError("This ratio is dropped with others. Remove their entry under Judgements.")
    if not dropped:
        for place in reversed(places):
            _remove(document, [measure, "drop", place])
    return None


def _average(document: Any, measure: str, how: Mapping[str, Any]) -> Path:
    """Choose the average of every step that has no choice of its own."""
    set_keys(subtable(document, measure), {key: how.get(key) for key in _AVERAGING})
    return (measure,)


def _step(
    document: Any, measure: str, age: int, text: str = "", how: Mapping[str, Any] | None = None
) -> Path | None:
    """Give a step its own average or a typed factor. With neither, it takes the usual average."""
    path = (measure, "factors", str(age))
    if how is None and not text.strip():
        _remove(document, path)
        return None
    keys: dict[str, Any] = {"value": _factor(text)} if how is None else dict(how)
    section = subtable(document, measure)
    if how is not None:
        # What a step leaves unsaid it takes from its section, so it must undo the section's own.
        if section.get("last") and not how.get("last"):
            raise InputError("Every step is averaged over its last ratios. Change that first.")
        keys.setdefault("average", "volume")
        if section.get("drop_high_low"):
            keys.setdefault("drop_high_low", False)
    steps = subtable(section, "factors")
    steps[str(age)] = inline(keys | _note(steps.get(str(age))))
    return path


def _tail(
    document: Any, measure: str, curve: str = "", text: str = "", **ages: int | None
) -> Path | None:
    if not (curve or text.strip()):
        _remove(document, (measure, "tail"))
        return None
    keys = {"curve": curve or None, "value": None if curve else _factor(text)}
    keys["from_age"] = ages.get("from_age") if curve else None
    keys["to_age"] = ages.get("to_age")
    set_keys(subtable(subtable(document, measure), "tail"), keys | _signature())
    return measure, "tail"


def _loss_ratio(document: Any, origin: str, text: str) -> Path | None:
    if not text.strip():
        _remove(document, ("loss_ratio", origin))
        return None
    if (ratio := parse_share(text)) is None:
        raise InputError(f"{text!r} is not a loss ratio. Type one such as 72%.")
    if ratio > _HIGHEST_PLAIN_RATIO and not is_percentage(text):
        ratio /= 100
    ratios = subtable(document, "loss_ratio")
    ratios[origin] = inline({"value": round(ratio, 12)} | _note(ratios.get(origin)))
    return "loss_ratio", origin


def _weights(
    document: Any, origin: str | None, typed: Mapping[str, str], others: Mapping[str, float]
) -> Path:
    """Give some methods typed weights. The `others` share what is left, as they stood.

    With no origin, the weights are for every origin that has no entry of its own.
    """
    weights = {method: _weight(text) for method, text in typed.items()}
    rest = {method: weight for method, weight in others.items() if method not in weights}
    left = 1 - sum(weights.values())
    if left > 1e-9 and sum(rest.values()) > 0:
        weights |= {method: left * weight / sum(rest.values()) for method, weight in rest.items()}
    elif abs(left) > 2e-3:
        raise InputError(
            f"The weights would add up to {1 - left:.0%}. Type the weight of the "
            "method that you are adding, and the others make room."
        )
    kept = {method: round(weight, 9) for method, weight in weights.items() if weight}
    if origin is not None:
        return _own_ultimate(document, origin, {"weights": kept})
    return _usual_weights(document, kept)


def _usual_weights(document: Any, weights: Mapping[str, float]) -> Path:
    """Change the entry for every origin. A new one goes first, since a later entry wins."""
    entries = document.get("ultimate", [])
    for place in reversed(range(len(entries))):
        if not {"origin", "origins", "latest"} & set(entries[place]):
            set_keys(entries[place], {"weights": weights, "amount": None} | _signature())
            return "ultimate", place
    if append_table(document, "ultimate", {"weights": weights} | _signature()):
        entries.insert(0, entries.pop())
    return "ultimate", 0


def _ultimate(document: Any, origin: str, text: str) -> Path | None:
    """Type an origin's ultimate. With no text, the origin loses its own entry."""
    if text.strip():
        return _own_ultimate(document, origin, {"amount": _amount(text)})
    _take_own_ultimate(document, origin)
    return None


def _own_ultimate(document: Any, origin: str, keys: dict[str, Any]) -> Path:
    """Put the origin's own entry last, since a later entry wins."""
    keys = {"origins": [origin]} | keys | _note(_take_own_ultimate(document, origin))
    return "ultimate", append_table(document, "ultimate", keys)


def _take_own_ultimate(document: Any, origin: str) -> Any:
    for place, entry in reversed(list(enumerate(document.get("ultimate", [])))):
        if [str(each) for each in entry.get("origins", [entry.get("origin")])] == [origin]:
            _remove(document, ("ultimate", place))
            return entry
    return None


def _loading(document: Any, origin: str, text: str) -> Path | None:
    loadings = document.get("loading", [])
    places = [place for place, each in enumerate(loadings) if str(each.get("origin")) == origin]
    if len(places) > 1 or any("origin" not in each for each in loadings):
        raise InputError("This loading is made of several entries. Change them in the file.")
    if not text.strip():
        for place in places:
            _remove(document, ("loading", place))
        return None
    keys = {"origin": origin, "amount": _amount(text)} | _signature()
    if not places:
        return "loading", append_table(document, "loading", keys)
    set_keys(loadings[places[0]], keys)
    return "loading", places[0]


def _reason(document: Any, path: Path, text: str) -> Path:
    *above, key = path
    parent = _at(document, above)
    if not isinstance(parent[key], Mapping):
        parent[key] = inline({"value": parent[key]})
    set_keys(parent[key], {"reason": text.strip() or None})
    return tuple(path)


def _remove(document: Any, path: Any) -> None:
    """Remove an entry, if it is there, and any table that this leaves empty."""
    *above, key = path
    if not above:
        set_keys(document.get(key, {}), dict.fromkeys((*_AVERAGING, "reason", "by", "on")))
        return
    try:
        del _at(document, above)[key]
    except (KeyError, IndexError):
        return
    while above and not _at(document, above):
        *above, key = above
        del _at(document, above)[key]


def _at(document: Any, path: Any) -> Any:
    for key in path:
        document = document[key]
    return document


def _signature() -> dict[str, Any]:
    try:
        return {"by": getpass.getuser(), "on": date.today()}
    except (OSError, KeyError, ImportError):
        return {"on": date.today()}


def _note(old: Any) -> dict[str, Any]:
    """Sign an entry that replaces `old`, and keep the reason that was given for that."""
    if isinstance(old, Mapping) and "reason" in old:
        return {"reason": str(old["reason"])} | _signature()
    return _signature()


def _factor(text: str) -> float:
    factor = None if is_percentage(text) else parse_share(text)
    if factor is None or factor <= 0:
        raise InputError(f"{text!r} is not a factor. Type one such as 1.25.")
    return factor


def _weight(text: str) -> float:
    """Read 50, 50% or 0.5 as a half. A blank is no weight, and 1 is all of it."""
    weight = parse_share(text.strip() or 0)
    if weight is not None and weight > 1 and not is_percentage(text):
        weight /= 100
    if weight is None or not 0 <= weight <= 1:
        raise InputError(f"{text!r} is not a weight. Type one from 0% to 100%.")
    return weight


def _amount(text: str) -> float:
    if (amount := parse_amount(text)) is None:
        raise InputError(f"{text!r} is not an amount. Type it with no separators, as 1500.5.")
    return amount


_EDITS: dict[str, Callable[..., Path | None]] = {
    "drop": _drop,
    "average": _average,
    "step": _step,
    "tail": _tail,
    "loss_ratio": _loss_ratio,
    "weights": _weights,
    "ultimate": _ultimate,
    "loading": _loading,
    "reason": _reason,
    "remove": _remove,
}
