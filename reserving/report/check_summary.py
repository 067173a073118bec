"""What `check` shows at a glance."""

from typing import Any

from reserving.report.text import decimals_for, paragraphs, table
from reserving.triangles import Triangle, describe


def check_summary(triangle: Triangle, oddities: list[str]) -> str:
    rows: list[list[Any]] = [["Origin", *triangle.developments]]
    rows += [[origin, *row] for origin, row in zip(triangle.origins, triangle.amounts, strict=True)]
    for name, column in (("Premium", triangle.premium), ("Experts", triangle.expert_reserve)):
        if column is not None:
            for row, cell in zip(rows, (name, *column), strict=True):
                row.append(cell)
    fractional = bool((triangle.amounts % 1 > 1e-9).any())
    return paragraphs(
        "\n".join([triangle.source, *describe(triangle)]),
        table(rows, max(decimals_for(*triangle.latest), 2) if fractional else 0),
        "\n".join(f"- {oddity}" for oddity in oddities) or "Nothing is odd.",
    )
