"""Every model on the 200 squares of Meyers's monograph, for docs/evidence/monograph.md.

    python benchmarks/monograph.py DATA OUT [RUN ...]

DATA holds the four Schedule P files (*_pos.csv), and Meyers's tables (published_*.csv) if you have
them. A run already in OUT is read, not made again. With no RUN, all are made.
`link` and `paid-incurred` are fitted with normal noise.
"""

import json
import sys
from pathlib import Path

import pandas as pd
from measure import RESERVING, measure

from reserving.validation.scores import Calibration

LINES = {"comauto": "CA", "ppauto": "PA", "wkcomp": "WC", "othliab": "OL"}
NOT_POSITIVE = ["CA 13420", "OL 11231", "OL 30139"]
NOISE = {"link": ["--noise", "normal"], "paid-incurred": ["--noise", "normal"]}
RUNS = {
    f"{model}_{value}": ["--model", model, "--value", value, *NOISE.get(model, [])]
    for value in ("incurred", "paid")
    for model in ("mack", "odp", "ccl", "csr", "link", "paid-incurred")
    if (model, value) != ("csr", "incurred")
}


def scored(data: Path, out: Path, name: str) -> tuple[dict, pd.DataFrame]:
    if not (out / name / "backtest.json").exists():
        files = sorted(data.glob("*_pos.csv"))
        took = measure([*RESERVING, "backtest", *files, *RUNS[name], "--out", out / name])
        print(f"{name}: {took.seconds:.0f} s, {took.peak_mb:.0f} MB", flush=True)
    result = json.loads((out / name / "backtest.json").read_text())
    rows = pd.DataFrame(result["rows"])
    rows.index = [f"{LINES[i.split('_')[0]]} {i.split(':')[1]}" for i in rows["id"]]
    return result, rows


def calibration(rows: pd.DataFrame, mack: pd.DataFrame) -> dict:
    figures = {}
    for horizon in ("ultimate", "one_year", "next_year"):
        found = Calibration.of(rows[f"{horizon}_percentile"])
        figures[horizon] = "{ks:.1f} / {outside_90:.1f} / {above_995:.1f}".format(**dict(found))
    positive = rows.drop(NOT_POSITIVE, errors="ignore")
    figures["crps"] = round(1000 * (positive.crps / positive.premium).mean(), 1)
    figures["crps, all"] = round(1000 * (rows.crps / rows.premium).mean(), 1)
    figures["worst / mack"] = round((rows.crps / mack.crps).max(), 1)
    return figures


def held_out(rows: pd.DataFrame, every: pd.Index) -> pd.DataFrame:
    """Every second square of each line, by group code. The models were chosen on the others."""
    codes = pd.DataFrame([name.split() for name in every], every).astype({1: int}).sort_values(1)
    return rows[rows.index.isin(codes.index[codes.groupby(0).cumcount() % 2 == 1])]


def against_meyers(rows: pd.DataFrame, file: Path) -> str:
    table = pd.read_csv(file).rename(columns=lambda name: name.split(".")[-1])
    table = table.rename(columns={"Percentile": "Pct"})
    table.index = table["Line"] + " " + table["Group"].astype(str)
    ours = rows.reindex(table.index)
    estimate = (ours["mean"] - table["Estimate"]).abs() <= 0.1 * table["SE"]
    percentile = (ours["ultimate_percentile"] - table["Pct"]).abs() <= 3
    return (
        f"estimate within 0.1 SE on {estimate.mean():.1%}, percentile within 3 points on "
        f"{percentile.mean():.1%}, both on {(estimate & percentile).mean():.1%}; our SE over "
        f"his, median {(ours['sd'] / table['SE']).median():.2f}; "
        f"his KS {Calibration.of(table['Pct'].dropna()).ks:.1f}"
    )


def main(data: Path, out: Path, names: list[str]) -> None:
    table = {}
    for name in names:
        result, rows = scored(data, out, name)
        mack = scored(data, out, f"mack_{result['value']}")[1]
        counts = {key: result[key] for key in ("triangles", "gate_failed", "skipped")}
        table[name] = counts | {"retried": (rows.tries > 1).sum()} | calibration(rows, mack)
        if result["model"] in ("mack", "link", "paid-incurred"):
            half = held_out(rows, mack.index)
            table[f"{name}, held out"] = {"triangles": len(half)} | calibration(half, mack)
        published = data / f"published_{name}.csv"
        if published.exists() and result["model"] != "mack":
            print(f"{name} against Meyers: {against_meyers(rows, published)}")
    print("Each horizon: KS / outside the 90% band / above the 99.5th percentile, in percent")
    print(pd.DataFrame.from_dict(table, orient="index").to_string(na_rep=""))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:] or list(RUNS))
