"""Read the packaged regulatory data, and lay a user's file over it."""

import tomllib
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from reserving.capital.regulation import Regulation
from reserving.support.errors import InputError
from reserving.tables.text import read_json, read_toml

_PACKAGED = (
    "scr",
    "segments",
    "correlations",
    "regimes",
    "standard_formula",
    "default",
    "annuities",
)


def read_regulation(path: str | PathLike[str] | None = None) -> Regulation:
    """Read the packaged figures. Each key in the TOML or JSON file at `path` replaces its own."""
    data: dict[str, Any] = {}
    for name in _PACKAGED:
        text = (files("reserving.capital") / "data" / f"{name}.toml").read_text(encoding="utf-8")
        data = _merged(data, tomllib.loads(text))
    if path is not None:
        own = _read(Path(path))
        data = _merged(data, own) | {"replaced_by": str(path)} | _own_regimes(own)
    _name_entries(data["segments"], "key")
    _name_entries(data["regimes"], "name")
    try:
        return Regulation.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{path}: {_first_problem(error)}") from None


def _read(path: Path) -> dict[str, Any]:
    data = read_json(path) if path.suffix.lower() == ".json" else read_toml(path)
    if not isinstance(data, dict):
        raise InputError(f'{path} must hold keys and values, such as {{"confidence": 0.995}}.')
    return data


def _own_regimes(own: dict[str, Any]) -> dict[str, Any]:
    names = list(own["regimes"]) if isinstance(own.get("regimes"), dict) else []
    if has_default := isinstance(own.get("default_regime"), str):
        names.append(own["default_regime"])
    return {"own_regimes": tuple(dict.fromkeys(names)), "own_default": has_default}


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged


def _name_entries(table: Any, field: str) -> None:
    """Tell each entry its own key. Anything that is not a table is left for validation to name."""
    if isinstance(table, dict):
        for key, entry in table.items():
            if isinstance(entry, dict):
                entry[field] = key


def _first_problem(error: ValidationError) -> str:
    problems = error.errors()
    # A misspelt key also makes the right one go missing, and is the better thing to report.
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    key = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        return f"{key} is not a known key. Correct its spelling or remove it."
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"].startswith("less_than"):
        message += " (write 6% as 0.06)"
    return f"{key}: {message}." if key else f"{message}."
