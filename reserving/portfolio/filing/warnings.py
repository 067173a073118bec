"""What a firm should know before it files a close's figures."""

from collections.abc import Iterator, Mapping

from reserving.capital import Curve
from reserving.portfolio.filing.figures import Ifrs17Basis
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.totals.figures import Total
from reserving.portfolio.totals.together import Rules, entities_of
from reserving.support.messages import Message


def filing_warnings(
    holdings: Mapping[str, LineLiability], rules: Rules, total: Total, ifrs17: Ifrs17Basis
) -> Iterator[str]:
    if total.not_filed:
        brief = "There is no risk margin to file, as some lines have no regulatory class."
        if rules.regime_doubt:
            brief = "There is no risk margin to file, as the close has no date to pick its rules."
        yield Message(total.not_filed, topic="not-filed", brief=brief)
    formula = total.standard_formula
    if formula and formula.without_premium and not formula.reserve_risk_only:
        yield (
            f"The standard formula has no premium risk for {', '.join(formula.without_premium)}. "
            "Give each its `premium_volume`, or 0 if it is in run-off."
        )
    if total.filed and rules.capital == "undertaking-specific":
        yield from _without_own_volatility(holdings, rules)
    methods = {margin.method for h in holdings.values() if (margin := h.kept.risk_margin)}
    if rules.capital == "model" and "percentage" in methods:
        yield Message(
            "The margin to file rests on the percentage method, which is a comparison only. "
            "Choose another `margin` before you file.",
            brief="The risk margin is only an indication, and is not fit to be filed.",
        )
    yield from _about_curves(holdings, rules, ifrs17)


def filing_notes(holdings: Mapping[str, LineLiability]) -> Iterator[str]:
    if unfitted := [
        name for name, line in holdings.items() if line.gross.one_year and not line.gross.ultimate
    ]:
        yield (
            f"For IFRS 17, the whole run-off of {', '.join(unfitted)} is taken as lognormal, with "
            "the one-year volatility on what is still owed in each year."
        )
    if assumed := [
        name
        for name, line in holdings.items()
        if line.premium_volume
        and line.cover.reinsurers
        and line.cover.quota_share is None
        and line.gross_premium_volume is None
    ]:
        yield (
            f"For default risk, the premium of {', '.join(assumed)} is taken to be ceded as the "
            "reserves are. Give `gross_premium_volume` if it is not."
        )


def _without_own_volatility(holdings: Mapping[str, LineLiability], rules: Rules) -> Iterator[str]:
    for name, line in holdings.items():
        if line.is_annuity:
            continue
        objection: str | None = "it needs a triangle of net paid amounts"
        if line.own_volatility:
            segment = rules.regulation.segments[str(line.segment)]
            objection = line.own_volatility.objection(segment, rules.regulation)
        if objection:
            yield Message(
                f"{name}: the margin to file takes the standard sigma, since the "
                f"undertaking-specific method does not apply: {objection}.",
                brief=f"{name}: the risk margin uses the market's volatility, not the firm's own.",
            )


def _about_curves(
    holdings: Mapping[str, LineLiability], rules: Rules, ifrs17: Ifrs17Basis
) -> Iterator[str]:
    def curves_in(lines: Mapping[str, LineLiability]) -> int:
        curves = [line.discounting.basic for line in lines.values()]
        return len({(curve.maturities, curve.spots) for curve in curves})

    if rules.curve is None and max(map(curves_in, entities_of(holdings).values())) > 1:
        yield Message(
            "The margin must be discounted on the curve of the accounts' currency, and each line "
            "takes its own instead. Give that curve as `rates` at the top of the file.",
            brief="The risk margin is not discounted at the rates of the accounts' currency.",
        )
    last = max(max(line.gross.times) for line in holdings.values())
    curves = {
        "The curve at the top of the file": rules.curve,
        "The curve of [ifrs17]": Curve.from_dict(ifrs17.curve) if ifrs17.curve else None,
    }
    for name, curve in curves.items():
        if curve and curve.maturities and curve.maturities[-1] < last:
            yield Message(
                f"{name} ends at {curve.maturities[-1]:g} years, and claims are paid for "
                f"{last:.0f}. Its last rate is used for the rest. Extend it.",
                brief="The latest payments are discounted at an assumed rate.",
            )
