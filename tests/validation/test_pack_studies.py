"""How side fits are set up and judged."""

from dataclasses import replace

import numpy as np
import pytest

from reserving import LCL, Priors
from reserving.validation.side_fits import Case, CaseFigures, Refit, refit
from reserving.validation.studies import sensitivity, stability
from reserving.validation.studies.model_choice import ModelCandidate, compare_models
from tests.samples import EXPERT, simulated_triangle


def case(best_estimate=1000.0, scr=500.0, error=2.0, name="Other", problem=None):
    figures = CaseFigures(
        best_estimate=best_estimate,
        best_estimate_mcse=error,
        ultimate_sd=200,
        scr=scr,
        scr_mcse=error,
    )
    return Case(name=name, seed=1, figures=figures, problem=problem)


@pytest.mark.parametrize(
    ("other", "status"),
    [
        (case(1005, 505), "passed"),
        (case(1030), "flagged"),
        (case(scr=470), "flagged"),
        (case(1030, 470, error=10), "passed"),
        (case(scr=560, error=50), "flagged"),
        (case(2000, problem="It failed its gate."), "not run"),
    ],
)
def test_seeds_are_judged_against_monte_carlo_error(other, status):
    assert stability.judge_seeds(case(), [other]).status == status


def test_noise_is_flagged_only_beyond_both_its_limit_and_chance():
    judged = [
        stability.judge_noise(case(), [other]).flagged
        for other in (case(scr=520), case(scr=530), case(scr=600, error=30))
    ]
    assert judged == [False, True, False]


def test_nothing_is_judged_against_a_main_fit_that_failed():
    assert stability.judge_seeds(case(problem="Failed."), [case(5000)]).status == "not run"


def test_noise_is_small_and_keeps_zeros_and_blanks():
    triangle = simulated_triangle(5)
    triangle = replace(triangle, amounts=triangle.amounts * (np.arange(5) > 0))
    shaken = stability.shaken(triangle, np.random.default_rng(0)).amounts
    np.testing.assert_allclose(shaken, triangle.amounts, rtol=0.0005)
    assert (shaken != triangle.amounts)[triangle.usable].all()


def test_scaling_priors_keeps_centres_and_limits():
    wider = sensitivity.scaled(Priors.from_dict(EXPERT), 2).to_dict()
    assert wider == EXPERT | {
        "loss_ratio": {"centre": 0.68, "log_sd": 0.1},
        "level": {"half_width": 0.6},
        "variance": {"beta": [1, 15]},
    }


def test_selections_and_inflation_are_scaled_too():
    factors = {"centre": [2, "data", 1.1], "log_sd": [0.1, "data", 0.02]}
    priors = Priors.from_dict({"factors": factors, "inflation": {"sd": 0.3}})
    wider = sensitivity.scaled(priors, 2).to_dict()
    assert wider == {"factors": factors | {"log_sd": [0.2, "data", 0.04]}, "inflation": {"sd": 0.5}}


def test_spreads_may_move_the_scr_but_not_the_best_estimate():
    priors = Priors.from_dict(EXPERT)
    wide = sensitivity.judge_sensitivity(priors, case(), [case(1190, 900)])
    assert not wide.flagged and "SCR depends on those spreads" in wide.sentence
    assert sensitivity.judge_sensitivity(priors, case(), [case(1210)]).flagged


def test_weak_priors_have_no_spread_to_scale():
    finding = sensitivity.judge_sensitivity(Priors(), case(), [])
    assert finding.status == "noted" and "does not apply" in finding.sentence


def candidate(name, gain, cells=30, problem=None):
    pointwise = np.random.default_rng(len(name)).normal(0, 0.1, cells) + gain / cells
    density = None if problem else np.random.default_rng(0).normal(pointwise, 1e-3, (200, cells))
    places = frozenset((0, cell) for cell in range(cells))
    return ModelCandidate(case(name=name, problem=problem), (), places, 100.0, density)


def test_only_sound_models_of_the_same_cells_are_ranked():
    rivals = [candidate("near", 3), candidate("apart", 99, 25), candidate("bad", 99, problem="No.")]
    scores, finding = compare_models(candidate("ccl", 0), rivals)
    assert [score.rank for score in scores] == [2, 1, None, None]
    assert scores[2].dic is None and scores[2].elpd_loo is None
    assert finding.status == "passed" and "other cells: apart" in finding.sentence


def test_a_clearly_better_model_is_flagged():
    _, finding = compare_models(candidate("ccl", 0), [candidate("better", 12)])
    assert finding.flagged and "--model better" in finding.sentence


def test_a_side_fit_that_fails_its_gate_has_no_scr_even_if_the_main_one_was_overridden():
    fit = LCL().fit(simulated_triangle(4), draws=20, override="for the test")
    task = Refit.like(fit.valuation(), "Again")
    found = refit(task)
    assert task.capital and task.settings.seed != fit.settings.seed
    assert found.figures.scr is None and "failed its gate, so it has no SCR" in found.problem
