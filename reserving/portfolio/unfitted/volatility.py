"""The volatility that stands in for a fit."""

from collections.abc import Callable
from typing import Any, NamedTuple

from reserving.capital.terms import Terms
from reserving.options.values import parse_share
from reserving.support.errors import InputError
from reserving.tables.words import folded

# A larger one is far more likely to be a percentage without its sign.
_LARGEST = 2


class Volatility(NamedTuple):
    """A one-year coefficient of variation, and where it comes from."""

    value: float
    source: str

    @property
    def note(self) -> str:
        return (
            f"No model is fitted. The one-year law is lognormal, with a volatility of "
            f"{self.value:.1%}, {self.source}. The SCR runs off with the best estimate."
        )


def read_volatility(
    given: Any, terms: Terms, merz_wuthrich: Callable[[], float] | None = None
) -> Volatility:
    """Read a line's `volatility`. Only a triangle has a `merz_wuthrich` one."""
    choices = 'a share such as 0.12, or "standard-formula"'
    if merz_wuthrich:
        choices += ' or "merz-wuthrich"'
    if given is None:
        raise InputError(f"A line with no fit needs a volatility. Give {choices}.")
    name = "-".join(folded(str(given)).replace("_", " ").replace("-", " ").split())
    if name == "standard-formula":
        if terms.segment is None:
            raise InputError("The standard formula's volatility needs the line's --segment.")
        source = f"the standard formula's for {terms.segment.name}"
        return Volatility(terms.segment.reserve_sigma, source)
    if name == "merz-wuthrich" and merz_wuthrich:
        return Volatility(merz_wuthrich(), "which is Merz and Wüthrich's for its chain ladder")
    share = parse_share(given)
    if share is None or not 0 < share <= _LARGEST:
        raise InputError(f"volatility is {given!r}. Give {choices}.")
    return Volatility(share, "as stated")
