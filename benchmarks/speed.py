"""Time the main jobs as whole processes, each beside another version of this package.

    python benchmarks/speed.py [--release WHERE] [--peer PYTHON] [--schedule-p comauto_pos.csv]

WHERE is a checkout of that version, or the interpreter of an environment that has it installed.
PYTHON is the interpreter of an environment with the packages that peer.py names.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measure import Measured, measure
from synthetic import write_book, write_triangle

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


def jobs(folder: Path, cells: Path, lines: int) -> Iterator[tuple[str, list, int, str | None]]:
    """Each one's name, words, repeats, and the status that the lines of a close must have."""
    yield "10 by 10", ["run", cells], 3, None
    yield "10 by 10, link", ["run", cells, "--model", "link"], 3, None
    yield "Line A, discounted", ["run", "--example", "lob-a", "--rates", "3%"], 3, None
    close = ["close", write_book(folder, lines), "--out", "close"]
    yield f"{lines} lines", close, 1, "refitted"
    yield f"{lines} lines, unchanged", close, 1, "reused"
    yield f"{lines} lines, new curve", [*close, "--rates", "2%"], 1, "revalued"
    yield "Validation pack", ["validate", "--example", "lob-a", "--out", "pack"], 1, None
    yield "40 by 40", ["run", write_triangle(folder / "40.csv", 40, seed=1)], 1, None


def run(where: Path, words: list, folder: Path, status: str | None) -> Measured:
    folder.mkdir(exist_ok=True)
    python, path = (sys.executable, str(where)) if where.is_dir() else (where, "")
    measured = measure([python, "-m", "reserving", *words, "--json"], folder, PYTHONPATH=path)
    if status:
        found = {line["status"] for line in json.loads(measured.stdout)["record"]["lines"].values()}
        assert found == {status}, f"the lines were {found}, not {status}"
    return measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path)
    parser.add_argument("--peer", type=Path)
    parser.add_argument("--schedule-p", type=Path)
    parser.add_argument("--lines", type=int, default=40)
    parser.add_argument(
        "--only", nargs="+", default=[""], help="jobs whose name holds one of these"
    )
    options = parser.parse_args()
    versions = {"today": Path(__file__).resolve().parents[1]}
    if options.release:
        versions["release"] = options.release.absolute()
    print("| Job |", *(f"{name}, s | {name}, MB |" for name in versions))
    print("| --- |" + " ---: |" * 2 * len(versions))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cells = write_cells(folder / "cells.csv", options.schedule_p)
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
        if options.peer:
            peer = measure([options.peer, Path(__file__).with_name("peer.py"), cells])
            print(f"\nThe peer's fit alone: {peer.stdout.splitlines()[-1]}, {peer.peak_mb:,.0f} MB")


if __name__ == "__main__":
    main()
