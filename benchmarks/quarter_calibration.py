"""How often outcomes fall outside the 90% band, at each quarter end and at both horizons.

    python -m benchmarks.quarter_calibration [LINES] [link|ccl|paid-incurred|mack] [LAYOUT]

Each noisy made-up line is valued at the four quarter ends of its ninth year. The outcome at
ultimate is what its accidents to date go on to pay. The one-year outcome is those twelve months'
payments, plus the method's own estimate after them. A calibrated method leaves 10% outside.
"""

import sys
from dataclasses import replace

import numpy as np
from scipy import stats

import reserving
from benchmarks.made_up_lines import Line, day_of
from reserving.cdr import Basis, CashFlows
from reserving.cdr.one_year import NextYear, revalue
from reserving.cdr.predictive import Predictive
from reserving.cdr.reserves import reserves
from reserving.engines import Sampling, get_engine
from reserving.fitting.sampling import pooled
from reserving.options.fitting import Fitting
from reserving.support.progress import silent
from reserving.valuation.command import RunOptions
from reserving.valuation.job import RunJob

YEARS = 8
SAMPLING = Sampling(seed=1, draws=200, warmup=150, chains=1)
"""One short chain places an outcome well enough for a 90% band, so the gate is not applied."""
MONTHS = {"March": 3, "June": 6, "September": 9, "December": 12}


def noisy_line(seed: int) -> Line:
    rng = np.random.default_rng(seed)
    return Line(
        mean_delay=float(np.exp(rng.uniform(np.log(6), np.log(30)))),
        spread=rng.uniform(0.6, 1.2),
        family=str(rng.choice(["gamma", "lognormal"])),
        growth=rng.choice([0, 0.1]),
        season=rng.choice([0, 0.2]),
        peak=int(rng.integers(1, 13)),
        noise=0.6,
        year_noise=rng.uniform(0.2, 0.5),
        level_noise=0.08,
        seed=seed,
    )


def by_model(line: Line, layout: str, date: int, model: str) -> tuple[float, float]:
    """Give the percentiles of the outcomes at ultimate and after one year."""
    table = line.table(layout, date)
    if model == "paid-incurred":
        quicker = replace(line, mean_delay=line.mean_delay / 3)
        table["incurred"] = quicker.table(layout, date)["paid"]
    bound = RunJob.prepare(
        RunOptions(triangle=table, model=model, valuation_date=day_of(date))
    ).model
    engine, future = get_engine(Fitting.engine), bound.future
    engine.prepare(bound.program, silent)
    samples = engine.sample(bound.program, bound.stan_data(), bound.variables, SAMPLING)
    predictive = Predictive.of(bound, pooled(samples.posterior), SAMPLING.seed)
    flows = CashFlows(predictive, Basis())
    ultimate = reserves(predictive, flows)
    one_year = NextYear.simulate(predictive, flows, ultimate, engine, 1000, 0.995, silent).value(
        flows
    )
    origins = future.origin[future.year == 1]
    real = np.array([line.paid[12 * i : 12 * i + 12, date + 12].sum() for i in origins])
    if model == "paid-incurred":
        real[1::2] = [quicker.paid[12 * i : 12 * i + 12, date + 12].sum() for i in origins[1::2]]
    later = revalue(predictive, flows, real).sum()
    owed = line.owed(date).sum()
    return ultimate.percentile(owed), one_year.percentile(later)


def by_mack(line: Line, layout: str, date: int) -> tuple[float, float]:
    """Give the same percentiles under normal laws with Mack's and Merz-Wüthrich's errors."""
    now, then = (
        reserving.chain_ladder(line.table(layout, day), valuation_date=day_of(day))
        for day in (date, date + 12)
    )
    count, total = len(now.origins), now.classical
    # The later estimate is for the same accidents, and to the same last development.
    ultimates = np.array([origin.ultimate for origin in then.origins[:count]])
    ultimates /= then.origins[1].ultimate / then.origins[1].latest
    ultimates[:2] = now.origins[0].latest, then.origins[1].latest
    written = line.premium[12 * (count - 1) : 12 * count]
    ultimates[-1] *= written[: date - 12 * (count - 1)].sum() / written.sum()
    later = ultimates.sum() - sum(origin.latest for origin in now.origins)
    return (
        100 * stats.norm.cdf(line.owed(date).sum(), total.reserve, total.mack_se),
        100 * stats.norm.cdf(later, total.reserve, total.one_year_se),
    )


def main(lines: str = "50", model: str = "link", layout: str = "dated") -> None:
    found = np.empty((int(lines), len(MONTHS), 2))
    for seed, row in enumerate(found):
        line = noisy_line(seed)
        for place, month in enumerate(MONTHS.values()):
            where = line, layout, 12 * YEARS + month
            row[place] = by_mack(*where) if model == "mack" else by_model(*where, model)
        print(f"line {seed}:", *row.round(1).ravel(), file=sys.stderr, flush=True)
    outside = (np.abs(found - 50) > 45).mean(axis=0)
    print(f"{model}, {layout}, {lines} lines: outside the 90% band")
    for name, (ultimate, one_year) in zip(MONTHS, outside, strict=True):
        print(f"{name:10} at ultimate {ultimate:4.0%}   after one year {one_year:4.0%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
