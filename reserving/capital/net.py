"""From a gross liability to a net provision: expenses, what is ceded, and reinsurers' default."""

from collections.abc import Collection, Iterable

import numpy as np

from reserving.capital.cession import CessionTerms
from reserving.capital.discounting.curve import Curve
from reserving.capital.liability import Law, Liability, Part
from reserving.capital.margins.cost import modified_duration
from reserving.capital.regulation import Regulation
from reserving.support.errors import money
from reserving.support.frozen import Frozen, Sentence
from reserving.support.messages import Message

_AMOUNTS_OF_PART = (
    *("best_estimate", "latest", "paid", "case_reserve", "ibnr", "ultimate", "next_year"),
    *("ultimate_sd", "one_year_sd", "scr_contribution", "benchmark"),
    *("payments", "expected_by_month"),
)


class NetFigures(Frozen):
    """A line's net figures. `best_estimate` is the gross one, plus expenses, less recoverables."""

    expenses: float
    ceded: float
    """The gross claims less the net ones."""
    default_adjustment: float
    """The adjustment for reinsurers' default, which is zero or less."""
    recoverables: float
    """What is ceded, after that adjustment."""
    best_estimate: float
    scr: float | None
    """Our model's SCR for the reserve risk of the net claims."""
    reserve_risk_margin: float | None
    """The margin on that SCR alone. The close adds default and operational risk."""
    warnings: tuple[Sentence, ...] = ()


def scaled(liability: Liability, share: float) -> Liability:
    """Give what a quota share leaves. Every figure scales exactly."""

    def times(amounts: Iterable[float] | None) -> tuple[float, ...] | None:
        return None if amounts is None else tuple(share * amount for amount in amounts)

    found: dict[str, object] = {}
    for name in (
        "best_estimate",
        "best_estimate_mcse",
        "case_reserve",
        "standard_scr",
        "scr",
        "scr_mcse",
    ):
        found[name] = (amount := getattr(liability, name)) and share * amount
    for name in ("payments", "later_scrs", "mean_path_scr", "cdr_sd"):
        found[name] = times(getattr(liability, name))
    for name in ("ultimate", "one_year"):
        law = getattr(liability, name)
        found[name] = law and Law(sd=share * law.sd, quantiles=times(law.quantiles) or ())
    if (path := liability.run_off) and (margin := liability.risk_margin):
        found["run_off"] = path.model_copy(update={key: times(part) for key, part in path})
        by_method = {method: share * value for method, value in margin.by_method.items()}
        found["risk_margin"] = margin.model_copy(
            update={"value": share * margin.value, "by_method": by_method}
        )
    found["parts"] = tuple(scaled_part(part, share) for part in liability.parts)
    return liability.model_copy(
        update=found | {"finer": (), "paid": {}, "incurred": {}, "joint": None}
    )


def scaled_part(part: Part, share: float) -> Part:
    """Give a share of an origin's amounts. A loss ratio is dropped, as premium may be ceded too."""
    found: dict[str, object] = {"loss_ratio": None}
    for name, amount in part:
        if isinstance(amount, tuple) and name in _AMOUNTS_OF_PART:
            found[name] = tuple(share * each for each in amount)
        elif amount is not None and name in _AMOUNTS_OF_PART:
            found[name] = share * amount
    return part.model_copy(update=found)


def about_net(warnings: Iterable[str], of_gross: Collection[str]) -> list[str]:
    """Mark the warnings that the net figures have and the gross ones do not."""
    found: list[str] = []
    for warning in warnings:
        if warning not in of_gross:
            message = Message.of(warning, "warning").prefixed("Net: ")
            message.brief = message.brief and f"After reinsurance: {message.brief}"
            found.append(message)
    return found


def expense_rate(gross: Liability, cover: CessionTerms) -> float:
    """Give the expenses per unit paid. Half a claim's work is done once it has a case reserve."""
    owed = sum(gross.payments)
    if owed <= 0:
        return 0.0
    return cover.expenses * (1 - float(np.clip((gross.case_reserve or 0) / owed, 0, 1)) / 2)


def net_figures(
    gross: Liability,
    net: Liability | None,
    cover: CessionTerms,
    curve: Curve,
    regulation: Regulation,
) -> NetFigures:
    """Work out a line's net figures. With no `net`, nothing is ceded."""
    kept, rules, warnings = net or gross, regulation.default, []
    ceded, adjustment = gross.best_estimate - kept.best_estimate, 0.0
    if ceded > 0 and cover.reinsurers:
        flows = np.append(gross.payments, np.negative(kept.payments))
        duration = modified_duration(flows, np.append(gross.times, kept.times), curve)
        adjustment = sum(
            rules.adjustment(each.share * ceded, duration, rules.probability(each.credit_step))
            for each in cover.reinsurers
        )
    if ceded > 0 and (unnamed := 1 - cover.named_share) > 1e-6:
        warnings.append(
            Message(
                f"No reinsurer is named for {unnamed:.0%} of what is ceded, so that part has no "
                "adjustment and no capital for default. List the reinsurers.",
                brief=f"Reinsurers are taken to be certain to pay {money(unnamed * ceded)}.",
            )
        )
    if ceded < 0 and gross.best_estimate > 0:
        warnings.append(
            Message(
                f"The net best estimate, {money(kept.best_estimate)}, is above the gross one, "
                f"{money(gross.best_estimate)}, so the recoverables are negative. Check that the "
                "two have the same tail, exclusions and priors.",
                effect=-ceded,
                brief="Claims are estimated to cost more after reinsurance than before it.",
            )
        )
    expenses, margin = expense_rate(gross, cover) * gross.best_estimate, kept.risk_margin
    return NetFigures(
        expenses=expenses,
        ceded=ceded,
        default_adjustment=adjustment,
        recoverables=ceded + adjustment,
        best_estimate=kept.best_estimate + expenses - adjustment,
        scr=kept.scr if gross.scr is not None else None,
        reserve_risk_margin=margin.value if gross.risk_margin and margin else None,
        warnings=tuple(warnings),
    )
