"""Lines A and B against an independent brute-force implementation, and Meyers's published fits."""

import pytest

import reserving
from reserving.validation.squares import read_squares

pytestmark = pytest.mark.slow

# Mean, SD, one-year SD, SCR and DIC. All SCRs but the first come from plain weights, and run high.
BRUTE_FORCE = {
    ("lob-a", 1): (351_500, 99_000, 56_000, 144_500, 1124.1),
    ("lob-a", 3): (374_400, 142_400, 94_100, 260_500, 1127.4),
    ("lob-a", 5): (493_400, 201_400, 146_800, 423_100, 1125.8),
    ("lob-b", 1): (96_400, 90_200, 40_100, 202_100, 315.2),
}


@pytest.mark.parametrize(("line", "prior_set"), BRUTE_FORCE)
def test_the_examples_agree_with_brute_force(line, prior_set):
    triangle, priors = reserving.load_example(line, prior_set)
    fit = reserving.CCL(priors).fit(triangle)
    mean, sd, one_year_sd, scr, dic = BRUTE_FORCE[line, prior_set]
    reserves, view = fit.reserves(), fit.one_year()
    assert fit.gate.passed
    assert reserves.mean == pytest.approx(mean, rel=0.015)
    assert reserves.sd == pytest.approx(sd, rel=0.04)
    assert view.sd == pytest.approx(one_year_sd, rel=0.06)
    assert view.scr == pytest.approx(scr, rel=0.10)
    assert fit.dic.value == pytest.approx(dic, abs=1.5)


@pytest.mark.parametrize(
    ("model", "value", "mean", "sd", "percentile"),
    [
        (reserving.CCL, "incurred", 39_193, 1_859, 73.2),
        (reserving.CSR, "paid", 37_597, 2_401, 86.3),
    ],
)
def test_commercial_auto_353_agrees_with_meyers(reference_data, model, value, mean, sd, percentile):
    square = read_squares(reference_data / "cas" / "comauto_pos.csv", value).good[0]
    latest, reserves = square.known().latest.sum(), model().fit(square.known()).reserves()
    assert latest + reserves.mean == pytest.approx(mean, abs=0.1 * sd)
    assert reserves.sd == pytest.approx(sd, rel=0.1)
    assert reserves.percentile(square.amounts[:, -1].sum() - latest) == pytest.approx(
        percentile, abs=3
    )
