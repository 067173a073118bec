"""A made-up book of injury annuities. Its table is Makeham's law, and its lives are drawn."""

from pathlib import Path
from typing import NamedTuple

from reserving.support.errors import InputError

VALUATION_DATE = "2026-12-31"
RATE = 0.02


class AnnuityExample(NamedTuple):
    """The four CSV files of an example."""

    lives: Path
    table: Path
    experience: Path
    population: Path


def annuity_example(name: str = "injury") -> AnnuityExample:
    """Give the files of a made-up book of annuities, to try or to copy as templates.

    Parameters
    ----------
    name : str, default "injury"
        The example. There is only this one.

    Returns
    -------
    AnnuityExample
        The paths of the `lives` at 2026-12-31, a life `table`, past `experience` and a
        `population`.

    Raises
    ------
    InputError
        If there is no such example.

    Examples
    --------
    >>> import reserving
    >>> reserving.annuity_example().lives.name
    'injury_lives.csv'
    """
    if name != "injury":
        raise InputError(f"There is no example {name!r}. Choose injury.")
    files = (f"{name}_{part}.csv" for part in AnnuityExample._fields)
    return AnnuityExample(*map(Path(__file__).with_name, files))
