"""A quota share by the names of its origins."""

from dataclasses import replace

import numpy as np
import pytest

import reserving
from reserving.capital import read_regulation
from reserving.capital.cession import read_cession
from reserving.options.net import Ceding
from reserving.valuation.origin_places import named_origins

YEARS = ("2023", "2024", "2025", "2026")
QUARTERS = ("2024Q3", "2024Q4", "2025Q1", "2025Q2")


def ceded(given, origins=YEARS, months=12):
    amounts = np.where(np.add.outer(range(4), range(4)) < 4, np.arange(1.0, 5), np.nan)
    triangle = replace(
        reserving.Triangle.from_array(amounts),
        origins=origins,
        origin_months=months,
        development_months=months,
    )
    cession = Ceding(quota_share=given)
    return read_cession(read_regulation(), None, named_origins(triangle), cession).quota_share


@pytest.mark.parametrize(
    ("given", "shares"),
    [
        ({"2025": 0.5}, (0, 0, 0.5, 0.5)),
        ({2026: "10%", 2024: 0.5}, (0, 0.5, 0.5, 0.1)),
        ("2019=30%,2025=0,5", (0.3, 0.3, 0.5, 0.5)),
        ("{ 2019 = 0,2, 2020 = 0,3; 2026: 0 }", (0.3, 0.3, 0.3, 0)),
        ({"2020": 0.4, "2030": 0.1}, 0.4),
        ({"2025Q1": 0.5}, (0, 0, 0.5, 0.5)),
    ],
)
def test_a_share_holds_until_the_next(given, shares):
    assert ceded(given) == shares


def test_a_year_covers_its_quarters():
    assert ceded({"2025": 0.5}, QUARTERS, 3) == (0, 0, 0.5, 0.5)
    assert ceded("2024=0.2,2025-Q2=0", QUARTERS, 3) == (0.2, 0.2, 0.2, 0)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"last": 0.5}, "not an origin"),
        ({"3": 0.5}, "run from 2023 to 2026"),
        ({"2025Q3": 0.5}, "inside origin 2025"),
        ({"2025": 50}, "30% is 0.3"),
        ("2025=0.5,2025=0.2", "two shares"),
        ({}, "names no origin"),
    ],
)
def test_what_cannot_be_placed_is_refused(given, said):
    with pytest.raises(reserving.InputError, match=said):
        ceded(given)
