"""Six ways to project the SCR over a run-off. One that cannot apply says why in an InputError."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from reserving.capital.discounting.curve import Curve
from reserving.capital.margins.cost import cost_of_capital, modified_duration
from reserving.capital.regulation import Regime, Segment
from reserving.capital.scr import lognormal_excess
from reserving.support.arrays import Floats
from reserving.support.errors import InputError


class MissingInputError(InputError):
    """A method lacks an optional input, which is no news unless that method was asked for."""


@dataclass(frozen=True)
class PathInputs:
    """What the methods draw on. Paths run from t = 0 while money is owed, in money of date t."""

    best_estimate: Floats
    cash_flows: Floats
    times: Floats
    cdr_sd: Sequence[float] | None
    """The SD of each year's claims development result, as a present value."""
    opening_scr: float
    full: Sequence[float] | None
    mean_path: Sequence[float] | None
    curve: Curve
    regime: Regime
    segment: Segment | None
    confidence: float


def _full(basis: PathInputs) -> Floats:
    return _from_opening_scr(basis, _yearly(basis, basis.full, "the simulated SCR"))


def _mean_path(basis: PathInputs) -> Floats:
    return _from_opening_scr(basis, _yearly(basis, basis.mean_path, "the expected path's SCR"))


def _lognormal(basis: PathInputs) -> Floats:
    sd = _yearly(basis, basis.cdr_sd, "the standard deviation of the claims development result")
    opening = _opening_estimate(basis)
    # Each year's ratio applies to an estimate that the earlier years have already spread.
    second_moment = opening**2 + np.append(0.0, np.cumsum(sd**2)[:-1])
    present_value = opening * lognormal_excess(sd / np.sqrt(second_moment), basis.confidence)
    return _from_opening_scr(basis, present_value / basis.curve.discount(np.arange(sd.size)))


def _proportional(basis: PathInputs) -> Floats:
    return basis.opening_scr * _run_off_shape(basis)


def _duration(basis: PathInputs) -> Floats:
    _opening_estimate(basis)
    if basis.cash_flows @ basis.curve.discount(basis.times) <= 0:
        raise InputError("it needs cash flows with a positive present value")
    duration = modified_duration(basis.cash_flows, basis.times, basis.curve, basis.regime)
    if duration <= 0:
        raise InputError(
            f"it needs a positive duration, and late recoveries make it {duration:.3g}"
        )
    cost = basis.regime.cost_of_capital * basis.opening_scr * duration
    # As in EIOPA's guidelines on technical provisions, which divide by 1 + r[1].
    return _path_costing(basis, cost * float(basis.curve.discount(1)))


def _percentage(basis: PathInputs) -> Floats:
    if basis.segment is None:
        raise MissingInputError("it needs a segment, from --segment")
    if basis.segment.margin_share is None:
        raise InputError(f"it needs a margin_share for segment {basis.segment.key}")
    return _path_costing(basis, basis.segment.margin_share * _opening_estimate(basis))


SCR_PATHS: dict[str, Callable[[PathInputs], Floats]] = {
    "full": _full,
    "mean-path": _mean_path,
    "lognormal": _lognormal,
    "proportional": _proportional,
    "duration": _duration,
    "percentage": _percentage,
}


def _yearly(basis: PathInputs, path: Sequence[float] | None, what: str) -> Floats:
    if path is None:
        raise MissingInputError(f"it needs {what} for each future year")
    years = basis.best_estimate.size
    if len(path) < years:
        raise InputError(f"it needs {what} for all {years} years, and has it for {len(path)}")
    return np.array(path)


def _from_opening_scr(basis: PathInputs, path: Floats) -> Floats:
    """Today's SCR is known, so no method approximates it. Capital is never negative."""
    path = np.append(basis.opening_scr, np.maximum(path[1:], 0.0))
    return while_owed(path, basis.best_estimate)


def while_owed(scr: Floats, best_estimate: Floats) -> Floats:
    """After the last year in which a model has news, the SCR runs off with the best estimate."""
    last = np.flatnonzero(scr > 1e-9 * scr.max()).max(initial=0)
    owed = np.abs(best_estimate[last : scr.size])
    if not owed.any():
        return scr
    return np.concatenate(
        [scr[:last], scr[last] * np.append(1, owed[1:] / owed.max()), scr[last + owed.size :]]
    )


def _opening_estimate(basis: PathInputs) -> float:
    opening = float(basis.best_estimate[0])
    if opening <= 0:
        raise InputError(f"it needs a positive best estimate, and that is {opening:,.6g}")
    return opening


def _run_off_shape(basis: PathInputs) -> Floats:
    return np.maximum(basis.best_estimate, 0.0) / _opening_estimate(basis)


def _path_costing(basis: PathInputs, margin: float) -> Floats:
    """Find the proportional path whose cost of capital is `margin`."""
    shape = _run_off_shape(basis)
    return shape * margin / cost_of_capital(shape, basis.curve, basis.regime)
