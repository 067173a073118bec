"""The tables of a programme: each treaty's figures, its terms, and what each reinsurer owes."""

from reserving.claims.ceding.programme import spans
from reserving.claims.result import ClaimsResult, LayerAmounts
from reserving.documents.document import Block, Cell, Row, Table
from reserving.reinsurance.exhibits.cells import term_cell

_AMOUNTS = ["Paid", "Incurred", "IBNeR", "IBNyR", "Reinstatements", "Best estimate"]
_NOTE = "Reinstatements are the premiums still to pay. They come off the best estimate."


def _amounts(of: LayerAmounts) -> list[Cell]:
    return [of.paid, of.incurred, of.ibner, of.ibnyr, of.reinstatement_premiums, of.best_estimate]


def summary_tables(result: ClaimsResult) -> list[Block]:
    rows: list[Row] = [[name, *_amounts(each)] for name, each in result.treaties.items()]
    total: Row = ["Total", *_amounts(result)]
    tables: list[Block] = [
        Table("treaties", "", ["Treaty", *_AMOUNTS], rows, total=total, note=_NOTE)
    ]
    treaties = result.treaties.values()
    names = dict.fromkeys(name for each in treaties for name in each.reinsurers)
    owed = {name: sum(each.reinsurers.get(name, 0.0) for each in treaties) for name in names}
    if owed:
        rows = [[name, amount] for name, amount in owed.items()]
        if abs(rest := result.best_estimate - sum(owed.values())) > 1e-6 * abs(
            result.best_estimate
        ):
            rows.append(["Not named", rest])
        tables.append(
            Table("reinsurers", "What each reinsurer owes", ["Reinsurer", "Best estimate"], rows)
        )
    return tables


def term_table(result: ClaimsResult) -> Table:
    written = result.record["programme"]
    apart = ("name", "origins", "reinsurers")
    keys = dict.fromkeys(key for terms in written for key in terms if key not in apart)
    rows: list[Row] = [
        [
            terms["name"],
            spans(sorted(terms["origins"])) if terms["origins"] else "all",
            *(term_cell(terms[key]) if key in terms else None for key in keys),
        ]
        for terms in written
    ]
    return Table("treaty_terms", "The terms", ["Treaty", "Origins", *keys], rows)


def origin_table(result: ClaimsResult) -> Table:
    rows: list[Row] = [
        [name, origin.origin, *_amounts(origin)]
        for name, treaty in result.treaties.items()
        for origin in treaty.origins
    ]
    return Table("treaty_origins", "The figures", ["Treaty", "Origin", *_AMOUNTS], rows)
