"""Each file in `faults/` once gave a wrong figure. The right ones are closed forms or sums."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from reserving import InputError, severity, treaty

FAULTS = Path(__file__).parent / "faults"
LAYER = {"limit": 200, "retention": 200}


def recovery(name, scenarios=1000):
    return list(treaty(FAULTS / name, scenarios=scenarios).treaties.values())[-1].recovery.mean


@pytest.mark.parametrize(
    ("name", "right", "within"),
    [
        ("elt.toml", 1.2099, 1e-3),
        ("elt_stddev.toml", 2.073, 1e-3),
        ("elt_regions.toml", 10, 1e-9),
        ("surplus_cat.toml", 0.1 * (200 * (1 - 0.09) - 50), 1e-9),
        ("grow.toml", 299.2, 1e-3),
        ("size_no_threshold.toml", 5 * 125 * (1.2**-4 - 1.4**-4), 1e-6),
        ("upto_index.toml", 15, 1e-9),
        ("over_si.toml", 0, 0),
    ],
)
def test_a_programme_gives_its_right_recovery(name, right, within):
    assert recovery(name) == approx(right, rel=within)


def test_not_applicable_is_no_event():
    assert recovery("event_na.toml") == recovery("event_blank.toml")


def test_layers_that_stabilisation_makes_overlap_are_refused(study):
    with pytest.raises(InputError, match=r"'low' and 'high' overlap.*same clause"):
        recovery("stab_overlap.toml")
    low = {"retention": 1, "limit": 19, "stabilisation": "full"}
    rest = {"source": {"amount": 30, "return_period": 1}}
    rest["valuation"] = {"pattern": [0, 1.0], "inflation": [1.0, 1.5]}
    for high in ({"retention": 20, "stabilisation": "full"}, {"retention": 30}):
        assert study(low, high, **rest).ceded.recoveries == approx(28.5)


@pytest.mark.parametrize(
    ("name", "right"),
    [("paid_os_total.csv", 711.2), ("date_of_loss.csv", 126.4), ("claim_no_twice.csv", 126.4)],
)
def test_a_file_gives_its_right_burning_cost(name, right):
    found = severity(FAULTS / name, reporting_threshold=100, **LAYER)
    assert found.layer.burning_cost == approx(right)


def test_two_currencies_are_refused():
    with pytest.raises(InputError, match="mixes the currencies"):
        severity(FAULTS / "ccy.csv")


def test_indexed_premium_is_the_exposure(study):
    years = pd.read_csv(FAULTS / "grow_years.csv")
    terms = {"reporting_threshold": 100, "target_year": 2025, "limit": 100, "retention": 200}
    assert severity(FAULTS / "grow.csv", years=years, **terms).layer.burning_cost == approx(500)
    source = {"claims": FAULTS / "grow.csv", "reporting_threshold": 100, "law": "exponential"}
    priced = {"source": source, "years": years, "target_year": 2025}
    doubled = study(LAYER, premium=10_000, **priced).gross.mean
    assert doubled == approx(2 * study(LAYER, **priced).gross.mean)
    # A premium that only follows prices is no growth.
    flat = years.assign(index=years["premium"]).drop(columns="attritional")
    terms |= {"reporting_threshold": 0, "threshold": 0}
    assert severity(FAULTS / "grow.csv", years=flat, **terms).count.mean == approx(5)


def test_immature_years_are_grossed_up(study):
    late, shares = FAULTS / "late.csv", [0.2, 0.5, 0.8, 1.0]
    plain = severity(late)
    assert plain.count.mean == 7 and "still to be reported" in " ".join(plain.warnings)
    by_year = pd.DataFrame({"year": range(2020, 2025), "reported": [1, *shares[::-1]]})
    for given in ({"reporting": "20%,50%,80%,100%"}, {"years": by_year}):
        found = severity(late, **given)
        assert found.count.mean == approx(10) and "reported" not in " ".join(found.warnings)
    source = {"claims": late, "size": {"law": "discrete", "values": [300], "probabilities": [1]}}
    burnt = (pd.read_csv(late)["amount"] - 200).clip(0, 200).sum() / (1 + sum(shares))
    for valuation in ({"reporting": shares}, {"count_factors": [2.5, 1.6, 1.25]}):
        price = study(LAYER, source=source, valuation=valuation).treaties["a"]
        assert (price.recovery.mean, price.burning_cost) == approx((1000, burnt))


def test_indexation_moves_the_annual_terms_too(burn):
    claims = "year,amount\n2020,100\n2020,101\n2020,102\n"
    terms = {"retention": 10, "limit": 10, "aad": 10, "indexation": 1.5}
    assert burn(claims, terms) == [[45 - 15]]
    assert burn(claims, terms | {"aal": 12}) == [[18]]


def test_the_parts_of_an_event_add_up(study):
    parts = {"event": [1, 1], "rate": 0.1, "mean": [60, 40], "exposure": 1000}
    parts |= {"sd_independent": [30, 40], "sd_correlated": [20, 30]}
    whole = {"rate": [0.1], "mean": 100, "sd": 50 + 50, "exposure": 2000}
    one, other = (study(LAYER, source={"events": pd.DataFrame(t)}) for t in (parts, whole))
    assert one.ceded.recoveries == approx(other.ceded.recoveries)
    with pytest.raises(InputError, match="another rate"):
        study(LAYER, source={"events": pd.DataFrame(parts | {"rate": [0.1, 0.2]})})


def test_no_simulated_claim_is_over_the_past_sums_insured(study):
    claims = pd.read_csv(FAULTS / "late.csv").assign(sum_insured=500)
    found = study({"retention": 500}, source={"claims": claims, "law": "pareto"})
    assert found.ceded.recoveries == 0
