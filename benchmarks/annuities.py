"""Time `reserving annuities` on lives paid monthly: python benchmarks/annuities.py [LIVES ...]

The lives are aged 18 to 88, each with its own birth date, and a fifth have a reversion. "As
written" gives each a payment day and a rating, a fifth a step, and the table an improvement.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from annuity_example import lives
from measure import RESERVING, measure

from reserving.examples.annuities import VALUATION_DATE, annuity_example


def as_written(book):
    rng = np.random.default_rng(1)
    days = np.datetime64("2027-01-01") + rng.integers(0, 28, len(book))
    book = book.assign(next_payment_date=days, age_rating=rng.integers(0, 6, len(book)))
    for_life = book[book.end_age.isna()]
    steps = for_life[: len(book) // 5].assign(
        start_date="2032-01-01", amount=lambda f: f.amount * 2
    )
    return pd.concat([book, steps])


if __name__ == "__main__":
    example = annuity_example()
    terms = [
        "--table",
        example.table,
        "--valuation-date",
        VALUATION_DATE,
        "--rates",
        "2%",
        "--json",
    ]
    every_risk = ["--trend", example.population, "--estimation-error", "5%"]
    every_risk += ["--inflation-sd", "1%", "--asset-sd", "3%"]
    print("lives    risks        seconds  CPU s  peak MB            SCR")
    for count in map(int, sys.argv[1:] or (25_000, 100_000)):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "lives.csv"
            level = lives(count).assign(frequency=12)
            for name, book, risks in (
                ("exits alone", level, []),
                ("all", level, every_risk),
                ("as written", as_written(level), ["--improvement", "1.5%"]),
            ):
                book.to_csv(file, index=False)
                before = sum(os.times()[2:4])
                run = measure([*RESERVING, "annuities", file, *terms, *risks])
                scr = json.loads(run.stdout)["one_year"]["scr"]
                times = f"{run.seconds:7.1f} {sum(os.times()[2:4]) - before:6.1f}"
                print(f"{count:<8} {name:<12} {times} {run.peak_mb:8.0f} {scr:14,.0f}")
