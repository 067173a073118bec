"""What `backtest` shows at a glance."""

from typing import Any

from reserving.report.text import paragraphs, table
from reserving.validation.backtesting import Backtest


def backtest_summary(result: Backtest) -> str:
    rows: list[list[Any]] = [["In percent", "KS", "Outside 90% band", "Above 99.5%"]]
    for name, found in (
        ("Ultimate", result.ultimate),
        ("One year", result.one_year),
        ("Next year's payments", result.next_year_payments),
    ):
        if found:
            rows.append([name, found.ks, found.outside_90, found.above_995])
    if result.triangles:
        rows.append(["If calibrated", f"under {136 / result.triangles**0.5:.1f}", 10, 0.5])
    crps = result.crps_per_mille
    return paragraphs(
        f"Model {result.model}{f' on {result.value} amounts' * bool(result.value)}: "
        f"{result.triangles} squares scored, {result.gate_failed} failed the gate, "
        f"{result.skipped} skipped",
        table(rows, 1) if result.triangles else None,
        None if crps is None else f"CRPS per 1,000 of premium: {crps:.1f} (lower is better)",
    )
