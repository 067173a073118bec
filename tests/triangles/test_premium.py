import pandas as pd
import pytest

CLAIMS = "origin,1,2,3\n2018,1,2,3\n2019,1,2,\n2020,1,,\n"
PREMIUM = [900, 1200, 1500]


@pytest.mark.parametrize(
    "text",
    [
        "origin,premium\n2020,1500\n2018,900\n2019,1200\n",
        "Primes 2020\n\nAnnée;Primes acquises (€)\n2018;900\n2019;1.200\n2020;1.500\nTotal;3.600\n",
        "2018,900\n2019,1200\n2020,1500\n",
        "policies,premium,AY\n5,900,2018\n6,1200,2019\n7,1500,2020\n",
        "year,amount\n2018-01-01,900\n2019-01-01,1200\n2020-01-01,1500\n",
        "origin,2018,2019,2020\npremium,900,1200,1500\n",
        "premium\n900\n1200\n1500\n",
        "900\n1200\n1500\n",
    ],
)
def test_a_premium_file_is_matched_by_origin(read, write, text):
    triangle = read(CLAIMS, premium=write(text, "premium.csv", "cp1252"))
    assert (triangle.premium.tolist(), triangle.warnings) == (PREMIUM, ())


@pytest.mark.parametrize(
    "premium",
    [
        PREMIUM,
        pd.Series(PREMIUM),
        {"2020": 1500, 2019: 1200, 2018: 900},
        pd.Series(PREMIUM[::-1], index=[2020, 2019, 2018]),
        pd.DataFrame({"origin": [2018, 2019, 2020], "premium": PREMIUM}),
    ],
)
def test_premium_from_python(read, premium):
    assert read(CLAIMS, premium=premium).premium.tolist() == PREMIUM


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("origin,premium\n2018,900\n2019,1200\n", "no premium for origin 2020"),
        ("origin,premium\n2018,900\n2019,\n2020,1\n", "cell B3"),
        ("origin,premium\n2018,900\n2019,12O0\n2020,1\n", "cell B3"),
        ("origin,premium\n2018,9\n2019,1\n2019,2\n2020,1\n", "cell B4"),
        ("origin,premium\n2018,900\n2019,1,200\n2020,1,500\n", "cell C3"),
        ("origin;premium\n2018;1.100\n2019;1.200\n2020;1.500\n", "--decimal"),
        ("origin,gross premium,net premium\n2018,2,1\n2019,2,1\n2020,2,1\n", "Head one"),
        ("900\n1200\n", "2 premiums for 3 origins"),
    ],
)
def test_a_faulty_premium_file_is_refused(refused, write, text, words):
    assert words in refused(CLAIMS, premium=write(text, "premium.csv"))


def test_spare_premium_is_warned_of(read):
    triangle = read(CLAIMS, premium=dict(zip(range(2018, 2022), [*PREMIUM, 5], strict=True)))
    assert triangle.premium.tolist() == PREMIUM
    assert "2021" in triangle.warnings[0]


def test_premium_and_expert_columns(read, refused):
    text = "origin,Prime,1,2,Expert reserve\n2019,10,1,2,\n2020,20,1,,(4)\n"
    triangle = read(text)
    assert (triangle.premium.tolist(), triangle.expert_reserve.tolist()) == ([10, 20], [0, -4])
    assert "cell B3: origin 2020 has no premium" in refused(text.replace(",20,", ",,"))
    long = "origin,dev,amount,premium\n2019,1,1,10\n2019,2,2,11\n2020,1,1,20\n"
    assert "cell D3" in refused(long)
