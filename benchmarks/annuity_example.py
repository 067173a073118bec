"""Write the made-up annuity example: python benchmarks/annuity_example.py

Its table is Makeham's law, and its lives are drawn at random.
"""

import numpy as np
import pandas as pd

from reserving.examples.annuities import VALUATION_DATE, annuity_example

_ACCIDENTS, _AGEING, _GROWTH = 0.0005, {"M": 1.6e-5, "F": 0.9e-5}, 0.1
_INJURED = 1.3
"""The hazard in the experience, over the table's."""


def table() -> pd.DataFrame:
    ages = np.arange(120)
    return pd.concat(
        pd.DataFrame(
            {"sex": sex, "age": ages, "qx": -np.expm1(_hazard(sex, ages) - _hazard(sex, ages + 1))}
        )
        for sex in _AGEING
    ).round(6)


def _hazard(sex, age):
    """Cumulative, from birth."""
    return _ACCIDENTS * age + _AGEING[sex] / _GROWTH * np.expm1(_GROWTH * age)


def lives(count: int) -> pd.DataFrame:
    rng = np.random.default_rng([2026, 1])
    days = rng.integers(18 * 365, 88 * 365, count)
    birth, men = np.datetime64(VALUATION_DATE) - days, rng.random(count) < 0.65
    wed = (rng.random(count) < 0.25) & (days > 30 * 365)
    spouse = birth + rng.integers(-1500, 1500, count)
    return pd.DataFrame(
        {
            "id": [f"C{number:04}" for number in range(1, count + 1)],
            "sex": np.where(men, "M", "F"),
            "birth_date": birth,
            "amount": np.ceil(rng.lognormal(np.log(120), 0.9, count)) * 100,
            "frequency": rng.choice([4, 12], count),
            "indexation": rng.choice([0, 0.02], count),
            "end_age": np.where(~wed & (days < 55 * 365) & (rng.random(count) < 0.3), 65, np.nan),
            "reversion": 0.6 * wed,
            "spouse_sex": np.where(wed, np.where(men, "F", "M"), ""),
            "spouse_birth_date": np.where(wed, spouse, np.datetime64("NaT", "D")),
        }
    )


def experience(count: int = 3_000, years: int = 10) -> pd.DataFrame:
    rng, ages = np.random.default_rng([2026, 2]), np.linspace(0, 130, 1301)
    sexes, entry = rng.choice(list(_AGEING), count, p=[0.65, 0.35]), rng.uniform(35, 90, count)
    death, wear = np.zeros(count), rng.exponential(size=count) / _INJURED
    for sex in _AGEING:
        own = sexes == sex
        death[own] = np.interp(_hazard(sex, entry[own]) + wear[own], _hazard(sex, ages), ages)
    end = entry + rng.uniform(1, years, count)
    times = {"entry_age": entry, "exit_age": np.minimum(death, end)}
    return pd.DataFrame({"sex": sexes, **times, "died": (death <= end) * 1}).round(4)


def population() -> pd.DataFrame:
    """Men whose rates fall by about 1.5% a year, to the table's in 2025."""
    rng = np.random.default_rng([2026, 3])
    years, ages = np.meshgrid(np.arange(1986, 2026), np.arange(20, 101))
    walk = np.cumsum(rng.normal(-0.015, 0.02, years.shape[1]))
    rates = (_hazard("M", ages + 1) - _hazard("M", ages)) * np.exp(walk - walk[-1])
    exposure = np.round(300_000 * np.exp(-_hazard("M", ages)))
    columns = (years, ages, rng.poisson(exposure * rates), exposure)
    names = ("year", "age", "deaths", "exposure")
    return pd.DataFrame({name: each.ravel() for name, each in zip(names, columns, strict=True)})


if __name__ == "__main__":
    for file, frame in zip(
        annuity_example(), (lives(300), table(), experience(), population()), strict=True
    ):
        frame.to_csv(file, index=False, float_format="%.10g", lineterminator="\n")
