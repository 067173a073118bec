"""Time the main jobs as whole processes, each beside another version of this package.

    python -m benchmarks.speed [--release WHERE] [--prospicio PYTHON] [--ibnr PYTHON]

WHERE is a checkout of that version, or the interpreter of an environment that has it installed.
PYTHON is the interpreter of an environment with the packages that the peer's script names.
--schedule-p comauto_pos.csv takes the 10 by 10 triangles from that file's first square.
"""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import reserving
from benchmarks.made_up_lines import Line
from benchmarks.measure import Measured, measure
from benchmarks.synthetic import write_book, write_triangle
from reserving.triangles import Triangle, read_triangle
from reserving.validation.squares import read_squares

HERE = Path(__file__).resolve().parent


def write_cells(path: Path, triangle: Triangle) -> Path:
    rows = [
        f"{triangle.origins[i]},{j + 1},{triangle.amounts[i, j]},{triangle.premium[i]}"
        for i, j in np.argwhere(~np.isnan(triangle.amounts))
    ]
    path.write_text("\n".join(["origin,development,amount,premium", *rows]))
    return path


def ten_by_ten(folder: Path, schedule_p: Path | None) -> dict[str, Path]:
    """Write commercial auto 353, paid and incurred; or else one synthetic triangle of paid."""
    if schedule_p is None:
        triangle = read_triangle(write_triangle(folder / "wide.csv", 10, seed=0))
        return {"paid": write_cells(folder / "paid.csv", triangle)}
    return {
        value: write_cells(folder / f"{value}.csv", read_squares(schedule_p, value).good[0].known())
        for value in ("paid", "incurred")
    }


def fine_grained(folder: Path, layout: str, months: int, mean_delay: float) -> list:
    """Write a noisy line by quarters or months, and give the words that fit it at that grain."""
    path = folder / f"{layout}-{months}.csv"
    Line(mean_delay, spread=0.88, noise=0.4, seed=1).table(layout, months).to_csv(path, index=False)
    return ["run", path, "--model", "link", "--grain", "native"]


def jobs(
    folder: Path, cells: dict[str, Path], lines: int
) -> Iterator[tuple[str, list, int, str | None]]:
    """Each one's name, words, repeats, and the status that the lines of a close must have."""
    paid = ["run", cells["paid"], "--value", "paid"]
    yield "10 by 10, ccl", paid, 3, None
    yield "10 by 10, link", [*paid, "--model", "link"], 3, None
    if "incurred" in cells:
        pair = ["--incurred", cells["incurred"], "--model", "paid-incurred"]
        yield "10 by 10, paid-incurred", [*paid, *pair], 3, None
    yield "Line A, discounted", ["run", "--example", "lob-a", "--rates", "3%"], 3, None
    yield "20 quarters, link", fine_grained(folder, "quarters", 60, 8), 1, None
    yield "40 quarters, link", fine_grained(folder, "quarters", 120, 18), 1, None
    yield "36 months, link", fine_grained(folder, "months", 36, 8), 1, None
    close = ["close", write_book(folder, lines), "--out", "close"]
    yield f"{lines} lines", close, 1, "refitted"
    yield f"{lines} lines, unchanged", close, 1, "reused"
    yield f"{lines} lines, new curve", [*close, "--rates", "2%"], 1, "revalued"
    yield "Validation pack", ["validate", "--example", "lob-a", "--out", "pack"], 1, None
    yield "40 by 40, ccl", ["run", write_triangle(folder / "40.csv", 40, seed=1)], 1, None


def beside_prospicio(python: Path, cells: Path) -> None:
    """Time a CSR fit and its ultimate in Python, by turns with the peer's."""
    commands = {
        "today": [sys.executable, HERE / "csr_in_python.py", cells],
        "prospicio": [python, HERE / "peer_prospicio.py", cells],
    }
    rounds = [[measure(command) for command in commands.values()] for _ in range(3)]
    for name, runs in zip(commands, zip(*rounds, strict=True), strict=True):
        seconds, mb = np.median([each[:2] for each in runs], axis=0)
        print(f"{name}: {seconds:.1f} s, {mb:,.0f} MB, {runs[0].stdout.strip()}")
    print("today, once imported:", measure([*commands["today"], "--again"]).stdout.strip())


def beside_normal_noise(cells: dict[str, Path]) -> None:
    """Time a fit and its gate under each noise, by turns, once the package has been imported."""
    models: dict[str, tuple[Any, dict[str, Path]]] = {"link": (reserving.Link, {})}
    if "incurred" in cells:
        models["paid-incurred"] = (reserving.PaidIncurred, {"incurred": cells["incurred"]})
    for name, (model, options) in models.items():
        seconds: dict[str, list[float]] = {"heavy": [], "normal": []}
        for seed, noise in product(range(3), seconds):
            start = time.perf_counter()
            model(noise=noise).fit(cells["paid"], seed=seed, **options)
            seconds[noise].append(time.perf_counter() - start)
        print(name, *(f"{noise}: {np.median(each):.2f} s" for noise, each in seconds.items()))


def run(where: Path, words: list, folder: Path, status: str | None) -> Measured:
    folder.mkdir(exist_ok=True)
    python, path = (sys.executable, str(where)) if where.is_dir() else (where, "")
    measured = measure([python, "-m", "reserving", *words, "--json"], folder, PYTHONPATH=path)
    if status:
        found = {line["status"] for line in json.loads(measured.stdout)["record"]["lines"].values()}
        assert found == {status}, f"the lines were {found}, not {status}"
    if tries := json.loads(measured.stdout).get("record", {}).get("attempts", [])[1:]:
        print(f"({where.name} took {len(tries) + 1} tries)", file=sys.stderr)
    return measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path)
    parser.add_argument("--prospicio", type=Path)
    parser.add_argument("--ibnr", type=Path)
    parser.add_argument("--noises", action="store_true", help="time a fit under each noise")
    parser.add_argument("--schedule-p", type=Path)
    parser.add_argument("--lines", type=int, default=40)
    parser.add_argument(
        "--only", nargs="+", default=[""], help="jobs whose name holds one of these"
    )
    options = parser.parse_args()
    versions = {"today": HERE.parent}
    if options.release:
        versions["release"] = options.release.absolute()
    print("| Job |", *(f"{name}, s | {name}, MB |" for name in versions))
    print("| --- |" + " ---: |" * 2 * len(versions))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cells = ten_by_ten(folder, options.schedule_p)
        for job, words, repeats, status in jobs(folder, cells, options.lines):
            if not any(word in job for word in options.only):
                continue
            # By turns, since a machine's speed drifts.
            rounds = [
                [run(where, words, folder / name, status)[:2] for name, where in versions.items()]
                for _ in range(repeats)
            ]
            figures = (f"{seconds:.1f} | {mb:,.0f} |" for seconds, mb in np.median(rounds, axis=0))
            print(f"| {job} |", *figures, flush=True)
        if options.noises:
            beside_normal_noise(cells)
        if options.prospicio:
            beside_prospicio(options.prospicio, cells["paid"])
        if options.ibnr:
            peer = measure(
                [options.ibnr, HERE / "peer_ibnr.py", cells.get("incurred", cells["paid"])]
            )
            print(f"\nibnr's fit alone: {peer.stdout.splitlines()[-1]}, {peer.peak_mb:,.0f} MB")


if __name__ == "__main__":
    main()
