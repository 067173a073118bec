"""The Correlated Chain Ladder family: one model, with switches for `rho` and `gamma`."""

from typing import Any, ClassVar

import numpy as np

from reserving.models import ccl_priors
from reserving.models.base import Draws, Fitted, Model, Noise, PartialForecast, Value, unit_free
from reserving.models.moving_average import Banded
from reserving.models.priors import Correlation, Priors
from reserving.models.uniform import normal_given
from reserving.support.arrays import Floats, Ints
from reserving.triangles import Cells, Triangle

# Keeps the posterior proper when late development is flat.
TAU_FLOOR = 1e-5
_GAMMA_SD = 0.05
_WEAK_CORRELATION = Correlation(beta=(2, 2))
_UNCORRELATED = Correlation(lower=0, upper=0)
_SECTIONS = frozenset({"loss_ratio", "level", "development", "variance"})


class _Family(Model):
    """The four models share everything but whether `rho` and `gamma` are free."""

    program = "ccl"
    caveat = "This model's one-year view back-tests wide. Compare it with --model link."
    changing_speed: ClassVar[bool] = False

    def __init__(
        self,
        triangle: Triangle,
        priors: Priors,
        value: Value | None = None,
        noise: Noise = "normal",
    ) -> None:
        super().__init__(triangle, priors, value, noise)
        triangle = ccl_priors.without_links(self.real)
        ccl_priors.require_identified(triangle, priors)
        self.exposure = ccl_priors.log_exposure(triangle)
        self.level = ccl_priors.level_prior(triangle, priors)
        self.beta = ccl_priors.development_prior(triangle, priors)
        self.tau_shape = priors.variance.beta if priors.variance else (1.0, 1.0)
        default = _WEAK_CORRELATION if "correlation" in self.sections else _UNCORRELATED
        self.correlation = priors.correlation or default
        self.has_common = priors.loss_ratio is None
        self.integrated = not (self.level.half_width.any() or self.beta.half_width.any())

        self.observed, self.ahead = triangle.usable, self.restatement.cells
        self.present = self.observed.copy()
        self.present[self.ahead] = True
        logs = np.log(np.where(self.observed, triangle.amounts, 1)) - self.exposure[:, None]
        self.y = unit_free(logs * self.observed)
        self.years = (triangle.age[0] - triangle.age) * triangle.development_months / 12

        self.warnings += ccl_priors.warnings(self.triangle, priors)
        if priors.variance and priors.variance.default_for:
            self.caveat = "On small triangles this model's range at ultimate back-tests too narrow."

    @classmethod
    def default_priors(cls, triangle: Triangle, priors: Priors) -> Priors:
        if priors.variance or not ccl_priors.is_small(ccl_priors.without_links(triangle), priors):
            return priors
        return priors.model_copy(update={"variance": ccl_priors.SMALL_VARIANCE})

    @property
    def default_draws(self) -> int:
        # With sampled levels each draw says less about the tail.
        return 1000 if self.integrated else 2500

    @property
    def variables(self) -> dict[str, dict[str, tuple[str, ...]]]:
        by_development = {"development": self.triangle.developments}
        variables = {"level": {"origin": self.triangle.origins}}
        variables |= dict.fromkeys(("beta", "sigma", "tau"), by_development)
        scalars = {
            "common": self.has_common,
            "rho": "correlation" in self.sections,
            "gamma": self.changing_speed,
        }
        return variables | {name: {} for name, used in scalars.items() if used}

    @property
    def bounds(self) -> dict[str, tuple[Floats, Floats]]:
        bounds = {}
        for name, prior in (("beta", self.beta), ("level", self.level)):
            reach = np.where(prior.half_width > 0, prior.half_width + prior.sd, 0)
            reach = np.where(prior.loading @ reach > 0, prior.loading @ reach, np.nan)
            if name == "beta" or not self.has_common:
                bounds[name] = (prior.centre - reach, prior.centre + reach)
        if (rho := self.priors.correlation) and rho.lower < rho.upper:
            bounds["rho"] = (np.array(rho.lower), np.array(rho.upper))
        return bounds

    def stan_data(self) -> dict[str, Any]:
        patterns, group = np.unique(self.present.T, axis=0, return_inverse=True)
        level, beta = self.level, self.beta
        bounded = level.sd < level.half_width / 4
        edged = bounded & (level.sd > 0)
        observed_by_group = [self.observed & (group == g) for g in range(len(patterns))]
        return {
            "origins": len(self.y),
            "developments": self.y.shape[1],
            "y": self.y,
            "years": self.years,
            "groups": len(patterns),
            "present": patterns.astype(float),
            "observed": np.array(observed_by_group, dtype=float),
            "has_holes": (~patterns.all(axis=1)).astype(int),
            "terms": len(level.sd),
            "level_centre": level.centre,
            "loading": level.loading,
            "term_sd": level.sd,
            "term_half_width": level.half_width,
            "has_common": int(self.has_common),
            "betas": len(beta.sd),
            "beta_centre": beta.centre,
            "free_column": beta.loading.argmax(axis=0) + 1,
            "beta_sd": float(beta.sd.max(initial=0)),
            "beta_half_width": beta.half_width,
            "tau_floor": TAU_FLOOR,
            "tau_shape": np.array(self.tau_shape),
            "rho_lower": self.correlation.lower,
            "rho_upper": self.correlation.upper,
            "rho_shape": np.array(self.correlation.beta),
            "gamma_sd": _GAMMA_SD if self.changing_speed else 0.0,
            "integrated": int(self.integrated),
            "edges": int(edged.sum()),
            "bounded": bounded.astype(int),
            "edge": edged.cumsum() * edged,
        }

    def law(self, draws: Draws, rng: np.random.Generator, among: Ints | slice) -> PartialForecast:
        errors = self._errors(draws)
        speed = self._speed(draws)[:, :, None]
        centre = self.level.centre[:, None] + speed * self.beta.centre
        terms = len(self.level.sd)
        # Each cell's loading on the linear terms, then its distance from the prior's centre.
        cells = np.empty((*centre.shape, terms + len(self.beta.sd) + 1))
        cells[..., :terms] = self.level.loading[:, None, :]
        cells[..., terms:-1] = speed[..., None] * self.beta.loading
        cells[..., -1] = (self.y - centre) * self.observed
        white = errors.whiten(cells)

        known = (
            white[:, self.observed] / (errors.sigma * np.ones_like(centre))[:, self.observed, None]
        )
        squares = known.mT @ known
        prior_mean, prior_variance = self._normal_prior(draws, rng)
        precision = squares[:, :-1, :-1] + np.eye(prior_mean.shape[1]) / prior_variance[:, None]
        root = np.linalg.inv(np.linalg.cholesky(precision))
        score = root @ (squares[:, :-1, -1] + prior_mean / prior_variance)[..., None]

        origin, development = self.ahead
        # A future cell inherits part of the error of a known cell above it.
        carry = errors.below[:, origin, development] * self.observed[origin - 1, development]
        ahead = cells[:, origin, development] - carry[..., None] * white[:, origin - 1, development]
        spread = ahead[..., :-1] @ root.mT
        mean = centre[:, origin, development] - ahead[..., -1] + (spread @ score)[..., 0]
        variance, covariance = errors.spread(self.ahead, among)
        covariance += spread[:, among] @ spread[:, among].mT
        return PartialForecast(
            mean + self.exposure[origin], variance + np.vecdot(spread, spread), covariance
        )

    def noise(self, draws: Draws) -> Floats:
        return self._errors(draws).spread(self.ahead, slice(None))[1]

    def fitted(self, draws: Draws) -> Fitted:
        errors = self._errors(draws)
        white = errors.whiten((self.y - self._surface(draws))[..., None])[..., 0]
        mean = self.y + self.exposure[:, None] - errors.diagonal * white
        mean, sd = mean - self._carried_on(), errors.diagonal * errors.sigma
        # The current origin's cell on a short diagonal is an estimate, and not an observation.
        seen = self.observed.copy()
        seen[:, 0] &= ~self.triangle.short_cells[:, 0]
        return Fitted(Cells(*np.nonzero(seen)), mean[:, seen], sd[:, seen])

    def _carried_on(self) -> Floats:
        """Return the log growth by which each cell of a short diagonal reaches its year end."""
        amounts = self.triangle.amounts
        return np.log(
            np.divide(self.real.amounts, amounts, np.ones(amounts.shape), where=amounts > 0)
        )

    def prior_draws(self, size: int, rng: np.random.Generator) -> Draws:
        from scipy.special import betainc, betaincinv

        terms, rho = self.level.draw(size, rng), self.correlation
        floor = betainc(*self.tau_shape, TAU_FLOOR)
        tau = betaincinv(*self.tau_shape, rng.uniform(floor, 1, (size, self.y.shape[1])))
        draws = {
            "level": self.level.centre + terms @ self.level.loading.T,
            "common": terms[:, -1:].sum(axis=1),
            "beta": self.beta.centre + self.beta.draw(size, rng) @ self.beta.loading.T,
            "tau": tau,
            "sigma": np.sqrt(tau[:, ::-1].cumsum(axis=1)[:, ::-1]),
            "rho": rho.lower + (rho.upper - rho.lower) * rng.beta(*rho.beta, size),
            "gamma": rng.normal(0, _GAMMA_SD, size),
        }
        return {name: draws[name] for name in self.variables}

    def replicate(self, draws: Draws, rng: np.random.Generator) -> Floats:
        surface = self._surface(draws)
        errors = rng.standard_normal(surface.shape) * draws["sigma"][:, None, :]
        errors[:, 1:] += _or_zero(draws, "rho")[:, None, None] * errors[:, :-1]
        return self.exposure[:, None] + surface + errors - self._carried_on()

    def _errors(self, draws: Draws) -> Banded:
        return Banded.moving_average(_or_zero(draws, "rho"), draws["sigma"], self.present)

    def _speed(self, draws: Draws) -> Floats:
        """Return the multiple of `beta` that applies, by (draw, origin)."""
        return (1 - _or_zero(draws, "gamma"))[:, None] ** self.years

    def _surface(self, draws: Draws) -> Floats:
        """Return the mean log amounts over exposure, by (draw, origin, development)."""
        return draws["level"][..., None] + self._speed(draws)[..., None] * draws["beta"][:, None]

    def _normal_prior(self, draws: Draws, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Return each draw's mean and variance of a normal prior for each linear term."""
        own = draws["level"] - self.level.centre - _or_zero(draws, "common")[:, None]
        values = np.hstack(
            [own @ self.level.loading, (draws["beta"] - self.beta.centre) @ self.beta.loading]
        )
        sd = np.append(self.level.sd, self.beta.sd)
        half_width = np.append(self.level.half_width, self.beta.half_width)
        mean, variance = np.zeros_like(values), np.ones_like(values) * sd**2
        for term in np.flatnonzero(half_width):
            mean[:, term], variance[:, term] = normal_given(
                values[:, term], sd[term], half_width[term], rng
            )
        return mean, variance


def _or_zero(draws: Draws, name: str) -> Floats:
    return draws.get(name, np.zeros(len(draws["sigma"])))


class CCLModel(_Family):
    name = "ccl"
    title = "Correlated Chain Ladder"
    sections = _SECTIONS | {"correlation"}


class LCLModel(_Family):
    name = "lcl"
    title = "Levelled Chain Ladder"
    sections = _SECTIONS


class CSRModel(_Family):
    name = "csr"
    title = "Changing Settlement Rate"
    sections = _SECTIONS
    changing_speed = True


class CCLCSRModel(_Family):
    name = "ccl-csr"
    title = "Correlated Chain Ladder with Changing Settlement Rate"
    sections = _SECTIONS | {"correlation"}
    changing_speed = True
