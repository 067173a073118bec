"""A table of the programme file, checked against a class whose fields are its keys."""

import math
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from reserving.options.values import is_percentage, parse_share
from reserving.support.errors import InputError

LARGEST = 1e30
"""No amount is larger, and the squares of amounts stay finite."""


def finite(amount: float) -> float | None:
    """Give an amount, or None if it is infinite, since JSON has no infinity."""
    return float(amount) if amount < LARGEST else None


def _percent(given: Any) -> Any:
    """Read "2.5%" as 0.025. Anything else is left for the field's own check."""
    share = parse_share(given) if is_percentage(given) else None
    return given if share is None else share


def _unlimited(given: Any) -> Any:
    return math.inf if given == "unlimited" else given


Amount = Annotated[float, Field(ge=0, le=LARGEST)]
Positive = Annotated[float, Field(gt=0, le=LARGEST)]
Limit = Annotated[float, Field(gt=0, allow_inf_nan=True), BeforeValidator(_unlimited)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_percent)]
Part = Annotated[float, Field(ge=0, lt=1), BeforeValidator(_percent)]
Rate = Annotated[float, Field(ge=0, lt=10), BeforeValidator(_percent)]
Growth = Annotated[float, Field(gt=-1, lt=1), BeforeValidator(_percent)]
Name = Annotated[str, Field(min_length=1)]


class ProgrammeKeys(BaseModel):
    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False, extra="forbid")


Checked = TypeVar("Checked", bound=ProgrammeKeys)


def checked(kind: type[Checked], table: Any, place: str) -> Checked:
    """Check a table against its keys. `place` names the file and the table in each message."""
    known(table, kind.model_fields, place)
    try:
        return kind.model_validate(table)
    except ValidationError as error:
        faults = {problem["loc"][:1]: _fault(problem) for problem in reversed(error.errors())}
        raise InputError(*(f"{place}: {fault}" for fault in reversed(faults.values()))) from None


def known(table: Any, keys: Iterable[str], place: str) -> None:
    if not isinstance(table, dict):
        raise InputError(f"{place} is {table!r}. Give a table of keys and values.")
    keys = list(keys)
    if unknown := [key for key in table if key not in keys]:
        raise InputError(*(f"{place}: unknown key {key!r}. {hint(key, keys)}" for key in unknown))


def named(table: Any, what: str, number: int, file: str) -> tuple[dict[str, Any], str]:
    """Give one of several tables with its place. If it has no name, it is numbered."""
    if not isinstance(table, dict):
        raise InputError(f"{file}: give each {what} under [[{what}]], in double brackets.")
    table = {"name": f"{what} {number + 1}"} | table
    return table, f"{file}, {what} {table['name']!r}"


def hint(word: Any, choices: Iterable[str]) -> str:
    choices = list(choices)
    near = get_close_matches(str(word).lower(), choices, 1)
    return f"Did you mean {near[0]}?" if near else f"Choose among {', '.join(choices)}."


def choice(given: Any, choices: Iterable[str], place: str) -> str:
    if not isinstance(given, str) or given not in choices:
        problem = "is missing" if given is None else f"is {given!r}"
        raise InputError(f"{place} {problem}. {hint(given or '', choices)}")
    return given


def law(laws: Mapping[str, type[Checked]], table: Any, place: str) -> Checked:
    """Read a law from a table such as `{ law = "poisson", mean = 4 }`."""
    if not isinstance(table, dict):
        raise InputError(f'{place} is {table!r}. Give {{ law = "{next(iter(laws))}", ... }}.')
    name = choice(table.get("law"), laws, f"{place}: law")
    return checked(laws[name], {k: v for k, v in table.items() if k != "law"}, place)


def _fault(problem: Any) -> str:
    message = problem["msg"].removeprefix("Value error, ")
    if not problem["loc"]:
        return message
    key = problem["loc"][0]
    if problem["type"] == "missing":
        return f"{key} is missing. Give it."
    bound = max(problem.get("ctx", {}).get(side, 0) for side in ("le", "lt"))
    cure = " Write 20% as 0.2." if bound in (1, 10) else ""
    return f"{key} is {problem['input']!r}. {message.replace('Input', 'It', 1)}.{cure}"
