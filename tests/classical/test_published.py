"""Published results, and agreement with the chainladder package."""

import json
from importlib.resources import files

import numpy as np
import pytest

from reserving.classical.job import chain_ladder
from reserving.classical.projection import chain_ladder_ultimates
from reserving.classical.tails import fit_tail
from reserving.triangles import Triangle
from reserving.triangles.tail import Tail


def amounts_in(path):
    return np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:]


def by_origin(result, key):
    return [getattr(origin, key) for origin in result.origins]


def close(expected, rounding=0.0):
    return pytest.approx(expected, rel=1e-5, abs=rounding)


@pytest.fixture
def case(reference_data):
    folder = reference_data / "classical"
    expected = json.loads((folder / "expected.json").read_text())
    return lambda name: (Triangle.from_array(amounts_in(folder / f"{name}.csv")), expected[name])


@pytest.fixture
def line_a():
    return Triangle.from_array(amounts_in(files("reserving") / "examples" / "lob_a.csv")[:, :10])


def test_line_a(line_a):
    total = chain_ladder(line_a).classical
    assert total.reserve == pytest.approx(313_480, abs=1)
    assert total.mack_se == pytest.approx(116_414, abs=1)
    # Mechali (2023, appendix E) is 1 part in 10,000 off on Mack's error too, from the printed
    # triangle. The ratio of his two errors is the sharper check.
    assert total.one_year_se == pytest.approx(106_382, rel=1e-4)
    assert total.one_year_se / total.mack_se == pytest.approx(106_382 / 116_405, rel=2e-5)


@pytest.mark.parametrize("name", ["MW2008", "MW2014"])
def test_merz_wuthrich(case, name):
    triangle, expected = case(name)
    result = chain_ladder(triangle)
    assert by_origin(result, "reserve") == close(expected["ibnr"])
    assert by_origin(result, "mack_se") == close(expected["mack_se"])
    assert by_origin(result, "one_year_se") == close(expected["cdr1_se"])
    assert result.classical.reserve == close(expected["total_ibnr"])
    assert result.classical.mack_se == close(expected["total_mack_se"])
    assert result.classical.one_year_se == close(expected["total_cdr1_se"])
    assert result.classical.cdr_se_by_year == close(expected["total_cdr_se_by_future_year"])


def test_taylor_ashe(case):
    triangle, expected = case("GenIns")
    result = chain_ladder(triangle)
    assert result.classical.factors == close(expected["f"])
    assert np.square(result.classical.sigmas) == close(expected["sigma2"])
    assert by_origin(result, "reserve") == close(expected["ibnr"], rounding=0.5)
    assert by_origin(result, "mack_se") == close(expected["mack_se"], rounding=0.5)
    assert result.classical.reserve == close(expected["total_ibnr"])
    assert result.classical.mack_se == close(expected["total_mack_se"])


def test_raa_with_and_without_an_extrapolated_tail(case):
    triangle, expected = case("RAA")
    total = chain_ladder(triangle).classical
    assert total.reserve == close(expected["total_ibnr"])
    assert total.mack_se == close(expected["total_mack_se"])
    with_tail = chain_ladder(triangle, Tail(1.05))
    assert with_tail.classical.mack_se == close(expected["total_mack_se_tail_1_05"])
    assert any("extrapolated" in warning for warning in with_tail.warnings)


def test_mortgage_with_a_given_tail(case):
    triangle, expected = case("Mortgage")
    result = chain_ladder(triangle, Tail(1.05, se=0.02, sigma=71))
    assert by_origin(result, "reserve") == close(expected["ibnr"], rounding=0.5)
    assert by_origin(result, "mack_se") == close(expected["mack_se"], rounding=0.5)
    assert result.classical.reserve == close(expected["total_ibnr"])
    assert result.classical.mack_se == close(expected["total_mack_se"])


@pytest.mark.parametrize("name", ["ukmotor", "abc", "m3ir5"])
def test_against_the_chainladder_package(name):
    cl = pytest.importorskip("chainladder")
    sample = cl.load_sample(name)
    theirs = cl.MackChainladder().fit(
        cl.Development(sigma_interpolation="mack").fit_transform(sample)
    )
    triangle = Triangle.from_array(sample.values[0, 0])
    assert chain_ladder_ultimates(triangle) == close(theirs.ultimate_.values.ravel())
    assert chain_ladder(triangle).classical.mack_se == close(
        theirs.total_mack_std_err_.values.item()
    )


def test_fitted_tail_against_the_chainladder_package():
    cl = pytest.importorskip("chainladder")
    sample = cl.load_sample("genins")
    theirs = cl.TailCurve("exponential").fit(sample).tail_.values.item()
    assert fit_tail(Triangle.from_array(sample.values[0, 0])).factor == close(theirs)
