"""Time a book's first close, and the next after one line's selection changes.

Usage: python benchmarks/reclose.py [--lines 40]

Every line has a selections file. Each time is that of the whole command, with its reports.
"""

import argparse
import json
import tempfile
from collections import Counter
from pathlib import Path

from measure import RESERVING, measure
from synthetic import write_book

SELECTIONS = """
[paid.factors]
12 = {{ last = 5, reason = "A benchmark" }}

[[ultimate]]
latest = 2
weights = {{ model = 0.5, paid-cape-cod = 0.5 }}

[[loading]]
origin = "2025"
amount = {loading}
"""
TARGET = 20
"""The first close should take at least this many times as long as one after a changed selection."""


def write_selected_book(folder: Path, lines: int) -> Path:
    book = write_book(folder, lines)
    text = book.read_text()
    for line in range(lines):
        triangle = f'triangle = "line_{line}.csv"'
        text = text.replace(triangle, f'{triangle}\nselections = "line_{line}.toml"')
        write_selections(folder, line, loading=1000)
    book.write_text(text)
    return book


def write_selections(folder: Path, line: int, loading: float) -> None:
    (folder / f"line_{line}.toml").write_text(SELECTIONS.format(loading=loading))


def written_at(folder: Path) -> dict[Path, int]:
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*")}


def timed_close(name: str, book: Path, expected: dict[str, int]) -> float:
    """Close the book, and stop unless it did just the work that was `expected`."""
    out = book.parent / "close"
    before = written_at(out)
    seconds = measure([*RESERVING, "close", book, "--out", out]).seconds
    lines = json.loads((out / "record.json").read_text())["lines"].values()
    done = Counter("untouched" if written_at(out) == before else line["status"] for line in lines)
    if done != Counter(expected):
        raise SystemExit(f"{name}: the lines were {dict(done)}, and not {expected}.")
    print(f"{name:<28}{seconds:8.1f} s", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=40)
    lines = parser.parse_args().lines
    with tempfile.TemporaryDirectory() as scratch:
        book = write_selected_book(Path(scratch), lines)
        first = timed_close(f"{lines} lines", book, {"refitted": lines})
        timed_close("Nothing changed", book, {"untouched": lines})
        write_selections(book.parent, 0, loading=2000)
        again = timed_close("One selection changed", book, {"revalued": 1, "reused": lines - 1})
        for line in range(lines):
            write_selections(book.parent, line, loading=3000)
        timed_close("Every selection changed", book, {"revalued": lines})
    print(f"After one change, a close takes 1/{first / again:.0f} of the first's time.")
    if first < TARGET * again:
        raise SystemExit(f"That is more than 1/{TARGET}.")


if __name__ == "__main__":
    main()
