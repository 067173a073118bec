"""A selections file keeps its meaning from close to close, and its slips are flagged."""

import pytest
from pytest import approx

import reserving
from benchmarks.made_up_lines import Line
from reserving.valuation.command import RunOptions
from reserving.valuation.job import RunJob

YOUNG = Line(mean_delay=8).table("quarters", 48)
YEARS = Line(mean_delay=24).table("dated", 84)
LATEST = {"ultimate": [{"latest": 2, "weights": {"paid-cape-cod": 1}}]}


def selected(table, choices, grain="auto"):
    return reserving.chain_ladder(table, selections=choices, grain=grain)


@pytest.mark.parametrize(
    ("choices", "origins"),
    [
        (LATEST | {"grain": "annual"}, 4),
        (LATEST | {"grain": "half-yearly"}, 8),
        (LATEST | {"grain": "quarterly"}, 16),
        ({"paid": {"drop": [{"origin": 2017, "age": 12}]}}, 4),
        ({"paid": {"drop": [{"origin": "2017 Q2", "age": 12}]}}, 16),
        ({"ultimate": [{"origin": 2019, "amount": 8000}]}, 4),
    ],
)
def test_the_file_holds_its_grain_and_the_run_says_so(choices, origins):
    found = selected(YOUNG, choices)
    assert len(found.origins) == origins
    assert any(each.startswith("Grain:") and "selections" in each for each in found.warnings)


def test_a_fit_takes_the_grain_of_its_selections():
    job = RunJob.prepare(RunOptions(triangle=YOUNG, selections={"grain": "annual"}))
    assert len(job.model.triangle.origins) == 4


def test_a_count_of_origins_with_no_grain_asks_for_one():
    assert any("write grain =" in each for each in selected(YOUNG, LATEST).warnings)


def test_another_grain_than_the_files_is_refused():
    with pytest.raises(reserving.InputError, match="written for annual steps"):
        selected(YOUNG, {"grain": "annual"}, "native")


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"paid": {"tail": {"value": 105}}}, "is written 1.05"),
        ({"paid": {"tail": {"value": 0.05}}}, "is written 1.05"),
        ({"paid": {"factors": {72: 105}}}, "far from the step's"),
        ({"loss_ratio": {"default": 4}, "ultimate": [{"weights": {"loss-ratio": 1}}]}, "Cape Cod"),
        ({"incurred": {"tail": {"value": 1.1}}}, "no effect"),
        ({"paid": {"tail": {"value": 1.05, "from_age": 12}}}, "uses it all up"),
    ],
)
def test_a_slip_is_flagged(choices, words):
    table = YEARS.assign(incurred=1.1 * YEARS["paid"])
    assert words in selected(table, choices).selection.judgements[-1].flag


def test_a_tail_option_that_looks_like_a_slip_is_warned_of():
    assert any("written 1.05" in each for each in reserving.chain_ladder(YEARS, tail=0.05).warnings)


@pytest.mark.parametrize("layout", ["dated", "anniversaries"])
def test_a_tail_pinned_to_an_age_is_used_up_as_the_triangle_passes_it(layout):
    table, tail = Line(mean_delay=36).table(layout, 81), {"value": 1.1, "to_age": 108}
    loose = selected(table, {"paid": {"tail": tail}}).selection
    pinned = selected(table, {"paid": {"tail": tail | {"from_age": 72}}}).selection
    # Nine of its 36 months have passed, and with them a quarter of the 10%.
    assert pinned.paid.tail.factor == approx(1.1 / 1.025)
    assert pinned.judgements[0].flag is None
    assert "from_age: 72" in loose.judgements[0].flag


@pytest.mark.parametrize(
    "cover", [{"factors": {72: 1.02}}, {"tail": {"curve": "exponential", "to_age": 84}}]
)
def test_a_step_with_no_link_takes_the_selections_factor(cover):
    found = reserving.chain_ladder(YEARS, exclude_link="2016:72", selections={"paid": cover})
    factor = found.selection.paid.selected[-1]
    assert factor > 1
    assert found.origins[1].reserve == approx(found.origins[1].latest * (factor - 1))
    assert found.classical.reserve == approx(found.selection.reserve)
    assert any("leaves out that step" in each for each in found.warnings)


def test_a_tail_option_runs_on_from_a_step_that_only_the_selection_gives():
    choices = {"paid": {"factors": {72: 1.02}}}
    found = reserving.chain_ladder(YEARS, exclude_link="2016:72", selections=choices, tail=1.05)
    assert found.origins[1].ultimate == approx(found.origins[1].latest * 1.02 * 1.05)


@pytest.mark.parametrize("origin", [2019, "2019Q1"])
def test_a_name_that_shows_the_grain_does_not_silence_the_request_for_one(origin):
    choices = LATEST | {"loading": [{"origin": origin, "amount": 1}]}
    assert any("write grain =" in each for each in selected(YOUNG, choices).warnings)


def test_a_stated_grain_is_changed_in_the_file():
    said = " ".join(selected(YOUNG, LATEST | {"grain": "annual"}).warnings)
    assert "Change it with `grain`" in said and "write grain =" not in said


@pytest.mark.parametrize("months", [75, 78, 81])
def test_the_gap_up_to_a_tail_is_filled_as_the_claims_grow(months):
    line, choices = Line(mean_delay=36), {"paid": {"tail": {"value": 1.1, "from_age": 84}}}
    paid = [line.table("dated", age)["paid"].max() for age in (months, 84)]
    found = selected(line.table("anniversaries", months), choices).selection
    assert found.paid.tail.factor / 1.1 - 1 == approx(paid[1] / paid[0] - 1, rel=0.2)
    assert found.judgements[0].choice.startswith("Paid tail: 1.1000, typed from 84 months (")
