from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import null_space
from scipy.special import expit

from reserving.engines.embedded import load
from reserving.models import MODELS, Priors
from reserving.models.link import LinkModel
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from tests.models import stated
from tests.models.stated import NOISES, NoisePrior, capped, maturity, shocked_links

FACTORS = np.array([2.0, 1.4, 1.15, 1.05, 1.02])
RNG = np.random.default_rng(0)


def square(origins=6, factors=FACTORS, noise=0.01):
    """Amounts that follow the factors, with loss ratios that vary widely, and their premium."""
    rng = np.random.default_rng(1)
    premium = 1000 * 1.1 ** np.arange(origins)
    first = 0.2 * premium * np.exp(0.2 * rng.standard_normal(origins))
    links = np.log(factors) * (1 + noise * rng.standard_normal((origins, len(factors))))
    return first[:, None] * np.exp(np.pad(links.cumsum(axis=1), ((0, 0), (1, 0)))), premium


def upper(amounts, premium, diagonal=None):
    diagonal = len(amounts) - 1 if diagonal is None else diagonal
    known = np.add(*np.indices(amounts.shape)) <= diagonal
    return Triangle.from_array(np.where(known, amounts, np.nan), premium)


def changed(triangle, cells, amount):
    amounts = triangle.amounts.copy()
    amounts[cells] = amount
    return replace(triangle, amounts=amounts)


def excluding(triangle, *cells):
    excluded = triangle.excluded.copy()
    for cell in cells:
        excluded[cell] = True
    return replace(triangle, excluded=excluded)


def shapes(noise):
    """Each triangle, with the amounts at the last development that it should lead to."""
    amounts, premium = square(noise=noise)
    plain = upper(amounts, premium)
    diagonal = np.add(*np.indices(amounts.shape))
    same_square = {
        "plain": plain,
        "no premium": replace(plain, premium=None),
        "zero at first": changed(plain, (2, 0), 0),
        "negative cell": changed(plain, (1, 2), -5),
        "two holes in a row": changed(plain, ([0, 0], [1, 3]), np.nan),
        "lost diagonals": changed(plain, diagonal < 2, np.nan),
        "excluded diagonal": excluding(plain, diagonal == 3),
        "excluded latest": excluding(plain, (3, 2)),
        "run-off": upper(amounts, premium, 7),
    }
    cases = {name: (triangle, amounts[:, -1]) for name, triangle in same_square.items()}
    nil = replace(changed(plain, (3, slice(3)), 0), premium=premium * (np.arange(6) != 3))
    cases["nil origin"] = nil, amounts[:, -1]
    for name, origins, factors, last_diagonal in (
        ("more origins", 9, FACTORS, 8),
        ("fewer origins", 4, FACTORS, 5),
        ("3 by 3", 3, FACTORS[:2], 2),
        ("flat late", 6, [2, 1.2, 1, 1, 1], 5),
        ("falling", 6, [1.3, 0.9, 0.95, 0.98, 0.99], 5),
    ):
        amounts, premium = square(origins, factors, noise)
        cases[name] = upper(amounts, premium, last_diagonal), amounts[:, -1]
    amounts, premium = square(8, np.repeat(FACTORS, 2)[:7] ** 0.5, noise)
    quarterly = replace(upper(amounts, premium), origin_months=3, development_months=3)
    cases["quarterly"] = quarterly, amounts[:, -1]
    age = np.array([7, 3])
    amounts, premium = square(2, np.repeat(FACTORS, 2)[:7] ** 0.5, noise)
    known = np.where(np.arange(8) <= age[:, None], amounts, np.nan)
    mixed = replace(upper(amounts, premium, 7), amounts=known, age=age, development_months=3)
    cases["years by quarters"] = mixed, amounts[:, -1]
    return cases


NOISY, SMOOTH = shapes(0.3), shapes(0.01)


def a_priori(centre, log_sd):
    return Priors.from_dict({"loss_ratio": {"centre": centre, "log_sd": log_sd}})


def sample(model, draws=250):
    fit = load("link", model.stan_data()).sample(
        seed=1, chains=1, warmup=200, samples=draws, delta=0.9, refresh=0
    )
    return {name: fit[name] for name in model.variables}


def ultimates(model, draws):
    """Expected amounts at the last development; NaN for origins with nothing to come."""
    mean, covariance = model.forecast(draws, RNG)
    expected = np.full(model.triangle.amounts.shape, np.nan)
    expected[model.triangle.future] = np.exp(mean + np.diagonal(covariance, 0, 1, 2) / 2).mean(0)
    return expected[:, -1]


def one_draw(draws, index=0):
    return {name: values[index] for name, values in draws.items()}


def size_and_exposure(triangle):
    if triangle.premium is None:
        return np.ones(len(triangle.origins)), np.zeros(len(triangle.origins))
    exposure = np.log(np.where(triangle.nil, 1, triangle.premium))
    return np.exp(-np.tanh(0.3 * (exposure - exposure[~triangle.nil].mean()))), exposure


def joint(triangle, draw, memory=0.7):
    """The model of docs/methods/link.md: one normal for every log amount, then the factors."""
    origins, steps = len(triangle.origins), len(triangle.developments) - 1
    step_years, age = triangle.development_months / 12, maturity(triangle)
    years = (triangle.age[0] - triangle.age) * step_years
    late = years - years.mean()
    size, exposure = size_and_exposure(triangle)
    i, j = np.indices((origins, steps)).reshape(2, -1)

    def apart(times):
        return np.abs(times[:, None] - times)

    scale, sigma, share = draw["factor_scale"], draw["sigma"][j], draw["calendar_share"]
    factors = np.outer(scale, scale) * (0.3 + 0.7 * 0.7 ** apart(age))
    noise = share * memory ** apart(years[i] + age[j]) + (1 - share) * np.diag(size[i] ** 2)
    levels = (
        100
        + (0.15 if triangle.premium is None else 0.02) ** 2 * np.outer(late, late)
        + np.diag((draw["level_sd"] * size) ** 2)
        + draw["level_step"] ** 2 * np.minimum.outer(years, years)
    )
    speed = np.exp(-draw["gamma"] * late[i] * 0.85 ** np.maximum(age[j], 0))
    from_factors = speed[:, None] * np.eye(steps)[j]
    from_links = np.kron(np.eye(origins), np.tri(steps + 1, steps, -1) - draw["reversion"])
    from_levels = np.kron(np.eye(origins), np.ones((steps + 1, 1)))
    both = np.vstack([from_links @ from_factors, np.eye(steps)])
    covariance = both @ factors @ both.T
    covariance[:-steps, :-steps] += (
        from_links @ (np.outer(sigma, sigma) * noise) @ from_links.T
        + from_levels @ levels @ from_levels.T
    )
    first = tuple(np.argwhere(triangle.usable)[0])
    centre = exposure + np.log(triangle.amounts[first]) - exposure[first[0]]
    moved, spread = (links_to_cells(triangle) @ part for part in shocked_links(triangle, draw))
    covariance[:-steps, :-steps] += spread @ spread.T
    return np.append(np.repeat(centre, steps + 1) + moved, np.zeros(steps)), covariance


def links_to_cells(triangle):
    """Add links up into cells, with no effect on the level."""
    origins, columns = triangle.amounts.shape
    return np.kron(np.eye(origins), np.tri(columns, columns - 1, -1))


def draws_with_future(model, count, seed):
    """Draws from the prior. Under heavy noise every year is rough, so that its shock matters."""
    rng = np.random.default_rng(seed)
    draws = model.with_future(model.prior_draws(count, rng), rng)
    for name in {"shock", "future_shock_mean", "future_shock_sd"} & draws.keys():
        draws[name] = rng.uniform(0.5, 2, draws[name].shape)
    return draws


def given(mean, covariance, known, values, wanted, error=0):
    among = covariance[np.ix_(known, known)] + error * np.eye(len(known))
    gain = np.linalg.solve(among, covariance[np.ix_(known, wanted)]).T
    left = covariance[np.ix_(wanted, wanted)] - gain @ covariance[np.ix_(known, wanted)]
    return mean[wanted] + gain @ (values - mean[known]), left


def usable_logs(triangle):
    return np.flatnonzero(triangle.usable), np.log(triangle.amounts[triangle.usable])


def test_it_is_registered():
    assert MODELS["link"] is LinkModel


JUMP = np.outer(np.arange(6) == 1, np.arange(6) > 2)


def with_dropped_link(plain):
    return replace(plain, amounts=plain.amounts * (1 + 2 * JUMP), dropped_links=np.diff(JUMP))


DROPPED = {
    "dropped link": with_dropped_link(NOISY["plain"][0]),
    "dropped link in a gap": with_dropped_link(changed(NOISY["plain"][0], (1, 2), np.nan)),
}


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(
    ("shape", "value"),
    [*((shape, None) for shape in NOISY | DROPPED), ("plain", "paid"), ("plain", "incurred")],
)
def test_the_log_density_matches_one_big_normal(shape, value, noise):
    triangle = DROPPED[shape] if shape in DROPPED else NOISY[shape][0]
    data = LinkModel(triangle, Priors(), value, noise).stan_data()
    program, prior = load("link", data), NoisePrior(triangle, noise, value)
    age, root_step = maturity(triangle), (triangle.development_months / 12) ** 0.5
    signal, signal_sd, gamma_sd = {
        "paid": (1, 1.2, 0.05),
        "incurred": (0, 1.2, 0.03),
        None: (0.5, 1.3, 0.05),
    }[value]
    loading = data["signal_loading"][0]
    assert loading @ loading.T == pytest.approx(signal_sd**2 + 0.15**2 * np.outer(age, age))

    step = -2 if triangle.premium is None else -2.5

    def reference(point):
        unit, offset, signal_unit, shocks = np.split(point, np.cumsum([5, len(prior.knots), 2]))
        sigma = prior.sigma(-2.5, offset, prior.calendar_share(-1.5, unit[1]))
        scale = sigma * np.exp(signal - 0.1 * age + loading @ signal_unit) * root_step
        draw = {
            "sigma": sigma,
            "factor_scale": capped(scale, 3),
            "gamma": np.tanh(4 * gamma_sd * unit[0]) / 4,
            "calendar_share": prior.calendar_share(-1.5, unit[1]),
            "reversion": expit(-0.3 + 1.2 * unit[2]),
            "level_sd": capped(np.exp(-1.8 + 0.7 * unit[3]), 0.5),
            "level_step": capped(np.exp(step + 0.7 * unit[4]), 0.5),
        }
        if noise == "heavy":
            assert len(shocks) == -2 * stated.year_of_links(triangle).min()
            draw["shock"] = stated.shock_of(*shocks.reshape(2, -1), value)
        mean, covariance = joint(triangle, draw)
        known, logs = usable_logs(triangle)
        miss, among = logs - mean[known], covariance[np.ix_(known, known)]
        if shape in DROPPED:
            # A jump of unknown size leaves only the contrasts that it does not move.
            contrasts = null_space(JUMP.flat[known][None] * 1.0)
            miss, among = miss @ contrasts, contrasts.T @ among @ contrasts
        root = stats.Covariance.from_cholesky(np.linalg.cholesky(among))
        units = stats.norm.logpdf(np.r_[unit, signal_unit, shocks]).sum()
        likelihood = stats.multivariate_normal.logpdf(miss, 0 * miss, root)
        return likelihood + prior.offsets.logpdf(offset) + units

    points = np.random.default_rng(2).normal(0.3, 0.6, (5, program.n_unconstrained))
    # Rough years are far out in the prior.
    points[:, 7 + len(prior.knots) :] *= 3
    gaps = [program.log_prob_grad(point)[0] - reference(point) for point in points]
    assert np.ptp(gaps) < 1e-4


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("shape", NOISY)
def test_the_forecast_is_the_big_normal_given_the_triangle(shape, noise):
    triangle = NOISY[shape][0]
    model = LinkModel(triangle, Priors(), noise=noise)
    draws = draws_with_future(model, 3, seed=3)
    forecast = model.law(draws, RNG, slice(None))
    places = np.ravel_multi_index(model.restatement.cells, triangle.amounts.shape)
    for index in range(3):
        law = joint(triangle, one_draw(draws, index))
        mean, covariance = given(*law, *usable_logs(triangle), places)
        assert forecast.mean[index] == pytest.approx(mean, abs=1e-6)
        assert forecast.variance[index] == pytest.approx(np.diag(covariance), rel=1e-5)
        assert forecast.covariance[index] == pytest.approx(covariance, rel=1e-5, abs=1e-10)
    assert (np.linalg.eigvalsh(forecast.covariance) > 0).all()


@pytest.mark.parametrize("priors", [Priors(), a_priori(0.9, 0.05), a_priori(0.9, 0.0)])
@pytest.mark.parametrize("latest_zero", [False, True])
def test_appending_a_diagonal_is_the_same_as_conditioning_on_it(priors, latest_zero):
    amounts, premium = square(noise=0.3)
    amounts[3, 2] *= not latest_zero
    now, later = (LinkModel(upper(amounts, premium, diagonal), priors) for diagonal in (5, 6))
    draws = now.prior_draws(1, np.random.default_rng(4))
    before, after = now.forecast(draws, RNG), later.forecast(draws, RNG)
    logs = np.log(amounts[now.triangle.future])
    new, rest = np.arange(5), np.arange(5, 15)
    mean, covariance = given(before.mean[0], before.covariance[0], new, logs[new], rest)
    assert after.mean[0] == pytest.approx(mean, abs=1e-6)
    assert after.covariance[0] == pytest.approx(covariance, rel=1e-6)


def test_the_sampled_log_factors_follow_their_conditional_law():
    triangle = NOISY["two holes in a row"][0]
    draws = sample(LinkModel(triangle, Priors()), 600)
    white = []
    for index in range(600):
        law = joint(triangle, one_draw(draws, index))
        mean, covariance = given(*law, *usable_logs(triangle), np.arange(36, 41))
        root = np.linalg.cholesky(covariance)
        white.append(np.linalg.solve(root, draws["log_factor"][index] - mean))
    assert np.mean(white, axis=0) == pytest.approx(0, abs=0.15)
    assert np.cov(np.transpose(white)) == pytest.approx(np.eye(5), abs=0.2)


@pytest.mark.parametrize("shape", ["plain", "lost diagonals"])
def test_replicates_follow_the_model_given_the_first_cells(shape):
    triangle = NOISY[shape][0]
    model = LinkModel(triangle, Priors())
    draw = one_draw(sample(model, 1))
    many = {name: np.repeat([value], 20_000, axis=0) for name, value in draw.items()}
    logs = model.replicate(many, np.random.default_rng(5)).reshape(20_000, -1)
    first = 6 * np.arange(6) + triangle.usable.argmax(axis=1)
    kept, rest = np.log(triangle.amounts.flat[first]), np.setdiff1d(np.arange(36), first)
    known, values = np.append(first, np.arange(36, 41)), np.append(kept, draw["log_factor"])
    mean, covariance = given(*joint(triangle, draw), known, values, rest)
    white = np.linalg.solve(np.linalg.cholesky(covariance), (logs[:, rest] - mean).T)
    assert np.allclose(logs[:, first], kept)
    assert white.mean(axis=1) == pytest.approx(0, abs=0.03)
    assert np.cov(white) == pytest.approx(np.eye(30), abs=0.04)


@pytest.mark.parametrize("shape", ["plain", "lost diagonals"])
def test_heavy_replicates_have_the_moments_of_new_shocks(shape):
    """The kept cells are linear in the shocks, so the two moments of a shock give the rest."""
    triangle = NOISY[shape][0]
    model = LinkModel(triangle, Priors(), noise="heavy")
    draw = one_draw(model.prior_draws(1, np.random.default_rng(8)))
    many = {name: np.repeat([value], 20_000, axis=0) for name, value in draw.items()}
    logs = model.replicate(many, np.random.default_rng(5)).reshape(20_000, -1)
    first = 6 * np.arange(6) + triangle.usable.argmax(axis=1)
    kept, rest = np.log(triangle.amounts.flat[first]), np.setdiff1d(np.arange(36), first)
    known, values = np.append(first, np.arange(36, 41)), np.append(kept, draw["log_factor"])

    def law(shocks):
        shocked = draw | {"shock": shocks[:5], "future_shock_mean": shocks[5:]}
        return given(*joint(triangle, shocked), known, values, rest)

    shocks = stated.shock_of(*np.random.default_rng(9).standard_normal((2, 10**6)), None)
    mean, covariance = law(np.full(10, shocks.mean()))
    moves = np.array([law(shocks.mean() + unit)[0] - mean for unit in np.eye(10)])
    root = np.linalg.cholesky(covariance + shocks.var() * moves.T @ moves)
    white = np.linalg.solve(root, (logs[:, rest] - mean).T)
    assert np.allclose(logs[:, first], kept)
    assert white.mean(axis=1) == pytest.approx(0, abs=0.03)
    assert np.cov(white) == pytest.approx(np.eye(30), abs=0.05)
    assert stats.skew(logs[:, -1]) > 0.1


@pytest.mark.parametrize("shape", SMOOTH)
def test_each_shape_leads_to_its_true_ultimates(shape):
    triangle, truth = SMOOTH[shape]
    model = LinkModel(triangle, Priors())
    # Three links leave the last comparison a narrow margin, which takes more draws to show.
    draws = sample(model, 4000 if shape == "3 by 3" else 250)
    origin = np.unique(triangle.future.origin)
    assert ultimates(model, draws)[origin] == pytest.approx(truth[origin], rel=0.03)

    cells, mean, sd = model.fitted(draws)
    assert triangle.usable[cells].all()
    logs = np.log(triangle.amounts[cells])
    at_the_mean = stats.norm.logpdf(logs, mean.mean(axis=0), sd.mean(axis=0)).sum()
    assert at_the_mean > stats.norm.logpdf(logs, mean, sd).sum(axis=1).mean()


def test_fitted_cells_leave_a_calendar_shock_in_the_residuals():
    amounts, premium = square(noise=0.02)
    links = np.diff(np.log(amounts))
    shocked = np.add(*np.indices(links.shape)) == 3
    amounts[:, 1:] = amounts[:, :1] * np.exp(np.cumsum(links * (1 + 0.3 * shocked), axis=1))
    model = LinkModel(upper(amounts, premium), Priors())
    cells, mean, sd = model.fitted(sample(model))
    residual = ((np.log(amounts[cells]) - mean) / sd).mean(axis=0)
    assert ((residual > 0.5) == (np.add(*cells) == 4)).all()


def test_tiny_erratic_first_amounts_leave_the_mean_and_variance_steady():
    amounts, premium = square(noise=0.1)
    amounts[:, 0] = [1, 300, 4, 150, 2, 250]
    model = LinkModel(upper(amounts, premium), Priors(), "paid")
    mean, covariance = model.forecast(sample(model, 1000), RNG)
    second_moment = np.exp(2 * mean[:, -1] + 2 * covariance[:, -1, -1])
    # The plain average of the first link ratios is over 100, the truth about 2.
    assert 0.5 < np.exp(mean[:, -1] + covariance[:, -1, -1] / 2).mean() / amounts[-1, -1] < 2
    assert second_moment.max() < 0.05 * second_moment.sum()


def test_the_currency_unit_only_shifts_the_forecast():
    triangle = NOISY["negative cell"][0]
    scaled = replace(triangle, amounts=triangle.amounts * 1234.5, premium=triangle.premium * 1234.5)
    one, other = (LinkModel(each, a_priori(0.7, 0.1)) for each in (triangle, scaled))
    for name, values in one.stan_data().items():
        assert np.array_equal(values, other.stan_data()[name]), name
    draws = one.prior_draws(2, np.random.default_rng(6))
    assert ultimates(other, draws)[1:] == pytest.approx(1234.5 * ultimates(one, draws)[1:])


@pytest.mark.parametrize("loss_ratio", [0.35, 1.4])
def test_an_a_priori_pulls_young_origins_and_spares_mature_ones(loss_ratio):
    triangle = upper(*square(noise=0.25))
    free = LinkModel(triangle, Priors())
    draws = sample(free)
    own = ultimates(free, draws)

    def pull(log_sd):
        pulled = ultimates(LinkModel(triangle, a_priori(loss_ratio, log_sd)), draws)
        return (np.log(pulled / own) / np.log(loss_ratio * triangle.premium / own))[1:]

    firm, loose = pull(0.0), pull(0.3)
    assert (np.diff(firm) > 0).all()
    assert 0 < firm[0] < 0.1
    assert 0.6 < firm[-1] < 1
    assert 0.1 < loose[-1] < firm[-1]


def test_an_origin_with_no_usable_cell_takes_the_a_priori():
    triangle = changed(SMOOTH["plain"][0], (4, slice(2)), 0)
    with pytest.raises(InputError, match=r"origin 5 .*\[loss_ratio\].*--exclude 5"):
        LinkModel(triangle, Priors())
    model = LinkModel(triangle, a_priori(0.9, 0.1))
    draws = sample(model)
    mean, covariance = model.forecast(draws, RNG)
    row = np.flatnonzero(triangle.future.origin == 4)
    assert ultimates(model, draws)[4] == pytest.approx(0.9 * triangle.premium[4])
    assert np.sqrt(covariance[:, row[-1], row[-1]].mean()) == pytest.approx(0.1, rel=0.1)
    assert np.exp(np.diff(mean[:, row].mean(axis=0))) == pytest.approx(FACTORS[2:], rel=0.01)
    assert (np.linalg.eigvalsh(covariance) > 0).all()


@pytest.mark.parametrize(
    "section",
    [
        {"level": {"half_width": 0.5}},
        {"development": {"lower": -3.0, "upper": 0.0}},
        {"variance": {"beta": [1.0, 7.0]}},
        {"correlation": {"lower": 0.0}},
    ],
)
def test_other_sections_are_refused(section):
    with pytest.raises(InputError, match=rf"cannot use \[{next(iter(section))}\]"):
        LinkModel(SMOOTH["plain"][0], Priors.from_dict(section))


def test_a_triangle_with_no_link_is_refused():
    with pytest.raises(InputError, match="no link ratio"):
        LinkModel(Triangle.from_array([[5, 0], [7, np.nan]]), Priors())


def test_thin_data_is_warned_of():
    plain = SMOOTH["plain"][0]
    assert LinkModel(plain, Priors()).warnings == []
    for triangle, words in (
        (SMOOTH["excluded latest"][0], "origin 4 is excluded. It still counts in full"),
        (
            changed(plain, (3, 2), 0),
            "origin 4 is not usable, so it is projected from development 2",
        ),
        (excluding(plain, (0, 5)), "leads from 5 to 6"),
        (replace(plain, premium=-plain.premium), "without premium"),
    ):
        (warning,) = LinkModel(triangle, Priors()).warnings
        assert words in warning


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("shape", DROPPED)
def test_a_dropped_link_is_a_jump_of_unknown_size(shape, noise):
    plain, jumped = NOISY["plain"][0], DROPPED[shape]
    model = LinkModel(jumped, Priors(), noise=noise)
    draws = draws_with_future(model, 1, seed=7)
    forecast = model.forecast(draws, RNG)
    mean, covariance = joint(plain, one_draw(draws))
    loading = np.append(JUMP, np.zeros(5))
    future = np.ravel_multi_index(plain.future, (6, 6))
    law = given(mean, covariance + 1e5 * np.outer(loading, loading), *usable_logs(jumped), future)
    assert forecast.mean[0] == pytest.approx(law[0], abs=1e-4)
    assert forecast.covariance[0] == pytest.approx(law[1], abs=1e-6)


def test_a_long_triangle_has_a_density_where_late_factors_are_all_but_zero():
    """Stan refused such points for a lack of symmetry, which showed as divergences on MW2014."""
    triangle = upper(*square(17, 1 + 0.5 ** np.arange(16)))
    program = load("link", LinkModel(triangle, Priors()).stan_data())
    assert np.isfinite(program.log_prob_grad(np.r_[np.zeros(21), -5, -4])[0])
