"""The priors of the link models' noise and shocks, typed again as the manual states them.

The references in these tests read them from here, and never from the package.
"""

from functools import cache

import numpy as np
from scipy import stats
from scipy.special import expit

NOISES = ("normal", "heavy")
NOISE_SLOPE = {"normal": (-0.45, 0.25), "heavy": (-0.55, 0.35)}
NOISE_SCATTER = {"normal": 0.5, "heavy": 0.35}
HEAVY_SHARE_SHIFT = {"paid": -1.2, "incurred": -0.6, None: -0.9, "pair": -1.6}
SHOCK = {"paid": (1.4, 1.2), "incurred": (0.7, 1.5), None: (1.2, 1.35), "pair": (0.9, 1.4)}
"""The mean and the SD of a shock in a wholly rough year."""
ROUGH_START, ROUGH_SLOPE = 1.8, 2.6
SHOCK_MEMORY = 0.86
SHOCK_SIGMA_LIMIT = 0.18
QUARTERLY_KNOTS = (0, 1, 2, 4, 8, 12)


def capped(x, limit):
    return x / np.sqrt(1 + (x / limit) ** 2)


def maturity(triangle):
    months = np.arange(1, len(triangle.developments)) * triangle.development_months
    return (months - triangle.origin_months) / 12


def roughness(turn):
    return expit(ROUGH_SLOPE * (turn - ROUGH_START))


@cache
def shock_offset(kind):
    return 2 / 3 * SHOCK[kind][0] * stats.norm.expect(roughness)


def shock_of(turn, size, kind):
    mean, sd = SHOCK[kind]
    return roughness(turn) * (mean + sd * size) - shock_offset(kind)


def year_of_links(triangle):
    """Each link's year by (origin, step). The twelve months after the valuation date are 0."""
    ahead = np.arange(len(triangle.developments) - 1) - triangle.age[:, None]
    return ahead * triangle.development_months // 12


def shocked_links(triangle, draw):
    """What shocks add to the links, row by row: a mean, and loadings on standard normals."""
    year = year_of_links(triangle)
    if "shock" not in draw:
        return np.zeros(year.size), np.zeros((year.size, 0))
    root_step, past = (triangle.development_months / 12) ** 0.5, len(draw["shock"])
    root_origin = (triangle.origin_months / 12) ** 0.5
    limit = SHOCK_SIGMA_LIMIT * root_step / root_origin
    reach = root_step * root_origin * capped(draw["sigma"], limit)
    since = year[..., None] - np.arange(year.min(), year.max() + 1)
    felt = (reach[:, None] * (since >= 0) * SHOCK_MEMORY ** abs(since)).reshape(year.size, -1)
    none = np.zeros(felt.shape[1] - past)
    mean = felt @ np.append(draw["shock"], draw.get("future_shock_mean", none))
    return mean, felt[:, past:] * draw.get("future_shock_sd", none)


class NoisePrior:
    """The prior of one chain's `sigma` and `calendar_share`."""

    def __init__(self, triangle, noise, kind):
        self.age, self.step_years = maturity(triangle), triangle.development_months / 12
        self.early, steps = np.maximum(1 - self.age, 0), len(self.age)
        self.knots = np.arange(steps)
        if self.step_years < 1:
            self.knots = np.append([k for k in QUARTERLY_KNOTS if k < steps - 1], steps - 1)
        self.slope, slope_sd = NOISE_SLOPE[noise]
        age, early = self.age[self.knots], self.early[self.knots]
        self.offsets = stats.multivariate_normal(
            cov=0.8**2
            + slope_sd**2 * np.outer(age, age)
            + 0.5**2 * np.outer(early, early)
            + NOISE_SCATTER[noise] ** 2 * np.eye(len(age))
        )
        self.share_shift = 0
        if noise == "heavy":
            self.share_shift = HEAVY_SHARE_SHIFT[kind] + np.log(
                self.step_years * triangle.origin_months / 12
            )
        self.floor_is_own = noise == "heavy" or self.step_years < 1

    def sigma(self, centre, offsets, share):
        between = np.interp(np.arange(len(self.age)), self.knots, offsets)
        noise = np.exp(centre + self.slope * self.age + 0.3 * self.early + between)
        floor = 1e-3 * np.sqrt(self.step_years / (1 - share if self.floor_is_own else 1))
        return np.hypot(capped(noise * self.step_years**0.5, 1), floor)

    def calendar_share(self, centre, unit):
        return expit(centre + self.share_shift + 0.8 * unit)
