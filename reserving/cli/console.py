"""What every command shares: groups of options, output, and exit statuses."""

import dataclasses
import functools
import inspect
import json
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from reserving.errors import EngineError, GateError, InputError
from reserving.report.text import printable

if TYPE_CHECKING:
    from diagnostics import Gate

BAD_INPUT, GATE_FAILED = 2, 3
_STATUSES = {InputError: BAD_INPUT, GateError: GATE_FAILED, EngineError: 1}


def command(job: Callable[..., None]) -> Callable[..., None]:
    """Spread each dataclass parameter into its options, and turn errors into exit statuses."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(job).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = group = parameter.annotation
            parameters += inspect.signature(group).parameters.values()  # type: ignore[arg-type]
        else:
            parameters.append(parameter)

    @functools.wraps(job)
    def wrapped(**given: Any) -> None:
        grouped = {
            name: group(
                **{field.name: given.pop(field.name) for field in dataclasses.fields(group)}
            )
            for name, group in groups.items()
        }
        try:
            job(**given, **grouped)
        except (InputError, GateError, EngineError) as error:
            stop(str(error), next(s for kind, s in _STATUSES.items() if isinstance(error, kind)))

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    wrapped.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
    return wrapped


def progress(step: str) -> None:
    print(printable(step), file=sys.stderr, flush=True)


def stop(message: str, status: int) -> NoReturn:
    progress(f"Error: {message}")
    raise typer.Exit(status)


def show(content: dict[str, Any], text: str, as_json: bool, warnings: Iterable[str] = ()) -> None:
    for warning in warnings:
        progress(f"Warning: {warning}")
    print(json.dumps(content, indent=2, allow_nan=False) if as_json else text, flush=True)


def require_open(gate: "Gate") -> None:
    if not gate.open:
        stop(
            f"The fit failed its gate: {gate.failures}. Raise --draws or leave it out, review the "
            'priors, or go on with --override "reason".',
            GATE_FAILED,
        )
