"""From one [[line]] of a portfolio file to checked work, as its own command would prepare it."""

from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from reserving.options.benchmarks import Benchmarking
from reserving.portfolio.book.keys import OPTIONS
from reserving.portfolio.kinds import KINDS, Work
from reserving.support.errors import InputError
from reserving.support.storage import fingerprint
from reserving.tables.paths import within

# The walk has steps of their own for these, or they move no figure.
_NOT_JUDGEMENT = (
    *("rates", "regime", "regulation", "valuation_date", "name", "premium_volume"),
    *("override", "levels", "booked", "confidence", "unit", "sheet", "range"),
    *(option.key for option in Benchmarking.declared()),
)


@dataclass(frozen=True)
class Line:
    name: str
    entity: str | None
    premium_volume: float | None
    work: Work
    files: dict[str, str]
    """The SHA-256 of each file that the line reads, by its path in the portfolio file."""
    data: tuple[str, ...]
    judgement: str
    """As in a `Holding`."""


def kind_of(table: dict[str, Any]) -> str:
    found = [kind for kind in KINDS if kind in table]
    if len(found) > 1:
        raise InputError(f"there is both {' and '.join(found)}. Give each a [[line]] of its own.")
    if not found:
        raise InputError(
            'there is no triangle. Add triangle = "...", or claims or lives in its place.'
        )
    return found[0]


def read_line(kind: str, shared: dict[str, Any], own: dict[str, Any]) -> Line:
    """`shared` holds the keys at the top, which serve any line that takes them."""
    declared = OPTIONS[kind]
    keys = {k: v for k, v in shared.items() if k in declared and declared[k].place != "line"} | own
    if "limits" in keys:
        keys["limits"] = shared.get("limits", {}) | own.get("limits", {})
    if not 0 <= (volume := own.get("premium_volume", 0)) < float("inf"):
        raise InputError(f"premium_volume is {volume}. Give next year's net premium, 0 or more.")
    options = {option.name: keys[key] for key, option in declared.items() if key in keys}
    with within(Path()) as files:
        work = KINDS[kind].prepare(keys[kind], **options)

    def content(value: Any) -> Any:
        """A file stands for what it holds, wherever it is kept."""
        if not isinstance(value, str):
            return value
        return files.get(value) or files.get(value.rpartition("#")[0]) or value

    data = [key for key in (kind, *KINDS[kind].data) if isinstance(keys.get(key), str)]
    judged = {k: content(v) for k, v in keys.items() if k not in (*data, *_NOT_JUDGEMENT)}
    # What a judgement's file names in turn, such as an index, is data.
    apart = [content(value) for key, value in keys.items() if key not in data]
    hashes = [content(keys[key]) for key in data] + [h for h in files.values() if h not in apart]
    return Line(
        name=own.get("name", ""),
        entity=own.get("entity"),
        premium_volume=volume or None,
        work=work,
        files=files,
        data=tuple(dict.fromkeys(hashes)),
        judgement=fingerprint(repr([sorted(judged.items()), version("reserving")]).encode()),
    )
