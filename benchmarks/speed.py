"""Time `reserving run` as whole processes, beside the peer's fit.

    python benchmarks/speed.py [--schedule-p comauto_pos.csv] [--peer PYTHON] [--only WORD]

PYTHON is the interpreter of an environment with the packages that peer.py names.
"""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

import numpy as np
from measure import RESERVING, measure
from synthetic import write_triangle

from reserving.triangles import read_triangle
from reserving.validation.squares import read_squares


def write_cells(path: Path, schedule_p: Path | None) -> Path:
    """Commercial auto 353, incurred; or else a synthetic triangle."""
    if schedule_p is None:
        triangle = read_triangle(write_triangle(path, 10, seed=0))
    else:
        triangle = read_squares(schedule_p, "incurred").good[0].known()
    rows = [
        f"{triangle.origins[i]},{j + 1},{triangle.amounts[i, j]},{triangle.premium[i]}"
        for i, j in np.argwhere(~np.isnan(triangle.amounts))
    ]
    path.write_text("\n".join(["origin,development,amount,premium", *rows]))
    return path


def row(name: str, seconds: float, peak_mb: float, ess: float, divergences: float) -> None:
    print(
        f"| {name} | {seconds:.1f} | {peak_mb:,.0f} | {ess:,.0f} | {ess / seconds:,.0f} "
        f"| {divergences:.0f} |",
        flush=True,
    )


def ours(name: str, words: list, repeats: int) -> None:
    runs = [measure([*RESERVING, "run", *words, "--json"]) for _ in range(repeats)]
    checks = {c["name"]: c["value"] for c in json.loads(runs[0].stdout)["gate"]["checks"]}
    seconds = statistics.median(run.seconds for run in runs)
    row(name, seconds, max(run.peak_mb for run in runs), checks["ess_bulk"], checks["divergences"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--schedule-p", type=Path)
    parser.add_argument("--peer")
    parser.add_argument("--only", default="", help="the cases whose name holds this")
    options = parser.parse_args()
    print("| Case | Seconds | Peak MB | Least bulk ESS | ESS a second | Divergences |")
    print("| --- |" + " ---: |" * 5)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cells = write_cells(folder / "cells.csv", options.schedule_p)
        if options.peer:
            run = measure([options.peer, Path(__file__).with_name("peer.py"), cells])
            fit = json.loads(run.stdout.splitlines()[-1])
            row("peer, fit alone", fit["seconds"], run.peak_mb, fit["ess"], fit["divergences"])
        quarters = write_triangle(folder / "quarters.csv", 40, seed=1, months=3)
        cases = {
            "10 by 10, ccl": ([cells], 3),
            "10 by 10, ccl, discounted": ([cells, "--rates", "3%"], 3),
            "10 by 10, csr": ([cells, "--model", "csr"], 3),
            "10 by 10, link": ([cells, "--model", "link"], 3),
            "line A": (["--example", "lob-a"], 3),
            "20 by 20": ([write_triangle(folder / "20.csv", 20, seed=1)], 1),
            "40 by 40": ([write_triangle(folder / "40.csv", 40, seed=1)], 1),
            "40 quarters, by years": ([quarters], 1),
            "40 quarters, native": ([quarters, "--grain", "native"], 1),
        }
        for case, (words, repeats) in cases.items():
            if options.only in case:
                ours(case, words, repeats)
    print(f"\n--help: {measure([*RESERVING, '--help']).seconds:.2f} s")


if __name__ == "__main__":
    main()
