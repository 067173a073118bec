"""The default model against Mack, on squares cut to 5, 6, 7 and 8 origins.

    python benchmarks/small_triangles.py DATA

DATA holds the four Schedule P files (*_pos.csv). The prior for small triangles was chosen on every
second square of each line. This scores the others, each cut twice: to its first origins, and to its
last. A cut with an amount of zero or less is left out. Only the ultimate is scored, so one short
chain will do. It exits 1 if a ratio is over 1.5.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from reserving import InputError
from reserving.engines import Sampling, get_engine
from reserving.fitting.binding import bind
from reserving.fitting.settings import FitSettings
from reserving.models import Priors, Value
from reserving.validation.scores import Calibration, crps, score_mack
from reserving.validation.squares import Square, read_squares

SIZES = (5, 6, 7, 8)
LIMIT = 1.5
SAMPLING = Sampling(seed=1, chains=1, warmup=150, draws=250)


def cut_squares(data: Path, value: Value, size: int) -> Iterator[Square]:
    for file in sorted(data.glob("*_pos.csv")):
        for square in sorted(read_squares(file, value).good, key=lambda one: int(one.id))[1::2]:
            assert square.premium is not None
            for rows in (slice(size), slice(-size, None)):
                amounts = square.amounts[rows, :size]
                # One such square gives Mack a huge error, which would flatter the model.
                if (amounts > 0).all():
                    yield Square(square.id, amounts, square.origins[rows], square.premium[rows])


def scored(square: Square) -> tuple[float, float, float]:
    """The model's CRPS and Mack's, over premium, and the outcome's percentile."""
    mack, rng = score_mack(square), np.random.default_rng(1)
    model = bind(square.known(), Priors(), FitSettings())
    samples = get_engine("embedded").sample("ccl", model.stan_data(), model.variables, SAMPLING)
    draws = {name: values[0] for name, values in samples.posterior.items()}
    last = model.future.ultimate
    mean, _, covariance = model.forecast_among(draws, rng, last)
    noise = np.linalg.cholesky(covariance) @ rng.standard_normal((len(mean), len(last), 16))
    totals = np.exp(mean[:, last, None] + noise).sum(axis=1).ravel()
    outcome = model.future.pick(square.amounts)[last].sum()
    assert mack.premium is not None
    scores = np.array([crps(totals, outcome), mack.crps]) / mack.premium
    return scores[0], scores[1], 100 * (totals < outcome).mean()


def main(data: Path) -> int:
    print("amounts   origins  squares  CRPS  Mack's  ratio  outside 90 %")
    worst = 0.0
    values: tuple[Value, ...] = ("paid", "incurred")
    for size in SIZES[::-1]:
        for value in values:
            rows = []
            for square in cut_squares(data, value, size):
                try:
                    rows.append(scored(square))
                except InputError as error:
                    print(f"Skipped: {error}", file=sys.stderr)
            ours, mack = 1000 * np.mean(rows, axis=0)[:2]
            outside = Calibration.of([row[2] for row in rows]).outside_90
            worst = max(worst, ours / mack)
            figures = f"{ours:6.1f}{mack:8.1f}{ours / mack:7.2f}{outside:14.1f}"
            print(f"{value:10}{size:7}{len(rows):9}{figures}", flush=True)
    return int(worst > LIMIT)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1])))
