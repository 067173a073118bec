"""What every command shares: flags, output, and exit statuses."""

import functools
import inspect
import json
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from reserving.cli.options import parameter, typed_value
from reserving.report.text import printable
from reserving.support.errors import EngineError, GateError, InputError

if TYPE_CHECKING:
    from diagnostics import Gate

BAD_INPUT, GATE_FAILED = 2, 3
_STATUSES = {InputError: BAD_INPUT, GateError: GATE_FAILED, EngineError: 1}


def command(job: Callable[..., None]) -> Callable[..., None]:
    """Give a job the flags of the options that it `takes`, and turn errors into exit statuses."""
    options = {option.name: option for option in getattr(job, "options", ())}
    parameters = [
        parameter(options[name]) if name in options else own.replace(kind=own.KEYWORD_ONLY)
        for name, own in inspect.signature(job).parameters.items()
    ]

    @functools.wraps(inspect.unwrap(job))
    def wrapped(**given: Any) -> None:
        for name, option in options.items():
            if (value := given.pop(name)) not in (None, []):
                given[name] = typed_value(option, value)
        try:
            job(**given)
        except (InputError, GateError, EngineError) as error:
            stop(str(error), next(s for kind, s in _STATUSES.items() if isinstance(error, kind)))

    wrapped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {each.name: each.annotation for each in parameters}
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
            f"The fit failed its gate: {gate.failures}. {gate.advice} "
            'Or go on with --override "reason".',
            GATE_FAILED,
        )
