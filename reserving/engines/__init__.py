"""Engines run a Stan program and return its draws."""

from reserving.engines.base import Engine, Samples, Sampling
from reserving.engines.cmdstan import CmdStan
from reserving.engines.embedded import Embedded
from reserving.support.errors import InputError

_ENGINES: dict[str, type[Engine]] = {"embedded": Embedded, "cmdstan": CmdStan}


def get_engine(name: str) -> Engine:
    """Make the engine that --engine names, or say why it cannot be used."""
    if name not in _ENGINES:
        raise InputError(f"There is no engine {name!r}. Choose {' or '.join(_ENGINES)}.")
    return _ENGINES[name]()
