"""The benchmarks and the link ratios, as tables. The validation pack shows them too."""

from collections.abc import Sequence

from reserving.classical.benchmarks.result import Benchmarks, LinkRatios
from reserving.documents.document import Cell, Number, Row, Table, decimals_for

_LEFT_OUT = {
    "excluded": ("x", "excluded"),
    "older": ("o", "older than the last few"),
    "high": ("h", "the highest"),
    "low": ("l", "the lowest"),
}
"""The letter that marks a link ratio which is left out, and its meaning, by the stored reason."""


def benchmark_table(
    benchmarks: Benchmarks,
    heading: str = "Reserve",
    ours: tuple[str, Sequence[float]] | None = None,
) -> Table:
    """Show the reserves by origin, a method to a column. `ours` is a name and its reserves."""
    columns = {ours[0]: list(ours[1])} if ours else {}
    for name, method in benchmarks.named().items():
        columns[name] = [origin.reserve for origin in method.origins]
    origins = [origin.origin for origin in benchmarks.chain_ladder.origins]
    totals = [sum(reserves) for reserves in columns.values()]
    return Table(
        "benchmarks",
        "The reserve by each method, undiscounted",
        [heading, *columns],
        [list(row) for row in zip(origins, *columns.values(), strict=True)],
        total=["Total", *totals],
        note=" ".join(_benchmark_notes(benchmarks, decimals_for(*totals))),
    )


def link_ratio_table(ratios: LinkRatios) -> Table:
    """Show the link ratios and their averages. A letter marks a ratio that is left out."""
    rows: list[Row] = [
        [origin, *map(_marked, values, reasons)]
        for origin, values, reasons in zip(
            ratios.origins, ratios.ratios, ratios.left_out, strict=True
        )
    ]
    rows += [[name, *values] for name, values in ratios.averages.items()]
    rows += [["Selected", *ratios.selected], ["To ultimate", *ratios.to_ultimate]]
    return Table(
        "link_ratios",
        "Link ratios",
        ["Link ratios", *ratios.steps],
        [row for row in rows if any(cell is not None for cell in row[1:])],
        formats=dict.fromkeys(ratios.steps, ",.4f"),
        note=_link_ratio_note(ratios),
    )


def _benchmark_notes(benchmarks: Benchmarks, decimals: int) -> list[str]:
    """Say what stands behind the methods, and give their errors."""
    spec, notes = f"z,.{decimals}f", []
    if selected := benchmarks.selected:
        notes.append(
            selected.note or f"Mack's error under the selection: {selected.mack_se:{spec}}."
        )
    used = (("given", benchmarks.bornhuetter_ferguson), ("by Cape Cod", benchmarks.cape_cod))
    if ratios := [f"{method.loss_ratio:.1%} {how}" for how, method in used if method]:
        factors = "selected" if selected else "chain-ladder"
        notes.append(f"Loss ratio: {', '.join(ratios)}, on the {factors} factors.")
    if odp := benchmarks.odp:
        notes.append(
            f"ODP bootstrap of the chain ladder, {odp.scenarios:,} scenarios: SD {odp.sd:{spec}}, "
            f"99.5% {odp.q995:{spec}}, one-year SD {odp.one_year_sd:{spec}}."
        )
    return notes


def _marked(ratio: float | None, reason: str | None) -> Cell:
    if ratio is None or reason is None:
        return ratio
    return Number(ratio, mark=_LEFT_OUT[reason][0])


def _link_ratio_note(ratios: LinkRatios) -> str:
    note = f"Selected: {ratios.selection}."
    if ratios.tail != 1:
        note += f" To ultimate includes the tail of {ratios.tail:.4f}."
    met = {reason for row in ratios.left_out for reason in row}
    if key := [f"{mark} {words}" for why, (mark, words) in _LEFT_OUT.items() if why in met]:
        note += f" Left out: {', '.join(key)}."
    return note
