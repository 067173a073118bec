"""Small lines whose figures can be worked by hand, and a line of claims with known habits."""

from dataclasses import replace

import numpy as np
import pandas as pd

import reserving
from reserving.classical.command import ClassicalOptions
from reserving.classical.job import ClassicalJob

NAN = np.nan
PAID = [[100, 200, 250, 260], [110, 242, 290, NAN], [120, 300, NAN, NAN], [130, NAN, NAN, NAN]]
INCURRED = [[220, 264, 270, 270], [250, 300, 315, NAN], [300, 390, NAN, NAN], [320, NAN, NAN, NAN]]
PREMIUM = [400, 450, 500, 600]


def triangle(rows, premium=None, source="motor.csv", last_origin=2026):
    origins = tuple(str(last_origin + 1 - len(rows) + i) for i in range(len(rows)))
    return replace(reserving.Triangle.from_array(rows, premium), origins=origins, source=source)


def selected(choices, incurred=True, premium=PREMIUM, **options):
    """The selection on the four years above."""
    if incurred:
        options["incurred"] = triangle(INCURRED, source="incurred.csv")
    paid = triangle(PAID, premium)
    return reserving.chain_ladder(paid, selections=choices, **options).selection


def inputs_of(source, **options):
    options = ClassicalOptions(triangle=source, selections={}, **options)
    return ClassicalJob.prepare(options).choices.inputs


def claims(seed=0, case=1.0, speed=1.0, since=2025, inflation=0.05, count=1500, years=10):
    """A long table of amounts and counts, made claim by claim, and its true reserve.

    From the year `since`, case reserves are `case` times what they were, and time runs at `speed`.
    """
    rng, rows, reserve = np.random.default_rng(seed), [], 0.0
    for origin in range(2027 - years, 2027):
        reported = rng.random(rng.poisson(count))
        reported += rng.exponential(0.3, len(reported))
        wait = rng.exponential(1.8, len(reported))
        size = rng.lognormal(0, 0.8, len(wait)) * (1 + wait) * (1 + inflation) ** (origin - 2020)
        closed = origin + reported + wait
        change = np.maximum(since, origin + reported)
        closed = np.where(closed > change, change + (closed - change) / speed, closed)
        reserve += 1000 * size[closed > 2027].sum()
        for year in range(origin, 2027):
            known, done = origin + reported <= year + 1, closed <= year + 1
            paid = 1000 * size[done].sum()
            owed = 700 * size[known & ~done].sum() * (case if year >= since else 1)
            age = 12 * (year + 1 - origin)
            rows.append((origin, age, paid, paid + owed, known.sum(), done.sum()))
    columns = ["origin", "development", "paid", "incurred", "reported_count", "closed_count"]
    return pd.DataFrame(rows, columns=columns), reserve
