"""A line as it would stand at a later date, on another curve, or without its new origins."""

from collections.abc import Callable

import numpy as np

from reserving.capital import Curve
from reserving.capital.liability import Liability, RunOffFigures
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.movement.accidents import ALL, prior_shares
from reserving.portfolio.movement.expected import paid_on_set_days, paid_within, period_ends
from reserving.support.arrays import Floats


def rolled_on(
    line: LineLiability, years: float, dates_slide: bool = False
) -> tuple[LineLiability, LineLiability]:
    """Give the line after its expected payments, and then after the discount has unwound too.

    With `dates_slide`, its payments stay as far ahead as they were.
    """
    curve = line.discounting

    def roll(was: Liability, unwound: bool) -> Liability:
        payments, times = _slid(was, years) if dates_slide else _still_due(was, years)
        later = was.model_copy(update={"payments": tuple(payments), "times": tuple(times)})
        owed = sum(was.payments)
        case = was.case_reserve and owed and was.case_reserve * payments.sum() / owed
        estimates = _estimates(later, curve)
        scrs_then = _scrs_after(was, years, estimates)
        if not unwound:
            opening = was.best_estimate - (owed - payments.sum())
            estimates = np.append(opening, estimates[1:] * curve.discount(years))
            scrs_then = scrs_then * curve.discount(years)
        return _with(later.model_copy(update={"case_reserve": case}), estimates, scrs_then)

    return _each(line, lambda was: roll(was, False)), _each(line, lambda was: roll(was, True))


def on_curve(line: LineLiability, curve: Curve) -> LineLiability:
    """Discount a line on another curve. Each year's SCR moves with that year's best estimate."""

    def move(was: Liability) -> Liability:
        estimates, (before, scrs) = _estimates(was, curve), _arrays(was)
        estimates = np.pad(estimates, (0, len(before)))[: len(before)]
        ratio = np.divide(estimates, before, out=np.ones(len(before)), where=before > 0)
        # Near zero, the ratio of two best estimates says nothing of discounting.
        return _with(was, estimates, scrs * np.clip(ratio, 0.5, 2))

    return _each(line, move).model_copy(update={"curve": curve.to_dict()})


def without_new_origins(line: LineLiability, old: LineLiability, months: int) -> LineLiability:
    """Take out the accidents since `old`, which is `months` earlier."""
    shares = prior_shares(old.gross, line.gross, months)
    if all(share.reserve == 1 for share in shares.values()):
        return line

    def cut(was: Liability) -> Liability:
        parts = was.parts or line.gross.parts
        kept = np.array([shares.get(part.name, ALL).reserve for part in parts])
        share = _share(kept, [part.best_estimate for part in parts], 1.0)
        risk = max(_share(kept, [part.scr_contribution or 0 for part in parts], share), 0)
        estimates, scrs = _arrays(was)
        smaller = was.model_copy(update={"payments": tuple(share * np.array(was.payments))})
        return _with(smaller, share * estimates, risk * scrs)

    return _each(line, cut)


def _scrs_after(liability: Liability, years: float, estimates: Floats) -> Floats:
    """Give the path of SCRs after these years, when the best estimates are then `estimates`.

    Between two year ends, the SCR has gone as far as the best estimate has.
    """
    count, (whole, part) = len(_path(liability).scr), divmod(years, 1)

    def from_year(path: Floats, year: float) -> Floats:
        return np.pad(path[int(year) :], (0, count))[:count]

    owed, scrs = _arrays(liability)
    passed = np.full(count, float(part))
    if part:
        start, fall = from_year(owed, whole), from_year(owed, whole) - from_year(owed, whole + 1)
        np.divide(start - from_year(estimates, 0), fall, out=passed, where=fall > 0)
    first, last = from_year(scrs, whole), from_year(scrs, whole + 1)
    return first + np.clip(passed, 0, 1) * (last - first)


def _share(kept: Floats, amounts: list[float], otherwise: float) -> float:
    return float(kept @ amounts / np.sum(amounts)) if np.sum(amounts) else otherwise


def _still_due(liability: Liability, years: float) -> tuple[Floats, Floats]:
    """Give the payments that are left after these years, and their times from then.

    Claims keep their times, so that the later close's periods and timing add nothing.
    """
    payments, times = np.array(liability.payments), np.array(liability.times)
    if paid_on_set_days(liability):
        # Paid in advance, what falls due on the new date is still owed on it.
        left = times > years + (-1e-6 if times.min() == 0 else 1e-6)
        return payments * left, np.maximum(times - years, 0)
    return np.diff(paid_within(liability, years + np.append(0, period_ends(liability)))), times


def _slid(liability: Liability, years: float) -> tuple[Floats, Floats]:
    """Give the payments at the same times from a later date, as if they were made all year round.

    Each has moved that part of the way towards the payment of a year later.
    """
    times, (whole, part) = np.array(liability.times), divmod(years, 1)

    def later_by(delay: float) -> Floats:
        """Give what falls due that long after each time, and after the time before it."""
        reached = np.searchsorted(times, np.append(times[0] - 2e-6, times) + delay + 1e-6)
        return np.diff(np.append(0, np.cumsum(liability.payments))[reached])

    return (1 - part) * later_by(whole) + part * later_by(whole + 1), times


def _estimates(liability: Liability, curve: Curve) -> Floats:
    """Give each year's best estimate. Beyond the end of a curve, its last spot rate holds."""
    end = max(liability.times) + 1
    if curve.maturities and curve.maturities[-1] < end:
        curve = Curve((*curve.maturities, end), (*curve.spots, curve.spots[-1]))
    return liability.best_estimates(curve)


def _path(liability: Liability) -> RunOffFigures:
    assert liability.run_off is not None
    return liability.run_off


def _arrays(liability: Liability) -> tuple[Floats, Floats]:
    """Give the paths of the best estimate and the SCR, at one length."""
    path = _path(liability)
    years = max(len(path.best_estimate), len(path.scr))
    first, second = (np.pad(p, (0, years - len(p))) for p in (path.best_estimate, path.scr))
    return np.append(liability.best_estimate, first[1:]), second


def _with(liability: Liability, estimates: Floats, scrs: Floats) -> Liability:
    share = estimates[0] / liability.best_estimate if liability.best_estimate else 1
    # Some methods scale the whole path to a margin, so it need not start at today's SCR.
    start = _path(liability).scr[0]
    level = max(liability.scr or 0, 0) / start if start > 0 else 1
    return liability.model_copy(
        update={
            "best_estimate": float(estimates[0]),
            "scr": float(level * scrs[0]),
            "standard_scr": liability.standard_scr and liability.standard_scr * share,
            "run_off": RunOffFigures(best_estimate=tuple(estimates), scr=tuple(scrs), cdr_sd=()),
        }
    )


def _each(line: LineLiability, change: Callable[[Liability], Liability]) -> LineLiability:
    return line.model_copy(
        update={"gross": change(line.gross), "net": line.net and change(line.net)}
    )
