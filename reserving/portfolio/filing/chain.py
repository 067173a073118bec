"""What a close takes from the one before it: the earlier estimates, and the opening balances."""

from reserving.portfolio.filing.claims_development import claims_development
from reserving.portfolio.filing.origin_years import EarlierClose, years_of
from reserving.portfolio.filing.roll_forward import Accounts, roll_forward
from reserving.portfolio.result import Close
from reserving.portfolio.totals.figures import Total
from reserving.portfolio.totals.together import entities_of


def in_chain(close: Close, previous: Close | None) -> Close:
    """Give the close with its history, its development tables and its roll-forwards."""
    if previous and (previous.valuation_date or "") > (close.valuation_date or "9999"):
        previous = None
    history = _history(previous, close.valuation_date) if previous else ()

    def completed(total: Total, entity: str | None) -> Total:
        if total.ifrs17 is None:
            return total
        now, rolled = _accounts(close, entity), None
        if previous and previous.total:
            rolled = roll_forward(_accounts(previous, entity), now)
        tables = {"roll_forward": rolled, "development": claims_development(now, history)}
        return total.model_copy(update={"ifrs17": total.ifrs17.model_copy(update=tables)})

    return close.model_copy(
        update={
            "history": history,
            "total": close.total and completed(close.total, None),
            "entities": {name: completed(total, name) for name, total in close.entities.items()},
        }
    )


def _history(previous: Close, day: str | None) -> tuple[EarlierClose, ...]:
    """Add the last close to its own history, unless it was blocked or this one restates it."""
    if previous.total is None or (day and previous.valuation_date == day):
        return previous.history
    last = EarlierClose(valuation_date=previous.valuation_date, lines=years_of(previous.holdings))
    return (*previous.history, last)


def _accounts(close: Close, entity: str | None) -> Accounts:
    """Give an entity's accounts or, with no entity, the group's."""
    holdings, total = close.holdings, close.total
    if entity is not None:
        holdings, total = entities_of(holdings).get(entity, {}), close.entities.get(entity)
    return Accounts(holdings, total, close.ifrs17, close.regulation, close.valuation_date)
