"""`reserving claims`."""

from pathlib import Path
from typing import Annotated, Any

from reserving.cli import console
from reserving.cli.options import Json, Out, argument, flag, one_source
from reserving.options.claims import CLAIMS
from reserving.support.errors import InputError
from reserving.support.options import takes

_EXAMPLES = Path(__file__).parents[1] / "examples"


@takes(*CLAIMS)
def claims(
    listing: Annotated[
        Path | None, argument("Each claim's paid and incurred at each year end.", "LISTING")
    ] = None,
    example: Annotated[
        str | None, flag("A made-up listing and layer, in place of a file.", metavar="liability")
    ] = None,
    out: Out = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Reserve large claims one by one: IBNeR and IBNyR for a layer, with its SCR and margin."""
    one_source(listing, example, "a listing", "liability")
    if example is not None:
        if example != "liability":
            raise InputError(f"There is no example {example!r}. Choose liability.")
        listing = _EXAMPLES / "claims_listing.csv"
        terms = {"threshold": 500_000, "retention": 1_000_000, "limit": 4_000_000}
        options = {"exposure": _EXAMPLES / "claims_exposure.csv", **terms, **options}

    from reserving.claims.job import ClaimsJob
    from reserving.report.claims.summary import claims_summary
    from reserving.support.storage import make_folder, write_json

    job = ClaimsJob.prepare(listing, **options)
    folder = None if out is None else make_folder(out)
    result = job.run(console.progress)[0]
    content = result.to_dict()
    console.show(content, claims_summary(result), as_json, result.warnings)
    if folder is not None:
        from reserving.report.claims.plots import write_plots
        from reserving.report.claims.workbook import write_workbook

        write_json(folder / "claims.json", content)
        write_workbook(result, folder / "claims.xlsx")
        write_plots(result, folder)
        console.progress(f"Wrote the result, a workbook and plots to {out}")
    if result.withheld:
        console.stop("The listing is too thin for a capital figure.", console.GATE_FAILED)
