"""The gate, DIC and sampler plots, for any ArviZ posterior."""

from diagnostics.dic import Dic, lognormal_dic, lognormal_log_density
from diagnostics.gate import Check, Gate, Limits, check, convergence

__all__ = [
    "Check",
    "Dic",
    "Gate",
    "Limits",
    "check",
    "convergence",
    "lognormal_dic",
    "lognormal_log_density",
]
