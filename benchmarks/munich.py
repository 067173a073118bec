"""The error of the point forecast: paid-incurred beside chainladder's Munich chain ladder.

    python benchmarks/munich.py DATA OUT

DATA and OUT are those of monograph.py, whose runs are read, or made if they are missing.
"""

import sys
import warnings
from pathlib import Path

import chainladder as cl
import numpy as np
import pandas as pd
from monograph import LINES, NOT_POSITIVE, held_out, scored

from reserving.validation.squares import Square, read_squares

VALUES = ("paid", "incurred")


def munich(square: Square) -> dict[str, float]:
    """The totals at the last development, with the package's defaults."""
    assert square.incurred is not None
    origin, step = np.nonzero(np.add(*np.indices(square.amounts.shape)) < len(square.origins))
    cells = {"origin": 2000 + origin, "valued": 2000 + origin + step}
    cells |= {"paid": square.amounts[origin, step], "incurred": square.incurred[origin, step]}
    both = cl.Triangle(pd.DataFrame(cells), "origin", "valued", list(VALUES), cumulative=True)
    try:
        adjusted = cl.MunichAdjustment(paid_to_incurred=VALUES).fit_transform(both)
    except ValueError:
        return dict.fromkeys(VALUES, np.nan)
    ultimates = cl.Chainladder().fit(adjusted).ultimate_
    return {value: float(ultimates[value].values.sum()) for value in VALUES}


def main(data: Path, out: Path) -> None:
    warnings.simplefilter("ignore")
    theirs = pd.DataFrame.from_dict(
        {
            f"{LINES[file.stem.split('_')[0]]} {square.id}": munich(square)
            for file in sorted(data.glob("*_pos.csv"))
            for square in read_squares(file, "paid", paired=True).good
        },
        orient="index",
    )
    for value in VALUES:
        mack = scored(data, out, f"mack_{value}")[1]
        forecasts = pd.DataFrame({"chain ladder": mack["mean"], "munich": theirs[value]})
        forecasts["paid-incurred"] = scored(data, out, f"paid-incurred_{value}")[1]["mean"]
        errors = 1000 * forecasts.sub(mack.outcome, axis=0).abs().div(mack.premium, axis=0)
        errors = held_out(errors, mack.index).drop(NOT_POSITIVE, errors="ignore")
        both = errors.replace(np.inf, np.nan).dropna()
        print(f"\n{value}: error per 1,000 of premium, on {len(both)} of {len(errors)} squares")
        print(both.agg(["mean", "median"]).round(1))
        print(f"Closer than Munich on {(both['paid-incurred'] < both.munich).mean():.0%}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
