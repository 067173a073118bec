"""Made-up books of injury annuities and of court orders. The table is Makeham's law."""

from pathlib import Path
from typing import NamedTuple

from reserving.support.errors import InputError

VALUATION_DATE = "2026-12-31"
RATE = 0.02
ORDERS_WAGES = Path(__file__).with_name("orders_wages.csv")
"""The court orders follow these rises."""
ORDERS_IMPROVEMENT, TABLE_YEAR = 0.015, 2020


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
        "injury" has 300 level annuities. "orders" has six court orders, with payment dates, steps
        and rated lives. The two share their other files.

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
    if name not in ("injury", "orders"):
        raise InputError(f"There is no example {name!r}. Choose injury or orders.")
    files = (
        f"{name if part == 'lives' else 'injury'}_{part}.csv" for part in AnnuityExample._fields
    )
    return AnnuityExample(*map(Path(__file__).with_name, files))
