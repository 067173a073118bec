"""The charts of a result of `reserving severity`."""

import numpy as np

from reserving.documents.charts import (
    Axis,
    Bars,
    Chart,
    Guide,
    Panel,
    Points,
    Ranges,
    Shading,
    Trace,
)
from reserving.reinsurance.severity_result import Severity
from reserving.support.arrays import Floats


def threshold_chart(fits: Severity) -> Chart:
    levels, means, errors = np.reshape(fits.mean_excess, (-1, 3)).T
    excess = Panel(
        series=[
            Shading(x=levels, low=means - 2 * errors, high=means + 2 * errors, opacity=0.15),
            Points(name="Observed, within two errors", x=levels, y=means, size=3),
            Guide(name="Threshold", x=fits.threshold, colour="red", dashes="dashed"),
        ],
        x=Axis(label="Over"),
        y=Axis(label="Mean excess", low=0),
    )
    counts = Panel(
        series=[
            Bars(at=range(fits.years), height=[each.as_if_claims for each in fits.by_year]),
            Guide(name="Mean count", y=fits.count.mean, colour="orange"),
        ],
        x=Axis(label="Year", categories=[str(each.year or "") for each in fits.by_year]),
        y=Axis(label="As-if claims"),
    )
    caption = "The threshold, and the claims over it"
    return Chart(key="threshold", caption=caption, panels=[excess, counts], columns=2)


def pp_chart(fits: Severity) -> Chart:
    amounts, positions = np.array(fits.amounts), np.array(fits.positions)
    panels = [
        _against_diagonal(name, 1 - fit.law.survival(amounts), positions, Axis())
        for name, fit in fits.sizes.items()
    ]
    caption = "PP plots: a good law follows the diagonal"
    return Chart(key="pp", caption=caption, panels=panels, columns=4, height=2.2)


def qq_chart(fits: Severity) -> Chart:
    amounts, positions = np.array(fits.amounts), np.array(fits.positions)
    panels = [
        _against_diagonal(name, fit.law.exceeded(1 - positions), amounts, Axis(scale="log"))
        for name, fit in fits.sizes.items()
    ]
    caption = "QQ plots: the top right corner sets a high layer's price"
    return Chart(key="qq", caption=caption, panels=panels, columns=4, height=2.2)


def _against_diagonal(title: str, fitted: Floats, observed: Floats, axis: Axis) -> Panel:
    ends = observed[[0, -1]]
    return Panel(
        series=[
            Trace(x=ends, y=ends, colour="grey", width=1),
            Points(x=fitted, y=observed, size=2),
        ],
        x=axis.model_copy(update={"label": "Fitted"}),
        y=axis.model_copy(update={"label": "Observed"}),
        title=title,
    )


def layer_chart(fits: Severity) -> Chart:
    laws = list(fits.sizes.values())
    doubts = {place: law.uncertainty for place, law in enumerate(laws) if law.uncertainty}
    bands = Ranges(
        name="5% to 95%, for the parameters' error",
        at=list(doubts),
        low=[each.q05 for each in doubts.values()],
        middle=[each.median for each in doubts.values()],
        high=[each.q95 for each in doubts.values()],
    )
    prices = Points(
        name="At the fitted parameters",
        x=range(len(laws)),
        y=[law.layer_price for law in laws],
        colour="red",
        size=6,
    )
    burnt = Guide(name="Burning cost", y=fits.layer.burning_cost, colour="grey", dashes="dashed")
    panel = Panel(
        series=[bands, prices, burnt],
        x=Axis(categories=list(fits.sizes)),
        y=Axis(label="Cost in a year", low=0),
    )
    caption = "A high layer's yearly cost by each law"
    return Chart(key="layer", caption=caption, panels=[panel], height=2.8)
