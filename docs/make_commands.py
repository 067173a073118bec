"""Write reference/commands.md from the command line itself: `python docs/make_commands.py`."""

from pathlib import Path
from typing import Any

import typer

from reserving.cli import app

PAGE = Path(__file__).parent / "reference" / "commands.md"
OPENING = """\
<!-- Made by `python docs/make_commands.py`. Edit the options' help, and not this page. -->

# Commands

This page lists every command and flag.

- A share or a rate may be written `0.025`, `2.5%` or `2,5%`.
- `FILE#NAME` picks [part of a file](files.md#naming-part-of-a-file), such as a sheet.
- [Results](results.md) lists the exit statuses, and what `--json` and `--out` give.
- `--help` after a command lists its flags, and `reserving --version` shows the version.
"""


def command_reference() -> str:
    """Give the text of the page."""
    commands = typer.main.get_command(app).commands
    parts = [OPENING.strip()]
    index = [
        f"| [`{name}`](#reserving-{name}) | {_cell(command.help.splitlines()[0])} |"
        for name, command in commands.items()
    ]
    parts.append("\n".join(["| Command | Does |", "| --- | --- |", *index]))

    # A group of flags that several commands share is set out once, under the first of them.
    first_shown: dict[str, str] = {}
    for name, command in commands.items():
        parts += [f"## reserving {name}", command.help]
        for panel, parameters in _panels(command).items():
            table = _table(parameters)
            first = first_shown.setdefault(table, name)
            if panel is None:
                parts.append(table)
            elif first == name:
                parts += [f"**{panel}**", table]
            else:
                flags = ", ".join(f"`{flag}`" for each in parameters for flag in _flags(each))
                parts.append(f"**{panel}**, as for [`{first}`](#reserving-{first}): {flags}.")
    return "\n\n".join(parts) + "\n"


def _panels(command: Any) -> dict[str | None, list[Any]]:
    """Group a command's parameters as its help does, with the main ones first."""
    panels: dict[str | None, list[Any]] = {None: []}
    for parameter in command.params:
        if not parameter.hidden:
            panels.setdefault(parameter.rich_help_panel, []).append(parameter)
    return panels


def _table(parameters: list[Any]) -> str:
    rows = [f"| {_as_typed(each)} | {_cell(each.help or '')} |" for each in parameters]
    return "\n".join(["| Option | Meaning |", "| --- | --- |", *rows])


def _flags(parameter: Any) -> list[str]:
    return [*parameter.opts, *parameter.secondary_opts]


def _as_typed(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar or parameter.name.upper()}`"
    if parameter.is_flag:
        return ", ".join(f"`{flag}`" for flag in _flags(parameter))
    # A bar would end the table's cell, so the alternatives are listed.
    first, *others = (parameter.metavar or "VALUE").split("|")
    return " or ".join([f"`{parameter.opts[0]} {first}`", *(f"`{each}`" for each in others)])


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


if __name__ == "__main__":
    PAGE.write_text(command_reference(), encoding="utf-8", newline="\n")
