"""What `classical` shows, as rows that the terminal, the workbooks and the pack share."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from reserving.classical.benchmarks import Benchmarks, LinkRatios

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
