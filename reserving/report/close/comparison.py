"""What `compare` shows at a glance."""

from collections.abc import Iterable
from typing import Any

from reserving.portfolio.movement.comparison import Change, Compared, Comparison
from reserving.portfolio.movement.experience import Experience
from reserving.portfolio.movement.moves import Move
from reserving.report.close.summary import walk_rows
from reserving.report.text import decimals_for, paragraphs, table

_FIGURES = {
    "best_estimate": "Gross best estimate",
    "scr": "Our model's SCR, reserve risk alone",
    "risk_margin": "Risk margin on that SCR",
}
_Parts = list[tuple[str, Compared]]


def comparison_summary(comparison: Comparison) -> str:
    lines = list(comparison.lines.items())
    parts = lines + [(f"Entity {name}", part) for name, part in comparison.entities.items()]
    parts += [("Total", comparison.total)] if comparison.total else []
    estimates = [part.moves["best_estimate"] for _, part in lines]
    decimals = decimals_for(*(amount or 0 for move in estimates for amount in (move.old, move.new)))
    seen = [(name, part.experience) for name, part in parts if part.experience]
    changes = _shared(((n, _change(c)) for n, part in lines for c in part.changes), len(lines))
    if comparison.total:
        changes += [f"  The book: {_change(change)}" for change in comparison.total.changes]
    return paragraphs(
        f"From {comparison.old} to {comparison.new}",
        table(walk_rows(comparison.walk), decimals) if comparison.walk else None,
        "\n".join(comparison.notes),
        table(_moves(parts), decimals),
        "\n".join(["Inputs that changed", *changes]) if changes else "No input changed.",
        table(_experience(seen), decimals) if seen else None,
        table(_by_origin(seen[0][1]), decimals) if seen and not comparison.total else None,
        "\n".join(_shared(((n, note) for n, found in seen for note in found.notes), len(lines))),
    )


def _moves(parts: _Parts) -> list[list[Any]]:
    rows: list[list[Any]] = [["", "Old", "New", "Change", "MC error", "Beyond noise"]]
    for key, title in _FIGURES.items():
        rows.append([title])
        for name, part in parts:
            presence = "" if part.presence == "both" else f" ({part.presence})"
            rows.append(_row(f"  {name}{presence}", part.moves[key]))
        if key == "scr" and "scr_copula" in (last := parts[-1][1].moves):
            rows.append(_row("  Total, by the copula", last["scr_copula"]))
    return rows


def _row(name: str, move: Move) -> list[Any]:
    verdict = {True: "yes", False: "no", None: ""}[move.exceeds_mcse]
    return [name, move.old, move.new, move.change, move.mcse, verdict]


def _change(change: Change) -> str:
    title = change.input.replace("_", " ")
    return title if change.old is None else f"{title}, from {change.old} to {change.new}"


def _shared(said: Iterable[tuple[str, str]], lines: int) -> list[str]:
    """Each remark once, after the lines that it is about."""
    names: dict[str, list[str]] = {}
    for name, remark in said:
        names.setdefault(remark, []).append(name)
    return [
        f"  {remark}"
        if lines == 1
        else f"  {'Every line' if len(found) == lines else ', '.join(found)}: {remark}"
        for remark, found in names.items()
    ]


def _experience(seen: list[tuple[str, Experience]]) -> list[list[Any]]:
    rows: list[list[Any]] = [["Experience", "Months", "Actual", "Expected"]]
    placed = any(found.outcome is not None for _, found in seen)
    rows[0] += ["Old estimate", "Outcome", "Percentile"] * placed
    for name, found in seen:
        rows.append(
            [
                f"  {name}{', incurred' * (found.amounts == 'incurred')}",
                str(found.months),
                found.actual,
                _expected(found, found.expected),
            ]
        )
        if found.percentile is not None:
            percentile = f"{found.beyond or ''} {found.percentile:.1f}".strip()
            rows[-1] += [found.best_estimate, found.outcome, percentile]
    return rows


def _expected(found: Experience, amount: float | None) -> str | float | None:
    if amount is None or found.expected_months == found.months:
        return amount
    return f"({amount:,.{decimals_for(found.expected or 0)}f} in {found.expected_months} months)"


def _by_origin(found: Experience) -> list[list[Any]]:
    rows: list[list[Any]] = [["Origin", "Actual", "Expected"]]
    return rows + [[o.origin, o.actual, _expected(found, o.expected)] for o in found.origins]
