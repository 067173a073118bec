"""`reserving open`, which starts the workbench. It is a front end, and not a job."""

from pathlib import Path
from typing import Annotated

import typer

from reserving.cli.progress_bar import say
from reserving.cli.running import BAD_INPUT
from reserving.support.errors import InputError


def open_workbench(
    path: Annotated[
        Path | None,
        typer.Argument(
            help="A triangle, a portfolio file or a folder. Default: this folder.",
            metavar="FILE",
            show_default=False,
        ),
    ] = None,
    example: Annotated[
        str | None,
        typer.Option(
            help="Open a copy of an example, in the folder reserving-example.",
            metavar="book|lob-a|lob-b",
        ),
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            help="The port. Default: a free one.", metavar="N", min=0, max=65535, show_default=False
        ),
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Open the workbench: see the triangle, click, and watch the reserve. Ctrl-C ends it."""
    from reserving.workbench.web.serving import serve

    try:
        serve(path, example, port, browser=not no_browser)
    except InputError as error:
        say(f"Error: {error}")
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        say("The workbench is closed. Every change was saved as it was made.")
