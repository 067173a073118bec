import json
from datetime import date

import pytest

from reserving.capital import read_regulation
from reserving.capital.terms import read_terms
from reserving.options.common import Capital
from reserving.support.errors import InputError

REGULATION = read_regulation()


def test_packaged_figures_match_the_annexes(reference_data):
    annexes = json.loads((reference_data / "solvency2_parameters.json").read_text())
    for prefix, annex in (("", "annex_II"), ("health-", "annex_XIV_health")):
        for number, _, sigma in annexes[annex]["rows"]:
            assert REGULATION.segment(prefix + number).reserve_sigma == sigma
    assert REGULATION.correlation(range(1, 13)).tolist() == annexes["annex_IV"]["values"]
    for group, years, factor in annexes["annex_XVII_G"]["rows"]:
        for key in REGULATION.segments:
            if (key in ("1", "5", "6")) == (group == "nonlife_1_5_6"):
                assert REGULATION.credibility_factor(REGULATION.segment(key), years) == factor


def test_every_name_finds_its_segment():
    for segment in REGULATION.segments.values():
        for name in (segment.key, segment.name.upper().replace(" ", "-"), *segment.aliases):
            assert REGULATION.segment(name) == segment


@pytest.mark.parametrize("name", ["motor", 13, -1, "", "health"])
def test_unclear_segment_lists_the_choices(name):
    with pytest.raises(InputError, match="1 Motor vehicle liability; 2 Other motor"):
        REGULATION.segment(name)


@pytest.mark.parametrize(
    ("name", "day", "expected", "assumed"),
    [
        (None, None, "2016", True),
        (None, date(2012, 12, 31), "2016", False),
        (None, date(2027, 1, 29), "2016", False),
        (None, date(2027, 1, 30), "2027", False),
        (2027, date(2020, 12, 31), "2027", False),
    ],
)
def test_choice_of_regime(name, day, expected, assumed):
    regime = REGULATION.regime(name, day)
    assert (regime.name, regime.assumed) == (expected, assumed)


def test_unknown_regime():
    with pytest.raises(InputError, match="2016 or 2027"):
        REGULATION.regime("2020")


def test_2027_weights_stop_at_a_half():
    weights = REGULATION.regime("2027").weights(19)
    assert weights[[0, 1, 16, 17, 18]] == pytest.approx([1, 0.96, 0.96**16, 0.5, 0.5])


def test_correlation_within_and_across_modules():
    assert REGULATION.correlation([1, "fire", 1, "medical expense"]).tolist() == [
        [1, 0.25, 1, 0],
        [0.25, 1, 0.25, 0],
        [1, 0.25, 1, 0],
        [0, 0, 0, 1],
    ]


def test_a_file_replaces_only_what_it_names(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text(
        "[segments.1]\nreserve_sigma = 0.12\n"
        "[regimes.internal]\napplies_from = 2030-01-01\ncost_of_capital = 0.04\n"
    )
    ours = read_regulation(path)
    assert ours.segment("motor liability").reserve_sigma == 0.12
    assert ours.segment(2) == REGULATION.segment(2)
    assert ours.regime(valuation_date=date(2031, 1, 1)).cost_of_capital == 0.04
    assert ours.replaced_by == str(path)


def test_json_file(tmp_path):
    path = tmp_path / "ours.json"
    path.write_text('{"confidence": 0.99}')
    assert read_regulation(path).confidence == 0.99


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("confidance = 0.99", "confidance is not a known key"),
        ("[regimes.2016]\ncost_of_capital = 6", r"regimes.2016.cost_of_capital.*0\.06"),
        ("[segments.1]\ncredibility = 'medium'", "one of long, short"),
        ("segments = 3", "segments"),
        ("default_regime = '1999'", "default_regime"),
        ("[modules.health]\nmatrix = [[1]]", "4 by 4"),
        ("[modules.health]\nsegments = ['health-1', 'x']\nmatrix = [[1, 0], [0, 1]]", "segment x"),
        ("[modules.health]\nsegments = ['a', 'b']\nmatrix = [[1, 2], [2, 1]]", "semi-definite"),
        ("confidence =", "not valid TOML"),
        (None, "no such file"),
    ],
)
def test_bad_file(tmp_path, text, message):
    path = tmp_path / "ours.toml"
    if text is not None:
        path.write_text(text)
    with pytest.raises(InputError, match=f"ours.toml.*{message}"):
        read_regulation(path)


def test_the_united_kingdom_has_no_taper_and_no_date():
    regime = REGULATION.regime("UK", date(2030, 1, 1))
    assert (regime.cost_of_capital, regime.weights(30).min()) == (0.04, 1)
    assert REGULATION.regime(None, date(2024, 12, 31)).name == "2016"


OURS = "[regimes.ours]\ncost_of_capital = 0.05\n"


@pytest.mark.parametrize(
    ("text", "year", "name"),
    [
        (OURS + "applies_from = 2020-01-01", 2028, "ours"),
        (OURS + "applies_from = 2030-01-01", 2028, "2027"),
        (OURS, 2028, "ours"),
        ("default_regime = 'ours'\n" + OURS + "applies_from = 2030-01-01", 2028, "ours"),
        ("default_regime = 'uk'", 2028, "uk"),
        ("[regimes.2016]\ncost_of_capital = 0.05", 2028, "2016"),
        ("[regimes.2027]\ncost_of_capital = 0.05", 2026, "2016"),
        ("[regimes.2016]\nfloor = 1\n[regimes.2027]\nfloor = 1", 2028, "2027"),
        ("sigma_multiple = 3", 2028, "2027"),
    ],
)
def test_the_date_never_replaces_a_users_regime(write, text, year, name):
    terms = read_terms(
        Capital(regulation=write(text, "ours.toml"), valuation_date=date(year, 12, 31))
    )
    assert terms.regime.name == name
    if text.startswith("[regimes.2016]\ncost"):
        assert "the date would pick 2027" in terms.warnings_for()[0]


def test_two_regimes_that_no_date_tells_apart_need_a_name(write):
    ours = read_regulation(write(OURS + "[regimes.2027]\nfloor = 1", "ours.toml"))
    assert ours.regime("ours").cost_of_capital == 0.05
    with pytest.raises(InputError, match="--regime"):
        ours.regime(None, date(2028, 1, 1))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("ours.toml", "a = " + "[" * 5000 + "]" * 5000),
        ("ours.toml", "a" + ".a" * 2000 + " = 1"),
        ("ours.json", '{"a":' * 5000 + "1" + "}" * 5000),
    ],
    ids=["lists", "dotted keys", "json"],
)
def test_deep_nesting_is_refused(write, name, text):
    with pytest.raises(InputError, match="nest"):
        read_regulation(write(text, name))
