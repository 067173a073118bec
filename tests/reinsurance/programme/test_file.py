import pytest
from pytest import approx

from reserving import InputError

LAYER = {"limit": 10, "retention": 5}
QUOTA = {"kind": "quota-share", "share": 0.6}
COUNT = {"law": "poisson", "mean": 4}


@pytest.mark.parametrize(
    ("treaties", "said"),
    [
        ([{"retention": 1}], "retention of 1 is under the threshold of 'fire', 2"),
        ([{"retention": [5, 1]}], "under the threshold"),
        ([QUOTA, {"retention": 0.5, "stage": 2}], r"2 \(0.8 after the quota share\)"),
        ([LAYER, {"retention": 12}], "'a' and 'b' overlap above 12"),
        ([QUOTA, QUOTA], "overlap"),
        ([LAYER, QUOTA], "later stage"),
        ([{"kind": "stop-loss", "retention": 9, "stage": 0}, LAYER], "last stage"),
        ([{"limit": 10, "retension": 5}], "unknown key 'retension'. Did you mean retention"),
        ([LAYER | {"kind": "exces"}], "Did you mean excess"),
        ([QUOTA | {"aad": 5}], "aad is a term of excess or facultative"),
        ([QUOTA | {"share": 30}], "Write 20% as 0.2"),
        ([{"limit": 10}], "retention is missing"),
        ([LAYER | {"limit": -1}], "limit is -1"),
        ([LAYER | {"limit": float("nan")}], "limit is nan"),
        ([LAYER | {"limit": True}], "limit is True"),
        ([LAYER | {"limit": []}], "Give it one value"),
        ([LAYER | {"reinstatements": 2}], "one rate each"),
        ([{"retention": 5, "reinstatements": [1]}], "limit is missing"),
        ([LAYER | {"name": "x"}, {"retention": 15, "name": "x"}], "two treaties are named"),
        ([LAYER | {"sources": ["fir"]}], "Did you mean fire"),
        ([LAYER | {"price": "burning-cost"}], "needs past claims"),
        ([{"kind": "surplus", "retention": 5, "lines": 3}], "needs the sums insured"),
        ([{"kind": "facultative", "risk": "mill", "share": 1}], "no source has the risk"),
        ([QUOTA | {"sliding_scale": [[0.8, 0.2], [0.5, 0.3]]}], "rising loss ratio"),
    ],
)
def test_bad_treaties_are_refused(study, treaties, said):
    with pytest.raises(InputError, match=said):
        study(*treaties)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (
            {"source": {"count": COUNT, "size": {"law": "pareto", "alpha": 1, "threshold": 1}}},
            "infinite mean",
        ),
        (
            {"source": {"count": COUNT, "size": {"law": "gpd", "shape": 1.1, "scale": 1}}},
            "infinite mean",
        ),
        (
            {"source": {"count": COUNT, "size": {"law": "gpd", "shap": 0.1, "scale": 1}}},
            "Did you mean shape",
        ),
        (
            {
                "source": {
                    "count": COUNT,
                    "size": {"law": "discrete", "values": [4], "probabilities": [0.7]},
                }
            },
            "add up to 0.7",
        ),
        (
            {"source": {"count": COUNT | {"law": "negative-binomial", "variance": 3}, "size": {}}},
            "over the mean",
        ),
        ({"source": {"amount": 5}}, "return_period is missing"),
        ({"source": {"attritional": "gamma"}}, "column 'attritional'"),
        ({"source": {"attritional": {"mean": 5, "sd": 1}}}, "does not see attritional"),
        ({"source": {"claims": "absent.csv"}}, "no such file"),
        ({"valuation": {"patern": [1]}}, "Did you mean pattern"),
        ({"valuation": {"pattern": [0.2, 0.6]}}, "must end at 1"),
        ({"valuation": {"tax": 25}}, "Write 20% as 0.2"),
        ({"valuation": {"margin": "full"}}, "proportional"),
        ({"valuations": {}}, "Did you mean valuation"),
        ({"expenses": 0.2}, "shares of premium"),
        ({"scenarios": 10}, "1000 or more"),
        ({"scenarios": 10**9}, "Lower --scenarios"),
    ],
)
def test_other_bad_keys_are_refused(study, keys, said):
    with pytest.raises(InputError, match=said):
        study(LAYER, **keys)


def test_an_event_with_no_beta_law_names_its_cell(study, write):
    table = write("rate,mean,sd,exposure\n0.1,20,5,100\n0.1,20,40,100\n")
    with pytest.raises(InputError, match=r"cell B3.*no beta law"):
        study(LAYER, source={"events": table})


def test_a_limit_can_follow_another_layer_to_leave_no_gap(study):
    lower = {"retention": 1, "up_to": "a", "stage": 3}
    found = study({"retention": [10, 20]}, QUOTA | {"stage": 2}, lower)
    assert found.treaties["c"].terms["limit"] == approx(3)
    assert found.options[0].capital == approx(found.options[1].capital)


def test_options_that_overlap_are_left_out_and_named(study):
    found = study({"limit": 10, "retention": [5, 8, 3]}, {"retention": 15})
    assert [option.terms["a"]["retention"] for option in found.options] == [5, 3]
    assert "overlap above 15" in found.warnings[0]


def test_two_halves_of_a_layer_make_the_whole(study):
    halves = study(LAYER | {"share": 0.5}, LAYER | {"share": 0.5})
    assert halves.net.q995 == approx(study(LAYER).net.q995)


def test_a_stop_loss_is_in_amounts_unless_there_is_a_premium(study):
    cover = {"kind": "stop-loss", "limit": 20, "retention": 30}
    amounts = study(cover).treaties["a"]
    ratios = study(cover | {"limit": 0.5, "retention": 0.75}, premium=40).treaties["a"]
    assert (ratios.pure_premium, ratios.rate_on_line) == approx(
        (amounts.pure_premium, amounts.rate_on_line)
    )
    with pytest.raises(InputError, match="of_premium = false"):
        study(cover, premium=40)


def test_what_would_mislead_is_said(study):
    rare = {"name": "rare", "amount": 50, "return_period": 1000}
    said = " ".join(
        study({"retention": 60}, {"kind": "stop-loss", "retention": 9}, source=rare).warnings
    )
    assert all(w in said for w in ("hold 2 of 'rare'", "No loss reaches 'a'", "error of up to 71%"))
    said = " ".join(study({"kind": "stop-loss", "retention": 1.1}).warnings)
    assert "Add the attritional" in said and "not loss ratios" in said


def test_everything_ceded_leaves_nothing(study):
    net = study(QUOTA | {"share": 1}, valuation={"pattern": [0.3, 1], "reporting": [0.5, 1]}).net
    assert [net.mean, net.sd, net.q995, net.scr, *net.margin_by_method.values()] == approx([0] * 8)
