"""One small, sound table for each kind of file that a job reads."""

import numpy as np
import pandas as pd

from tests.triangles.saved import PAID

_YEARS = np.arange(2020, 2026)
_AGES = np.arange(95, 101)
_STEPS = np.arange(1, 7)
_CELLS = [(2021 + i, j + 1, paid) for i, row in enumerate(PAID) for j, paid in enumerate(row)]
_MOVES = [
    (f"C{origin}{k}", origin, year, 400.5 * (year - origin + k), 3000.5 + 100 * k)
    for origin in range(2023, 2026)
    for k in (1, 2)
    for year in range(origin, 2026)
]
_DEATHS = [
    (year, age, round(1500 * 1.1 ** (age - 60) * 0.98 ** (year - 2010)), 100_000.5)
    for year in range(2010, 2022)
    for age in range(60, 66)
]

SOUND = {
    "triangle": pd.DataFrame(_CELLS, columns=["origin", "development", "paid"]),
    "curve": pd.DataFrame({"maturity": _STEPS, "spot": 0.02 + _STEPS / 1000}),
    "pattern": pd.DataFrame({"development": _STEPS, "share": [0.3, 0.6, 0.8, 0.9, 0.95, 1]}),
    "factors": pd.DataFrame({"development": _STEPS, "factor": 1 + 0.5**_STEPS}),
    "premium": pd.DataFrame({"origin": _YEARS, "premium": 1500.5 + 100 * _STEPS}),
    "booked": pd.DataFrame({"origin": _YEARS, "booked": 90.5 * _STEPS}),
    "loss-ratios": pd.DataFrame({"origin": _YEARS, "loss ratio": 0.6 + _STEPS / 50}),
    "large-claims": pd.DataFrame(
        {"year": np.repeat(_YEARS, 2), "amount": (1000.5 * 1.3 ** np.arange(12)).round(2)}
    ),
    "years": pd.DataFrame({"year": _YEARS, "premium": 1500.5 + 100 * _STEPS}),
    "events": pd.DataFrame({"event": 700 + _STEPS, "rate": _STEPS / 100, "mean": 900.5 / _STEPS}),
    "profile": pd.DataFrame({"sum_insured": 500.5 * _STEPS**2, "premium": 9000.5 / _STEPS}),
    "year-losses": pd.DataFrame({"year": [1, 1, 2, 4, 5, 5], "loss": 310.5 * _STEPS}),
    "listing": pd.DataFrame(_MOVES, columns=["claim", "origin", "year", "paid", "incurred"]),
    "lives": pd.DataFrame(
        {"sex": ["M", "F"] * 3, "birth_date": "1965-03-21", "amount": 1200.5 * _STEPS}
    ),
    "life-table": pd.DataFrame({"age": _AGES, "qx": [0.25, 0.3, 0.35, 0.4, 0.5, 1]}),
    "experience": pd.DataFrame(
        {"entry_age": 60, "exit_age": 60.5 + _STEPS, "died": [1, 1, 0, 1, 0, 0]}
    ),
    "indexation": pd.DataFrame({"year": _YEARS, "rise": 0.02 + _STEPS / 1000}),
    "population": pd.DataFrame(_DEATHS, columns=["year", "age", "deaths", "exposure"]),
}
AMOUNTS = {
    "booked": "booked",
    "large-claims": "amount",
    "years": "premium",
    "events": "mean",
    "profile": "premium",
    "year-losses": "loss",
    "listing": "incurred",
    "lives": "amount",
}
"""These are the columns of money to which a rival can be added."""


def with_column(kind, header, cells):
    """Give a sound table with a further column, whose cells repeat down it."""
    frame = SOUND[kind]
    return frame.assign(**{header: [cells[row % len(cells)] for row in range(len(frame))]})
