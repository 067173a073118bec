"""From one [[line]] of a portfolio file to checked work, as its own command would prepare it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from reserving.jobs.command import Command
from reserving.options.benchmarks import Benchmarking
from reserving.options.net import Ceding
from reserving.options.reading import Conventions
from reserving.portfolio.book.faults import Faults
from reserving.portfolio.line_kinds import line_kinds, line_options
from reserving.portfolio.running.work import GROSS, LineWork, work_of
from reserving.portfolio.unfitted.command import NO_MODEL, UNFITTED
from reserving.support.errors import InputError
from reserving.support.storage import fingerprint
from reserving.tables.paths import within
from reserving.valuation.command import RUN

# The walk has steps of their own for these, or they move no figure.
_NOT_JUDGEMENT = (
    *("rates", "regime", "regulation", "valuation_date", "name", "premium_volume"),
    "gross_premium_volume",
    *("override", "levels", "booked", "confidence", "unit", "sheet", "range"),
    *(option.key for option in Benchmarking.declared()),
)
# These say how to read this quarter's file, so they go with the data.
_OF_THE_FILE = (
    *(option.key for option in Conventions.declared() if option.key != "where"),
    *("layout", "column", "earned"),
)
_OF_THE_BOOK = ("rates", "regime", "regulation", "valuation_date", "name")


@dataclass(frozen=True)
class Line:
    """One line of a book, ready to run. `LineLiability` describes its last three fields."""

    name: str
    entity: str | None
    premium_volume: float | None
    gross_premium_volume: float | None
    work: LineWork
    files: dict[str, str]
    """The SHA-256 of each file that the line reads, by its path in the portfolio file."""
    data: tuple[str, ...]
    judgement: str
    keys: dict[str, Any]


def kind_of(table: Mapping[str, Any], kinds: Mapping[str, Command]) -> str:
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


def _premium_faults(net: float | None, gross: float | None) -> Iterator[str]:
    if not 0 <= (net or 0) < float("inf"):
        yield (
            f"premium_volume is {net}. Give 0 or more: the larger of the last and the next twelve "
            "months' net earned premium, plus later premium on existing and coming contracts."
        )
    elif gross is not None and (net is None or not net <= gross < float("inf")):
        yield (
            f"gross_premium_volume is {gross}. Give it with premium_volume, which is net of "
            "reinsurance and so no larger."
        )


def read_line(
    command: Command, shared: dict[str, Any], own: dict[str, Any], place: str, faults: Faults
) -> Line | None:
    """Prepare one line, or note all its faults and give None.

    `shared` holds the keys at the top of the file, which serve any line that takes them.
    """
    assert command.line is not None
    declared, main = line_options(command), command.line.key
    keys = {k: v for k, v in shared.items() if k in declared and declared[k].place != "line"} | own
    if command is RUN and keys.get("model", "").strip().lower() == NO_MODEL:
        command = UNFITTED
    elif command is RUN and "volatility" in keys:
        faults.add(
            place, f'volatility is for a line with no fit. Add model = "{NO_MODEL}", or remove it.'
        )
    if "limits" in keys:
        keys["limits"] = shared.get("limits", {}) | own.get("limits", {})
    for fault in _premium_faults(own.get("premium_volume"), own.get("gross_premium_volume")):
        faults.add(place, fault)
    # A value that is out of range is left out, so that it does not hide the line's other faults.
    given = {
        option.name: keys[key]
        for key, option in declared.items()
        if key in keys and faults.attempt(place, option.checked, keys[key]) is not None
    }
    argument = next(option for option in command.options.declared() if option.is_argument)
    given[argument.name] = keys[main]

    def prepare() -> LineWork:
        job, columns = command.job_class.prepare_with_columns(command.options.of(given))
        return work_of(job, Ceding.of(given)).with_columns(columns)

    with within(Path()) as files:
        work = faults.attempt(place, prepare)
    if work is None:
        return None

    if GROSS in work.fits and work.fits[GROSS].settings.noise == "heavy":
        # This is a judgement even by default: a stored line without the key had normal noise.
        keys["noise"] = "heavy"

    data = _data_files(keys, command)
    # What a judgement's file names in turn, such as an index, is data.
    apart = [_content(value, files) for key, value in keys.items() if key not in data]
    hashes = [_content(keys[key], files) for key in data]
    hashes += [sha256 for sha256 in files.values() if sha256 not in apart]
    return Line(
        name=own.get("name", ""),
        entity=own.get("entity"),
        premium_volume=own.get("premium_volume"),
        gross_premium_volume=own.get("gross_premium_volume"),
        work=work,
        files=files,
        data=tuple(dict.fromkeys(hashes)),
        judgement=_fingerprint(keys, command, files, _release()),
        keys={
            # Strict JSON has no infinity, and the options read it as text.
            key: str(value) if value == float("inf") else value
            for key, value in keys.items()
            if key not in _OF_THE_BOOK
        },
    )


@cache
def _release() -> str:
    return version("reserving")


def is_judgement(key: str, keys: Mapping[str, Any]) -> bool:
    """Say whether one of a line's keys is a choice, which could also be applied to other data."""
    kinds = line_kinds()
    line = kinds[kind_of(keys, kinds)].line
    assert line is not None
    return key not in (line.key, *line.data, *_NOT_JUDGEMENT, *_OF_THE_FILE)


def judgement_fingerprint(keys: Mapping[str, Any], files: Mapping[str, str], release: str) -> str:
    """Give the `judgement` that a release gives to a line with these keys and files."""
    kinds = line_kinds()
    return _fingerprint(keys, kinds[kind_of(keys, kinds)], files, release)


def _fingerprint(
    keys: Mapping[str, Any], command: Command, files: Mapping[str, str], release: str
) -> str:
    left_out = (*_data_files(keys, command), *_NOT_JUDGEMENT)
    judged = {key: _content(value, files) for key, value in keys.items() if key not in left_out}
    if judged.get("noise") == "normal":
        del judged["noise"]
    return fingerprint(repr([sorted(judged.items()), release]).encode())


def _data_files(keys: Mapping[str, Any], command: Command) -> list[str]:
    assert command.line is not None
    return [key for key in (command.line.key, *command.line.data) if isinstance(keys.get(key), str)]


def _content(value: Any, files: Mapping[str, str]) -> Any:
    """A file stands for what it holds, wherever it is kept."""
    if not isinstance(value, str):
        return value
    return files.get(value) or files.get(value.rpartition("#")[0]) or value
