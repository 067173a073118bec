"""How far line A's figures move with the seed: python benchmarks/steadiness.py [SEEDS [ENGINE]]"""

import sys

import pandas as pd

import reserving


def figures(seed: int, engine: str) -> dict[str, float]:
    triangle, priors = reserving.load_example("lob-a")
    result = reserving.run(triangle, priors=priors, seed=seed, engine=engine)
    return {
        "mean": result.ultimate.mean,
        "sd": result.ultimate.sd,
        "one_year_sd": result.one_year.sd,
        "scr": result.one_year.scr,
        "scr_mcse": result.one_year.scr_mcse,
        "margin": result.risk_margin.value,
        "variances": sum(sd**2 for sd in result.run_off.cdr_sd) / result.ultimate.sd**2,
        "dic": result.dic,
    }


if __name__ == "__main__":
    seeds = range(1, 1 + int(sys.argv[1] if len(sys.argv) > 1 else 8))
    engine = sys.argv[2] if len(sys.argv) > 2 else "embedded"
    table = pd.DataFrame([figures(seed, engine) for seed in seeds], seeds)
    print(pd.concat([table, table.agg(["mean", "std"])]).to_string(float_format="{:,.3f}".format))
