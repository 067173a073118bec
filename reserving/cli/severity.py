"""`reserving severity`."""

from pathlib import Path
from typing import Annotated, Any

from reserving.cli import console
from reserving.cli.options import Json, Out, argument
from reserving.cli.treaty import EXAMPLES, Example, chosen, save
from reserving.options.reinsurance import SEVERITY
from reserving.support.options import takes


@takes(*SEVERITY)
def severity(
    claims: Annotated[Path | None, argument("A table of large claims.", "CLAIMS")] = None,
    example: Example = None,
    out: Out = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Bring large claims to today, and fit laws to their number and size."""
    file = chosen(claims, example, "a file of claims", "fire_claims.csv", out)
    if example:
        options = {"years": EXAMPLES / "fire_years.csv", "target_year": 2027} | options

    from reserving.reinsurance.severity import severity as fit
    from reserving.report.reinsurance.severity_tables import of_severity

    result = fit(file, **options)
    console.show(result.to_dict(), of_severity(result).text(), as_json, result.warnings)
    save(result, out)
