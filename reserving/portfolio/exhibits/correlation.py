"""The correlation matrix of a close and, where it is estimated, what each pair rests on."""

from reserving.documents.document import Block, Number, Outlet, Row, Section, Table
from reserving.portfolio.book.correlation import Dependence
from reserving.portfolio.dependence.estimate import Pair

_MOST_AT_A_GLANCE = 15


def correlation_section(joined: Dependence) -> Section:
    names = joined.lines
    rows: list[Row] = [[name, *row] for name, row in zip(names, joined.matrix, strict=True)]
    formats = dict.fromkeys(names, ".3f")
    blocks: list[Block] = [
        Table(
            "correlation",
            "Correlation",
            ["Line", *names],
            rows,
            formats=formats,
            shown_in=Outlet.WORKBOOK,
        )
    ]
    if joined.pairs:
        blocks += [_workings(joined), _at_a_glance(joined, "correlation_pairs", Outlet.TERMINAL)]
    return Section("Correlation", blocks, shown_in=Outlet.WORKBOOK | Outlet.TERMINAL)


def board_correlations(joined: Dependence) -> list[Block]:
    return [_at_a_glance(joined, "board_correlation", Outlet.PAGE)] if joined.pairs else []


def _figures(pair: Pair) -> Row:
    return [pair.correlation, pair.low, pair.high, pair.standard_formula]


def _at_a_glance(joined: Dependence, key: str, outlet: Outlet) -> Table:
    """List the pairs. Of a large book, list those that depart most from the standard formula."""
    pairs = list(joined.pairs)
    note = (
        "1 is wholly together, and 0 is unrelated. The range holds the true figure with "
        f"{joined.interval:.0%} probability. A pair with no range takes the standard formula's."
    )
    if len(pairs) > _MOST_AT_A_GLANCE:
        pairs.sort(key=lambda pair: -abs(pair.correlation - (pair.standard_formula or 0)))
        note += f" These are the furthest from it. The workbook has all {len(pairs)} pairs."
    figures = ["Correlation", "From", "To", "Standard formula"]
    return Table(
        key,
        "How the lines move together, as their history shows",
        ["Lines", *figures],
        [[" with ".join(pair.lines), *_figures(pair)] for pair in pairs[:_MOST_AT_A_GLANCE]],
        formats=dict.fromkeys(figures, ".2f"),
        note=note,
        shown_in=outlet,
    ).without_empty_columns()


def _workings(joined: Dependence) -> Table:
    figures = ["Correlation", "Interval from", "To", "Standard formula", "Estimate", "Observed"]
    rows: list[Row] = [
        [
            *(*pair.lines, *_figures(pair), pair.estimate, pair.observed),
            *(Number(pair.links, "d"), Number(pair.years, "d"), pair.amounts, pair.basis),
        ]
        for pair in joined.pairs
    ]
    return Table(
        "correlation_workings",
        "Each pair",
        ["Line", "With", *figures, "Links", "Years", "Amounts", "Basis"],
        rows,
        formats=dict.fromkeys(figures, ".3f"),
        note="The estimate is the observed correlation of the link residuals, shrunk toward that "
        f"of other insurers. The interval is its {joined.interval:.0%} interval. The correlation "
        "used differs from it only where the pairs could not all hold at once.",
        shown_in=Outlet.WORKBOOK,
    )
