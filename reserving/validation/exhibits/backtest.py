"""What a back-test shows."""

from collections.abc import Sequence

from reserving.documents.charts import AnySeries, Axis, Chart, Panel, Points, Shading, Trace
from reserving.documents.document import (
    Block,
    Document,
    Facts,
    Messages,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    Text,
    decimals_for,
)
from reserving.fitting.settings import model_in_words
from reserving.support.messages import as_messages
from reserving.validation.backtesting.books import MATRICES, Books, UnderMatrix
from reserving.validation.backtesting.result import Backtest
from reserving.validation.backtesting.sources import BASELINES
from reserving.validation.exhibits.tail import breaches_table, shares_table, tail_chart
from reserving.validation.scores import Calibration

_KS_LIMIT = 136
"""Over the root of the number of squares, the 95% point of the KS distance, in percent."""


def backtest_document(result: Backtest) -> Document:
    model = model_in_words(result.model, result.noise)
    amounts = f" on {result.value} amounts" if result.value else ""
    if amounts and model != result.model:
        amounts = f",{amounts}"
    title = (
        f"Model {model}{amounts}: {result.triangles} squares scored, "
        f"{result.gate_failed} failed the gate, {result.skipped} skipped"
    )
    sections = [Section("Summary", _summary(result))]
    if result.books and result.books.rows:
        sections.append(Section("Books", _book_blocks(result.books)))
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
    horizons: list[tuple[str, Calibration | None, Sequence[float | None]]] = [
        ("Ultimate", result.ultimate, [row.ultimate_percentile for row in rows]),
        ("One year", result.one_year, [row.one_year_percentile for row in rows]),
        ("Next year's payments", result.next_year_payments, [r.next_year_percentile for r in rows]),
    ]
    return [(name, found, _known(percentiles)) for name, found, percentiles in horizons if found]


def _known(percentiles: Sequence[float | None]) -> list[float]:
    return [each for each in percentiles if each is not None]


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
    note = f"The limit of KS is that of {result.triangles:,} independent outcomes."
    blocks: list[Block] = [
        Table("calibration", "Where the outcomes fell", headings, rows, formats=formats, note=note)
    ]
    if result.settings:
        blocks.insert(0, Facts({name.capitalize(): str(v) for name, v in result.settings.items()}))
    # A firm's own cuts name no insurer. They are few, and each one matters.
    if result.insurers and not any(row.insurer for row in result.rows):
        blocks.append(_cuts_table(result))
    if (crps := result.crps_per_mille) is not None:
        blocks.append(Text(f"CRPS per 1,000 of premium: {crps:.1f} (lower is better)"))
    horizons = _horizons(result)
    # A result of an earlier release has only the figures above.
    if result.insurers is not None:
        measured = {name: found for name, found, _ in horizons}
        tests = {name: found.breaches for name, found in measured.items()}
        blocks += [
            shares_table("shares", measured, _clustering(result)),
            breaches_table("breaches", tests),
            *_gate_and_ultimates(result),
        ]
    if result.notes:
        blocks.append(Messages(as_messages(result.notes, "note")))
    tails = {name: {f"Model {result.model}": percentiles} for name, _, percentiles in horizons}
    return [
        *blocks,
        Picture(tail_chart("tail", tails), file="tail.png"),
        Picture(_pp_chart(result), file="pp.png"),
    ]


def _cuts_table(result: Backtest) -> Table:
    percentiles = ["Its percentile", "Ultimate's percentile"]
    rows: list[Row] = [
        [row.id, row.scr, row.one_year_loss, row.one_year_percentile, row.ultimate_percentile]
        for row in result.rows
    ]
    return Table(
        "cuts",
        "Each year end",
        ["Line and year end", "SCR then", "Next year's loss", *percentiles],
        rows,
        formats=dict.fromkeys(percentiles, ".1f"),
        note="The loss is the rise in the model's own estimate of the ultimate.",
    ).without_empty_columns()


def _clustering(result: Backtest) -> str:
    counts = {"insurer": result.insurers or 0, "year end": result.years or 0}
    ways = [f"{name} ({count})" for name, count in counts.items() if count > 1]
    if not ways:
        return "One insurer at one year end gives no standard error."
    said = f"Each SE is a standard error, clustered by {' and by '.join(ways)}."
    if counts["year end"] == 1:
        said += " It leaves out the luck of the one year end, which all the squares share."
    return said


def _gate_and_ultimates(result: Backtest) -> list[Block]:
    blocks: list[Block] = []
    if result.model not in BASELINES:
        error = result.gate_passed_error
        said = f"Passed the gate: {result.gate_passed:.1f}% of the fits"
        blocks.append(Text(f"{said}, with an SE of {error:.1f}." if error else f"{said}."))
    known = [row for row in result.rows if row.outcome is not None]
    if len(known) < len(result.rows):
        said = f"The ultimate is known for {len(known)} of the {len(result.rows)} cuts"
        if reached := dict.fromkeys(str(row.last_development) for row in known):
            said += f", where it is the amount at development {' or '.join(reached)}"
        blocks.append(Text(f"{said}."))
    return blocks


def _book_blocks(books: Books) -> list[Block]:
    under: dict[str, UnderMatrix] = {
        matrix: found for matrix in MATRICES if (found := getattr(books, matrix))
    }
    measured, tests = {}, {}
    tails: dict[str, dict[str, list[float]]] = {}
    for key, horizon in (("one_year", "One year"), ("ultimate", "Ultimate")):
        for matrix, found in under.items():
            if calibration := getattr(found, key):
                name = f"{horizon}, {MATRICES[matrix].lower()}"
                measured[name], tests[name] = calibration, calibration.breaches
                totals = filter(None, (getattr(book, matrix) for book in books.rows))
                percentiles = _known([getattr(total, f"{key}_percentile") for total in totals])
                tails.setdefault(f"Totals: {horizon.lower()}", {})[MATRICES[matrix]] = percentiles
    for matrix, found in under.items():
        tests[f"Variance-covariance SCR, {MATRICES[matrix].lower()}"] = found.var_covar
    insurers, years = ({getattr(b, key) for b in books.rows} for key in ("insurer", "year"))
    said = f"Books: {books.count}. Insurers: {len(insurers)}. Year ends: {len(years)}."
    return [
        Text(said),
        shares_table("book_shares", measured, "The lines are joined by the close's copula."),
        breaches_table("book_breaches", tests),
        Picture(tail_chart("book_tail", tails), file="books.png"),
        _book_table(books),
    ]


def _book_table(books: Books) -> Table:
    percentiles = {
        f"{horizon} percentile, {title.lower()}": (matrix, f"{key}_percentile")
        for key, horizon in (("one_year", "One-year"), ("ultimate", "Ultimate"))
        for matrix, title in MATRICES.items()
    }
    rows: list[Row] = [
        [
            *(book.insurer or None, book.year, ", ".join(book.lines)),
            *(book.one_year_loss, book.estimated.var_covar, book.ultimate_loss),
            *(getattr(getattr(book, matrix), key, None) for matrix, key in percentiles.values()),
        ]
        for book in books.rows
    ]
    amounts = ["One-year loss", "SCR, estimated matrix", "Ultimate loss"]
    return Table(
        "books",
        "Each book. A loss is the outcome less the mean forecast.",
        ["Insurer", "Year end", "Lines", *amounts, *percentiles],
        rows,
        formats=dict.fromkeys(percentiles, ".1f"),
        shown_in=Outlet.WORKBOOK,
    ).without_empty_columns()


def _pp_chart(result: Backtest) -> Chart:
    ends, name = (0, 100), ", ".join(filter(None, [f"Model {result.model}", result.value]))
    x = Axis(label="Percentile if calibrated", low=0, high=100)
    y = Axis(label="Percentile of the outcome", low=0, high=100)
    panels = []
    for title, found, percentiles in _horizons(result):
        count = len(percentiles)
        limit = _KS_LIMIT / count**0.5
        expected = [100 * rank / (count + 1) for rank in range(1, count + 1)]
        series: list[AnySeries] = [
            Shading(
                x=ends,
                low=(-limit, 100 - limit),
                high=(limit, 100 + limit),
                colour="grey",
                opacity=0.2,
                name="The 95% band of KS",
            ),
            Trace(x=ends, y=ends, colour="grey", width=1),
            Points(x=expected, y=sorted(percentiles), size=3, name=name),
        ]
        panels.append(Panel(series=series, x=x, y=y, title=f"{title}: KS {found.ks:.1f}"))
    caption = (
        "A calibrated model's points stay inside the band 19 times in 20, if the outcomes are "
        "independent."
    )
    return Chart(key="pp", caption=caption, panels=panels, columns=len(panels), height=3.1)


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
        "last_development": "Last development",
        "one_year_loss": "One-year loss",
        "scr": "SCR",
        "one_year_crps": "One-year CRPS",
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
