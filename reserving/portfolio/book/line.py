"""From one [[line]] of a portfolio file to checked work, as its own command would prepare it."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from reserving.jobs.command import Command
from reserving.options.benchmarks import Benchmarking
from reserving.options.net import Ceding
from reserving.portfolio.book.faults import Faults
from reserving.portfolio.line_kinds import line_options
from reserving.portfolio.running.work import LineWork, work_of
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
    """One line of a book, ready to run. `LineLiability` describes `data` and `judgement`."""

    name: str
    entity: str | None
    premium_volume: float | None
    work: LineWork
    files: dict[str, str]
    """The SHA-256 of each file that the line reads, by its path in the portfolio file."""
    data: tuple[str, ...]
    judgement: str


def kind_of(table: dict[str, Any], kinds: Mapping[str, Command]) -> str:
    """Give the key that names a line's main file, which says what kind of line it is."""
    found = [kind for kind in kinds if kind in table]
    if len(found) > 1:
        raise InputError(f"there is both {' and '.join(found)}. Give each a [[line]] of its own.")
    if not found:
        usual, *others = kinds
        raise InputError(
            f'there is no {usual}. Add {usual} = "...", or {" or ".join(others)} in its place.'
        )
    return found[0]


def read_line(
    command: Command, shared: dict[str, Any], own: dict[str, Any], place: str, faults: Faults
) -> Line | None:
    """Prepare one line, or note all its faults and give None.

    `shared` holds the keys at the top of the file, which serve any line that takes them.
    """
    assert command.line is not None
    declared, main = line_options(command), command.line.key
    keys = {k: v for k, v in shared.items() if k in declared and declared[k].place != "line"} | own
    if "limits" in keys:
        keys["limits"] = shared.get("limits", {}) | own.get("limits", {})
    if not 0 <= (volume := own.get("premium_volume", 0)) < float("inf"):
        faults.add(place, f"premium_volume is {volume}. Give next year's net premium, 0 or more.")
    # A value that is out of range is left out, so that it does not hide the line's other faults.
    given = {
        option.name: keys[key]
        for key, option in declared.items()
        if key in keys and faults.attempt(place, option.checked, keys[key]) is not None
    }
    argument = next(option for option in command.options.declared() if option.is_argument)
    given[argument.name] = keys[main]

    def prepare() -> LineWork:
        return work_of(command.job_class.prepare(command.options.of(given)), Ceding.of(given))

    with within(Path()) as files:
        work = faults.attempt(place, prepare)
    if work is None:
        return None

    def content(value: Any) -> Any:
        """A file stands for what it holds, wherever it is kept."""
        if not isinstance(value, str):
            return value
        return files.get(value) or files.get(value.rpartition("#")[0]) or value

    data = [key for key in (main, *command.line.data) if isinstance(keys.get(key), str)]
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
