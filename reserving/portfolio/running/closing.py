"""From valued lines to the result of a close, and from that to its files."""

import platform
from datetime import UTC, datetime
from pathlib import Path

from reserving.documents.terminal import render_text
from reserving.portfolio.book.file import Book
from reserving.portfolio.book.line import Line
from reserving.portfolio.filing.warnings import filing_notes, filing_warnings
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.payment_dates import sliding_payments
from reserving.portfolio.movement.walk import Restated, months_by_line
from reserving.portfolio.result import Close, CloseRecord, LineRecord
from reserving.portfolio.running.folder import LINES, is_current, vouch, withdraw_close
from reserving.portfolio.running.kept_totals import KeptTotals
from reserving.portfolio.running.lines import Plan
from reserving.portfolio.running.seal import write_seal
from reserving.portfolio.running.work import GROSS, ValuedLine
from reserving.portfolio.totals.filed import doubt_about_regime
from reserving.portfolio.totals.together import Rules, entities_of
from reserving.support.messages import Message
from reserving.support.storage import write_together
from reserving.support.versions import installed_versions
from reserving.tables.paths import locate, within


def write_close(close: Close, folder: Path) -> None:
    """Write the close's own files, all or none. A workbook that is still right is left alone."""
    key = close.fingerprint()
    has_workbook = is_current(folder, key)
    files = close._files(with_workbook=not has_workbook)
    if not has_workbook:
        withdraw_close(folder)
    write_together({folder / name: content for name, content in files.items()})
    if not has_workbook:
        vouch(folder, key)


def as_reused(close: Close) -> Close:
    """Give the close as a second run shows it, which has nothing to do for any line."""
    reused = {"status": "reused"}
    lines = {name: line.model_copy(update=reused) for name, line in close.record.lines.items()}
    return close.model_copy(update={"record": close.record.model_copy(update={"lines": lines})})


def seal_close(
    close: Close, book: Book, folder: Path, request: dict[str, str], earlier: dict[Path, str]
) -> None:
    """Let the next close stop at once if nothing has changed. `earlier` is the previous close."""
    # A walk with notes may lack the earlier close's inputs, which could yet be put back.
    if close.failure or (close.walk and close.walk.notes):
        return
    read = [*book.files.items(), *(file for line in book.lines for file in line.files.items())]
    with within(Path(book.source).expanduser().absolute().parent):
        inputs = {(locate(name), sha256) for name, sha256 in read}
    if len(dict(inputs)) < len(inputs):  # A file was saved while the book was being read.
        return
    engines = (job.settings.engine for line in book.lines for job in line.work.fits.values())
    shown = as_reused(close).whole_document()
    write_seal(folder, request, dict(inputs) | earlier, engines, render_text(shown), shown.warnings)


def gather_close(book: Book, plans: list[Plan], folder: Path) -> Close:
    """Add up the valued lines, for each entity and for the group."""
    valued = {plan.line.name: plan.valued for plan in plans if plan.valued}
    holdings = {line.name: _line_liability(line, valued[line.name]) for line in book.lines}
    terms, warnings = book.lines[0].work.terms, list(book.warnings)
    doubt = doubt_about_regime(holdings, terms.regulation)
    rules = Rules(terms.regulation, terms.regime, book.dependence, book.capital, book.curve, doubt)
    total, entities = None, {}
    if not any(line.withheld for line in holdings.values()):
        kept = KeptTotals(book, folder)
        total = kept.total_of(holdings, rules)
        warnings += filing_warnings(holdings, rules, total, book.ifrs17)
        for entity, lines in entities_of(holdings).items():
            if entity is not None:
                whole = len(lines) == len(holdings)
                entities[entity] = total if whole else kept.total_of(lines, rules)
        kept.save()
    for name, line in holdings.items():
        if (line.gross.scr or 0) < 0:
            warnings.append(f"{name}: the SCR is below zero, and counts as zero in the matrix.")
    return Close(
        valuation_date=book.valuation_date.isoformat() if book.valuation_date else None,
        regime=terms.regime.name,
        warnings=tuple(warnings),
        notes=tuple(filing_notes(holdings)),
        lines={name: line.result for name, line in valued.items()},
        entities=entities,
        total=total,
        aggregation=book.dependence,
        record=_record(book, plans),
        holdings={name: line.without_laws() for name, line in holdings.items()},
        regulation=terms.regulation,
        ifrs17=book.ifrs17,
        capital=book.capital,
        curve=book.curve.to_dict() if book.curve else None,
    )


def _line_liability(line: Line, valued: ValuedLine) -> LineLiability:
    terms, day, basis = line.work.terms, line.work.day, getattr(valued.result, "basis", None)
    return LineLiability(
        # All that the line's own command would warn of.
        gross=valued.gross.model_copy(update={"warnings": valued.result.warnings}),
        net=valued.net,
        cover=line.work.cover(valued),
        curve=terms.curve.to_dict(),
        entity=line.entity,
        segment=terms.segment.key if terms.segment else None,
        premium_volume=line.premium_volume,
        gross_premium_volume=line.gross_premium_volume,
        own_volatility=line.work.own_volatility,
        ibnr_only=getattr(basis, "ibnr_only", False),
        date=day.isoformat() if day else None,
        data=line.data,
        judgement=line.judgement,
        keys=line.keys,
    )


def with_walk(close: Close, previous: Close, restated: Restated) -> Close:
    """Give the close with its walk from an earlier one, or with a warning of why there is none."""
    found, reason = close.walk_from(previous, restated)
    warnings = close.warnings
    if reason:
        warnings += (Message(f"--previous: {reason}", brief=reason.capitalize()),)
    else:
        months = months_by_line(previous, close)
        warnings += tuple(sliding_payments(previous.holdings, close.holdings, months))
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
