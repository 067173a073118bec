"""The command line: arguments in, one library call, output out.

Commands import the library only when they run, so that `--help` answers at once.
"""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from reserving.cli.console import command

app = typer.Typer(
    help="Bayesian stochastic reserving: the one-year SCR and risk margin from a claims triangle."
    "\n\nExit status: 0 done, 2 bad input, 3 the fit failed its gate.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _panel, _names in {
    "One triangle": ("run", "classical", "check"),
    "Why to trust it": ("validate", "backtest"),
    "Large claims and reinsurance": ("severity", "treaty", "claims"),
    "Claims paid as annuities": ("annuities", "table"),
    "The quarterly close": ("close", "compare"),
}.items():
    for _name in _names:
        _job = getattr(import_module(f"reserving.cli.{_name}"), _name)
        app.command(rich_help_panel=_panel)(command(_job))


def _show_version(wanted: bool) -> None:
    if wanted:
        import reserving

        print(f"reserving {reserving.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Holds the options that come before a command."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # An old console must not lose a finished run over one accent.
            stream.reconfigure(errors="replace")
    app(prog_name="reserving")
