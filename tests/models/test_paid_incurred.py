from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

import reserving
from reserving.cdr import Basis, CashFlows, Predictive
from reserving.cdr.one_year import revalue
from reserving.engines.embedded import load
from reserving.fitting.binding import bind
from reserving.fitting.settings import FitSettings
from reserving.models import Priors
from reserving.support.errors import InputError
from tests.models import stated
from tests.models.stated import NOISES, NoisePrior, capped, maturity, shocked_links
from tests.models.test_link import (
    RNG,
    changed,
    draws_with_future,
    excluding,
    given,
    joint,
    links_to_cells,
    one_draw,
    sample,
    size_and_exposure,
    upper,
    usable_logs,
)

SETTINGS = FitSettings(model="paid-incurred", grain="native")


def squares(origins=6, developments=6, noise=0.05, seed=1):
    """Paid, incurred and premium. Each year pays about 40% of the case reserves."""
    rng = np.random.default_rng(seed)
    premium = 1000 * 1.1 ** np.arange(origins)
    steps = np.arange(developments)
    moves = 0.3 * 0.4**steps + noise * 0.6**steps * rng.standard_normal((origins, developments))
    incurred = 0.4 * premium[:, None] * np.exp(moves.cumsum(axis=1))
    unpaid = 0.6 * np.exp(2 * noise * rng.standard_normal(incurred.shape))
    return incurred * (1 - unpaid.cumprod(axis=1)), incurred, premium


def pair(paid, incurred, priors=None, noise="normal"):
    settings = SETTINGS.model_copy(update={"noise": noise})
    return bind(replace(paid, companion=incurred), Priors.from_dict(priors or {}), settings)


def shapes(noise):
    """Paid and incurred triangles, with the two squares that they come from."""
    *full, premium = squares(noise=noise)
    paid, incurred = (upper(amounts, premium) for amounts in full)
    lost = np.add(*np.indices((6, 6))) < 2
    dropped = np.arange(30).reshape(6, 5) == 6
    same = {
        "plain": (paid, incurred),
        "no premium": (replace(paid, premium=None), replace(incurred, premium=None)),
        "nothing paid at first": (changed(paid, ([2, 5], 0), 0), incurred),
        "a hole in incurred": (paid, changed(incurred, (1, 2), np.nan)),
        "negative case reserve": (changed(paid, (0, 3), incurred.amounts[0, 3] + 1), incurred),
        "lost diagonals": (changed(paid, lost, np.nan), changed(incurred, lost, np.nan)),
        "excluded cell": (excluding(changed(paid, (1, 1), 9999), (1, 1)), incurred),
        "dropped link": (replace(paid, dropped_links=dropped), incurred),
    }
    cases = {name: (*triangles, *full) for name, triangles in same.items()}
    for name, size, diagonal, months in (
        ("more origins", (9, 6), 8, 12),
        ("fewer origins", (4, 6), 5, 12),
        ("quarterly", (7, 7), 6, 3),
    ):
        *full, premium = squares(*size, noise)
        grain = {"origin_months": months, "development_months": months}
        cases[name] = *(replace(upper(one, premium, diagonal), **grain) for one in full), *full
    return cases


NOISY, SMOOTH = shapes(0.05), shapes(0.003)


class Reference:
    """The model as docs/methods/paid-incurred.md states it, for one draw."""

    def __init__(self, model, draw):
        self.paid, self.incurred = paid, incurred = model.triangle, model.triangle.companion
        self.draw, both = draw, paid.usable & incurred.usable
        self.seen = both[:, :-1] & both[:, 1:]
        p, i = (np.log(np.where(one.usable, one.amounts, np.nan)) for one in (paid, incurred))
        self.usual_gap = np.nanmean(np.where(self.seen, (i - p)[:, :-1], np.nan), axis=0)
        self.usual_move = np.nanmean(np.where(self.seen, np.diff(i), np.nan), axis=0)
        gap = np.nan_to_num((i - p)[:, :-1] - self.usual_gap)
        first, years = np.clip(1 - maturity(paid), 0, 1), paid.development_months / 12
        slope = draw["slope"]
        self.b, self.r, self.c = (slope[k] * first + slope[k + 1] * (1 - first) for k in (0, 2, 4))
        self.b, self.c = self.b * years, self.c * years
        self.paid_links = np.diff(p) - self.b * gap - self.r * (np.diff(i) - self.usual_move)
        self.incurred_draw = {k.removeprefix("incurred_"): v for k, v in draw.items()}
        self.free = i - np.c_[slope[6] * gap[:, 0], self.c * gap].cumsum(axis=1)

    def incurred_law(self):
        own = {
            name: value for name, value in self.incurred_draw.items() if name != "future_shock_sd"
        }
        known, _ = usable_logs(self.incurred)
        return *joint(self.incurred, own, 0.8), known, self.free.flat[known]

    def paid_law(self):
        draw, age = self.draw, maturity(self.paid)
        i, j = np.indices(self.seen.shape).reshape(2, -1)
        years = (self.paid.age[0] - self.paid.age) * self.paid.development_months / 12
        speed = np.exp(-draw["gamma"] * (years - years.mean())[i] * 0.85 ** age[j].clip(0))
        scale, when = draw["factor_scale"][j] * speed, years[i] + age[j]
        share, size = draw["calendar_share"], size_and_exposure(self.paid)[0]
        noise = share * 0.8 ** abs(when[:, None] - when) + (1 - share) * np.diag(size[i] ** 2)
        covariance = np.outer(scale, scale) * (0.3 + 0.7 * 0.7 ** abs(age[j, None] - age[j]))
        covariance += np.outer(draw["sigma"][j], draw["sigma"][j]) * noise
        known = np.flatnonzero(self.seen)
        return shocked_links(self.paid, draw)[0], covariance, known, self.paid_links.flat[known]

    def log_likelihood(self):
        return sum(
            stats.multivariate_normal.logpdf(
                values,
                mean[known],
                stats.Covariance.from_cholesky(np.linalg.cholesky(among[np.ix_(known, known)])),
            )
            for mean, among, known, values in (self.paid_law(), self.incurred_law())
        )

    def forecast(self):
        """Each future log amount, as a row of weights on 1, the paid links and the free cells."""
        origin, development = self.paid.future
        count, columns = len(origin), len(self.paid.developments)
        links = given(*self.paid_law(), origin * (columns - 1) + development - 1)
        cells = given(*self.incurred_law(), origin * columns + development)
        one, *unit = np.eye(1 + 2 * count)
        state, rows = {}, []
        for k, (i, j) in enumerate(zip(origin, development - 1, strict=True)):
            if i not in state:
                incurred, paid = np.log(self.incurred.amounts[i, j]), self.paid.amounts[i, j]
                paid = np.log(paid) if paid > 0 else incurred - self.usual_gap[j]
                state[i] = paid * one, incurred * one, self.free[i, j] * one
            paid, incurred, free = state[i]
            gap = incurred - paid - self.usual_gap[j] * one
            move = unit[count + k] - free + self.c[j] * gap
            paid = paid + unit[k] + self.b[j] * gap + self.r[j] * (move - self.usual_move[j] * one)
            state[i] = paid, incurred + move, unit[count + k]
            rows += state[i][:2]
        on_links, on_cells = np.split(np.array(rows)[:, 1:], 2, axis=1)
        mean = np.array(rows) @ np.r_[1, links[0], cells[0]]
        # A year's one shock moves both chains.
        paid_shocks = shocked_links(self.paid, self.draw)[1]
        incurred_shocks = (
            links_to_cells(self.paid) @ shocked_links(self.paid, self.incurred_draw)[1]
        )
        shocks = on_links @ paid_shocks[origin * (columns - 1) + development - 1]
        shocks += on_cells @ incurred_shocks[origin * columns + development]
        calm = on_links @ links[1] @ on_links.T + on_cells @ cells[1] @ on_cells.T
        return mean, calm + shocks @ shocks.T


EXACT = [shape for shape in NOISY if shape != "dropped link"]


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("shape", [shape for shape in EXACT if shape != "no premium"])
def test_the_log_density_matches_numpy(shape, noise):
    model = pair(*NOISY[shape][:2], noise=noise)
    data, prior = model.stan_data(), NoisePrior(model.triangle, noise, "pair")
    program, age = load("link", data), maturity(model.triangle)
    root_step, by_chain = prior.step_years**0.5, len(prior.knots) + 2

    def reference(point):
        unit, *chains, shocks = np.split(point, np.cumsum([14, by_chain, by_chain]))
        draw = {
            "reversion": expit(-0.3 + 1.2 * unit[4]),
            "level_sd": capped(np.exp(-1.8 + 0.7 * unit[5]), 0.5),
            "level_step": capped(np.exp(-2.5 + 0.7 * unit[6]), 0.5),
            "slope": [0.45, 0.4, 0.5, 0.5, -0.1, -0.08, 0.1]
            + unit[7:] * [0.2, 0.2, 0.25, 0.3, 0.1, 0.06, 0.15],
        }
        if noise == "heavy":
            draw["shock"] = stated.shock_of(*shocks.reshape(2, -1), "pair")
        density = stats.norm.logpdf(np.append(unit, shocks)).sum()
        for k, (prefix, centre, signal) in enumerate((("", -2.8, 1), ("incurred_", -2.5, 0))):
            offsets, signal_unit = chains[k][:-2], chains[k][-2:]
            sigma = prior.sigma(centre, offsets, prior.calendar_share(-1.1, unit[2 * k + 1]))
            signal = signal - 0.1 * age + data["signal_loading"][k] @ signal_unit
            draw[f"{prefix}sigma"] = sigma
            draw[f"{prefix}factor_scale"] = capped(sigma * np.exp(signal) * root_step, 3)
            draw[f"{prefix}gamma"] = np.tanh(4 * 0.03 * unit[2 * k]) / 4
            draw[f"{prefix}calendar_share"] = prior.calendar_share(-1.1, unit[2 * k + 1])
            density += prior.offsets.logpdf(offsets) + stats.norm.logpdf(signal_unit).sum()
        return Reference(model, draw).log_likelihood() + density

    points = np.random.default_rng(2).normal(0.3, 0.6, (5, program.n_unconstrained))
    # Rough years are far out in the prior.
    points[:, 14 + 2 * by_chain :] *= 3
    assert np.ptp([program.log_prob_grad(point)[0] - reference(point) for point in points]) < 1e-4


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("shape", EXACT)
def test_the_forecast_follows_the_equations(shape, noise):
    model = pair(*NOISY[shape][:2], noise=noise)
    draws = draws_with_future(model, 2, seed=3)
    forecast = model.forecast(draws, RNG)
    for index in range(2):
        mean, covariance = Reference(model, one_draw(draws, index)).forecast()
        assert forecast.mean[index] == pytest.approx(mean, abs=1e-6)
        assert forecast.covariance[index] == pytest.approx(covariance, rel=1e-5, abs=1e-10)
    assert (np.linalg.eigvalsh(forecast.covariance) > 0).all()


@pytest.mark.parametrize("noise", NOISES)
def test_an_origin_that_is_a_step_behind_is_forecast_as_if_that_diagonal_were_to_come(noise):
    """A short diagonal's forecast starts so. Here it is whole, so the two laws must be one."""
    *full, premium = squares(7, 6)
    earlier = pair(*(upper(one[:6], premium[:6], 5) for one in full), noise=noise)
    latest = np.add(*np.indices((6, 6))) == 6
    later = pair(*(excluding(upper(one[:6], premium[:6], 6), latest) for one in full), noise=noise)
    later.year_ends = True  # Its `law` asks only whether there is a short diagonal.
    draws = draws_with_future(earlier, 1, seed=5)
    moved = dict(draws)
    if noise == "heavy":
        draws["future_shock_sd"][:, 0] = 0
        moved = {name: draws[name][:, 1:] for name in ("future_shock_mean", "future_shock_sd")}
        moved = draws | moved | {"shock": np.c_[draws["shock"], draws["future_shock_mean"][:, 0]]}
    laws = []
    for model, given_draws in ((earlier, draws), (later, moved)):
        law, cells = model.law(given_draws, RNG, slice(None)), model.restatement.cells
        order = np.lexsort(cells)
        order = order[cells.origin[order] > 1]
        entries = (2 * order[:, None] + [0, 1]).ravel()
        laws.append((law.mean[0, entries], law.covariance[0][np.ix_(entries, entries)]))
    assert laws[1][0] == pytest.approx(laws[0][0], abs=1e-6)
    assert laws[1][1] == pytest.approx(laws[0][1], rel=1e-5, abs=1e-10)


@pytest.mark.parametrize("shape", SMOOTH)
def test_each_shape_leads_to_its_true_ultimates(shape):
    paid, incurred, *full = SMOOTH[shape]
    model = pair(paid, incurred)
    draws = sample(model, 40)
    mean, variance, _ = model.forecast_among(draws, RNG, model.future.ultimate)
    last = model.future.development == len(paid.developments) - 1
    expected = np.exp(mean + variance / 2).mean(axis=0)
    assert expected[last] == pytest.approx(model.future.pick(*full)[last], rel=0.03)
    for triangle, fitted in ((paid, model.fitted), (incurred, model.incurred_fitted)):
        cells, mean, _ = fitted(draws)
        assert np.exp(mean.mean(axis=0)) == pytest.approx(triangle.amounts[cells], rel=0.15)
    replicated = np.exp(np.median(model.replicate(draws, RNG), axis=0))
    started = paid.usable.any(axis=1)
    assert replicated[started, -1] == pytest.approx(full[0][started, -1], rel=0.06)


def test_high_case_reserves_mean_more_payments():
    paid, incurred, *_ = NOISY["plain"]
    usual, high = (
        pair(paid, incurred),
        pair(paid, changed(incurred, (5, 0), 1.3 * incurred.latest[5])),
    )
    draws = sample(usual, 40)
    before, after = (model.forecast(draws, RNG).mean[:, -2].mean() for model in (usual, high))
    assert 1.05 < np.exp(after - before) < 1.3


def test_the_order_and_the_unit_of_the_two_do_not_matter():
    paid, incurred, *_ = NOISY["nothing paid at first"]
    scaled = [replace(one, amounts=one.amounts * 1234.5) for one in (paid, incurred)]
    other = pair(replace(scaled[1], measure="incurred", premium=None), scaled[0])
    assert other.triangle.latest == pytest.approx(1234.5 * paid.latest)
    for name, values in pair(paid, incurred).stan_data().items():
        assert np.array_equal(values, other.stan_data()[name]), name


def test_an_a_priori_is_of_the_incurred_ultimate():
    paid, incurred, *_ = NOISY["plain"]
    paid, incurred = (changed(one, (5, 0), 0) for one in (paid, incurred))
    with pytest.raises(InputError, match=r"origin 6 .*\[loss_ratio\]"):
        pair(paid, incurred)
    model = pair(paid, incurred, {"loss_ratio": {"centre": 0.7, "log_sd": 0.1}})
    mean, variance, _ = model.forecast_among(sample(model, 40), RNG, model.future.ultimate)
    assert np.exp(mean + variance / 2)[:, -1].mean() == pytest.approx(
        0.7 * paid.premium[5], rel=0.02
    )


def test_triangles_that_do_not_match_are_refused():
    paid, incurred, *_ = NOISY["plain"]
    for other, words in (
        (None, "needs two triangles.*--incurred FILE"),
        (NOISY["more origins"][1], "9 origins"),
        (replace(incurred, age=incurred.age, origins=tuple("1abcd6")), "same origins"),
        (
            replace(
                incurred,
                amounts=incurred.amounts[:, :5],
                excluded=incurred.excluded[:, :5],
                developments=tuple("12345"),
            ),
            "5 developments",
        ),
    ):
        with pytest.raises(InputError, match=words):
            pair(paid, other)
    with pytest.raises(InputError, match="no link ratio in common"):
        pair(changed(paid, (np.arange(6) % 2 == 0) & paid.usable, 0), incurred)


@pytest.mark.slow
def test_the_one_year_view_agrees_with_refits():
    *full, premium = squares(7, 7, noise=0.08)
    model = pair(*(upper(one, premium) for one in full))
    predictive = Predictive.of(model, sample(model, 1500), seed=1)
    flows, mixture = CashFlows(predictive, Basis()), predictive.next_year
    seen, future = mixture.next_cells, model.future
    noise = np.random.default_rng(3).standard_normal((len(mixture.weight), seen, 1))
    diagonals = np.exp(mixture.mean[:, :seen] + (mixture.factor[:, :seen] @ noise)[..., 0])
    sd = np.std([revalue(predictive, flows, diagonal).sum() for diagonal in diagonals[::30]])
    for diagonal in diagonals[np.argsort(diagonals.sum(axis=1))[[75, 750, 1425]]]:
        for square, places in zip(full, (future.own, future.companion), strict=True):
            new = places[places < seen]
            square[future.origin[new], future.development[new]] = diagonal[new]
        later = pair(*(upper(one, premium, 7) for one in full))
        mean, variance, _ = later.forecast_among(sample(later, 700), RNG, later.future.ultimate)
        ultimates = np.exp(mean + variance / 2)[:, later.future.ultimate].mean(axis=0)
        refitted = ultimates.sum() + full[1][:2, -1].sum() - model.triangle.latest.sum()
        assert revalue(predictive, flows, diagonal).sum() == pytest.approx(refitted, abs=0.1 * sd)


@pytest.mark.slow
def test_the_default_draws_are_enough_for_the_one_year_view():
    *full, premium = squares()
    paid, incurred = (upper(one, premium) for one in full)
    view = reserving.PaidIncurred().fit(paid, incurred).one_year(scenarios=20_000)
    assert 0 < view.lift < 0.02 and view.effective_size > 50
