"""The far tail of the link-ratio models: now and then, a calendar year brings a lasting shock.

A year is calm or rough, and its shock is normal given which. So, once each draw has been told which
of its future years are rough, its forecast is still one normal law.
"""

from typing import Any

import numpy as np

from reserving.models.base import Draws
from reserving.models.link_layout import Layout
from reserving.models.link_priors import LinkPrior, capped
from reserving.support.arrays import Floats
from reserving.support.seeds import latin_normals

_ROUGH_START, _ROUGH_SLOPE = 1.8, 2.6
"""Each year has a standard normal, its turn. Its roughness is logistic(slope * (turn - start))."""
_STRATA = 50
_ROUGH_TURNS = (2.1, 0.55)
"""The mean and the SD of the turns that lead to the far tail."""
_MEMORY = 0.86
"""This share of a shock is still there a year later."""
_OFFSET_SHARE = 2 / 3
"""Every year gives back this share of the average rough part, so that little of it is a drift."""
_SIGMA_LIMIT = 0.18
"""A shock moves a link in proportion to its step's yearly `sigma`, up to this limit."""


class Shocks:
    """These are the shocks of a triangle's past and future years. Normal noise has none.

    A year is twelve months of diagonals, counted from the valuation date.
    """

    def __init__(self, layout: Layout, prior: LinkPrior) -> None:
        # A link of a shorter step or a shorter origin has more noise for the same claims. These
        # undo that, so that a year's shock is as large however the triangle is cut.
        step_years = prior.step_years
        self._scale = (step_years * prior.origin_years) ** 0.5
        self._limit = _SIGMA_LIMIT * (step_years / prior.origin_years) ** 0.5
        self.mean, self.sd = prior.shock
        """A shock is the year's roughness times a normal of this mean and SD, less an offset."""
        average, self._spread = _moments(self.mean, self.sd)
        self._offset = _OFFSET_SHARE * average
        self._average = average - self._offset
        year = (np.arange(layout.diagonals) - layout.next_diagonal) // round(1 / step_years)
        years = np.unique(year) if prior.heavy else year[:0]
        self.past, self.future = int((years < 0).sum()), int((years >= 0).sum())
        """The numbers of years before and after the valuation date."""
        self.labels = tuple(str(each) for each in years[: self.past])
        since = year[:, None] - years
        self.effect = np.where(since >= 0, _MEMORY ** since.clip(0), 0)
        """How much of each year's shock is felt on each diagonal, by (diagonal, year)."""

    def loading(self, sigma: Floats) -> Floats:
        """Return how far a shock of 1 moves each step's links."""
        return self._scale * capped(sigma, self._limit)

    def of_past(self, draws: Draws) -> Floats:
        """Return what is felt of the past years' shocks, by (draw, diagonal)."""
        if not self.past:
            return np.zeros((len(draws["sigma"]), len(self.effect)))
        return draws["shock"] @ self.effect[:, : self.past].T

    def variance(self) -> Floats:
        """Return the prior variance of what is felt on each diagonal."""
        return (self.effect**2).sum(axis=1) * self._spread**2

    def draw(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        """Draw shocks from their prior, by (draw, year)."""
        roughness = _roughness(rng.standard_normal(shape))
        return roughness * rng.normal(self.mean, self.sd, shape) - self._offset

    def with_future(self, draws: Draws, rng: np.random.Generator) -> Draws:
        """Give each draw the normal law of each future year's shock, unless it has them.

        Each run of draws has its fair share of rough years, which steadies the far tail.
        """
        if not self.future or "future_shock_sd" in draws:
            return draws
        count = len(draws["sigma"])
        turns = latin_normals((-(-count // _STRATA), _STRATA, self.future), rng)
        roughness = _roughness(turns.reshape(-1, self.future)[:count])
        return _with_law(draws, roughness * self.mean - self._offset, roughness * self.sd)

    def with_average_future(self, draws: Draws) -> Draws:
        """Give each future shock the mean and the SD that it has over calm and rough years."""
        shape = (len(draws["sigma"]), self.future)
        return _with_law(draws, np.full(shape, self._average), np.full(shape, self._spread))

    def with_next_year(self, draws: Draws, rng: np.random.Generator) -> tuple[Draws, Floats]:
        """Give the draws a future that suits the one-year view, with the weights that it needs.

        Half the draws get a rough next year, so that many describe the far tail. Next year says
        nothing of later years' shocks, so those get their average law.
        """
        count = len(draws["sigma"])
        shape = (-(-count // _STRATA), 2, _STRATA // 2)
        centre, sd = np.array([[0, _ROUGH_TURNS[0]], [1, _ROUGH_TURNS[1]]])[..., None]
        turn = (centre + sd * latin_normals((*shape, 1), rng)[..., 0]).mT.ravel()[:count]
        density = np.exp(-(((turn - centre) / sd) ** 2) / 2) / sd
        draws, roughness = self.with_average_future(draws), _roughness(turn)
        draws["future_shock_mean"][:, 0] = roughness * self.mean - self._offset
        draws["future_shock_sd"][:, 0] = roughness * self.sd
        weight = density[0] / density.sum(axis=0)
        return draws, weight / weight.sum()

    def stan_data(self) -> dict[str, Any]:
        return {
            "shocks": self.past,
            "shock_effect": self.effect[:, : self.past],
            "shock_scale": self._scale,
            "shock_limit": self._limit,
            "rough_start": _ROUGH_START,
            "rough_slope": _ROUGH_SLOPE,
            "shock_mean": self.mean,
            "shock_sd": self.sd,
            "shock_offset": self._offset,
        }


def _moments(mean: float, sd: float) -> tuple[float, float]:
    """Return the mean and the SD of roughness times a normal, by quadrature."""
    turn, weight = np.polynomial.hermite_e.hermegauss(60)
    first, second = (np.average(_roughness(turn) ** power, weights=weight) for power in (1, 2))
    average = first * mean
    return float(average), float(np.sqrt(second * (mean**2 + sd**2) - average**2))


def _roughness(turn: Floats) -> Floats:
    return 1 / (1 + np.exp(-_ROUGH_SLOPE * (turn - _ROUGH_START)))


def _with_law(draws: Draws, mean: Floats, sd: Floats) -> Draws:
    return {**draws, "future_shock_mean": mean, "future_shock_sd": sd}
