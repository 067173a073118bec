"""Bayesian stochastic reserving: the one-year SCR and risk margin from a claims triangle.

The names in `__all__` are the public interface. They load on first use, to keep start-up quick.
"""

import sys
from importlib import import_module
from typing import Any

from reserving.support import errors

# Tracebacks of the first release named this module, so programs import from it.
sys.modules["reserving.errors"] = errors

_HOMES = {
    "support.errors": ("GateError", "InputError"),
    "triangles": ("Tail", "Triangle", "read_triangle"),
    "examples": ("load_example",),
    "classical.job": ("chain_ladder",),
    "jobs.loading": ("load",),
    "models": ("Priors", "read_priors"),
    "capital": ("read_curve",),
    "valuation.estimators": ("CCL", "CCLCSR", "CSR", "LCL", "Link", "PaidIncurred"),
    "valuation.fit": ("Fit", "load_fit"),
    "valuation.job": ("run",),
    "valuation.result": ("Result", "load_result"),
    "validation.backtesting": ("backtest",),
    "validation.pack": ("validate",),
    "validation.exhibits.by_name": ("Pack",),
    "reinsurance.severity": ("severity",),
    "reinsurance.study": ("treaty",),
    "reinsurance.exhibits.report": ("ReinsuranceReport",),
    "claims.job": ("reserve_claims",),
    "claims.result": ("ClaimsResult",),
    "claims.exhibits.charts": ("claims_plots",),
    "annuities.job": ("value_annuities",),
    "annuities.experience.study": ("experience_table",),
    "examples.annuities": ("annuity_example",),
    "portfolio.job": ("close",),
    "portfolio.result": ("load_close",),
    "portfolio.movement.job": ("compare",),
}
__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("reserving")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"reserving.{home}"), name)
    raise AttributeError(f"module 'reserving' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
