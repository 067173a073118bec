"""The checks that a fit must pass before anyone relies on it."""

import html
import math
import operator
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from diagnostics.arviz_statistics import bfmi, r_hat_and_ess
from diagnostics.dic import Dic

Rule = Literal["at most", "at least", "above"]
_HOLDS = {"at most": operator.le, "at least": operator.ge, "above": operator.gt}
_TITLES = {
    "r_hat": "R-hat",
    "ess_bulk": "Bulk ESS",
    "ess_tail": "Tail ESS",
    "bfmi": "E-BFMI",
    "divergences": "Divergences",
    "dic_parameters": "DIC's effective parameters",
    "weights_ess": "Next year's effective draws",
    "variance_ess": "Draws carrying the variance",
    "mean_over_median": "Mean over median ultimate",
    "odd_noise": "Noise over the links' scatter",
    "unseen_fall": "Unseen fall in an origin",
}
_DIGITS = {
    "r_hat": 4,
    "bfmi": 2,
    "dic_parameters": 1,
    "mean_over_median": 2,
    "odd_noise": 1,
    "unseen_fall": 2,
}
_PLAUSIBLE = {"mean_over_median": 1.25, "odd_noise": 4, "unseen_fall": 0.1}
"""The most that each of these measures of a `Breadth` may be."""
OF_THE_FORECAST = frozenset({"weights_ess", "variance_ess", *_PLAUSIBLE})
"""These checks judge what the forecast rests on, and not how well the chains ran."""
_USUAL_ESS = 400
_BREADTH_SHARE = 0.1
"""The capital figures must rest on this share of the draws that the bulk ESS asks for."""
_FAR_APART = 1.3


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Limits(_Record):
    """These are the limits that a fit must meet to pass the gate.

    Parameters
    ----------
    r_hat : float, default 1.01
        The greatest R-hat of any quantity.
    ess_bulk, ess_tail : float, default 400
        The least effective sample size of any quantity, in its bulk and in its tails. Below 400,
        `ess_bulk` also lowers the limits on the number of draws that carry the capital figures.
    bfmi : float, default 0.3
        The least E-BFMI of any chain.
    divergences : int, default 0
        The greatest number of divergent transitions.

    Examples
    --------
    >>> from diagnostics import Limits
    >>> Limits(ess_bulk=1000).r_hat
    1.01
    """

    r_hat: float = Field(default=1.01, ge=1)
    ess_bulk: float = Field(default=_USUAL_ESS, ge=0)
    ess_tail: float = Field(default=_USUAL_ESS, ge=0)
    bfmi: float = Field(default=0.3, ge=0)
    divergences: int = Field(default=0, ge=0)


class Check(_Record):
    """A check compares the worst value of one statistic with its limit."""

    name: str
    value: float | None
    """The worst value. It is None where it could not be computed, and the check then fails."""
    limit: float
    passed: bool
    rule: Rule
    worst: str | None = None
    """The variable or chain that gave the value."""

    @property
    def title(self) -> str:
        return _TITLES[self.name]

    @property
    def shown(self) -> str:
        """The value as text, rounded as a report shows it."""
        if self.value is None:
            return "undefined"
        return f"{self.value:,.{_DIGITS.get(self.name, 0)}f}"

    def __str__(self) -> str:
        where = f" for {self.worst}" if self.worst else ""
        return f"{self.title} is {self.shown}{where} and must be {self.rule} {self.limit:g}"


class Gate(_Record):
    """The gate is the verdict on a fit, with the checks behind it."""

    passed: bool
    checks: tuple[Check, ...]
    override: str | None = None
    """The user's reason for going on after a failure."""

    @property
    def open(self) -> bool:
        """Whether capital figures may be given: the fit passed, or the user overrode the gate."""
        return self.passed or self.override is not None

    @property
    def failed(self) -> frozenset[str]:
        """The names of the checks that failed."""
        return frozenset(check.name for check in self.checks if not check.passed)

    @property
    def chains_disagree(self) -> bool:
        """Whether R-hat is so high that the chains must have settled in different places."""
        return any(
            c.name == "r_hat" and not c.passed and (c.value or 0) > _FAR_APART for c in self.checks
        )

    @property
    def failures(self) -> str:
        """The checks that failed, in words."""
        return "; ".join(str(check) for check in self.checks if not check.passed)

    @property
    def advice(self) -> str:
        """A sentence on what may cure the failures. More draws help only with some."""
        failed = self.failed
        if self.chains_disagree:
            return (
                "The chains found different readings of the data. Leave out --draws if you gave "
                "it. Otherwise an amount is probably far from the others: exclude it, and if it "
                "is an origin's only one, give a [loss_ratio] prior."
            )
        if "odd_noise" in failed:
            return (
                "The model reads the newest origin's only amount as noise, which inflates every "
                "origin's reserve. Correct that amount, or exclude it and give a [loss_ratio] "
                "prior."
            )
        if "unseen_fall" in failed:
            return (
                "The model pulls an origin well below what it has paid, as the data never do. "
                "Exclude odd amounts and erratic links, check the premium and the priors, or use "
                "the chain ladder."
            )
        has_mixed = not failed & {"r_hat", "ess_bulk", "ess_tail"}
        if has_mixed and failed & {"variance_ess", "mean_over_median"}:
            return (
                "A few extreme draws carry the figures, and more draws will not cure this: give a "
                "[loss_ratio] prior, exclude erratic early cells, or change --model."
            )
        if failed == {"weights_ess"}:
            return (
                "Too few draws fit any one outcome of next year to revalue the reserve on it. "
                "Raise --draws, or use a coarser --grain. Of the models, link is the least prone."
            )
        cure = "look for a wrong cell, loosen any prior that the data contradict, or change --model"
        if not has_mixed:
            return f"Raise --draws, or leave it out. If that fails too, {cure}."
        return f"More draws will not cure this: {cure}."

    @property
    def verdict(self) -> str:
        if self.passed:
            return "passed"
        return "FAILED" if self.override is None else f"FAILED, overridden: {self.override}"

    def rows(self) -> list[tuple[str, str, str, str]]:
        """Return each check's title, value, limit and outcome, as text."""
        return [
            (c.title, c.shown, f"{c.rule} {c.limit:g}", "passed" if c.passed else "FAILED")
            for c in self.checks
        ]

    def __str__(self) -> str:
        lines = ["{:<30}{:>10}  {:<14}{}".format(*row) for row in self.rows()]
        return "\n".join([f"Gate {self.verdict}", *lines])

    def _repr_html_(self) -> str:
        rows = "".join(
            "<tr>" + "".join(f"<td>{html.escape(cell)}</td>" for cell in row) + "</tr>"
            for row in self.rows()
        )
        head = "<tr><th>Check</th><th>Value</th><th>Limit</th><th></th></tr>"
        return f"<table><caption>Gate {html.escape(self.verdict)}</caption>{head}{rows}</table>"


class Breadth(NamedTuple):
    """These measure how much a forecast rests on a few draws, or on one amount."""

    weights_ess: float
    """The number of draws that still count once next year's amounts have been seen."""
    variance_ess: float
    """The number of draws that carry the variance of the reserve."""
    mean_over_median: float | None = None
    """The sum of the origins' mean ultimates over that of their medians, if it is judged."""
    odd_noise: float | None = None
    """The first step's fitted noise over its links' scatter, if the newest amount is odd."""
    unseen_fall: float | None = None
    """The greatest share by which an origin is expected to fall, less the greatest fall seen."""


class Convergence(NamedTuple):
    """These are one quantity's R-hat and effective sample sizes."""

    variable: str
    r_hat: float
    ess_bulk: float
    ess_tail: float


def scalar_draws(data: Any) -> Iterator[tuple[str, np.ndarray]]:
    """Give the name of each scalar in ArviZ data, with its draws by (chain, draw)."""
    for name, variable in data["posterior"].data_vars.items():
        variable = variable.transpose(..., "chain", "draw")
        labels = [variable[dim].values for dim in variable.dims[:-2]]
        for index in np.ndindex(variable.shape[:-2]):
            where = ", ".join(str(along[i]) for along, i in zip(labels, index, strict=True))
            yield f"{name}[{where}]" if index else str(name), variable.values[index].astype(float)


def convergence(data: Any) -> list[Convergence]:
    """Compute R-hat and ESS for every quantity in ArviZ data that is not a constant."""
    return _convergence(scalar_draws(data))


def _convergence(quantities: Iterable[tuple[str, np.ndarray]]) -> list[Convergence]:
    rows = []
    for label, draws in quantities:
        is_constant = np.isfinite(draws).all() and np.ptp(draws) == 0
        if not is_constant:
            rows.append(Convergence(label, *r_hat_and_ess(draws)))
    return rows


def check(data: Any, limits: Limits | None = None, dic: Dic | None = None) -> Gate:
    """Judge whether a posterior was sampled well enough to rely on.

    ArviZ computes R-hat, ESS and E-BFMI. A statistic that is undefined fails its check.

    Parameters
    ----------
    data : arviz.InferenceData or xarray.DataTree
        It needs a `posterior` group, and a `sample_stats` group with `energy` and `diverging`.
    limits : Limits, optional
        The limits to meet, if not the usual ones.
    dic : Dic, optional
        If given, its effective number of parameters must be above zero too.

    Returns
    -------
    Gate
        The verdict, with each check's worst value and where it was found.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> from diagnostics import Limits, check
    >>> rng, axes = np.random.default_rng(1), ("chain", "draw")
    >>> noise = rng.normal(size=(2, 4, 1000))
    >>> sampler = {"energy": (axes, noise[0]), "diverging": (axes, np.zeros((4, 1000), bool))}
    >>> groups = {"posterior": xr.Dataset({"x": (axes, noise[1])})}
    >>> data = xr.DataTree.from_dict(groups | {"sample_stats": xr.Dataset(sampler)})
    >>> check(data).passed
    True
    >>> check(data, Limits(ess_bulk=10_000)).verdict
    'FAILED'
    """
    sampler = {
        name: data["sample_stats"][name].transpose("chain", "draw").values
        for name in ("energy", "diverging")
    }
    return check_draws(scalar_draws(data), sampler, limits, dic)


def check_draws(
    quantities: Iterable[tuple[str, np.ndarray]],
    sampler: Mapping[str, np.ndarray],
    limits: Limits | None = None,
    dic: Dic | None = None,
    breadth: Breadth | None = None,
) -> Gate:
    """Judge plain arrays by (chain, draw), as `check` judges ArviZ data.

    `sampler` holds `energy` and `diverging`.
    """
    limits = limits or Limits()
    rows = _convergence(quantities)
    by_chain = {f"chain {c + 1}": value for c, value in enumerate(bfmi(sampler["energy"]))}
    checks = [
        _judge("r_hat", {r.variable: r.r_hat for r in rows}, "at most", limits.r_hat),
        _judge("ess_bulk", {r.variable: r.ess_bulk for r in rows}, "at least", limits.ess_bulk),
        _judge("ess_tail", {r.variable: r.ess_tail for r in rows}, "at least", limits.ess_tail),
        _judge("bfmi", by_chain, "at least", limits.bfmi),
        _judge("divergences", {"": sampler["diverging"].sum()}, "at most", limits.divergences),
    ]
    if dic is not None:
        checks.append(_judge("dic_parameters", {"": dic.effective_parameters}, "above", 0))
    if breadth is not None:
        least = min(limits.ess_bulk, _USUAL_ESS) * _BREADTH_SHARE
        checks += [
            _judge("weights_ess", {"": breadth.weights_ess}, "at least", least),
            _judge("variance_ess", {"": breadth.variance_ess}, "at least", least),
        ]
        for name, most in _PLAUSIBLE.items():
            if (value := getattr(breadth, name)) is not None:
                checks.append(_judge(name, {"": value}, "at most", most))
    return Gate(passed=all(c.passed for c in checks), checks=tuple(checks))


def _judge(name: str, values: dict[str, float], rule: Rule, limit: float) -> Check:
    """Check the worst of `values` against a limit. An undefined or missing value fails."""
    undefined = [label for label, value in values.items() if not math.isfinite(value)]
    if undefined or not values:
        worst = undefined[0] if undefined else ""
        return Check(
            name=name, value=None, limit=limit, passed=False, rule=rule, worst=worst or None
        )
    worst = (max if rule == "at most" else min)(values, key=values.__getitem__)
    value = float(values[worst])
    passed = _HOLDS[rule](value, limit)
    return Check(name=name, value=value, limit=limit, passed=passed, rule=rule, worst=worst or None)
