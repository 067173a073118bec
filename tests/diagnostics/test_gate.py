import numpy as np
import pytest
import xarray as xr
from scipy import stats

from diagnostics import Dic, Limits, check, lognormal_dic

SHAPE = (4, 1000)


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=SHAPE)


def data(x=None, energy=None, divergences=0):
    axes = ("chain", "draw")
    posterior = {"x": (axes, noise() if x is None else x), "fixed": (axes, np.ones(SHAPE))}
    sampler = {
        "energy": (axes, noise(1) if energy is None else energy),
        "diverging": (axes, np.arange(4000).reshape(SHAPE) < divergences),
    }
    return xr.DataTree.from_dict(
        {"posterior": xr.Dataset(posterior), "sample_stats": xr.Dataset(sampler)}
    )


def failures(gate):
    assert gate.passed == all(c.passed for c in gate.checks)
    return {c.name for c in gate.checks if not c.passed}


@pytest.mark.slow
def test_independent_draws_pass_with_the_values_of_arviz():
    import arviz

    values = {c.name: c.value for c in check(data(), dic=Dic(10, 2)).checks if c.passed}
    posterior = data()["posterior"].to_dataset()[["x"]]
    assert len(values) == 6
    assert values["r_hat"] == pytest.approx(float(arviz.rhat(posterior)["x"]))
    assert values["ess_bulk"] == pytest.approx(float(arviz.ess(posterior)["x"]))
    assert values["ess_tail"] == pytest.approx(
        float(arviz.ess(posterior, method="tail", prob=(0.05, 0.95))["x"])
    )
    energy = noise(1)
    by_hand = (np.diff(energy) ** 2).mean(axis=1) / energy.var(axis=1, ddof=1)
    assert values["bfmi"] == pytest.approx(by_hand.min())


@pytest.mark.parametrize("unit", [1, 1e-18])
def test_a_chain_apart_fails_r_hat_in_any_unit(unit):
    assert "r_hat" in failures(check(data(unit * (noise() + np.array([[0.5], [0], [0], [0]])))))


def test_each_check_can_fail():
    assert {"ess_bulk", "ess_tail"} <= failures(check(data(noise()[:, :50].repeat(20, axis=1))))
    assert failures(check(data(energy=noise().cumsum(axis=1)))) == {"bfmi"}
    assert failures(check(data(divergences=1))) == {"divergences"}
    assert failures(check(data(), dic=Dic(10, 0))) == {"dic_parameters"}
    assert failures(check(data(), dic=Dic(np.nan, np.nan))) == {"dic_parameters"}
    assert failures(check(data(), Limits(ess_bulk=9000))) == {"ess_bulk"}


@pytest.mark.parametrize(
    "draws", [np.where(noise() > 3, np.nan, noise()), np.arange(4.0).repeat(1000), np.ones(SHAPE)]
)
def test_undefined_or_stuck_draws_fail(draws):
    gate = check(data(draws.reshape(SHAPE)))
    assert "r_hat" in failures(gate)
    assert "NaN" not in gate.model_dump_json()


def test_a_statistic_that_cannot_be_computed_fails_as_undefined():
    def undefined(posterior):
        gate = check(posterior)
        return {c.name for c in gate.checks if c.value is None} & failures(gate)

    of_mixing = {"r_hat", "ess_bulk", "ess_tail"}
    assert undefined(data(np.where(noise() > 3, np.inf, noise()))) == of_mixing
    assert undefined(data().isel(draw=slice(3))) == of_mixing
    assert undefined(data().isel(chain=slice(1))) == {"r_hat"}
    assert undefined(data(energy=np.ones(SHAPE))) == {"bfmi"}
    assert undefined(data(energy=np.where(noise() > 3, np.nan, noise()))) == {"bfmi"}


def test_dic_counts_one_parameter_for_a_normal_mean():
    rng = np.random.default_rng(2)
    amounts = rng.lognormal(3, 0.5, 40)
    centre = np.log(amounts).mean()
    mu = rng.normal(centre, 0.5 / np.sqrt(40), (20_000, 1)) * np.ones(40)
    dic = lognormal_dic(amounts, mu, np.full(mu.shape, 0.5))
    deviance = -2 * stats.lognorm.logpdf(amounts, 0.5, scale=np.exp(centre)).sum()
    assert dic.effective_parameters == pytest.approx(1, abs=0.03)
    assert dic.value == pytest.approx(deviance + 2, abs=0.06)


def test_an_override_shows_as_text():
    gate = check(data(divergences=1)).model_copy(update={"override": "<b>agreed</b>"})
    assert "&lt;b&gt;agreed" in gate._repr_html_()
    assert "FAILED, overridden: <b>agreed</b>" in str(gate)
