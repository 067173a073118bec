"""Bayesian stochastic reserving: the one-year SCR and risk margin from a claims triangle.

The public names are listed in `__init__.pyi`. They load on first use, to keep start-up quick.
"""

import sys
from typing import Any

import lazy_loader

from reserving.support import errors

# Tracebacks of the first release named this module, so programs import from it.
sys.modules["reserving.errors"] = errors

_public_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("reserving")
    return _public_name(name)
