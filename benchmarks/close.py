"""Time `reserving close` on books of synthetic 10 by 10 lines, as whole processes.

Run `python benchmarks/close.py`, or give the sizes: `python benchmarks/close.py 4 8`.
"""

import argparse
import json
import tempfile
from pathlib import Path

from measure import RESERVING, measure
from synthetic import write_triangle


def write_book(folder: Path, lines: int) -> Path:
    parts = ["valuation_date = 2026-12-31", "rates = 0.03"]
    for line in range(lines):
        triangle = write_triangle(folder / f"line_{line}.csv", origins=10, seed=line)
        parts.append(
            f'[[line]]\nname = "Line {line + 1}"\ntriangle = "{triangle.name}"\n'
            f'segment = {line % 12 + 1}\nentity = "Entity {line % 3 + 1}"\n'
            # A failed gate is counted below, and must not stop the timing.
            'override = "benchmark"'
        )
    book = folder / "book.toml"
    book.write_text("\n".join(parts) + "\n")
    return book


def time_book(lines: int) -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = [
            *RESERVING,
            "close",
            write_book(folder, lines),
            "--out",
            folder / "out",
            "--json",
        ]
        first, again = measure(command), measure(command)
        curve = measure([*command, "--rates", "0.02"])
    for measured, status in ((first, "refitted"), (again, "reused"), (curve, "revalued")):
        found = {line["status"] for line in json.loads(measured.stdout)["record"]["lines"].values()}
        assert found == {status}, f"the lines were {found}, not {status}"
    results = json.loads(first.stdout)["lines"].values()
    retried = sum(len(line["record"]["attempts"]) > 1 for line in results)
    failed = sum(not line["gate"]["passed"] for line in results)
    return (
        f"| {lines} | {first.seconds:.0f} | {first.seconds / lines:.1f} | {again.seconds:.1f} "
        f"| {curve.seconds:.0f} | {max(first.peak_mb, curve.peak_mb):,.0f} | {retried} | {failed} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[4, 10, 20, 40])
    sizes = parser.parse_args().sizes
    print(
        "| lines | first close, s | per line, s | unchanged, s | new curve, s | peak MB "
        "| lines retried | gates failed |"
    )
    print("| ---: " * 8 + "|")
    for lines in sizes:
        print(time_book(lines), flush=True)


if __name__ == "__main__":
    main()
