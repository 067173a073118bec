"""Value a close's data on the judgement of an earlier close, to part experience from judgement."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from reserving.portfolio.book.faults import Faults
from reserving.portfolio.book.file import read_book
from reserving.portfolio.book.line import (
    Line,
    is_judgement,
    judgement_fingerprint,
    kind_of,
    read_line,
)
from reserving.portfolio.command import TopKeys
from reserving.portfolio.line_kinds import line_kinds
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.ceded import ceded_by_origin
from reserving.portfolio.movement.walk import Restated, mixed_lines
from reserving.portfolio.result import Close
from reserving.portfolio.running.folder import line_folder
from reserving.portfolio.running.kept_inputs import find_input
from reserving.portfolio.running.line_store import LineStore, keys_of_work
from reserving.portfolio.running.lines import Plan, bring_up_to_date
from reserving.support.errors import EngineError, InputError
from reserving.support.progress import Progress
from reserving.tables.paths import within
from reserving.valuation.result import Result

_OLD_JUDGEMENT = "previous-judgement"
"""The folder, within a line's own, that keeps this work."""


def on_old_judgement(
    old: Close,
    new: Close,
    folder: Path,
    open_workers: Callable[[int], AbstractContextManager[Executor]],
    progress: Progress,
) -> Restated:
    """Do the work in `folder`. Fits and scenarios are reused wherever the judgement allows."""
    found, plans, earlier = Restated({}, {}), {}, _OldKeys(old)
    for name in mixed_lines(old, new):
        try:
            if ready := _already_valued(old, new, name):
                found.lines[name] = ready
            else:
                plans[name] = _plan(_line(earlier.of(name), old, new, name), new, folder)
        except InputError as error:
            found.reasons[name] = str(error)
    failure = ""
    if due := [plan for plan in plans.values() if plan.valued is None]:
        progress("Valuing the new data on the last close's judgement", total=len(due))
        try:
            with open_workers(len(due)) as executor:
                bring_up_to_date(due, executor, progress)
        except (InputError, EngineError) as error:
            failure = str(error)
    for name, plan in plans.items():
        if plan.valued is None:
            found.reasons[name] = _about_line(failure, name)
            continue
        own: dict[str, Any] = {"gross": plan.valued.gross, "net": plan.valued.net}
        own["cover"] = plan.line.work.cover(plan.valued)
        own["segment"] = old.holdings[name].segment
        valued = _as_judged(new.holdings[name].model_copy(update=own), old.holdings[name])
        if valued.withheld:
            found.reasons[name] = "On the old judgement, the new data give no capital figure."
        else:
            found.lines[name] = valued.without_laws()
    return found


def _as_judged(line: LineLiability, old: LineLiability) -> LineLiability:
    return line.model_copy(update={"judgement": old.judgement, "entity": old.entity})


def _already_valued(old: Close, new: Close, name: str) -> LineLiability | None:
    """Give the line if `new` holds it already, or if no change would move its figures."""
    was, now = old.holdings[name], new.holdings[name]
    kept = new.walk.on_old_judgement.get(name) if new.walk else None
    if kept and kept.judgement == was.judgement:
        return kept
    if not now.keys:
        return None
    # Only the release, the entity or the way to read the file is another.
    keys = {key: value for key, value in now.keys.items() if key != "entity"}
    if was.keys:
        keys = {key: value for key, value in keys.items() if is_judgement(key, keys)}
        keys |= {key: value for key, value in was.keys.items() if not is_judgement(key, was.keys)}
    if was.entity is not None:
        keys["entity"] = was.entity
    files = old.record.lines[name].files | new.record.lines[name].files
    same = judgement_fingerprint(keys, files, old.record.versions["reserving"]) == was.judgement
    return _as_judged(now, was) if same else None


class _OldKeys:
    """The keys of the earlier close's lines. If it kept none, its portfolio file may be there."""

    def __init__(self, old: Close) -> None:
        self.old, self.read_again = old, dict[str, Mapping[str, Any]]()
        self.tried = False

    def of(self, name: str) -> Mapping[str, Any]:
        """Give a line's keys, with the noise that it was fitted with, whatever the default is."""
        keys, result = self._given(name), self.old.lines[name]
        if isinstance(result, Result):
            return {**keys, "noise": result.record.settings.noise}
        return keys

    def _given(self, name: str) -> Mapping[str, Any]:
        if keys := self.old.holdings[name].keys:
            return keys
        record = self.old.record
        if not self.tried:
            self.tried = True
            with suppress(InputError, TypeError):
                book = read_book(record.source, TopKeys(**record.options))
                if record.files.items() <= book.files.items():
                    self.read_again = {line.name: line.keys for line in book.lines}
        if name not in self.read_again:
            raise InputError(
                f"The earlier close did not keep its settings, and {record.source} is no longer "
                "as it read it."
            )
        return self.read_again[name]


def _line(old_keys: Mapping[str, Any], old: Close, new: Close, name: str) -> Line:
    now, kinds = new.holdings[name], line_kinds()
    if not now.keys:
        raise InputError("The later close did not keep its settings.")
    if (kind := kind_of(now.keys, kinds)) != kind_of(old_keys, kinds):
        raise InputError("It became another kind of line.")
    books = [Path(close.record.source) for close in (new, old)]
    keys: dict[str, Any] = {}
    for close, given, judged in ((new, now.keys, False), (old, old_keys, True)):
        for key, value in given.items():
            if is_judgement(key, given) == judged:
                keys[key] = _found(value, close, name, books)
    if reason := old_keys.get("override"):
        keys.setdefault("override", reason)
    was = old.holdings[name]
    if (
        shares := ceded_by_origin(was.cover, [part.name for part in was.gross.parts])
    ) and not was.cover.by_name:
        keys["quota_share"] = shares
    keys |= {"name": name, "rates": now.discounting, "regulation": new.regulation}
    keys |= {"regime": new.regime, "valuation_date": new.valuation_date}
    faults = Faults("the earlier close's settings")
    with within(books[0].expanduser().absolute().parent):
        line = read_line(kinds[kind], {}, keys, "on the new data", faults)
    try:
        faults.require_none()
    except InputError as error:
        raise InputError(" ".join(str(error).split("\n- on the new data: ")[1:])) from None
    assert line is not None
    return line


def _found(value: Any, close: Close, line: str, books: list[Path]) -> Any:
    """Give a key's value, with any file that it names replaced by one that is as it was read."""
    files = close.record.lines[line].files
    if not isinstance(value, str):
        return value
    for name in (value, value.partition("#")[0], value.rpartition("#")[0]):
        if name in files:
            file = find_input(name, files[name], books=books, close=close.folder)
            if file is None:
                raise InputError(f"{name} is no longer as it was read, and no copy was kept.")
            # Under its own name, a file that has not changed keeps the scenarios made from it.
            unmoved = file == books[0].expanduser().absolute().parent / name
            return value if unmoved else str(file) + value[len(name) :]
    return value


def _plan(line: Line, new: Close, folder: Path) -> Plan:
    store = LineStore(line_folder(folder, line.name) / _OLD_JUDGEMENT)
    own = LineStore(line_folder(new.folder or folder, line.name))
    plan = Plan(line, store, keys_of_work(line.work), beside=own)
    plan.valued = store.valuation(plan.keys.valuation)
    plan.settle(plan.stored(store))
    return plan


def _about_line(failure: str, name: str) -> str:
    """Pick one line's part of an error that lists several."""
    _, found, rest = failure.partition(f"- line {name!r}: ")
    return rest.partition("\n")[0] if found else failure
