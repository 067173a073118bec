"""How often outcomes fell in the tails of their forecasts: two tables and a chart."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

from reserving.documents.charts import AnySeries, Axis, Chart, Colour, Guide, Panel, Shading, Trace
from reserving.documents.document import Cell, Number, Row, Table
from reserving.support.arrays import Floats
from reserving.validation.backtesting.clustering import BreachTest
from reserving.validation.scores import Calibration

_SHARES = {
    "outside_50": ("Outside 50%", 50),
    "outside_90": ("Outside 90%", 10),
    "above_95": ("Above 95%", 5),
    "above_995": ("Above 99.5%", 0.5),
    "above_999": ("Above 99.9%", 0.1),
    "crps_per_mille": ("CRPS", None),
}
_COLOURS: tuple[Colour, ...] = ("blue", "orange", "green", "purple", "red", "sky")
_CHANCES = np.geomspace(0.5, 0.001, 80)


def shares_table(key: str, measured: Mapping[str, Calibration], note: str) -> Table:
    """Give each measure's figure, with its standard error in the row below."""
    rows: list[Row] = []
    for name, found in measured.items():
        rows.append(
            [name, Number(found.outcomes or 0, ",d"), *(getattr(found, k) for k in _SHARES)]
        )
        if found.errors:
            rows.append(["  its SE", None, *(found.errors.get(share) for share in _SHARES)])
    ideal: list[Cell] = [target for _, target in _SHARES.values()]
    headings = [heading for heading, _ in _SHARES.values()]
    return Table(
        key,
        "The bands and the tail",
        ["In percent", "Outcomes", *headings],
        [*rows, ["If calibrated", None, *ideal]],
        formats=dict.fromkeys(headings, ".2f"),
        note=f"{note} CRPS is per 1,000 of premium.",
    ).without_empty_columns()


def breaches_table(key: str, tests: Mapping[str, BreachTest | None]) -> Table:
    rows: list[Row] = [
        [name, test.count, test.expected, test.low, test.high, test.p_value]
        for name, test in tests.items()
        if test
    ]
    formats = {"Breaches": "d", "Expected": ".2f", "Rate from, %": ".2f", "To, %": ".2f"}
    return Table(
        key,
        "The test of the breaches",
        ["Above the 99.5th percentile", *formats, "p-value"],
        rows,
        formats=formats | {"p-value": ".3f"},
        note="A p-value under 0.05 says that the 99.5th percentile is too low. It and the rate's "
        "95% interval allow for the clustering.",
    )


def tail_chart(key: str, panels: Mapping[str, Mapping[str, Sequence[float]]]) -> Chart:
    """Plot how often each upper quantile was exceeded. `panels` holds percentiles by name."""
    x = Axis(label="Chance stated", scale="log", ticks="percent", low=0.001, high=0.5)
    y = Axis(label="Share of outcomes above", scale="log", ticks="percent", low=0.0005, high=1)
    drawn = []
    for title, percentiles in panels.items():
        low, high = _by_chance(min(map(len, percentiles.values())))
        series: list[AnySeries] = [
            Shading(x=_CHANCES, low=low, high=high, colour="grey", name="If calibrated, 95%"),
            Trace(x=_CHANCES, y=_CHANCES, colour="grey", width=1),
            Guide(x=0.005, dashes="dotted", name="1 in 200"),
        ]
        for (name, found), colour in zip(percentiles.items(), cycle(_COLOURS)):
            above = (np.array(found)[:, None] > 100 * (1 - _CHANCES)).mean(axis=0)
            shown = np.where(above > 0, above, np.nan)
            series.append(Trace(x=_CHANCES, y=shown, colour=colour, name=name))
        drawn.append(Panel(series=series, x=x, y=y, title=title))
    caption = (
        "The upper tail. Above the diagonal, a quantile is exceeded too often. A line ends where "
        "no outcome is above. The band holds 95% of samples of independent outcomes, and clustered "
        "ones stray further."
    )
    return Chart(key=key, caption=caption, panels=drawn, columns=len(drawn), height=3.3)


def _by_chance(count: int) -> tuple[Floats, Floats]:
    """Give the 2.5% and 97.5% points of the share above each quantile, kept within the axes."""
    from scipy.stats import binom

    low, high = (binom.ppf(level, count, _CHANCES) / count for level in (0.025, 0.975))
    return np.maximum(low, 1e-4), np.maximum(high, _CHANCES)
