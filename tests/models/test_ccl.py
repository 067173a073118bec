"""The Stan program and the forecast, against the textbook model written out in full."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import reserving
from reserving import InputError, Priors, Triangle
from reserving.engines.embedded import load
from reserving.models import MODELS
from reserving.models.uniform import normal_given, normals
from tests.samples import simulated_square, simulated_triangle, upper

FAMILY = ("ccl", "lcl", "csr", "ccl-csr")
SECTIONS = {
    "loss_ratio": {"centre": 0.7, "log_sd": [0, 1e-3, 0.01, 0.1, 0.2]},
    "level": {"half_width": [0, 0, 0.3, 0.3, 0.3]},
    "development": {"lower": [-3, -2, -0.3, -1], "upper": [0, 0, -0.3, 0.1]},
    "variance": {"beta": [2, 9]},
    "correlation": {"lower": -0.2, "upper": 0.9, "beta": [3, 2]},
}


def with_holes():
    amounts, premium, _ = simulated_square(5)
    amounts = upper(amounts)
    amounts[0, 0], amounts[2, 0], amounts[1, 1] = np.nan, 0, -5
    return Triangle.from_array(amounts, premium)


def error_covariance(shape, sigma, rho):
    """Of all the cells, row by row."""
    moving = np.eye(shape[0]) + rho * np.eye(shape[0], k=-1)
    return np.kron(moving @ moving.T, np.diag(sigma**2))


def weak_joint(triangle, point):
    """The mean and covariance of every log amount under weak priors, given tau, rho and gamma."""
    rows, columns = triangle.amounts.shape
    speed = (1 - point["gamma"]) ** np.arange(rows)
    levels = 10 + np.diag([0] + [10] * (rows - 1))
    covariance = np.kron(levels, np.ones((columns, columns)))
    covariance = covariance + np.kron(np.outer(speed, speed), np.diag([10] * (columns - 1) + [0]))
    covariance += error_covariance((rows, columns), point["sigma"], point["rho"])
    return np.repeat(np.log(triangle.premium) - 0.4, columns), covariance


def log_likelihood(triangle, point):
    speed = (1 - point["gamma"]) ** np.arange(len(triangle.origins))
    mean = (np.log(triangle.premium) + point["level"])[:, None] + np.outer(speed, point["beta"])
    used = triangle.usable.ravel()
    covariance = error_covariance(mean.shape, point["sigma"], point["rho"])[np.ix_(used, used)]
    logs = np.log(triangle.amounts[triangle.usable])
    return stats.multivariate_normal.logpdf(logs, mean.ravel()[used], covariance)


def evaluate(program, coordinates):
    """The program's variables at given unconstrained points, through a step too small to move."""
    fit = program.sample(
        chains=len(coordinates), warmup=0, samples=1, inits=coordinates, refresh=0,
        step_size=1e-14, max_depth=1, adapt_engaged=False, parallel_chains=1,
    )  # fmt: skip
    names = ("tau", "sigma", "rho", "gamma", "level", "beta", "common")
    return [{name: fit.draws(name)[c, 0] for name in names} for c in range(len(coordinates))]


def log_hyperprior(point, name, sections):
    density = stats.beta.logpdf(point["tau"], *sections.get("variance", {"beta": (1, 1)})["beta"])
    density = density.sum()
    if "ccl" in name:
        rho = sections.get("correlation", {"lower": -1, "upper": 1, "beta": (2, 2)})
        density += stats.beta.logpdf(
            point["rho"], *rho["beta"], rho["lower"], rho["upper"] - rho["lower"]
        )
    return density + stats.norm.logpdf(point["gamma"], 0, 0.05) * ("csr" in name)


@pytest.mark.parametrize("name", FAMILY)
@pytest.mark.parametrize(
    "triangle", [simulated_triangle(5), with_holes(), simulated_triangle(7, 4)]
)
def test_the_integrated_log_density_is_the_marginal_normal(name, triangle):
    program = load("ccl", MODELS[name](triangle, Priors()).stan_data())
    coordinates = np.random.default_rng(1).normal(-2, 1.5, (5, program.n_unconstrained))
    gaps = []
    for at, point in zip(coordinates, evaluate(program, coordinates), strict=True):
        mean, covariance = weak_joint(triangle, point)
        used = triangle.usable.ravel()
        logs = np.log(triangle.amounts[triangle.usable])
        ours = stats.multivariate_normal.logpdf(logs, mean[used], covariance[np.ix_(used, used)])
        logistic = at[: len(point["tau"]) + ("ccl" in name)]
        ours += stats.logistic.logpdf(logistic).sum() + log_hyperprior(point, name, {})
        gaps.append(program.log_prob_grad(at)[0] - ours)
    assert np.ptp(gaps) < 1e-5


def level_log_prior(point, sections, edges):
    """The log prior of the levels, and which quantities are free to move."""
    ratio, level = sections.get("loss_ratio"), sections.get("level")
    log_sd = np.array(ratio["log_sd"]) if ratio else np.zeros(5)
    half_width = np.array(level["half_width"]) if level else np.zeros(5)
    sd = np.sqrt(log_sd**2 + (0 if level else np.array([0, 10, 10, 10, 10])))
    away = point["level"] - (np.log(0.7) - log_sd**2 / 2 if ratio else point["common"] - 0.4)
    density = 0 if ratio else stats.norm.logpdf(point["common"], 0, np.sqrt(10))
    edges = list(edges)
    for x, s, h in zip(away, sd, half_width, strict=True):
        if h == 0 and s > 0:
            density += stats.norm.logpdf(x, 0, s)
        elif h > 0 and s >= h / 4:
            density += np.log(stats.norm.cdf(x, -h, s) - stats.norm.cdf(x, h, s))
        elif h > 0:
            edge = edges.pop(0) if s > 0 else 0
            assert abs(x - s * edge) <= h
            density += stats.norm.logpdf(edge)
    return density, list(point["level"][(sd > 0) | (half_width > 0)]) + [point["common"]] * (
        not ratio
    )


MIXES = [
    mix
    for count in range(1, 4)
    for mix in itertools.combinations(("loss_ratio", "level", "development"), count)
    if mix != ("loss_ratio",)
] + [tuple(SECTIONS)]


@pytest.mark.parametrize("mix", MIXES, ids="+".join)
def test_the_sampled_log_density_is_the_textbook_one_times_the_jacobian(mix):
    sections, triangle = {name: SECTIONS[name] for name in mix}, with_holes()
    data = MODELS["ccl-csr"](triangle, Priors.from_dict(sections)).stan_data()
    program, rng, gaps = load("ccl", data), np.random.default_rng(2), []
    size = program.n_unconstrained
    free_beta = [0, 1, 3] if "development" in mix else [0, 1, 2, 3]

    def sampled(at, point):
        edges = at[size - data["edges"] :]
        density, levels = level_log_prior(point, sections, edges)
        if "development" not in mix:
            density += stats.norm.logpdf(point["beta"][:-1], 0, np.sqrt(10)).sum()
        hyper = [*point["tau"], point["rho"], point["gamma"]]
        return density, np.array([*hyper, *levels, *point["beta"][free_beta], *edges])

    for _ in range(4):
        at = rng.normal(0, 1, size) - 4 * (np.arange(size) < 5)
        around = at + 1e-4 * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        points = evaluate(program, around)
        values = np.array([sampled(*pair)[1] for pair in zip(around, points, strict=True)])
        jacobian = np.linalg.slogdet(values[1 : size + 1] - values[size + 1 :])[1]
        ours = sampled(at, points[0])[0] + log_hyperprior(points[0], "ccl-csr", sections)
        gaps.append(
            program.log_prob_grad(at)[0] - ours - jacobian - log_likelihood(triangle, points[0])
        )
    assert np.ptp(gaps) < 1e-4


@pytest.mark.parametrize(
    "triangle", [simulated_triangle(5), with_holes(), simulated_triangle(4, 6, 6)]
)
def test_the_forecast_is_the_conditional_normal(triangle):
    model, rng = MODELS["ccl-csr"](triangle, Priors()), np.random.default_rng(3)
    draws = model.prior_draws(3, rng)
    forecast, fitted = model.forecast(draws, rng), model.fitted(draws)
    used = np.flatnonzero(triangle.usable)
    future = np.ravel_multi_index(triangle.future, triangle.amounts.shape)
    logs = np.log(triangle.amounts[triangle.usable])
    for k in range(3):
        point = {name: values[k] for name, values in draws.items()}
        mean, covariance = weak_joint(triangle, point)
        cross = covariance[np.ix_(future, used)]
        gain = cross @ np.linalg.inv(covariance[np.ix_(used, used)])
        assert forecast.mean[k] == pytest.approx(mean[future] + gain @ (logs - mean[used]))
        left = covariance[np.ix_(future, future)] - gain @ cross.T
        assert forecast.covariance[k] == pytest.approx(left, abs=1e-8)
        by_cell = stats.norm.logpdf(logs, fitted.mean[k], fitted.sd[k]).sum()
        assert by_cell == pytest.approx(log_likelihood(triangle, point))


def test_the_mixture_of_normals_is_uniform():
    weights, means, sds = normals()

    def density(at):
        return stats.norm.pdf(np.array(at)[:, None], means, sds) @ weights

    assert density(np.linspace(-0.999, 0.999, 500)) == pytest.approx(0.5, rel=0.002)
    assert 2 * stats.norm.sf(1, means, sds) @ weights < stats.norm.sf(3.3)


def test_redrawing_from_its_normal_keeps_a_blurred_uniform():
    rng = np.random.default_rng(4)
    values = rng.uniform(-0.5, 0.5, 20_000) + rng.normal(0, 0.02, 20_000)
    mean, variance = normal_given(values, 0.02, 0.5, rng)
    assert stats.ks_2samp(values, rng.normal(mean, np.sqrt(variance))).pvalue > 0.05
    assert np.std((values - mean) / np.sqrt(variance)) == pytest.approx(1, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "rho", "gamma"), [("ccl", 0.7, 0), ("csr", 0, 0.06)])
def test_known_parameters_are_recovered(name, rho, gamma):
    amounts, premium, truth = simulated_square(24, 6, seed=5, rho=rho, gamma=gamma)
    kind = reserving.CCL if name == "ccl" else reserving.CSR
    fit = kind().fit(Triangle.from_array(upper(amounts), premium), draws=600)
    truth |= {"rho": rho} if rho else {"gamma": gamma}
    assert fit.gate.passed
    for variable, value in truth.items():
        low, high = np.quantile(fit.draws[variable], [0.001, 0.999], axis=0)
        assert np.all((low <= value) & (value <= high)), variable
    assert fit.draws["rho" if rho else "gamma"].std() < (rho or gamma) / 4


def test_fixing_every_linear_term_leaves_the_lognormal_mean():
    fixed = {
        "loss_ratio": {"centre": 0.7, "log_sd": 0},
        "level": {"half_width": 0},
        "development": {"lower": [-1.2, -0.5, -0.1], "upper": [-1.2, -0.5, -0.1]},
    }
    triangle = simulated_triangle(4)
    fit = reserving.LCL(fixed).fit(triangle)
    ultimates = 0.7 * triangle.premium[1:].sum() * np.exp(fit.draws["sigma"][:, -1] ** 2 / 2).mean()
    assert fit.reserves().mean == pytest.approx(ultimates - triangle.latest[1:].sum())


def test_a_correlation_of_no_width_is_fixed():
    fit = reserving.CCL({"correlation": {"lower": 0.4, "upper": 0.4}}).fit(simulated_triangle(5))
    assert fit.gate.passed
    assert np.all(fit.draws["rho"] == 0.4)


@pytest.mark.parametrize(
    ("name", "sections", "cause"),
    [
        ("csr", {"correlation": {}}, r"csr cannot use \[correlation\]"),
        ("ccl", {"level": {"half_width": [1, 2]}}, "half_width has length 2.*5 origins"),
        ("ccl", {"level": {"halfwidth": 1}}, "unknown key 'halfwidth'"),
        ("ccl", {"levels": {}}, "unknown section or key 'levels'"),
        ("ccl", {"level": {"half_width": -1}}, "half_width is -1"),
        ("ccl", {"level": {"half_width": True}}, "half_width is True"),
        ("ccl", {"loss_ratio": {"centre": 75, "log_sd": 0.1}}, "Write 75% as 0.75"),
        ("ccl", {"loss_ratio": {"centre": "expert", "log_sd": 0.1}}, "no expert_reserve"),
        ("ccl", {"loss_ratio": {"centre": 0.7}}, "lacks log_sd"),
        ("ccl", {"development": {"lower": 1, "upper": 0}}, "above upper"),
        ("ccl", {"correlation": {"lower": 0.5, "upper": 0}}, "lower is above upper"),
    ],
)
def test_bad_priors_are_refused_with_the_cause(name, sections, cause):
    with pytest.raises(InputError, match=cause):
        MODELS[name](simulated_triangle(5), Priors.from_dict(sections))


def test_a_column_with_nothing_to_fit_is_refused():
    triangle = simulated_triangle(5)
    excluded = np.zeros((5, 5), dtype=bool)
    excluded[0, 4] = True
    with pytest.raises(InputError, match="links development 5"):
        MODELS["ccl"](replace(triangle, excluded=excluded), Priors())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_priors_file_reads_in_any_encoding(tmp_path, encoding):
    (tmp_path / "p.toml").write_bytes(
        "# Réserves\r\n[level]\r\nhalf_width = 0.5\r\n".encode(encoding)
    )
    assert reserving.read_priors(tmp_path / "p.toml").to_dict() == {"level": {"half_width": 0.5}}
