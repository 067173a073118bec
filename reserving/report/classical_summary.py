"""What `classical` shows, as rows that the terminal, the workbooks and the pack share."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reserving.classical.benchmarks import Benchmarks, LinkRatios
from reserving.classical.result import ClassicalResult
from reserving.report.text import decimals_for, paragraphs, table

if TYPE_CHECKING:
    from reserving.report.workbook_sheet import Sheet

Rows = list[list[Any]]

_STEPS_ACROSS = 10
_MARKS = {"excluded": "x", "older": "o", "high": "h", "low": "l"}
_LEFT_OUT = {
    "excluded": "excluded",
    "older": "older than the last few",
    "high": "the highest",
    "low": "the lowest",
}


def classical_summary(result: ClassicalResult) -> str:
    basis, total, ratios = result.basis, result.classical, result.link_ratios
    assert basis and result.benchmarks and ratios
    decimals = decimals_for(total.reserve, total.mack_se)
    compared = len(result.benchmarks.named()) > 1
    return paragraphs(
        f"{result.source}: chain ladder, Mack and Merz-Wüthrich\n{basis.lines()}",
        table(_origin_rows(result), decimals),
        table(_year_rows(result), decimals),
        table(benchmark_rows(result.benchmarks, basis.label("Reserve")), decimals) * compared,
        "\n".join(benchmark_notes(result.benchmarks, decimals)),
        *(table(rows) for rows in link_ratio_blocks(ratios)),
        link_ratio_note(ratios),
    )


def benchmark_rows(
    benchmarks: Benchmarks,
    heading: str = "Reserve",
    ours: tuple[str, Sequence[float]] | None = None,
) -> Rows:
    """Reserves by origin and in total, a method to a column. `ours` is a name and its reserves."""
    columns = {ours[0]: list(ours[1])} if ours else {}
    columns |= {name: [o.reserve for o in m.origins] for name, m in benchmarks.named().items()}
    origins = [origin.origin for origin in benchmarks.chain_ladder.origins]
    return [
        [heading, *columns],
        *map(list, zip(origins, *columns.values(), strict=True)),
        ["Total", *map(sum, columns.values())],
    ]


def benchmark_notes(benchmarks: Benchmarks, decimals: int) -> Iterator[str]:
    """What stands behind the methods, and their errors."""
    spec = f"z,.{decimals}f"
    if selected := benchmarks.selected:
        yield selected.note or f"Mack's error under the selection: {selected.mack_se:{spec}}."
    used = (("given", benchmarks.bornhuetter_ferguson), ("by Cape Cod", benchmarks.cape_cod))
    if ratios := [f"{method.loss_ratio:.1%} {how}" for how, method in used if method]:
        factors = "selected" if selected else "chain-ladder"
        yield f"Loss ratio: {', '.join(ratios)}, on the {factors} factors."
    if odp := benchmarks.odp:
        yield (
            f"ODP bootstrap of the chain ladder, {odp.scenarios:,} scenarios: SD {odp.sd:{spec}}, "
            f"99.5% {odp.q995:{spec}}, one-year SD {odp.one_year_sd:{spec}}."
        )


def link_ratio_blocks(ratios: LinkRatios, across: int = _STEPS_ACROSS) -> Iterator[Rows]:
    """The exhibit as text, so many steps at a time. A letter marks a ratio that is left out."""
    marked = any(map(any, ratios.left_out))
    for start in range(0, len(ratios.steps), across):
        steps = slice(start, start + across)
        rows: Rows = [["Link ratios", *(step + " " * marked for step in ratios.steps[steps])]]
        for place, (name, values) in enumerate(_link_ratio_rows(ratios)):
            marks = ratios.left_out[place] if place < len(ratios.origins) else [None] * len(values)
            cells = [
                "" if value is None else f"{value:,.4f}{_MARKS[why] if why else ' ' * marked}"
                for value, why in zip(values[steps], marks[steps], strict=True)
            ]
            if any(cells):
                rows.append([name, *cells])
        yield rows


def link_ratio_note(ratios: LinkRatios) -> str:
    met = {why for row in ratios.left_out for why in row}
    key = ", ".join(f"{mark} {_LEFT_OUT[why]}" for why, mark in _MARKS.items() if why in met)
    return _selection(ratios) + f" Left out: {key}." * bool(key)


def write_link_ratios(sheet: "Sheet", ratios: LinkRatios) -> None:
    """The exhibit as numbers, and the links left out as a list."""
    sheet.table(
        ["Link ratios", *ratios.steps],
        [[name, *values] for name, values in _link_ratio_rows(ratios)],
        dict.fromkeys(ratios.steps, "0.0000"),
    )
    sheet.text()
    sheet.text(_selection(ratios))
    for why, words in _LEFT_OUT.items():
        for origin, row in zip(ratios.origins, ratios.left_out, strict=True):
            if steps := [step for step, own in zip(ratios.steps, row, strict=True) if own == why]:
                sheet.text(f"Left out as {words}: origin {origin}, {', '.join(steps)}.")


def write_workbook(path: Path, result: ClassicalResult) -> None:
    from reserving.report.workbook_sheet import Sheet, new_workbook

    basis, benchmarks = result.basis, result.benchmarks
    assert basis and benchmarks and result.link_ratios
    decimals = decimals_for(result.classical.reserve, result.classical.mack_se)
    with new_workbook(path) as book:
        sheet = Sheet(book, "Reserves", decimals)
        sheet.text(f"{result.source}: chain ladder, Mack and Merz-Wüthrich", bold=True)
        for heading, words in basis.headings().items():
            sheet.text(f"{heading}: {words}")
        by_origin = _origin_rows(result, percent=False)
        for header, *rows, total in (by_origin, benchmark_rows(benchmarks, basis.label("Reserve"))):
            sheet.text()
            sheet.table(header, rows, {"Loss ratio": "0.0%"}, total)
        sheet.text()
        for line in (*benchmark_notes(benchmarks, decimals), *result.warnings):
            sheet.text(line)
        header, *rows = _year_rows(result)
        Sheet(book, "Run-off", decimals).table(header, rows)
        write_link_ratios(Sheet(book, "Link ratios", decimals), result.link_ratios)


def _origin_rows(result: ClassicalResult, percent: bool = True) -> Rows:
    assert result.basis
    first, total = result.origins[0], result.classical
    keys = {"Latest": "latest"}
    if first.case_reserve is not None:
        keys = {"Paid": "paid", "Case reserve": "case_reserve", "IBNR": "ibnr"}
    keys |= {"Ultimate": "ultimate", result.basis.label("Reserve"): "reserve"}
    rows: Rows = [["Origin", *keys, "Mack SE", "One-year SE"]]
    for o in result.origins:
        rows.append(
            [o.origin, *(getattr(o, key) for key in keys.values()), o.mack_se, o.one_year_se]
        )
    sums = (sum(getattr(o, key) for o in result.origins) for key in keys.values())
    rows.append(["Total", *sums, total.mack_se, total.one_year_se])
    if any(origin.loss_ratio is not None for origin in result.origins):
        ratios = [origin.loss_ratio for origin in result.origins]
        shown = [f"{ratio:z.1%}" if percent and ratio is not None else ratio for ratio in ratios]
        rows = [[*row, cell] for row, cell in zip(rows, ["Loss ratio", *shown, None], strict=True)]
    return rows


def _year_rows(result: ClassicalResult) -> Rows:
    assert result.basis
    flows, errors = result.classical.cash_flows, result.classical.cdr_se_by_year
    return [
        ["Year", "IBNR reported" if result.basis.ibnr_only else "Payments", "Merz-Wüthrich SE"],
        *([str(year), *pair] for year, pair in enumerate(zip_longest(flows, errors), 1)),
    ]


def _link_ratio_rows(ratios: LinkRatios) -> list[tuple[str, Sequence[float | None]]]:
    return [
        *zip(ratios.origins, ratios.ratios, strict=True),
        *ratios.averages.items(),
        ("Selected", ratios.selected),
        ("To ultimate", ratios.to_ultimate),
    ]


def _selection(ratios: LinkRatios) -> str:
    tail = f" To ultimate includes the tail of {ratios.tail:.4f}." * (ratios.tail != 1)
    return f"Selected: {ratios.selection}.{tail}"
