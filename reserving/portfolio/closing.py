"""The quarterly close: every line of a book, then the entities and the group."""

import platform
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from reserving.fitting.posterior import installed_versions
from reserving.portfolio.book import Book
from reserving.portfolio.folder import CLOSE_FILE, LINES, RECORD_FILE, locked, withdraw_close
from reserving.portfolio.lines import Plan, plan_lines, withdraw_stale_lines, work_lines
from reserving.portfolio.result import Close, CloseRecord, LineRecord
from reserving.portfolio.totals import total_of
from reserving.support import storage
from reserving.support.progress import Progress
from reserving.support.workers import open_executor


def close_book(
    book: Book,
    out: str | PathLike[str] | None,
    report: Callable[[Close], None],
    workers: int | None,
    scheduler: str | None,
    executor: Executor | None,
    progress: Progress,
) -> Close:
    """`report` is called with the saved close, while `out` is still locked."""
    with ExitStack() as stack:
        folder = storage.make_folder(
            stack.enter_context(TemporaryDirectory()) if out is None else out
        )
        stack.enter_context(locked(folder))
        plans = plan_lines(book, folder)
        due = [plan for plan in plans if plan.valued is None]
        progress(f"Lines: {len(plans)}, of which {len(plans) - len(due)} are up to date")
        # Before anything is withdrawn, so that a wrong address costs nothing.
        with open_executor(len(due), workers, scheduler if due else None, executor) as running:
            storage.make_folder(folder / LINES)
            withdraw_close(folder)
            withdraw_stale_lines(plans, folder)
            work_lines(due, running, progress)
        result = _gather(book, plans, None if out is None else folder)
        if out is not None:
            storage.write_json(folder / RECORD_FILE, result.audit())
            storage.write_json(folder / CLOSE_FILE, result.to_dict())
            report(result)
    return result


def _gather(book: Book, plans: list[Plan], folder: Path | None) -> Close:
    valued = {plan.line.name: plan.valued for plan in plans if plan.valued}
    results = {name: line.result for name, line in valued.items()}
    losses = {name: line.losses for name, line in valued.items() if line.losses is not None}
    total, entities = None, {}
    if len(losses) == len(plans):
        total = total_of(results, book, results, losses)
        for entity in dict.fromkeys(line.entity for line in book.lines if line.entity):
            names = [line.name for line in book.lines if line.entity == entity]
            whole = len(names) == len(plans)
            entities[entity] = total if whole else total_of(names, book, results, losses)
    warnings = list(book.warnings)
    for name, line in results.items():
        if line.gate.override:
            warnings.append(f"{name}: the gate {line.gate.verdict}")
        if line.one_year and line.one_year.scr < 0:
            warnings.append(f"{name}: the SCR is below zero, and counts as zero in the matrix.")
    return Close(
        valuation_date=book.valuation_date.isoformat() if book.valuation_date else None,
        regime=book.lines[0].job.assumptions.regime.name,
        warnings=tuple(warnings),
        lines=results,
        entities=entities,
        total=total,
        aggregation=book.dependence,
        record=_record(book, plans),
        folder=folder,
    )


def _record(book: Book, plans: list[Plan]) -> CloseRecord:
    return CloseRecord(
        source=book.source,
        closed_at=datetime.now(UTC).isoformat(timespec="seconds"),
        seed=book.seed,
        options=book.options,
        files=book.files,
        versions=installed_versions() | {"python": platform.python_version()},
        lines={
            plan.line.name: LineRecord(
                entity=plan.line.entity,
                status=plan.status,
                folder=f"{LINES}/{plan.store.folder.name}",
                files=plan.line.files,
                fit_key=plan.fit_key,
                valuation_key=plan.valuation_key,
            )
            for plan in plans
        },
    )
