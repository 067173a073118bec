"""These kinds of file go beside a triangle: a curve, a pattern, and figures by origin."""

from dataclasses import replace
from typing import Any

import numpy as np

from reserving.capital.discounting.curve_file import MATURITY, SPOT, read_curve_file
from reserving.capital.discounting.pattern import read_pattern
from reserving.options.reading import Reading, Spelling
from reserving.support.errors import money
from reserving.tables import FileKind, Role, read_columns
from reserving.tables.files import read_grid
from reserving.tables.numbers import parse_numbers
from reserving.triangles.by_origin_files import BOOKED, LOSS_RATIO, ORIGIN, figures_by_origin
from reserving.triangles.finding.premiums import premium_in

_Findings = tuple[list[str], tuple[str, ...]]
_DEVELOPMENT = Role(
    "development", "numbers", "development, age", also="year month quarter period", required=True
)
_SHARE = Role(
    "share",
    "numbers",
    "share, pattern, cumulative, incremental",
    also="paid",
    required=True,
    picked=True,
)
_ORIGIN = replace(ORIGIN, required=True)
_BOOKED = replace(BOOKED, meanings="booked, outstanding")
_FACTOR = Role("factor", "numbers", "factor", also="development", required=True, picked=True)
_PREMIUM = Role(
    "premium", "amounts", "premium", also="earned written gross net", required=True, picked=True
)


def _curve(source: Any, spelling: Spelling) -> _Findings:
    curve = read_curve_file(source, spelling.where)
    maturities, spots = curve.maturities, curve.spots
    fact = (
        f"{len(spots)} spot rates, from {spots[0]:.3%} at maturity {maturities[0]:g} to "
        f"{spots[-1]:.3%} at maturity {maturities[-1]:g}, in years"
    )
    return [fact], curve.warnings


def _pattern(source: Any, spelling: Spelling) -> _Findings:
    shares = read_pattern(source, where=spelling.where)
    return [f"Paid by each development: {', '.join(f'{share:.1%}' for share in shares)}"], ()


def _factors(source: Any, spelling: Spelling) -> _Findings:
    table = read_columns(source, spelling)
    found = table.take(_DEVELOPMENT, _FACTOR)
    steps, factors = table.texts(found["development"]), table.numbers(found["factor"], small=True)
    pairs = zip(steps, factors, strict=True)
    return [f"From {step}: {factor:g}" for step, factor in pairs], table.warnings


def _premium(source: Any, spelling: Spelling) -> _Findings:
    grid = read_grid(source, encoding=spelling.encoding)
    labels, block, *_ = premium_in(grid, Reading.of(spelling))
    read = parse_numbers([block], spelling.decimal, grid.separator)
    origins = len(block.cells if labels is None else labels.cells)
    low, high = float(np.nanmin(read.values[0])), float(np.nanmax(read.values[0]))
    return [f"Premium for {origins} origins, from {money(low)} to {money(high)}"], read.warnings


def _booked(source: Any, spelling: Spelling) -> _Findings:
    read = figures_by_origin(source, BOOKED, spelling)
    return [f"{money(float(np.nansum(read.values)))} is booked, on {len(read.values)} origins"], ()


def _loss_ratios(source: Any, spelling: Spelling) -> _Findings:
    ratios = figures_by_origin(source, LOSS_RATIO, spelling).values
    return [f"{len(ratios)} ratios, from {np.nanmin(ratios):.1%} to {np.nanmax(ratios):.1%}"], ()


CURVE = FileKind("curve", "a curve", (MATURITY, SPOT), _curve)
PATTERN = FileKind("pattern", "a payment pattern", (_DEVELOPMENT, _SHARE), _pattern)
FACTORS = FileKind("factors", "development factors", (_DEVELOPMENT, _FACTOR), _factors)
PREMIUM = FileKind("premium", "premium by origin", (_ORIGIN, _PREMIUM), _premium)
BOOKED_RESERVES = FileKind("booked", "booked reserves", (_ORIGIN, _BOOKED), _booked)
LOSS_RATIOS = FileKind("loss-ratios", "loss ratios by origin", (_ORIGIN, LOSS_RATIO), _loss_ratios)
