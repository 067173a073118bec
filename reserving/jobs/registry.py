"""The list of jobs. One line here gives a job its command, its files and a place in the close."""

from pkgutil import resolve_name

from reserving.jobs.command import Command

JOBS = [
    "reserving.valuation.command:RUN",
    "reserving.classical.command:CLASSICAL",
    "reserving.checking.command:CHECK",
    "reserving.validation.command:VALIDATE",
    "reserving.validation.command:BACKTEST",
    "reserving.reinsurance.command:SEVERITY",
    "reserving.reinsurance.command:TREATY",
    "reserving.claims.command:CLAIMS",
    "reserving.annuities.command:ANNUITIES",
    "reserving.annuities.command:TABLE",
    "reserving.portfolio.command:CLOSE",
    "reserving.portfolio.command:COMPARE",
]
ONLY_IN_A_CLOSE = [
    "reserving.portfolio.unfitted.command:UNFITTED",
    "reserving.portfolio.unfitted.command:TYPED",
]
"""The kinds of line that have a stored result, but no command of their own."""


def commands() -> dict[str, Command]:
    """Every job's command, by its name."""
    return {command.name: command for command in map(resolve_name, JOBS)}


def stored_kinds() -> dict[str, Command]:
    """Every job whose result can be stored, by the result's kind."""
    return commands() | {command.name: command for command in map(resolve_name, ONLY_IN_A_CLOSE)}
