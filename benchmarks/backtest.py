"""The figures and the plot of docs/evidence/back-test.md.

    python benchmarks/backtest.py ROLLING.csv OUT [RUN ...] [--half HALF] [--part 1/2] [--workers N]

ROLLING.csv holds squares whose ids are INSURER-LINE-YEAR. A RUN is MODEL[:NOISE[:DRAWS]], such as
link or link:normal:200. With DRAWS the chains are that short, and the gate's limits are opened.
Each run has a folder in OUT, which keeps every square's score, so no square is fitted twice. After
a change to a model, remove its folders.

It writes OUT/tables.md and OUT/tail.png. Insurers with an even code are for choosing, and those
with an odd code for reporting.
"""

import argparse
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path

from measure import RESERVING

import reserving
from reserving.documents.drawing import png
from reserving.validation.backtesting.books import MATRICES, Books
from reserving.validation.backtesting.result import Backtest, measures
from reserving.validation.exhibits.tail import tail_chart
from reserving.validation.scores import Calibration

RUNS = ("mack", "link:normal", "link", "paid-incurred:normal", "paid-incurred")
OPENED = ("r_hat=9", "ess_bulk=0", "ess_tail=0", "bfmi=0", "divergences=999")
HALVES = {"reporting": (1,), "choosing": (0,), "all": (0, 1)}
HORIZONS = {"one_year": "One year", "ultimate": "Ultimate"}
COLUMNS = {
    "outside_50": ("Outside 50%", ".1f"),
    "outside_90": ("Outside 90%", ".1f"),
    "above_95": ("Above 95%", ".1f"),
    "above_995": ("Above 99.5%", ".2f"),
    "above_999": ("Above 99.9%", ".2f"),
    "crps_per_mille": ("CRPS", ".2f"),
}


def scored(run: str, arguments: argparse.Namespace) -> Backtest:
    model, noise, draws = [*run.split(":"), "", ""][:3]
    out = arguments.out / "-".join(filter(None, [model, noise, draws, arguments.value]))
    words = ["--model", model, "--value", arguments.value, "--out", out]
    given = {"--noise": noise, "--part": arguments.part, "--workers": arguments.workers}
    for flag, value in given.items():
        if value:
            words += [flag, value]
    if draws:
        words += ["--draws", draws, *(word for limit in OPENED for word in ("--limit", limit))]
    if not arguments.part:
        words.append("--books")
    command = [*RESERVING, "backtest", arguments.squares, *words]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return reserving.load(out)


def write_half(squares: Path, half: str, out: Path) -> Path:
    """Write the squares of one half of the insurers to a file of their own."""
    header, *rows = squares.read_text().splitlines()
    kept = [row for row in rows if int(row.partition("-")[0]) % 2 in HALVES[half]]
    out.mkdir(parents=True, exist_ok=True)
    (out / "squares.csv").write_text("\n".join([header, *kept]))
    return out / "squares.csv"


def half_of(result: Backtest, half: str) -> Backtest:
    """Measure a back-test again, on one half of its insurers."""

    def kept(rows: Iterable) -> list:
        return [row for row in rows if row.insurer and int(row.insurer) % 2 in HALVES[half]]

    books = result.books and Books.of(kept(result.books.rows))
    figures = measures(kept(result.rows), kept(result.problems))
    return result.model_copy(update=figures | {"books": books})


def cells(found: Calibration) -> list[str]:
    shown = [f"{found.outcomes:,}"]
    for key, (_, spec) in COLUMNS.items():
        error = found.errors.get(key)
        shown.append(f"{getattr(found, key):{spec}}" + (f" ± {error:{spec}}" if error else ""))
    return [*shown, str(found.breaches.count), f"{found.breaches.p_value:.3f}"]


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], words: int) -> str:
    """Write a Markdown table, whose first `words` columns hold text."""
    rule = ["---"] * words + ["---:"] * (len(headings) - words)
    lines = (f"| {' | '.join(row)} |" for row in (headings, rule, *rows))
    return f"### {title}\n\n" + "\n".join(lines) + "\n"


def shared_crps(results: dict[str, Backtest]) -> list[list[str]]:
    """Give each run's CRPS on the squares that all scored, since a gate leaves some out."""
    shared = set.intersection(*({row.id for row in result.rows} for result in results.values()))
    rows = []
    for run, result in results.items():
        found = measures([row for row in result.rows if row.id in shared], [])
        scores = (f"{found[key].crps_per_mille:.2f}" for key in HORIZONS)
        rows.append([f"`{run}`", str(len(shared)), *scores])
    return rows


def tables(half: str, results: dict[str, Backtest]) -> list[str]:
    headings = ["Outcomes", *(name for name, _ in COLUMNS.values()), "Breaches", "p"]
    lines = [
        [horizon, f"`{run}`", *cells(getattr(result, key))]
        for key, horizon in HORIZONS.items()
        for run, result in results.items()
    ]
    gates = [
        [f"`{run}`", *map(str, (r.insurers, r.triangles, r.gate_failed)), f"{r.gate_passed:.1f}"]
        for run, r in results.items()
    ]
    books = [
        [
            horizon,
            f"`{run}`",
            title,
            *cells(getattr(under, key)),
            str(under.var_covar.count) if key == "one_year" else "",
        ]
        for key, horizon in HORIZONS.items()
        for run, result in results.items()
        for matrix, title in MATRICES.items()
        if (under := getattr(result.books, matrix, None))
    ]
    of_books = ["Horizon", "Model", "Matrix", *headings, "Above the variance-covariance SCR"]
    return [
        table(f"Lines: {half}", ["Horizon", "Model", *headings], lines, 2),
        table(
            f"The gate: {half}", ["Model", "Insurers", "Scored", "Failed", "Passed, %"], gates, 1
        ),
        table(f"CRPS: {half}", ["Model", "Squares", *HORIZONS.values()], shared_crps(results), 1),
        table(f"Books: {half}", of_books, books, 3),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("squares", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("runs", nargs="*", default=RUNS)
    parser.add_argument("--value", default="paid", choices=("paid", "incurred"))
    parser.add_argument("--part")
    parser.add_argument("--workers")
    parser.add_argument("--half", default="all", choices=HALVES, help="the insurers to fit")
    arguments = parser.parse_args()
    arguments.squares = write_half(arguments.squares, arguments.half, arguments.out)
    results = {run: scored(run, arguments) for run in arguments.runs}
    shown = HALVES if arguments.half == "all" else [arguments.half]
    halves = {half: {run: half_of(r, half) for run, r in results.items()} for half in shown}
    text = "\n".join(each for half, found in halves.items() for each in tables(half, found))
    (arguments.out / "tables.md").write_text(text)
    print(text)
    tails = {
        horizon: {
            run: [getattr(row, f"{key}_percentile") for row in result.rows]
            for run, result in next(iter(halves.values())).items()
        }
        for key, horizon in HORIZONS.items()
    }
    (arguments.out / "tail.png").write_bytes(png(tail_chart("tail", tails)))


if __name__ == "__main__":
    main()
