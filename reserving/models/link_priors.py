"""The link-ratio model's priors. They are stated per year, and scaled to the triangle's grain."""

from typing import Any, NamedTuple

import numpy as np

from reserving.models.base import unit_free
from reserving.support.arrays import Floats, Ints
from reserving.triangles import Triangle

# Each pair is the mean and the SD of a normal.
_NOISE_SD = 0.8
_NOISE_FIRST_YEAR = (0.3, 0.5)
_SIGNAL_SLOPE = (-0.1, 0.15)
_CALENDAR_SHARE_SD = 0.8
_REVERSION = (-0.3, 1.2)
_LEVEL_SD = (-1.8, 0.7)
# By whether there is premium. Without it the levels also carry the growth of the business.
_LEVEL_STEP = {True: (-2.5, 0.7), False: (-2.0, 0.7)}
_LEVEL_TREND_SD = {True: 0.02, False: 0.15}
_LEVEL_INTERCEPT_SD = 10.0

# Keeps the posterior proper when late development is flat.
_NOISE_FLOOR = 1e-3
# A lognormal whose log-SD has no upper bound has no mean.
_NOISE_LIMIT = 1.0
_FACTOR_LIMIT = 3.0
_LEVEL_LIMIT = 0.5
_GAMMA_LIMIT = 0.25
_SIZE_LIMIT = 1.0

_SIZE_POWER = 0.3
_SPEED_FADING = 0.85
_FACTOR_MEMORY = 0.7
_FACTOR_COMMON = 0.3
# A selection with a log_sd of 0 is held this close.
_LEAST_SELECTED_SD = 1e-4


class _NoisePrior(NamedTuple):
    """These priors depend on whether the noise has shocks, which take over part of its spread."""

    slope: tuple[float, float]
    scatter: float


_NORMAL = _NoisePrior((-0.45, 0.25), 0.5)
_HEAVY = _NoisePrior((-0.55, 0.35), 0.35)


class MeasurePrior(NamedTuple):
    """These are the priors that depend on whether the amounts are paid or incurred."""

    signal: tuple[float, float]
    gamma_sd: float
    shock: tuple[float, float]
    """The mean and the SD of the shock of a wholly rough year."""
    share_to_shocks: float
    """Shocks do part of the calendar effect's work, so they lower its log odds by this much."""
    noise: float = -2.5
    calendar_share: float = -1.5
    calendar_memory: float = 0.7


KINDS = {
    "paid": MeasurePrior((1.0, 1.2), 0.05, shock=(1.4, 1.2), share_to_shocks=1.2),
    "incurred": MeasurePrior((0.0, 1.2), 0.03, shock=(0.7, 1.5), share_to_shocks=0.6),
    None: MeasurePrior((0.5, 1.3), 0.05, shock=(1.2, 1.35), share_to_shocks=0.9),
}


class LinkPrior:
    """This is the prior of one chain of links.

    `selected` holds the centre and the log-SD of each selected factor, and NaN for the others.
    """

    def __init__(
        self,
        triangle: Triangle,
        premium: Floats | None,
        kind: MeasurePrior,
        heavy: bool,
        selected: tuple[Floats, Floats] | None = None,
    ) -> None:
        self.heavy = heavy
        noise = _HEAVY if heavy else _NORMAL
        self.step_years = step_years = triangle.development_months / 12
        self.origin_years = triangle.origin_months / 12
        first_months = triangle.first_months or triangle.development_months
        steps = np.arange(len(triangle.developments) - 1)
        self.maturity = maturity = (first_months - triangle.origin_months) / 12 + steps * step_years
        """The years from the end of the origin to the start of each step."""
        years = (triangle.age.max() - triangle.age) * step_years

        factor, log_sd = selected or np.full((2, len(steps)), np.nan)
        self.selected = ~np.isnan(factor)
        self.selected_sd = np.nan_to_num(np.maximum(log_sd, _LEAST_SELECTED_SD))
        self.selected_score = np.nan_to_num(np.log(factor) / self.selected_sd)
        # A selection is for the origins that have the step still to take.
        ahead = (triangle.age[:, None] <= steps) & self.selected
        pivot = np.where(ahead.any(axis=0), years @ ahead / ahead.sum(axis=0).clip(1), years.mean())
        self.lateness = (years[:, None] - pivot) * _SPEED_FADING ** np.maximum(maturity, 0)

        self.size = np.ones(len(years))
        """Each origin's own noise, relative to that of an origin of average premium."""
        if premium is not None:
            larger = unit_free(np.log(premium) - np.log(premium[~triangle.nil]).mean())
            self.size = np.exp(-_SIZE_LIMIT * np.tanh(_SIZE_POWER * larger / _SIZE_LIMIT))

        terms = np.column_stack([np.ones(len(steps)), maturity, np.maximum(1 - maturity, 0)])
        centre, sd = np.transpose([(kind.noise, _NOISE_SD), noise.slope, _NOISE_FIRST_YEAR])
        self.noise_centre = terms @ centre + np.log(step_years) / 2
        self.knots = knots = _knots(len(steps), round(1 / step_years))
        """The steps whose noise is free. That of a step between two is interpolated, in logs."""
        self.from_knots = np.column_stack([np.interp(steps, knots, k) for k in np.eye(len(knots))])
        scatter = noise.scatter**2 * np.eye(len(knots))
        self.noise_covariance = (terms[knots] * sd**2) @ terms[knots].T + scatter
        self.noise_floor = _NOISE_FLOOR * step_years**0.5
        self.floor_is_own = heavy or step_years < 1
        """Whether the floor is on a link's own noise, and not on all of it.

        Otherwise many flat links would get under the floor by raising the calendar share.
        """

        centre, sd = np.transpose([kind.signal, _SIGNAL_SLOPE])
        self.signal_centre = terms[:, :2] @ centre + np.log(step_years) / 2
        # Turned to its principal axes: the same prior, and a posterior that is easier to sample.
        loading = terms[:, :2] * sd
        self.signal_loading = loading @ np.linalg.eigh(loading.T @ loading).eigenvectors
        fading = _FACTOR_MEMORY ** np.abs(maturity[:, None] - maturity)
        self.factor_correlation = _FACTOR_COMMON + (1 - _FACTOR_COMMON) * fading
        self.factor_correlation[self.selected[:, None] | self.selected] = 0
        self.factor_correlation[self.selected, self.selected] = 1

        priced = premium is not None
        self.calendar_memory, self.shock = kind.calendar_memory, kind.shock
        share = kind.calendar_share
        if heavy:
            # Calendar effects add up over a year's steps and origins, while own noise averages out.
            share += np.log(step_years * self.origin_years) - kind.share_to_shocks
        self.chain_scalars = [(0.0, kind.gamma_sd), (share, _CALENDAR_SHARE_SD)]
        self.level_scalars = [_REVERSION, _LEVEL_SD, _LEVEL_STEP[priced]]
        trend = _LEVEL_TREND_SD[priced] * (years - years.mean())
        self.level_line = _LEVEL_INTERCEPT_SD**2 + np.outer(trend, trend)
        self.level_scatter = np.diag(self.size**2)
        self.level_walk = np.minimum.outer(years, years)

    def calendar_correlation(self, diagonals: int) -> Floats:
        years = np.arange(diagonals) * self.step_years
        return self.calendar_memory ** np.abs(years[:, None] - years)

    def chain_data(self) -> dict[str, Any]:
        precision = np.linalg.inv(self.factor_correlation)
        return {
            "noise_centre": self.noise_centre,
            "from_knots": self.from_knots,
            "noise_precision": np.linalg.inv(self.noise_covariance),
            "signal_centre": self.signal_centre,
            "signal_loading": self.signal_loading,
            # Stan scales this by up to 1e10, and then rejects the least lack of symmetry.
            "factor_precision": np.tril(precision) + np.tril(precision, -1).T,
            "selected_sd": self.selected_sd,
            "selected_score": self.selected_score,
        }

    def limits(self) -> dict[str, float]:
        return {
            "noise_floor": self.noise_floor,
            "floor_is_own": int(self.floor_is_own),
            "noise_limit": _NOISE_LIMIT,
            "factor_limit": _FACTOR_LIMIT,
            "level_limit": _LEVEL_LIMIT,
            "gamma_limit": _GAMMA_LIMIT,
        }

    def draw_chain(self, size: int, rng: np.random.Generator) -> dict[str, Floats]:
        noise = np.exp(
            self.noise_centre + normals(self.noise_covariance, size, rng) @ self.from_knots.T
        )
        gamma, log_odds = independent(self.chain_scalars, size, rng).T
        floor = self.noise_floor * np.sqrt(1 + self.floor_is_own * np.exp(log_odds))
        sigma = np.hypot(capped(noise, _NOISE_LIMIT), floor[:, None])
        signal = np.exp(self.signal_centre + rng.standard_normal((size, 2)) @ self.signal_loading.T)
        scale = np.where(self.selected, self.selected_sd, capped(sigma * signal, _FACTOR_LIMIT))
        unit = self.selected_score + normals(self.factor_correlation, size, rng)
        return {
            "log_factor": scale * unit,
            "sigma": sigma,
            "factor_scale": scale,
            "gamma": _GAMMA_LIMIT * np.tanh(gamma / _GAMMA_LIMIT),
            "calendar_share": 1 / (1 + np.exp(-log_odds)),
        }

    def draw_levels(self, size: int, rng: np.random.Generator) -> dict[str, Floats]:
        reversion, sd, step = independent(self.level_scalars, size, rng).T
        return {
            "reversion": 1 / (1 + np.exp(-reversion)),
            "level_sd": capped(np.exp(sd), _LEVEL_LIMIT),
            "level_step": capped(np.exp(step), _LEVEL_LIMIT),
        }


def _knots(steps: int, per_year: int) -> Ints:
    """Pick the first steps, ever farther apart, then one a year, and the last."""
    early = [step for step in (0, 1, 2, 4, 6, 9) if step < per_year]
    return np.unique(np.minimum([*early, *range(per_year, steps, per_year), steps - 1], steps - 1))


def independent(priors: list[tuple[float, float]], size: int, rng: np.random.Generator) -> Floats:
    """Draw from independent normals, each given by its mean and SD."""
    centre, sd = np.transpose(priors)
    return rng.normal(centre, sd, (size, len(priors)))


def normals(covariance: Floats, size: int, rng: np.random.Generator) -> Floats:
    """Draw from a multivariate normal with a mean of zero."""
    return rng.standard_normal((size, len(covariance))) @ np.linalg.cholesky(covariance).T


def capped(values: Floats, limit: float) -> Floats:
    """Bend values smoothly, so that they approach `limit` and never pass it."""
    return values / np.hypot(1, values / limit)
