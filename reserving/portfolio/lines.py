"""Bring every line of a book up to date in a folder, doing no work twice."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reserving.portfolio.book import Book, Line
from reserving.portfolio.folder import line_folder, line_folders
from reserving.portfolio.line_store import LineStore, Valued, keys_of_job, versions_for
from reserving.portfolio.line_work import Worked, work_line
from reserving.portfolio.result import Status
from reserving.support.errors import EngineError, InputError
from reserving.support.progress import Progress
from reserving.support.workers import completed

# Stored fits go to the workers in waves, so that memory does not grow with the book.
_WAVE_BYTES = 100_000_000


@dataclass
class Plan:
    """What one line needs, and its figures once it has them."""

    line: Line
    store: LineStore
    fit_key: str
    valuation_key: str
    status: Status = "refitted"
    valued: Valued | None = None


def plan_lines(book: Book, folder: Path) -> list[Plan]:
    """Only reads the folder."""
    plans = []
    for line in book.lines:
        plan = Plan(line, LineStore(line_folder(folder, line.name)), *keys_of_job(line.job))
        if plan.store.fit(plan.fit_key):
            plan.valued = plan.store.valuation(plan.valuation_key)
            plan.status = "reused" if plan.valued else "revalued"
        plans.append(plan)
    return plans


def withdraw_stale_lines(plans: list[Plan], folder: Path) -> None:
    """Results that are not this close's go. Fits stay, for a line renamed or brought back."""
    current = {plan.store.folder for plan in plans}
    former = [LineStore(path) for path in line_folders(folder) if path not in current]
    for store in (*former, *(plan.store for plan in plans if plan.valued is None)):
        store.withdraw_valuation()
    for plan in (plan for plan in plans if plan.status == "refitted"):
        if found := next(filter(None, (store.fit(plan.fit_key) for store in former)), None):
            plan.store.save_fit(*found)
            plan.status = "revalued"


def work_lines(due: list[Plan], executor: Executor, progress: Progress) -> None:
    """Each line is saved as it finishes. One that fails stops no other."""
    plans = {plan.line.name: plan for plan in due}
    errors: dict[str, Exception] = {}
    done = 0
    try:
        for tasks in _waves(due):
            with closing(completed(executor, work_line, tasks)) as outcomes:  # type: ignore[type-var]
                for name, outcome in outcomes:
                    valued, done = _save(plans[name], outcome), done + 1
                    if isinstance(valued, Exception):
                        errors[name], said = valued, "could not be done"
                    else:
                        said = f"{plans[name].status}, gate {valued.result.gate.verdict}"
                    progress(f"Line {done} of {len(due)}: {name}: {said}")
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
        job = plan.line.job
        stored = plan.store.fit(plan.fit_key) if plan.status == "revalued" else None
        plan.status = "revalued" if stored else "refitted"
        tasks[plan.line.name] = (job, stored, versions_for(job.settings.engine))
        size += len(stored.netcdf) if stored else 0
        if size > _WAVE_BYTES:
            yield tasks
            tasks.clear()
            size = 0
    yield tasks


def _save(plan: Plan, outcome: Worked | Exception) -> Valued | Exception:
    if isinstance(outcome, Exception):
        return outcome
    plan.store.save_fit(outcome.record, outcome.netcdf)
    if isinstance(outcome.valued, Valued):
        plan.store.save_valuation(plan.valuation_key, outcome.valued)
        plan.valued = outcome.valued
    return outcome.valued


def _said(error: Exception) -> str:
    if isinstance(error, BrokenExecutor):
        return "its worker stopped, perhaps for lack of memory. Try fewer --workers."
    return str(error) if isinstance(error, InputError | EngineError) else repr(error)
