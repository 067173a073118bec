"""Opening a stored result of any kind."""

from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from reserving.jobs.registry import commands, stored_kinds
from reserving.jobs.result import JobResult
from reserving.support.errors import InputError
from reserving.support.storage import read_stored

Wanted = TypeVar("Wanted", bound=JobResult)

# Before format 3 these results did not name their kind. The first whose keys are all there is it.
_TELLTALE_KEYS = {
    "validate": ("verdict", "studies"),
    "run": ("gate", "ultimate"),
    "classical": ("classical", "origins"),
    "backtest": ("gate_failed", "rows"),
    "close": ("aggregation", "entities"),
    "compare": ("old", "new", "entities"),
}


def load(path: str | PathLike[str]) -> JobResult:
    """Open a saved result, whichever job gave it and whichever release stored it.

    Parameters
    ----------
    path : str or PathLike
        A folder written by `--out` or by `save`, or the JSON file in it.

    Returns
    -------
    JobResult
        Its `kind` names the job.

    Examples
    --------
    >>> import reserving
    >>> _ = reserving.chain_ladder(example="lob-a", out="saved")
    >>> reserving.load("saved").kind
    'classical'
    """
    file = _only_result_in(Path(path)) if Path(path).is_dir() else Path(path)
    _refuse_unfinished(file)
    return stored_kinds()[_kind_of(read_stored(file), file)].result_class._open(file)


def load_as(wanted: type[Wanted], path: str | PathLike[str]) -> Wanted:
    """Open a saved result that must be of one kind."""
    kind = wanted.model_fields["kind"].default
    own = Path(path) / commands()[kind].json_file
    found = load(own if own.is_file() else path)
    if not isinstance(found, wanted):
        raise InputError(
            f"{path} holds a result of `reserving {found.kind}`, and not of `reserving {kind}`. "
            "Open it with reserving.load."
        )
    return found


def _only_result_in(folder: Path) -> Path:
    names = dict.fromkeys(command.json_file for command in commands().values())
    found = [name for name in names if (folder / name).is_file()]
    if len(found) > 1:
        raise InputError(
            f"{folder} holds several results: {', '.join(found)}. Name the one that you want, "
            f"as in {folder / found[0]}."
        )
    if found:
        return folder / found[0]
    for name in names:
        _refuse_unfinished(folder / name)
    raise InputError(f"{folder} holds no result. Give a folder written by --out.")


def _refuse_unfinished(file: Path) -> None:
    """Stop if a result is missing while its job's finished parts are beside it."""
    for command in commands().values():
        has_parts = command.keeps and (file.parent / command.keeps).is_dir()
        if has_parts and file.name == command.json_file and not file.exists():
            raise InputError(
                f"The {command.name} in {file.parent} is under way or was interrupted. Run it "
                f"again: it will keep the {command.keeps} that are done."
            )


def _kind_of(content: dict[str, Any], file: Path) -> str:
    if isinstance(kind := content.get("kind"), str) and kind in stored_kinds():
        return kind
    for name, keys in _TELLTALE_KEYS.items():
        if all(key in content for key in keys):
            return name
    for name, command in commands().items():
        if file.name == command.json_file:
            return name
    raise InputError(f"{file} is not the result of a job. Give a folder written by --out.")
