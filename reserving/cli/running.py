"""What every command does: flags in, one job, its result out, and an exit status."""

import inspect
from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from reserving.cli.flags import parameter, typed_value
from reserving.cli.progress_bar import TerminalProgress, say
from reserving.jobs.command import Command
from reserving.support.errors import EngineError, GateError, InputError
from reserving.support.progress import Cancelled
from reserving.support.storage import to_json

if TYPE_CHECKING:
    from reserving.jobs.result import JobResult

ENGINE_STOPPED, BAD_INPUT, GATE_FAILED, INTERRUPTED = 1, 2, 3, 130

_JSON = inspect.Parameter(
    "as_json",
    inspect.Parameter.KEYWORD_ONLY,
    default=False,
    annotation=Annotated[
        bool, typer.Option("--json", help="Print one JSON object, and nothing else.", metavar="")
    ],
)


def command_function(command: Command) -> Callable[..., None]:
    """Make the function from whose signature Typer takes a command's flags."""
    offered = {each.name: each for each in command.options.declared() if each.only != "python"}

    def function(*, as_json: bool, **typed: object) -> None:
        given = {
            name: typed_value(offered[name], value)
            for name, value in typed.items()
            if value not in (None, [])
        }
        try:
            _perform(command, given, as_json)
        except InputError as error:
            _stop(str(error), BAD_INPUT)
        except GateError as error:
            _stop(str(error), GATE_FAILED)
        except EngineError as error:
            _stop(str(error), ENGINE_STOPPED)
        except (KeyboardInterrupt, Cancelled):
            say("Stopped. No file is left half written.")
            raise typer.Exit(INTERRUPTED) from None

    positional = list(inspect.signature(command.options).parameters)
    arguments = [offered[name] for name in positional if name in offered]
    ordered = [each for each in arguments if each.is_argument]
    ordered += [each for each in offered.values() if not each.is_argument]
    parameters = [*map(parameter, ordered), _JSON]
    vars(function)["__signature__"] = inspect.Signature(parameters)
    function.__annotations__ = {each.name: each.annotation for each in parameters}
    return function


def _perform(command: Command, given: dict[str, Any], as_json: bool) -> None:
    with TerminalProgress() as progress:
        options = command.options(**given, progress=progress)
        if command.errand and (answer := resolve_name(command.errand)(options)):
            progress.clear()
            for remark in answer.remarks:
                say(remark)
            print(to_json(answer.content()) if as_json else answer.words)
            return
        if command.needs_out and options.out is None and not as_json:
            command.job_class.prepare_with_columns(options)
            raise InputError("Give --out DIR for the reports, or --json for the figures alone.")

        def show(result: "JobResult") -> None:
            progress.clear()
            _print(result, as_json)

        result = command.job_class.perform(options, show)
    if options.out is not None:
        files = f"{command.json_file}, {command.workbook_file} and {command.page_file}"
        say(f"Wrote {files} to {options.out}")
    if result.failure:
        _stop(result.failure, GATE_FAILED)


def _print(result: "JobResult", as_json: bool) -> None:
    from reserving.documents.terminal import render_text

    document = result.whole_document()
    for warning in document.warnings:
        say(f"Warning: {warning}")
    print(to_json(result.to_dict()) if as_json else render_text(document), flush=True)


def _stop(message: str, status: int) -> NoReturn:
    say(f"Error: {message}")
    raise typer.Exit(status)
