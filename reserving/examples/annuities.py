"""A made-up book of injury annuities. Its table is Makeham's law, and its lives are drawn."""

from pathlib import Path
from typing import Any, NamedTuple

from reserving.support.errors import InputError

VALUATION_DATE = "2026-12-31"


class AnnuityExample(NamedTuple):
    lives: Path
    table: Path
    experience: Path
    population: Path


def annuity_example(name: str = "injury") -> AnnuityExample:
    """The files of made-up lives at 2026-12-31, a table, past experience and a population."""
    if name != "injury":
        raise InputError(f"There is no example {name!r}. Choose injury.")
    files = (f"{name}_{part}.csv" for part in AnnuityExample._fields)
    return AnnuityExample(*map(Path(__file__).with_name, files))


def example_book(name: str) -> tuple[Path, dict[str, Any]]:
    """The lives, and the options that `--example` brings."""
    example = annuity_example(name)
    return example.lives, {"table": example.table, "valuation_date": VALUATION_DATE, "rates": 0.02}


def example_study(name: str, model: str | None) -> tuple[Path, dict[str, Any]]:
    example = annuity_example(name)
    if model == "lee-carter":
        return example.population, {}
    return example.experience, {"reference": example.table}
