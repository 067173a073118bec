"""The options that every job takes."""

from dataclasses import KW_ONLY, dataclass
from os import PathLike
from typing import Any

from reserving.options.declaring import Options, argument, option
from reserving.options.values import File
from reserving.support.errors import InputError
from reserving.support.progress import Listener


@dataclass(frozen=True, kw_only=True)
class Watched(Options):
    progress: Listener | None = option(
        None,
        "A function, such as print, that is told of each stage.",
        place="nowhere",
        only="python",
    )


@dataclass(frozen=True, kw_only=True)
class JobOptions(Watched):
    """The base of each job's options."""

    out: str | PathLike[str] | None = option(
        None,
        "A folder for the result's JSON, workbook and page.",
        "DIR",
        main=True,
        place="nowhere",
    )


@dataclass(frozen=True)
class OnTriangle(JobOptions):
    """The base of the options of a job whose main input is one triangle."""

    triangle: File = argument(
        "A CSV file or a workbook. In Python, also a DataFrame or a Triangle.", "TRIANGLE"
    )
    _: KW_ONLY
    example: str | None = option(
        None,
        "A bundled line, with its priors, in place of a file.",
        "lob-a|lob-b",
        main=True,
        place="nowhere",
    )


def require_one_source(file: Any, example: str | None, what: str, name: str) -> None:
    """Refuse both a file and an example, or neither. `name` is an example to suggest."""
    if (file is None) == (example is None):
        raise InputError(f"Give {what} or --example {name}: one, and not both.")
