"""The rows that the terminal and the workbook share. Each table starts with its header."""

from collections.abc import Callable
from typing import Any

from reserving.claims.result import Booked, ClaimsOrigin, ClaimsResult, Cut, Figures, Forecast

Rows = list[list[Any]]
_BENCHMARKS = {"schnieper": "Schnieper", "recursion": "Moves by recursion, with no shocks"}


def heading(result: ClaimsResult) -> str:
    record = result.record
    return (
        f"{record['source']}: {f'layer {result.layer}' if result.layer else 'whole claims'}\n"
        f"Method {result.method}, {record['scenarios']:,} scenarios, seed {record['seed']}."
    )


def headlines(result: ClaimsResult) -> Rows:
    views: dict[str, Figures] = {"Gross": result.gross}
    if result.net:
        views = {"Layer": result, **views, "Net": result.net}
    lines: dict[str, Callable[[Figures], Any]] = {
        "Paid": lambda f: f.paid,
        "Case reserves": lambda f: f.incurred - f.paid,
        "IBNeR": lambda f: f.ibner,
        "IBNyR": lambda f: f.ibnyr,
        "Ultimate": lambda f: f.ultimate.mean,
        "Best estimate": lambda f: f.best_estimate,
        "  its Monte Carlo error": lambda f: f.best_estimate_mcse,
    }
    if margin := result.gross.risk_margin:
        lines |= {
            "One-year SCR": lambda f: f.one_year and f.one_year.scr,
            "  its Monte Carlo error ": lambda f: f.one_year and f.one_year.scr_mcse,
            f"Risk margin ({margin.method}, {margin.regime} rules)": lambda f: (
                f.risk_margin and f.risk_margin.value
            ),
        }
    if result.gross.joint:
        lines["Joint SCR"] = lambda f: f.joint and f.joint.scr
        lines["Joint risk margin"] = lambda f: f.joint and f.joint.margin
    if adjustment := result.gross.risk_adjustment:
        name = f"IFRS 17 risk adjustment at {100 * adjustment.confidence_level.level:g}%"
        lines[name] = lambda f: f.risk_adjustment and f.risk_adjustment.confidence_level.value
    return [["", *views], *([name, *map(line, views.values())] for name, line in lines.items())]


def remarks(result: ClaimsResult) -> list[str]:
    found = list(result.notes)
    if margin := result.risk_margin:
        found.append(f"The SCR and the margin cover {margin.covers}.")
    if result.ceded and result.ceded.scr is not None:
        found.append("The layer's capital is its holder's. The cedant's relief is gross less net.")
    return found


def spreads(result: ClaimsResult) -> Rows:
    name = "The layer's whole cost" if result.layer else "The whole cost"
    return [
        [f"{name}, undiscounted", "Mean", "SD", "5%", "95%", "99.5%"],
        *(
            [name, law.mean, law.sd, law.q05, law.q95, law.q995]
            for name, law in (("At ultimate", result.ultimate), ("At one year", result.one_year))
            if law
        ),
    ]


def benchmarks(result: ClaimsResult) -> Rows:
    annual = result.record["layer"]["aad"] or result.record["layer"]["aal"]
    suffix = ", before annual terms" * bool(annual)
    methods: dict[str, Any] = {result.method.capitalize(): result}
    methods |= {_BENCHMARKS[name] + suffix: each for name, each in result.benchmarks.items()}
    return [
        ["By method", "IBNeR", "IBNyR", "IBNR"],
        *([name, m.ibner, m.ibnyr, m.ibner + m.ibnyr] for name, m in methods.items()),
    ]


def origins(figures: Figures) -> Rows:
    def row(name: str, claims: int, part: ClaimsOrigin | Figures) -> list[Any]:
        amounts = part.paid, part.incurred, part.ibner, part.ibnyr, part.best_estimate
        return [name, claims, *amounts, part.ultimate.sd]

    return [
        ["Origin", "Claims", "Paid", "Incurred", "IBNeR", "IBNyR", "Best estimate", "Ultimate SD"],
        *(row(each.origin, each.claims, each) for each in figures.origins),
        row("Total", sum(each.claims for each in figures.origins), figures),
    ]


def booked(found: Booked) -> Rows:
    return [
        ["Origin", "Booked IBNR", "Percentile", "Nearest scenario", "its IBNeR", "its IBNyR"],
        *(
            [o.origin, o.amount, o.percentile, near.ibnr, near.ibner, near.ibnyr]
            for o in found.origins
            for near in o.nearest[:1]
        ),
        ["Total", found.amount, found.percentile],
    ]


def backtest(cuts: tuple[Cut, ...]) -> Rows:
    def cells(f: Forecast) -> list[Any]:
        return [f.mean, f.q05, f.q95, f.outcome, f.percentile, "outside" if f.outside else "inside"]

    rows: Rows = [["Cut at", "Forecast", "5%", "95%", "Outcome", "Percentile", "90% band"]]
    rows += [["Incurred since"], *([str(cut.year), *cells(cut.to_date)] for cut in cuts)]
    if yearly := [[str(cut.year), *cells(cut.one_year)] for cut in cuts if cut.one_year]:
        rows += [["IBNR, a year on"], *yearly]
    return rows
