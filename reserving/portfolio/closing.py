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
from reserving.portfolio.book.file import Book
from reserving.portfolio.book.line import Line
from reserving.portfolio.folder import (
    CLOSE_FILE,
    LINES,
    RECORD_FILE,
    is_current,
    locked,
    withdraw_close,
)
from reserving.portfolio.holding import Holding
from reserving.portfolio.kinds import GROSS, Valued
from reserving.portfolio.lines import (
    Plan,
    plan_lines,
    revalue_lines,
    withdraw_stale_lines,
    work_lines,
)
from reserving.portfolio.provision import Rules, entities_of
from reserving.portfolio.result import Close, CloseRecord, LineRecord
from reserving.portfolio.totals import total_of
from reserving.support import storage
from reserving.support.progress import Progress
from reserving.support.workers import open_executor


def close_book(
    book: Book,
    out: str | PathLike[str] | None,
    report: Callable[[Close], None],
    previous: Close | None,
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
            if due:
                withdraw_close(folder)
            withdraw_stale_lines(plans, folder)
            revalue_lines(due, progress)
            work_lines([plan for plan in due if plan.valued is None], running, progress)
        result = _gather(book, plans, None if out is None else folder)
        if previous is not None:
            result = _since(previous, result)
        if out is not None:
            if not is_current(folder, result.fingerprint()):
                withdraw_close(folder)
            storage.write_json(folder / RECORD_FILE, result.audit())
            storage.write_json(folder / CLOSE_FILE, result.to_dict())
            report(result)
    return result


def _gather(book: Book, plans: list[Plan], folder: Path | None) -> Close:
    valued = {plan.line.name: plan.valued for plan in plans if plan.valued}
    holdings = {line.name: _holding(line, valued[line.name]) for line in book.lines}
    terms, warnings = book.lines[0].work.terms, list(book.warnings)
    rules, total, entities = Rules(terms.regulation, terms.regime, book.dependence), None, {}
    if not any(line.withheld for line in holdings.values()):
        total = total_of(holdings, rules, book.seed, book.confidence)
        for entity, lines in entities_of(holdings).items():
            if entity is not None:
                whole = len(lines) == len(holdings)
                entities[entity] = (
                    total if whole else total_of(lines, rules, book.seed, book.confidence)
                )
    for name, line in holdings.items():
        if (line.gross.scr or 0) < 0:
            warnings.append(f"{name}: the SCR is below zero, and counts as zero in the matrix.")
    return Close(
        valuation_date=book.valuation_date.isoformat() if book.valuation_date else None,
        regime=terms.regime.name,
        warnings=tuple(warnings),
        lines={name: line.result for name, line in valued.items()},
        entities=entities,
        total=total,
        aggregation=book.dependence,
        record=_record(book, plans),
        holdings={name: line.without_laws() for name, line in holdings.items()},
        regulation=terms.regulation,
        folder=folder,
    )


def _holding(line: Line, valued: Valued) -> Holding:
    terms, day, basis = line.work.terms, line.work.day, valued.result.basis
    return Holding(
        # All that the line's own command would warn of.
        gross=valued.gross.model_copy(update={"warnings": valued.result.warnings}),
        net=valued.net,
        cover=line.work.cover,
        curve=terms.curve.to_dict(),
        entity=line.entity,
        segment=terms.segment.key if terms.segment else None,
        premium_volume=line.premium_volume,
        ibnr_only=bool(basis and basis.ibnr_only),
        date=day.isoformat() if day else None,
        data=line.data,
        judgement=line.judgement,
    )


def _since(previous: Close, close: Close) -> Close:
    found, reason = close.walk_from(previous)
    warnings = close.warnings + ((f"--previous: {reason}",) if reason else ())
    return close.model_copy(update={"walk": found, "warnings": warnings})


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
                fit_key=plan.keys.fits.get(GROSS),
                valuation_key=plan.keys.valuation,
            )
            for plan in plans
        },
    )
