"""`reserving treaty`."""

from pathlib import Path
from typing import Annotated, Any

from reserving.cli import console
from reserving.cli.options import Json, Out, argument, flag, one_source
from reserving.options.reinsurance import TREATY
from reserving.support.errors import InputError
from reserving.support.options import takes
from reserving.support.storage import make_folder

EXAMPLES = Path(__file__).parents[1] / "examples"
Example = Annotated[str | None, flag("A bundled, synthetic portfolio.", metavar="fire")]


@takes(*TREATY)
def treaty(
    programme: Annotated[Path | None, argument("A TOML file.", "PROGRAMME")] = None,
    example: Example = None,
    out: Out = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Price treaties, compare programmes, and see what they do to capital."""
    file = chosen(programme, example, "a programme file", "fire_programme.toml", out)

    from reserving.reinsurance.study import treaty as study
    from reserving.report.reinsurance.treaty_tables import of_study

    result = study(file, progress=console.progress, **options)
    console.show(result.to_dict(), of_study(result).text(), as_json, result.warnings)
    save(result, out)


def chosen(
    file: Path | None, example: str | None, what: str, bundled: str, out: Path | None
) -> Path:
    """The file to read, once `out` is known to be writable."""
    one_source(file, example, what, "fire")
    if example not in (None, "fire"):
        raise InputError(f"There is no example {example!r}. Choose fire.")
    if out is not None:
        make_folder(out)
    return file or EXAMPLES / bundled


def save(result: Any, out: Path | None) -> None:
    if out is not None:
        from reserving.report.reinsurance.report import ReinsuranceReport

        console.progress(f"Wrote {ReinsuranceReport(result).save(out)}")
