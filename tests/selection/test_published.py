"""Against the `chainladder` package on its samples, and against Friedland (2010)."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reserving
from reserving.selection.working.berquist_sherman import restated
from tests.selection.lines import inputs_of, triangle


def sample(name):
    if (spec := find_spec("chainladder")) is None:
        pytest.skip("chainladder is not installed")
    return Path(spec.origin).parent / "utils" / "data" / f"{name}.csv"


@pytest.mark.slow
@pytest.mark.parametrize("curve", ["exponential", "inverse-power", "weibull"])
@pytest.mark.parametrize(("name", "from_age", "steps"), [("raa", 12, 100), ("genins", 36, 10)])
def test_the_tail_curves_are_chainladders(curve, name, from_age, steps):
    cl = pytest.importorskip("chainladder")
    data = cl.load_sample(name)
    theirs = cl.TailCurve(curve.replace("-", "_"), (from_age, None), steps).fit(data)
    tail = {"curve": curve, "from_age": from_age} | ({"to_age": 240} if steps == 10 else {})
    ours = reserving.chain_ladder(triangle(data.values[0, 0]), selections={"paid": {"tail": tail}})
    assert ours.selection.paid.tail.factor == approx(theirs.tail_.iloc[0, 0], rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("line", ["MedMal", "Auto"])
def test_berquist_sherman_is_chainladders(line):
    cl = pytest.importorskip("chainladder")
    data = cl.load_sample("berqsherm").loc[line]
    theirs = cl.BerquistSherman("Paid", "Incurred", "Reported", "Closed", 0.15).fit_transform(data)
    inputs = inputs_of(sample("berqsherm"), where=f"LOB={line}")
    for measure in ("paid", "incurred") if line == "MedMal" else ("paid",):
        expected = theirs[measure.capitalize()].values[0, 0]
        assert restated(inputs, measure, 0.15) == approx(expected, rel=1e-3, nan_ok=True)


# Estimating Unpaid Claims Using Basic Techniques, chapter 7, exhibit I: U.S. Industry Auto.
PRINTED_FACTORS = {
    "incurred": [1.164, 1.056, 1.027, 1.012, 1.005, 1.003, 1.002, 1.001, 1.000],
    "paid": [1.702, 1.186, 1.091, 1.044, 1.019, 1.009, 1.005, 1.002, 1.002],
}
PRINTED_TO_ULTIMATE = {
    "incurred": [1.292, 1.110, 1.051, 1.023, 1.011, 1.006, 1.003, 1.001, 1.000, 1.000],
    "paid": [2.390, 1.404, 1.184, 1.085, 1.040, 1.020, 1.011, 1.006, 1.004, 1.002],
}
PRINTED_UNPAID = {"incurred": 71_122_088, "paid": 73_990_731}


def us_auto(choices):
    table = pd.read_csv(sample("friedland_us_industry_auto"))
    return reserving.chain_ladder(table, selections=choices).selection


@pytest.mark.parametrize("measure", ["paid", "incurred"])
def test_friedlands_development_technique(measure):
    def typed(factors):
        tail = {"value": PRINTED_TO_ULTIMATE[measure][-1]}
        section = {"factors": dict(zip(range(12, 120, 12), factors, strict=True)), "tail": tail}
        weights = {f"{measure}-chain-ladder": 1}
        return us_auto({measure: section, "ultimate": [{"weights": weights}]})

    averaged = getattr(us_auto({measure: {"average": "simple", "last": 3}}), measure)
    assert np.round(averaged.selected, 3).tolist() == PRINTED_FACTORS[measure]
    to_ultimate = getattr(typed(PRINTED_FACTORS[measure]), measure).to_ultimate
    assert np.round(to_ultimate, 3).tolist() == PRINTED_TO_ULTIMATE[measure]
    # She rounds the factors to ultimate before she applies them.
    rounded = np.divide(PRINTED_TO_ULTIMATE[measure][:-1], PRINTED_TO_ULTIMATE[measure][1:])
    assert round(typed(rounded.tolist()).reserve) == PRINTED_UNPAID[measure]


def test_friedlands_expected_claims_technique():
    """Chapter 8, exhibit II."""
    ratios = {"default": 0.65} | dict.fromkeys(range(1998, 2003), 0.75)
    selection = us_auto({"loss_ratio": ratios, "ultimate": [{"weights": {"loss-ratio": 1}}]})
    assert (round(selection.ultimate), round(selection.reserve)) == (569_281_839, 71_231_471)


@pytest.mark.parametrize(
    ("name", "where", "column", "words"),
    [
        ("berqsherm", "LOB=MedMal", "Incurred", "Case reserving has changed"),
        ("berqsherm", "LOB=Auto", "Paid", "The speed of settlement has changed"),
        ("friedland_uspp_auto_increasing_case", (), "incurred", "or settlement has changed"),
        ("friedland_uspp_auto_increasing_claim", (), "incurred", None),
        ("friedland_uspp_auto_steady_state", (), "incurred", None),
    ],
)
def test_the_textbook_changes_in_practice_are_warned_of(name, where, column, words):
    warnings = reserving.chain_ladder(sample(name), where=where, column=column).warnings
    found = [warning for warning in warnings if "has changed" in warning]
    assert [words in warning for warning in found] == ([True] if words else [])
