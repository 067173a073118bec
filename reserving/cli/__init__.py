"""The command line: arguments in, one library call, output out.

Commands import the library only when they run, so that `--help` answers at once.
"""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from reserving.cli.flags import PlainCommand, PlainGroup
from reserving.cli.opening import open_workbench
from reserving.cli.running import command_function
from reserving.jobs.registry import commands
from reserving.support.garbage import collect_seldom


def build_app() -> typer.Typer:
    """Make the command line, with a command for each job in the registry."""
    built = typer.Typer(
        help="Bayesian stochastic reserving: the one-year SCR and risk margin from a claims "
        "triangle.\n\nExit status: 0 done, 2 bad input, 3 the fit failed its gate.",
        cls=PlainGroup,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    built.callback()(_options)
    built.command("open", cls=PlainCommand, rich_help_panel="The workbench")(open_workbench)
    for name, each in commands().items():
        built.command(name, cls=PlainCommand, help=each.summary, rich_help_panel=each.panel)(
            command_function(each)
        )
    return built


def _show_version(wanted: bool) -> None:
    if wanted:
        import reserving

        print(f"reserving {reserving.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Hold the options that come before a command."""


app = build_app()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # An old console must not lose a finished run over one accent.
            stream.reconfigure(errors="replace")
    collect_seldom()
    app(prog_name="reserving")
