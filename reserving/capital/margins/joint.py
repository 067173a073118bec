"""Planchet's joint SCR and risk margin, for when the margin is stressed with the reserve."""

import math

from reserving.support.errors import InputError
from reserving.support.frozen import Frozen


class JointCapital(Frozen):
    scr: float
    margin: float


def joint_scr(best_estimate: float, v: float, duration: float, coc: float) -> JointCapital:
    """Give Planchet's joint SCR. `v` is the one-year quantile over the best estimate."""
    cure = "Use the SCR and the margin separately, without --joint."
    for holds, need, found in (
        (best_estimate > 0, "a positive best estimate", best_estimate),
        (v >= 1, "a quantile of at least 1 times the best estimate", v),
        (duration > 0, "a positive duration", duration),
        (0 <= coc < 1, "a cost of capital between 0 and 1", coc),
    ):
        if not (holds and math.isfinite(found)):
            raise InputError(f"The joint SCR needs {need}, and it is {found:,.6g}. {cure}")
    denominator = 1 + coc * (duration - v * (duration - 1))
    if denominator <= 0:
        raise InputError(
            f"The joint SCR has no solution: at a duration of {duration:.3g} and a quantile of "
            f"{v:.3g} times the best estimate, each unit of capital calls for more than a unit "
            f"more (the denominator is {denominator:.3g}). {cure}"
        )
    scr = best_estimate * (v - 1) / denominator
    return JointCapital(scr=scr, margin=coc * duration * scr)
