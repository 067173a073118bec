"""What a back-test shows."""

from collections.abc import Sequence

from reserving.documents.charts import AnySeries, Axis, Chart, Panel, Points, Shading, Trace
from reserving.documents.document import (
    Block,
    Document,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    Text,
    decimals_for,
)
from reserving.support.messages import as_messages
from reserving.validation.backtesting import Backtest
from reserving.validation.scores import Calibration

_KS_LIMIT = 136
"""Over the root of the number of squares, the 95% point of the KS distance, in percent."""


def backtest_document(result: Backtest) -> Document:
    amounts = f" on {result.value} amounts" if result.value else ""
    title = (
        f"Model {result.model}{amounts}: {result.triangles} squares scored, "
        f"{result.gate_failed} failed the gate, {result.skipped} skipped"
    )
    sections = [Section("Summary", _summary(result))]
    if result.rows:
        sections.append(Section("Squares", [_square_table(result)], shown_in=Outlet.FILES))
    return Document(
        title,
        sections,
        decimals=decimals_for(0, *(row.sd for row in result.rows)),
        warnings=as_messages(result.warnings, "warning"),
    )


def _horizons(result: Backtest) -> list[tuple[str, Calibration, Sequence[float]]]:
    """Name each horizon, with its calibration and each square's percentile."""
    rows = result.rows
    horizons = [
        ("Ultimate", result.ultimate, [row.ultimate_percentile for row in rows]),
        ("One year", result.one_year, [row.one_year_percentile for row in rows]),
        ("Next year's payments", result.next_year_payments, [r.next_year_percentile for r in rows]),
    ]
    return [(name, found, percentiles) for name, found, percentiles in horizons if found]


def _summary(result: Backtest) -> list[Block]:
    if not result.rows:
        return [Text("No square was scored.", "failed")]
    limit = _KS_LIMIT / result.triangles**0.5
    rows: list[Row] = [
        [name, found.ks, found.outside_90, found.above_995] for name, found, _ in _horizons(result)
    ]
    rows.append(["If calibrated", f"under {limit:.1f}", 10, 0.5])
    headings = ["In percent", "KS", "Outside 90% band", "Above 99.5%"]
    formats = dict.fromkeys(headings, ".1f")
    blocks: list[Block] = [
        Table("calibration", "Where the outcomes fell", headings, rows, formats=formats)
    ]
    if (crps := result.crps_per_mille) is not None:
        blocks.append(Text(f"CRPS per 1,000 of premium: {crps:.1f} (lower is better)"))
    return [*blocks, Picture(_pp_chart(result, limit), file="pp.png")]


def _pp_chart(result: Backtest, limit: float) -> Chart:
    count, ends = result.triangles, (0, 100)
    expected = [100 * rank / (count + 1) for rank in range(1, count + 1)]
    band = Shading(
        x=ends,
        low=(-limit, 100 - limit),
        high=(limit, 100 + limit),
        colour="grey",
        opacity=0.2,
        name="The 95% band of KS",
    )
    name = ", ".join(filter(None, [f"Model {result.model}", result.value, f"{count} squares"]))
    x = Axis(label="Percentile if calibrated", low=0, high=100)
    y = Axis(label="Percentile of the outcome", low=0, high=100)
    panels = []
    for title, found, percentiles in _horizons(result):
        series: list[AnySeries] = [
            band,
            Trace(x=ends, y=ends, colour="grey", width=1),
            Points(x=expected, y=sorted(percentiles), size=3, name=name),
        ]
        panels.append(Panel(series=series, x=x, y=y, title=f"{title}: KS {found.ks:.1f}"))
    caption = "A calibrated model's points stay inside the band, 19 times in 20."
    return Chart(key="pp", caption=caption, panels=panels, columns=3, height=3.1)


def _square_table(result: Backtest) -> Table:
    columns = {
        "id": "Square",
        "mean": "Mean",
        "sd": "SD",
        "outcome": "Outcome",
        "ultimate_percentile": "Ultimate percentile",
        "one_year_percentile": "One-year percentile",
        "next_year_percentile": "Payments percentile",
        "crps": "CRPS",
        "premium": "Premium",
        "tries": "Tries",
    }
    formats = {heading: ".1f" for key, heading in columns.items() if key.endswith("percentile")}
    return Table(
        "squares",
        "Each square. The mean, SD, outcome and CRPS are of the total ultimate.",
        list(columns.values()),
        [[getattr(row, key) for key in columns] for row in result.rows],
        formats=formats | {"Tries": "d"},
    ).without_empty_columns()
