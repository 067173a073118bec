import re

import pytest

from reserving import InputError
from reserving.selection.file import read_selections
from tests.selection.lines import selected
from tests.selection.test_select import WORKED


def weighted(**weights):
    return {"ultimate": [{"weights": {k.replace("_", "-"): v for k, v in weights.items()}}]}


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        (weighted(paid_chain_ladder=0.5, paid_cape_cod=0.4), "[[ultimate]] 1 has weights that add"),
        (weighted(chain_ladder=1), "weights.chain-ladder is not a method. Choose from paid-chain"),
        (weighted(paid_chain_ladder=2, model=-1), "weights.model is -1. Give each method a weight"),
        (weighted(model=1), "model, which needs a fit"),
        (weighted(paid_benktander=1), "which needs a loss ratio"),
        (weighted(paid_average_cost=1), "which needs claim counts"),
        ({"ultimate": [{"amount": 5}]}, "gives one amount to 4 origins"),
        ({"ultimate": [{"latest": 1}]}, "needs either weights"),
        ({"ultimate": {"latest": 1}}, "double brackets: [[ultimate]]"),
        ({"loading": [{"origin": "2031", "amount": 1}]}, "[[loading]] 1 names origin 2031"),
        ({"loading": [{"origin": "2012", "amount": 1}]}, "Its origins are 2023 to 2026"),
        ({"loading": [{"origin": "2024", "amount": "1,500"}]}, "amount is '1,500'. Give a number"),
        ({"loss_ratio": {"2062": 0.7}}, "[loss_ratio] 2062 names origin 2062"),
        ({"loss_ratio": {"default": 72}}, 'Write 0.72 or "72%"'),
        ({"paid": {"factors": {"18": 1.2}}}, "[paid.factors] 18 names age 18, at which no step"),
        ({"paid": {"factors": {"48": 1.2}}}, "The steps start at 12, 24, 36 months"),
        ({"paid": {"factors": {"12-24": 1.2}}}, "is not an age"),
        ({"paid": {"factors": {"12": {"value": 2, "last": 3}}}}, "both a value and an average"),
        ({"paid": {"factors": {"12": float("nan")}}}, "Give a number above zero"),
        ({"paid": {"drop": [{"origin": 2026, "age": 12}]}}, "origin 2026 has no ratio from 12"),
        ({"paid": {"drop": [{"origin": 2024}]}}, "[[paid.drop]] 1, age is missing"),
        ({"paid": {"avarage": "simple"}}, "[paid] avarage is not a known key"),
        ({"paid": {"tail": {"curve": "power"}}}, "[paid.tail] curve is 'power'. Give \"exp"),
        ({"paid": {"tail": {"curve": "weibull", "from_age": 36}}}, "needs two factors above 1"),
        ({"paid": {"tail": {"curve": "weibull", "to_age": 20}}}, "Give to_age in months"),
        ({"paid": {"factors": {"36": 9}, "tail": {"curve": "weibull"}}}, "do not fall towards 1"),
        ({"paid": {"berquist_sherman": {}}}, "needs reported and closed claim counts"),
        ({"tail": {"value": 1.1}}, "is not a known key. The keys here are paid, incurred"),
    ],
)
def test_a_fault_names_its_entry_and_its_cure(choices, words):
    with pytest.raises(InputError, match=re.escape(words)):
        selected(choices)


def test_a_method_needs_its_amounts_and_its_premium():
    with pytest.raises(InputError, match="needs incurred amounts"):
        selected(weighted(incurred_chain_ladder=1), incurred=False)
    with pytest.raises(InputError, match=r"\[incurred\] is for incurred amounts"):
        selected({"incurred": {"last": 2}}, incurred=False)
    with pytest.raises(InputError, match="needs a premium"):
        selected(weighted(paid_cape_cod=1), premium=None)


def test_every_fault_is_listed_with_the_files_name(write):
    file = write("[paid]\nlast = 0\n[[loading]]\norigin = 2024", "motor.selections.toml")
    with pytest.raises(InputError) as error:
        read_selections(file)
    assert [message.startswith(str(file)) for message in error.value.messages] == [True, True]


def test_thirds_may_be_rounded():
    thirds = dict.fromkeys(("paid-chain-ladder", "paid-cape-cod", "incurred-cape-cod"), 0.333)
    origin = selected({"ultimate": [{"weights": thirds}]}).origins[-1]
    assert origin.ultimate == pytest.approx(sum(map(origin.by_method.get, thirds)) / 3)


def test_a_reason_above_the_loss_ratios_is_each_ones():
    given = {"reason": "Plan", "default": "72%", "2026": {"value": 0.75, "reason": "Storm"}}
    ratios = read_selections({"loss_ratio": given}).loss_ratio
    assert [(each.value, each.reason) for each in ratios.values()] == [
        (0.72, "Plan"),
        (0.75, "Storm"),
    ]


@pytest.mark.parametrize("given", [WORKED, {"paid": {"berquist_sherman": {}}}])
def test_what_is_written_reads_back(given):
    assert read_selections(read_selections(given).to_dict()) == read_selections(given)
