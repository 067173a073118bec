"""How often outcomes fall outside the 90% band, at each quarter end and at both horizons.

    python -m benchmarks.quarter_calibration --lines 400 --model link --keep study.jsonl

Each noisy made-up line is valued at the four quarter ends of its ninth year. The outcome at
ultimate is what its accidents to date go on to pay. The one-year outcome is those twelve months'
payments, plus the method's own estimate after them. A calibrated method leaves 10% outside.

The lines are of three makes. On `links`, the noise is the heavy noise that `link` assumes, so a
quarter that differs from December shows a fault in the handling of part years. `shocks` and
`payments` put their noise on single payments, which no method here assumes.
"""

import argparse
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import reserving
from benchmarks.made_up_lines import LAYOUTS, Line, LinkLine, day_of
from benchmarks.one_chain import one_chain
from reserving.cdr import Basis, CashFlows
from reserving.cdr.one_year import NextYear, revalue
from reserving.cdr.predictive import Predictive
from reserving.cdr.reserves import reserves
from reserving.classical.reserves import mack
from reserving.engines import get_engine
from reserving.fitting.sampling import pooled
from reserving.options.fitting import Fitting
from reserving.support.progress import silent
from reserving.valuation.command import RunOptions
from reserving.valuation.job import RunJob

YEARS = 8
SEED, DRAWS = 1, 100
"""One short chain places an outcome well enough for a 90% band, so the gate is not applied."""
SCENARIOS = 1000
MONTHS = {"March": 3, "June": 6, "September": 9, "December": 12}
MAKES = ("links", "shocks", "payments")


class Study(NamedTuple):
    model: str
    make: str
    layout: str
    premium: str


class Percentiles(NamedTuple):
    """These place the outcomes of one valuation. The last is of the current origin alone."""

    ultimate: float
    one_year: float
    current: float


def noisy_line(make: str, seed: int) -> Line:
    """Draw a line. Its delay and its growth are the same in every make."""
    rng = np.random.default_rng(seed)
    line = Line(
        mean_delay=float(np.exp(rng.uniform(np.log(6), np.log(30)))),
        spread=rng.uniform(0.6, 1.2),
        family=str(rng.choice(["gamma", "lognormal"])),
        growth=rng.choice([0, 0.1]),
        season=rng.choice([0, 0.2]),
        peak=int(rng.integers(1, 13)),
        noise=0.6,
        seed=seed,
    )
    if make == "links":
        return LinkLine(**asdict(line) | {"noise": 0.0})
    if make == "shocks":
        return replace(line, year_noise=rng.uniform(0.2, 0.5), level_noise=0.08)
    return line


def _table(study: Study, line: Line, date: int) -> pd.DataFrame:
    return line.table(study.layout, date, None if study.premium == "none" else study.premium)


def _read_at(date: int) -> dict[str, Any]:
    # Noise on links can make amounts fall, so that they look like increments.
    return {"valuation_date": day_of(date), "incremental": False}


def _earned_share(line: Line, date: int) -> float:
    return line.premium[12 * YEARS : date].sum() / line.premium[12 * YEARS :][:12].sum()


def by_model(study: Study, line: Line, date: int) -> Percentiles:
    """Place the outcomes in a model's distributions."""
    table, sides = _table(study, line, date), [line]
    if study.model == "paid-incurred":
        sides.append(replace(line, mean_delay=line.mean_delay / 3))
        table["incurred"] = _table(study, sides[1], date)["paid"]
    options = RunOptions(triangle=table, model=study.model, grain="annual", **_read_at(date))
    bound = RunJob.prepare(options).model
    engine, future = get_engine(Fitting.engine), bound.future
    predictive = Predictive.of(bound, pooled(one_chain(bound, DRAWS, SEED).posterior), SEED)
    flows = CashFlows(predictive, Basis())
    ultimate = reserves(predictive, flows)
    next_year = NextYear.simulate(predictive, flows, ultimate, engine, SCENARIOS, 0.995, silent)

    origins = future.origin[future.year == 1]
    real = np.array(
        [
            sides[entry % len(sides)].paid[12 * origin : 12 * origin + 12, date + 12].sum()
            for entry, origin in enumerate(origins)
        ]
    )
    # A year later, the share of the current origin that had been earned is known.
    real[origins == YEARS] *= _earned_share(line, date) / bound.triangle.earned[-1]
    owed = line.owed(date)
    return Percentiles(
        ultimate.percentile(owed.sum()),
        next_year.value(flows).percentile(revalue(predictive, flows, real).sum()),
        100 * ultimate.weights @ (ultimate.by_origin[:, -1] <= owed[12 * YEARS :].sum()),
    )


def by_mack(study: Study, line: Line, date: int) -> Percentiles:
    """Place the outcomes under normal laws with Mack's and Merz-Wüthrich's errors."""
    now, then = (
        mack(reserving.read_triangle(_table(study, line, day), **_read_at(day)).annual())
        for day in (date, date + 12)
    )
    # The later estimate is for the same accidents, and to the same last development.
    ultimates = np.array([origin.ultimate for origin in then.origins[:-1]])
    ultimates /= then.origins[1].ultimate / then.origins[1].latest
    ultimates[:2] = now.origins[0].latest, then.origins[1].latest
    ultimates[-1] *= _earned_share(line, date)
    later = ultimates.sum() - sum(origin.latest for origin in now.origins)
    owed, total, current = line.owed(date), now.classical, now.origins[-1]
    return Percentiles(
        100 * stats.norm.cdf(owed.sum(), total.reserve, total.mack_se),
        100 * stats.norm.cdf(later, total.reserve, total.one_year_se),
        100 * stats.norm.cdf(owed[12 * YEARS :].sum(), current.reserve, current.mack_se),
    )


def percentiles(study: Study, seeds: range, keep: Path | None) -> np.ndarray:
    """Give the percentiles by (line, quarter, outcome). Lines in the file `keep` are not redone."""
    done = {}
    if keep and keep.exists():
        rows = map(json.loads, keep.read_text().splitlines())
        done = {row["seed"]: row["found"] for row in rows if row["study"] == study._asdict()}
    place = by_mack if study.model == "mack" else by_model
    for seed in seeds:
        if seed in done:
            continue
        line = noisy_line(study.make, seed)
        done[seed] = [place(study, line, 12 * YEARS + month) for month in MONTHS.values()]
        if keep:
            with keep.open("a") as file:
                row = {"study": study._asdict(), "seed": seed, "found": done[seed]}
                print(json.dumps(row), file=file)
    return np.array([done[seed] for seed in seeds])


def report(study: Study, found: np.ndarray) -> None:
    outside = 100 * (np.abs(found - 50) > 45).mean(axis=0)
    errors = np.sqrt(outside * (100 - outside) / len(found))
    print(f"\n{study.model}, {study.make}, {study.layout}, premium {study.premium}")
    print(f"Percent of {len(found)} lines outside the 90% band, with its binomial error")
    print(f"{'':10}{'at ultimate':>15}{'after one year':>17}{'current origin':>17}")
    for name, shares, their_errors in zip(MONTHS, outside, errors, strict=True):
        cells = (f"{x:.1f} ± {error:.1f}" for x, error in zip(shares, their_errors, strict=True))
        print(f"{name:8}", *(f"{cell:>16}" for cell in cells), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--lines", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="the first line's")
    parser.add_argument("--model", default="link", help="a model's name, or mack")
    parser.add_argument("--make", nargs="+", choices=MAKES, default=MAKES)
    parser.add_argument("--layout", choices=LAYOUTS, default="dated")
    parser.add_argument("--premium", choices=("earned", "annual", "none"), default="earned")
    parser.add_argument(
        "--keep", type=Path, help="a file to add to and resume from; delete it when a model changes"
    )
    given = parser.parse_args()
    for make in given.make:
        study = Study(given.model, make, given.layout, given.premium)
        report(study, percentiles(study, range(given.seed, given.seed + given.lines), given.keep))


if __name__ == "__main__":
    main()
