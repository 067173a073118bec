"""Bring every line of a book up to date in a folder, doing no work twice."""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reserving.portfolio.book.file import Book
from reserving.portfolio.book.line import Line
from reserving.portfolio.line_kinds import with_keys
from reserving.portfolio.result import Status
from reserving.portfolio.running.folder import line_folder, line_folders
from reserving.portfolio.running.line_store import (
    LineKeys,
    LineStore,
    StoredFit,
    keys_of_work,
    versions_for,
)
from reserving.portfolio.running.line_work import Worked, work_line
from reserving.portfolio.running.work import GROSS, NET, ValuedLine
from reserving.support.errors import EngineError, InputError
from reserving.support.messages import Message
from reserving.support.progress import Progress
from reserving.support.workers import completed
from reserving.valuation.fit import load_fit
from reserving.valuation.valuation import Valuation

# Stored fits go to the workers in waves, so that memory does not grow with the book.
_WAVE_BYTES = 100_000_000


@dataclass
class Plan:
    """What one line needs, and its figures once it has them."""

    line: Line
    store: LineStore
    keys: LineKeys
    status: Status = "refitted"
    valued: ValuedLine | None = None
    beside: LineStore | None = None
    """Another store, whose fits and scenarios serve if they have the same keys."""

    def stored(self, store: LineStore) -> dict[str, StoredFit]:
        """Give those of the line's fits that `store` holds, or that are beside it."""
        found = {}
        for place, key in self.keys.fits.items():
            fits = (each.inside(place).fit(key) for each in (store, self.beside) if each)
            if fit := next(filter(None, fits), None):
                found[place] = fit
        return found

    def scenarios(self) -> bytes | None:
        kept = (each.scenarios(self.keys.scenarios) for each in (self.store, self.beside) if each)
        return next(filter(None, kept), None)

    def settle(self, stored: dict[str, StoredFit]) -> None:
        whole = len(stored) == len(self.keys.fits)
        if self.valued:
            self.status = "reused"
        else:
            self.status = (
                "revalued" if (whole and stored) or self.line.work.is_quick else "refitted"
            )


def plan_lines(book: Book, folder: Path) -> list[Plan]:
    """Find out what each line needs. Nothing is written."""
    plans = []
    for line in book.lines:
        plan = Plan(line, LineStore(line_folder(folder, line.name)), keys_of_work(line.work))
        if len(stored := plan.stored(plan.store)) == len(plan.keys.fits):
            plan.valued = plan.store.valuation(plan.keys.valuation)
        plan.settle(stored)
        plans.append(plan)
    return plans


def stale_lines(book: Book, folder: Path) -> dict[str, Status]:
    """Say what a close into this folder would do to each line. Nothing is written or valued."""
    return {plan.line.name: plan.status for plan in plan_lines(book, folder)}


def withdraw_stale_lines(plans: list[Plan], folder: Path) -> None:
    """Remove results that are not this close's. Fits stay, for a line renamed or brought back."""
    current = {plan.store.folder for plan in plans}
    former = [LineStore(path) for path in line_folders(folder) if path not in current]
    for store in (*former, *(plan.store for plan in plans if plan.valued is None)):
        store.withdraw_valuation()
    for plan in (plan for plan in plans if plan.status == "refitted"):
        if found := next(filter(None, map(plan.stored, former)), None):
            for place, fit in found.items():
                plan.store.inside(place).save_fit(*fit)
            plan.settle(found)


def bring_up_to_date(due: list[Plan], executor: Executor, progress: Progress) -> None:
    """Value the lines that are due, and count each one as it finishes."""
    finished: list[str] = []

    def report(name: str, outcome: str) -> None:
        finished.append(name)
        progress(f"Line {len(finished)} of {len(due)}: {name}: {outcome}", total=len(due))
        progress.reach(len(finished))

    _revalue_lines(due, report)
    _work_lines([plan for plan in due if plan.valued is None], executor, progress, report)


def _revalue_lines(plans: list[Plan], report: Callable[[str, str], None]) -> None:
    """Value here the lines that need no simulation: that is quicker than to start a worker."""
    for plan in (plan for plan in plans if plan.status == "revalued"):
        work, outcome = plan.line.work, "valued"
        # A line that cannot be valued fails again with the others, and is reported with them.
        with suppress(InputError):
            if work.is_quick:
                plan.valued = work.value({})
            elif work.revalue and (scenarios := plan.scenarios()):
                plan.valued, outcome = work.revalue(scenarios), "revalued from its scenarios"
        if plan.valued:
            plan.store.save_valuation(plan.keys.valuation, plan.valued)
            report(plan.line.name, outcome)


def _work_lines(
    due: list[Plan], executor: Executor, progress: Progress, report: Callable[[str, str], None]
) -> None:
    """Send lines to the workers. Each is saved as it finishes. One that fails stops no other."""
    plans = {plan.line.name: plan for plan in due}
    errors: dict[str, Exception] = {}
    try:
        for tasks in _waves(due):
            with closing(completed(executor, work_line, tasks, progress)) as outcomes:  # type: ignore[type-var]
                for name, outcome in outcomes:
                    valued = _save(plans[name], outcome)
                    if isinstance(valued, Exception):
                        errors[name], said = valued, "could not be done"
                    else:
                        gate = valued.gross.gate
                        said = plans[name].status + (f", gate {gate.verdict}" if gate else "")
                    report(name, said)
    except BrokenExecutor as error:
        errors = {plan.line.name: error for plan in due if plan.valued is None} | errors
    if errors:
        listed = "".join(f"\n- line {name!r}: {_said(error)}" for name, error in errors.items())
        kind = (
            InputError if all(isinstance(e, InputError) for e in errors.values()) else EngineError
        )
        raise kind(
            f"The close is not finished. With --out, the next keeps the lines that are.{listed}"
        )


def _waves(due: list[Plan]) -> Iterator[dict[str, tuple[Any, ...]]]:
    tasks, size = {}, 0
    # Fits take longest, so they start first.
    for plan in sorted(due, key=lambda plan: plan.status != "refitted"):
        plan.settle(stored := plan.stored(plan.store))
        tasks[plan.line.name] = (plan.line.work, stored, versions_for(plan.line.work))
        size += sum(len(fit.netcdf) for fit in stored.values())
        if size > _WAVE_BYTES:
            yield tasks
            tasks.clear()
            size = 0
    yield tasks


def _save(plan: Plan, outcome: Worked | Exception) -> ValuedLine | Exception:
    if isinstance(outcome, Exception):
        return outcome
    for place, files in outcome.fits.items():
        plan.store.inside(place).save_fit(*files)
    if not isinstance(valued := outcome.valued, ValuedLine):
        return valued
    if valued.scenarios:
        plan.store.save_scenarios(plan.keys.scenarios, valued.scenarios)
    plan.store.save_valuation(plan.keys.valuation, valued)
    plan.valued = valued._replace(scenarios=None)
    return plan.valued


def _said(error: Exception) -> str:
    if isinstance(error, BrokenExecutor):
        return "its worker stopped, perhaps for lack of memory. Try fewer --workers."
    if isinstance(error, InputError | EngineError):
        return with_keys(Message(str(error)))
    return repr(error)


def stored_valuation(line: Line, folder: Path) -> Valuation:
    """Make a triangle's valuation again, from what a close left in its folder."""
    job, fit = line.work.fits[GROSS], load_fit(folder)
    if scenarios := LineStore(folder).scenarios(keys_of_work(line.work).scenarios):
        return job.revalue(scenarios, fit)
    return job.value(fit, net_fit=load_fit(folder / NET) if job.net else None)
