"""The margin on our own model's SCR: on gross reserve risk alone, and on the whole net path."""

from collections.abc import Mapping

from reserving.capital import standard_formula
from reserving.capital.aggregation import euler, var_covar
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.totals.standard import CapitalPath, StandardFormula
from reserving.portfolio.totals.together import LinesTogether, Rules, entities_of, shared
from reserving.support.arrays import Floats


def margins(holdings: Mapping[str, LineLiability], rules: Rules) -> dict[str, tuple[float, float]]:
    """Give each line's share of its entity's margin, gross and then net."""
    found: dict[str, tuple[float, float]] = {}
    for lines in entities_of(holdings).values():
        entity = LinesTogether(lines, rules)
        gross = entity.cost(euler(entity.gross_scr * entity.discount, entity.matrix))
        net = entity.cost(model_path(entity, entity.discount).by_line)
        found |= dict(zip(entity.names, zip(gross, net, strict=True), strict=True))
    return {name: found[name] for name in holdings}


def model_path(book: LinesTogether, discount: Floats | float = 1.0) -> CapitalPath:
    """Add the standard formula's default and operational risk to our net reserve risk."""
    scrs = book.kept_scr * discount
    default = StandardFormula(book, discount).default(book.gross_scr, book.kept_scr)
    reserve = var_covar(scrs, book.matrix)
    modules = {
        name: var_covar(scrs * (book.modules == name), book.matrix)
        for name in sorted(set(book.modules.tolist()))
    }
    basic = standard_formula.with_default(reserve, modules, default, book.regulation)
    charges = book.charges(discount)
    operational = standard_formula.operational(charges.sum(axis=1), basic, book.regulation)
    parts = euler(scrs, book.matrix) + shared(default, book.owed_by_named(discount))
    by_line = shared(basic, parts) + shared(operational, charges)
    return CapitalPath(reserve, default, operational, basic + operational, by_line)
