"""Cumulative hazards from lives at risk on (entry, exit], with late entry and censoring."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from reserving.support.arrays import Flags, Floats


class NoFit(ValueError):
    """The likelihood has no maximum, or the covariates cannot be told apart."""


class Spells(NamedTuple):
    """Each life's time at risk, and whether the event ended it."""

    entry: Floats
    exit: Floats
    event: Flags
    z: Floats
    """The covariates, with a row for each life."""

    def at_risk(self, times: Floats, weights: Floats | None = None) -> Floats:
        """Give the number at risk at each time, or the sum of their `weights`."""
        weights = np.ones(len(self.entry)) if weights is None else weights

        def reaching(ends: Floats) -> Floats:
            order = np.argsort(ends)
            totals = np.cumsum(weights[order[::-1]], axis=0)[::-1]
            return np.concatenate([totals, 0 * totals[:1]])[np.searchsorted(ends[order], times)]

        return reaching(self.exit) - reaching(self.entry)


class Estimate(NamedTuple):
    """A model's fit. Its hazards are by profile and grid point, and cumulate from the first."""

    hazard: Floats
    sd: Floats
    coefficients: Floats
    errors: Floats
    log_likelihood: float | None = None


def _so_far(times: Floats, steps: Floats, grid: Floats) -> Floats:
    """Add up the steps from the grid's first point to each other. `times` must rise."""
    later = times > grid[0]
    totals = np.cumsum(np.concatenate([np.zeros_like(steps[:1]), steps[later]]), axis=0)
    return totals[np.searchsorted(times[later], grid, side="right")]


def kaplan_meier(spells: Spells, grid: Floats) -> tuple[Floats, Floats]:
    """Give minus the log of survival, and Greenwood's SD of that."""
    from statsmodels.duration.survfunc import SurvfuncRight

    fit = SurvfuncRight(spells.exit, spells.event.astype(int), entry=spells.entry)
    last = np.searchsorted(fit.surv_times, grid, side="right")
    survival = np.append(1.0, np.minimum.accumulate(fit.surv_prob))[last]
    with np.errstate(divide="ignore", invalid="ignore"):
        return -np.log(survival), np.append(0.0, fit.surv_prob_se)[last] / survival


def cox(spells: Spells, grid: Floats, profiles: Floats) -> Estimate:
    """Fit Cox's model, with Efron's ties and Breslow's baseline."""
    from statsmodels.duration.hazard_regression import PHReg

    centre, scale = _standard(spells.z)
    z, profiles = (spells.z - centre) / scale, (profiles - centre) / scale
    # statsmodels has a life at risk on the day that it enters.
    entry = np.nextafter(spells.entry, np.inf)
    with warnings.catch_warnings(action="ignore"):
        try:
            fit = PHReg(spells.exit, z, spells.event.astype(int), entry=entry, ties="efron").fit()
        except np.linalg.LinAlgError:
            raise NoFit from None
    beta, covariance = fit.params, _checked(fit.cov_params())

    times, deaths = np.unique(spells.exit[spells.event], return_counts=True)
    risk = np.exp(z @ beta)
    total = spells.at_risk(times, risk)
    steps, means = deaths / total, spells.at_risk(times, risk[:, None] * z) / total[:, None]
    base = _so_far(times, steps, grid)
    slope = profiles[:, None] * base[:, None] - _so_far(times, steps[:, None] * means, grid)
    variance = _so_far(times, steps / total, grid) + np.vecdot(slope @ covariance, slope)
    multiple = np.exp(profiles @ beta)[:, None]
    errors = np.sqrt(np.diag(covariance)) / scale
    return Estimate(multiple * base, multiple * np.sqrt(variance), beta / scale, errors, fit.llf)


def aalen(spells: Spells, grid: Floats, profiles: Floats) -> tuple[Estimate, int]:
    """Fit Aalen's additive model, and count the singular steps that were skipped.

    The coefficients are cumulative, by point of the grid, with the base first.
    """
    centre, scale = _standard(spells.z)
    x = np.column_stack([np.ones(len(spells.z)), (spells.z - centre) / scale])
    deaths = np.flatnonzero(spells.event)[np.argsort(spells.exit[spells.event])]
    times = spells.exit[deaths]
    squares = spells.at_risk(times, x[:, :, None] * x[:, None, :])
    regular = np.linalg.eigvalsh(squares)[:, 0] > 1e-11 * len(x)
    steps = np.zeros((len(deaths), x.shape[1]))
    steps[regular] = np.linalg.solve(squares[regular], x[deaths[regular], :, None])[..., 0]
    slopes = steps[:, 1:] / scale
    steps = np.column_stack([steps[:, 0] - slopes @ centre, slopes])
    own = steps[:, :1] + slopes @ profiles.T
    hazard, variance, coefficients, squared = (
        _so_far(times, each, grid) for each in (own, own**2, steps, steps**2)
    )
    skipped = int(np.sum(~regular & (times > grid[0])))
    return Estimate(hazard.T, np.sqrt(variance.T), coefficients, np.sqrt(squared)), skipped


def weibull(spells: Spells, grid: Floats, profiles: Floats) -> Estimate:
    """Fit Weibull's law. The coefficients are its shape, its scale, and one for each covariate."""
    centre, scale = _standard(spells.z)
    middle, deaths = np.log(spells.exit).mean(), spells.event.sum()

    def design(times: Floats, z: Floats) -> Floats:
        """The log of the cumulative hazard is linear in these. At time 0 they are all zero."""
        rows = [np.log(np.where(times > 0, times, 1)) - middle, times * 0 + 1, (z - centre) / scale]
        return np.column_stack(rows) * (times > 0)[:, None]

    def hazards(rows: Floats, theta: Floats) -> Floats:
        return rows[:, 1] * np.exp(np.minimum(rows @ theta, 200))

    ends, starts = design(spells.exit, spells.z), design(spells.entry, spells.z)
    rows, signs = np.vstack([ends, starts]), np.repeat([1, -1], len(ends))
    events, first = ends[spells.event].sum(axis=0), np.eye(rows.shape[1])[0]

    def loss(theta: Floats) -> tuple[Any, Floats]:
        if theta[0] <= 0:
            return np.inf, first
        weights = signs * hazards(rows, theta)
        value = weights.sum() - events @ theta - deaths * np.log(theta[0])
        return value, weights @ rows - events - first * deaths / theta[0]

    def curvature(theta: Floats) -> Floats:
        weighted = rows.T * signs * hazards(rows, theta)
        return weighted @ rows + np.diag(first) * deaths / theta[0] ** 2

    start = first.copy()
    start[1] = np.log(deaths / (signs @ hazards(rows, first)))
    fit = minimize(loss, start, jac=True, hess=curvature, method="trust-exact", tol=1e-9)
    theta, covariance = fit.x, np.linalg.pinv(curvature(fit.x))
    if not abs(fit.jac @ covariance @ fit.jac) < 1e-8 or not 1e-3 < theta[0] < 1e3:
        raise NoFit
    _checked(covariance[2:, 2:])

    shape, beta = theta[0], theta[2:] / scale
    level = theta[1] - beta @ centre
    size = np.exp(middle - level / shape)
    by_size = size / shape * np.array([level / shape, -1, *(centre / scale)])
    errors = np.sqrt(np.diag(covariance)) / np.append([1, 1], scale)
    errors[1] = np.sqrt(by_size @ covariance @ by_size)
    totals, sds = [], []
    for profile in profiles:
        points = design(grid, np.tile(profile, (len(grid), 1)))
        slope = hazards(points, theta)[:, None] * points
        slope -= slope[0]
        totals.append(slope[:, 1])
        sds.append(np.sqrt(np.vecdot(slope @ covariance, slope)))
    likelihood = float(-fit.fun - np.log(spells.exit[spells.event]).sum())
    return Estimate(np.array(totals), np.array(sds), np.r_[shape, size, beta], errors, likelihood)


def _standard(z: Floats) -> tuple[Floats, Floats]:
    """Give the mean and SD of each covariate, and refuse any that repeat others."""
    centre, scale = z.mean(axis=0), z.std(axis=0)
    if z.size and (not scale.all() or np.linalg.matrix_rank((z - centre) / scale) < len(scale)):
        raise NoFit
    return centre, scale


def _checked(covariance: Floats) -> Floats:
    """Refuse a runaway variance, which a standardised covariate has if it separates the exits."""
    if not ((np.diag(covariance) > 0) & (np.diag(covariance) < 100)).all():
        raise NoFit
    return covariance
