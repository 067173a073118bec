"""Turn a click or a typed cell into an entry of the selections file."""

import getpass
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from reserving.selection.faults import Path
from reserving.selection.file import MEASURES
from reserving.selection.result import Selection
from reserving.support.errors import InputError
from reserving.workbench.cells import (
    read_amount,
    read_factor,
    read_loss_ratio,
    read_weight,
    require_clear_weights,
)
from reserving.workbench.toml_files import append_table, inline, set_keys, subtable

_AVERAGING = ("average", "last", "drop_high_low")
_MOST_CORRECTIONS = 20
_DASHES = ("-", "\N{EN DASH}", "\N{EM DASH}")


def apply_edits(
    document: Any,
    edits: Sequence[Mapping[str, Any]],
    decimals: int,
    select: Callable[[], Selection],
) -> Path | None:
    """Make edits in a selections document. Give the path of the last one's entry, if it remains.

    The page shows amounts with so many `decimals`. `select` works out the document as it stands.
    """
    edits = [_without_dashes(edit) for edit in edits]
    if weighed := [edit for edit in edits if edit["kind"] == "weights"]:
        shown = {own.origin: own.by_method for own in select().origins}
        for edit in weighed:
            require_clear_weights(edit["typed"], shown.get(edit["origin"], {}))
    for edit in edits:
        if edit["kind"] == "tail" and edit.get("text", "").strip():
            _keep_steps_of_curve(document, edit["measure"], select)
    paths = [_apply(document, edit, decimals) for edit in edits]
    typed = {e["origin"] for e in edits if e["kind"] == "ultimate" and e["text"].strip()}
    if typed and document.get("loading"):
        _leave_room_for_loadings(document, typed, select)
    return paths[-1] if paths else None


def _without_dashes(edit: Mapping[str, Any]) -> dict[str, Any]:
    """Take a lone dash in a cell, which is how a spreadsheet shows nothing, for a blank."""

    def cell(text: str) -> str:
        return "" if text.strip() in _DASHES else text

    found = dict(edit)
    if "text" in edit and edit["kind"] != "reason":
        found["text"] = cell(edit["text"])
    if "typed" in edit:
        found["typed"] = {method: cell(text) for method, text in edit["typed"].items()}
    return found


def _keep_steps_of_curve(document: Any, measure: str, select: Callable[[], Selection]) -> None:
    """Type the factors that the tail's curve gave to steps with no link, before it is replaced."""
    if measure not in MEASURES or "curve" not in document.get(measure, {}).get("tail", {}):
        return
    with suppress(InputError):  # A curve that cannot be fitted gave no factors.
        own = getattr(select(), measure)
        for age, factor, how in zip(own.ages, own.selected, own.chosen_by, strict=False):
            if how == "the tail's curve":
                _step(document, measure, age, repr(factor))


def _leave_room_for_loadings(
    document: Any, origins: set[str], select: Callable[[], Selection]
) -> None:
    """Make some origins' typed ultimates hold with their loadings, as the page shows them.

    The file holds an ultimate before its loading. An origin's share of a loading on the whole
    line moves with that ultimate, so it may take several corrections.
    """
    entries = {
        origin: entry
        for entry in document["ultimate"]
        for origin in origins
        if list(entry.get("origins", [])) == [origin] and "amount" in entry
    }
    wanted = {origin: float(entry["amount"]) for origin, entry in entries.items()}
    for _ in range(_MOST_CORRECTIONS):
        found = [own for own in select().origins if own.origin in wanted]
        if all(math.isclose(own.ultimate, wanted[own.origin], abs_tol=1e-6) for own in found):
            return
        for own in found:
            entries[own.origin]["amount"] = round(wanted[own.origin] - own.loading, 8)
    raise InputError(
        "The loading on the whole line leaves no room for this ultimate. Remove that loading "
        "under Judgements first."
    )


def _apply(document: Any, edit: Mapping[str, Any], decimals: int) -> Path | None:
    details = dict(edit)
    if details["kind"] in ("ultimate", "loading"):
        text = details.pop("text")
        details["amount"] = read_amount(text, decimals) if text.strip() else None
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
    keys: dict[str, Any] = {"value": read_factor(text)} if how is None else dict(how)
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
    keys = {"curve": curve or None, "value": None if curve else read_factor(text)}
    keys["from_age"] = ages.get("from_age") if curve else None
    keys["to_age"] = ages.get("to_age")
    set_keys(subtable(subtable(document, measure), "tail"), keys | _signature())
    return measure, "tail"


def _loss_ratio(document: Any, origin: str, text: str) -> Path | None:
    if not text.strip():
        _remove(document, ("loss_ratio", origin))
        return None
    ratio = read_loss_ratio(text)
    ratios = subtable(document, "loss_ratio")
    ratios[origin] = inline({"value": round(ratio, 12)} | _note(ratios.get(origin)))
    return "loss_ratio", origin


def _weights(
    document: Any, origin: str | None, typed: Mapping[str, str], others: Mapping[str, float]
) -> Path:
    """Give some methods typed weights. The `others` share what is left, as they stood.

    With no origin, the weights are for every origin that has no entry of its own.
    """
    weights = {method: read_weight(text) for method, text in typed.items()}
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


def _ultimate(document: Any, origin: str, amount: float | None) -> Path | None:
    """Type an origin's ultimate. With no amount, the origin loses its own entry."""
    if amount is not None:
        return _own_ultimate(document, origin, {"amount": amount})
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


def _loading(document: Any, origin: str, amount: float | None) -> Path | None:
    loadings = document.get("loading", [])
    places = [place for place, each in enumerate(loadings) if str(each.get("origin")) == origin]
    if len(places) > 1 or any("origin" not in each for each in loadings):
        raise InputError("This loading is made of several entries. Change them in the file.")
    if amount is None:
        for place in places:
            _remove(document, ("loading", place))
        return None
    keys = {"origin": origin, "amount": amount} | _signature()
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
