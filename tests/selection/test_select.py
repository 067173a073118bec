import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import reserving
from tests.selection.lines import PAID, PREMIUM, claims, selected, triangle

F = [742 / 330, 540 / 442, 1.04]
LATEST = np.array([260, 290, 300, 130])
WORKED = {
    "paid": {
        "factors": {"12": {"last": 2, "reason": "Quicker now"}, "24": {"value": 1.3}},
        "drop": [{"origin": "2025", "age": 12, "by": "Reserving"}],
        "tail": {"value": 1.05, "to_age": 72},
    },
    "loss_ratio": {"default": 0.8, "2026": 0.75},
    "ultimate": [
        {"weights": {"incurred-chain-ladder": 1}},
        {"latest": 2, "weights": {"paid-bornhuetter-ferguson": 0.5, "incurred-chain-ladder": 0.5}},
    ],
    "loading": [{"origin": "2024", "amount": 15}],
}


def ultimates(selection):
    return [origin.ultimate for origin in selection.origins]


def by_method(selection, name):
    return np.array([origin.by_method[name] for origin in selection.origins])


def test_a_selection_worked_by_formula():
    to_ultimate = 1.05 * np.cumprod([1, 1.04, 1.3, 242 / 110])
    incurred = np.array([270, 315, 390, 320]) * np.cumprod([1, 1, 585 / 564, 954 / 770])
    ferguson = LATEST + np.multiply(PREMIUM, [0.8, 0.8, 0.8, 0.75]) * (1 - 1 / to_ultimate)
    expected = np.append(np.add(incurred[:2], [0, 15]), (incurred[2:] + ferguson[2:]) / 2)
    selection = selected(WORKED)
    assert ultimates(selection) == approx(expected)
    assert by_method(selection, "paid-chain-ladder") == approx(LATEST * to_ultimate)
    assert selection.reserve == approx(expected.sum() - 980)

    pattern = np.append(1 / to_ultimate[::-1], [1.025 / 1.05, 1])
    flows = np.zeros(5)
    for reserve, column in zip(expected - LATEST, (3, 2, 1, 0), strict=True):
        flows[: 5 - column] += reserve * np.diff(pattern[column:]) / (1 - pattern[column])
    assert selection.cash_flows == approx(flows)
    assert selection.paid.left_out[0][0] == "older"
    assert selection.paid.left_out[2][0] == "dropped"


@pytest.mark.parametrize(
    "options",
    [{}, {"tail": 1.1, "tail_years": 3}, {"tail": 1.1, "paid": triangle(np.multiply(PAID, 0.9))}],
)
def test_with_no_entry_it_is_the_chain_ladder(options):
    result = reserving.chain_ladder(triangle(PAID), selections={}, **options)
    assert result.selection.reserve == approx(result.classical.reserve)
    assert result.selection.cash_flows == approx(result.classical.cash_flows)


def test_without_selections_there_is_none():
    assert reserving.chain_ladder(triangle(PAID)).selection is None


@pytest.mark.parametrize("average", [{"average": "simple"}, {"last": 2}, {"drop_high_low": True}])
def test_it_agrees_with_the_benchmarks(average):
    choices = {"paid": average, "loss_ratio": {"default": 0.7}}
    result = reserving.chain_ladder(
        triangle(PAID, PREMIUM), selections=choices, loss_ratio=0.7, tail=1.02, **average
    )
    for method in ("bornhuetter_ferguson", "cape_cod", "benktander", "selected"):
        name = "paid-" + method.replace("_", "-").replace("selected", "chain-ladder")
        theirs = [origin.ultimate for origin in getattr(result.benchmarks, method).origins]
        assert by_method(result.selection, name) == approx(theirs)


def test_a_step_may_undo_its_sections_average():
    choices = {"average": "simple", "factors": {"12": {"average": "volume"}}}
    factors = selected({"paid": choices}).paid.selected
    assert factors == approx([F[0], (250 / 200 + 290 / 242) / 2, 1.04])


def test_the_effects_add_up_and_each_is_also_given_alone():
    selection = selected(WORKED)
    effects = {each.entry: each.alone for each in selection.judgements}
    assert effects["[[loading]] 1"] == approx(15)
    assert effects["[loss_ratio] 2026"] == approx(0.5 * 600 * -0.05 * (1 - 1 / 3.12312))
    no_drop = WORKED | {"paid": WORKED["paid"] | {"drop": []}}
    assert effects["[[paid.drop]] 1"] == approx(selection.reserve - selected(no_drop).reserve)
    added = [each.effect for each in selection.judgements]
    assert added[0] == approx(
        selected({"ultimate": WORKED["ultimate"][:1]}).reserve - selected({}).reserve
    )
    assert sum(added) == approx(selection.reserve - selection.unselected_reserve)
    assert selection.unselected_reserve == approx(selected({}).reserve)
    assert {"Quicker now"} == {each.reason for each in selection.judgements} - {None}


def test_a_typed_ultimate_and_a_loading_on_all():
    choices = {"ultimate": [{"origins": [2026], "amount": 500}], "loading": [{"amount": 50}]}
    reserves = np.array([0, 290 * 0.04, 300 * (F[1] * 1.04 - 1), 370])
    found = [origin.reserve for origin in selected(choices).origins]
    assert found == approx(reserves * (1 + 50 / reserves.sum()))


def test_a_steps_only_link_may_go_if_something_stands_for_it():
    drop = {"drop": [{"origin": "2023", "age": 36}]}
    assert selected({"paid": drop | {"factors": {"36": 1.01}}}).origins[1].reserve == approx(2.9)
    curve = selected({"paid": drop | {"tail": {"curve": "exponential", "to_age": 48}}}).paid
    assert curve.selected[2] == approx(1 + (F[1] - 1) ** 2 / (F[0] - 1))
    assert curve.tail.factor == 1
    with pytest.raises(reserving.InputError, match="step from 36 months, which has no link"):
        selected({"paid": drop})


def test_incurred_alone_gives_the_ibnr():
    selection = reserving.chain_ladder(triangle(PAID), value="incurred", selections={}).selection
    assert selection.paid is None
    assert selection.origins[1].weights == {"incurred-chain-ladder": 1}
    assert selection.origins[1].reserve == approx(11.6)


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"loading": [{"origin": "2022", "amount": 5}]}, "has left the triangle"),
        ({"paid": {"last": 1, "drop": [{"origin": 2023, "age": 12}]}}, "older than the last 1"),
        ({"paid": {"factors": {"12": 1.6}}}, "run from 2.0000 to 2.5000"),
        ({"ultimate": [{"origins": ["2025"], "amount": 280}]}, "to date is already 300"),
        ({"ultimate": [{"origins": ["2025"], "amount": 900}]}, "the methods give"),
        ({"loss_ratio": {"2023": 0.7}}, "no method with weight"),
        (
            {"ultimate": [{"latest": 1, "amount": 400}, {"weights": {"paid-cape-cod": 1}}]},
            "later entries cover",
        ),
        (
            {
                "loss_ratio": {"default": 0.5},
                "ultimate": [{"latest": 1, "weights": {"loss-ratio": 1}}],
            },
            "claims of 2026 are already above it",
        ),
    ],
)
def test_an_entry_that_time_has_passed_is_flagged(choices, words):
    selection = selected(choices)
    assert any(words in (each.flag or "") for each in selection.judgements)
    assert any(words in warning for warning in selection.warnings)


def test_sound_entries_are_not_flagged():
    assert not selected(WORKED).warnings


def test_a_loading_on_an_origin_that_has_left_adds_nothing():
    assert selected({"loading": [{"origin": "2022", "amount": 5}]}).reserve == selected({}).reserve


def test_a_table_of_paid_and_incurred_needs_no_column_and_the_result_is_stored(tmp_path):
    table, _ = claims(count=100)
    table.to_csv(file := tmp_path / "motor.csv", index=False)
    (choices := tmp_path / "motor.selections.toml").write_text(
        '[paid.tail]\ncurve = "weibull"\n[[loading]]\namount = 1\nreason = "=1+1"\non = 2026-12-31'
    )
    result = reserving.chain_ladder(file, selections=choices)
    assert result.selection.incurred and result.selection.origins[0].weights == {
        "paid-chain-ladder": 1
    }
    assert type(result).model_validate_json(result.model_dump_json()) == result
    table = result.document().tables["selection_judgements"]
    assert sum(row[1] for row in table.rows) == approx(result.selection.reserve)
    assert table.rows[2][3:5] == ["=1+1", "2026-12-31"]


@given(st.floats(0, 1), st.floats(0.8, 3), st.floats(-50, 50), st.floats(0.9, 1.5))
def test_the_cash_flows_add_up_to_the_reserve(weight, factor, loading, tail):
    weights = {"paid-cape-cod": weight, "incurred-chain-ladder": 1 - weight}
    selection = selected(
        {
            "paid": {"factors": {"24": factor}, "tail": {"value": tail}},
            "ultimate": [{"weights": weights}],
            "loading": [{"origin": "2023", "amount": loading}],
        }
    )
    assert sum(selection.cash_flows) == approx(selection.reserve, abs=1e-6)
    assert selection.reserve == approx(sum(ultimates(selection)) - 980)
