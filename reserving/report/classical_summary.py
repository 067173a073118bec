"""What `classical` shows at a glance."""

from typing import Any

from reserving.classical import ClassicalResult
from reserving.report.text import decimals_for, paragraphs, table


def classical_summary(source: str, result: ClassicalResult) -> str:
    total, origins = result.classical, result.origins
    latest, decimals = sum(o.latest for o in origins), decimals_for(total.reserve, total.mack_se)
    rows: list[list[Any]] = [
        ["Origin", "Latest", "Ultimate", "Reserve", "Mack SE", "One-year SE"],
        *([o.origin, o.latest, o.ultimate, o.reserve, o.mack_se, o.one_year_se] for o in origins),
        ["Total", latest, latest + total.reserve, total.reserve, total.mack_se, total.one_year_se],
    ]
    years: list[list[Any]] = [["Year", "Merz-Wüthrich SE"]]
    years += [[str(year + 1), se] for year, se in enumerate(total.cdr_se_by_year)]
    tail = total.tail
    return paragraphs(
        f"{source}: chain ladder, Mack and Merz-Wüthrich, undiscounted",
        table(rows, decimals),
        table(years, decimals),
        f"Tail {tail.factor:.4f}, SE {tail.se:.4f}, over {tail.years} year(s)." if tail else None,
    )
