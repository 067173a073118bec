"""A line's reinsurance and claims-handling expenses, as the user states them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from reserving.capital.regulation import Regulation
from reserving.options.net import Ceding
from reserving.options.values import parse_share
from reserving.support.errors import InputError, together
from reserving.support.frozen import Frozen

_ROUNDING = 1e-6
_KEYS = ("name", "share", "credit_step")


class Reinsurer(Frozen):
    name: str
    share: float
    """The reinsurer's share of what the line cedes."""
    credit_step: int


class CessionTerms(Frozen):
    quota_share: float | tuple[float, ...] | None = None
    """The share ceded: of the line, or of each origin."""
    expenses: float = 0.0
    reinsurers: tuple[Reinsurer, ...] = ()

    @property
    def named_share(self) -> float:
        return math.fsum(reinsurer.share for reinsurer in self.reinsurers)


def read_cession(
    regulation: Regulation, other: str | None, origins: int, given: Ceding
) -> CessionTerms:
    """Check a cession. `other` names any other source of net figures, as "a net triangle"."""
    quota_share, expenses, *reinsurers = together(
        lambda: _quota_share(given.quota_share, origins),
        lambda: _share("--expenses", given.expenses or 0),
        *(lambda entry=entry: _reinsurer(entry, regulation) for entry in given.reinsurers),  # type: ignore[misc]
    )
    cover = CessionTerms(quota_share=quota_share, expenses=expenses, reinsurers=tuple(reinsurers))
    if other and quota_share is not None:
        raise InputError(
            f"There is both {other} and a --quota-share, so the net is given twice. Keep one."
        )
    if reinsurers and not other and quota_share is None:
        raise InputError(
            "There are reinsurers, but nothing is ceded. Give a --quota-share or a --net triangle."
        )
    if cover.named_share > 1 + _ROUNDING:
        listed = ", ".join(f"{each.name} {each.share:g}" for each in reinsurers)
        raise InputError(
            f"The reinsurers' shares add up to {cover.named_share:g}, which exceeds 1: {listed}. "
            "Give each one's share of what is ceded."
        )
    return cover


def _share(what: str, given: Any) -> float:
    share = parse_share(given)
    if share is None or not 0 <= share <= 1:
        raise InputError(f"{what} is {str(given).strip()}. Give a share from 0 to 1: 30% is 0.3.")
    return share


def _quota_share(given: Any, origins: int) -> float | tuple[float, ...] | None:
    if given is None:
        return None
    parts = given.split(",") if isinstance(given, str) else np.atleast_1d(given).tolist()
    # With two origins, "0,5%" could be either one share or two, so there it stays a list.
    if origins != 2 and parse_share(given) is not None:
        parts = [given]
    if len(parts) == 1:
        return _share("--quota-share", parts[0])
    if len(parts) != origins:
        each = f", or one for each of the {origins} origins, oldest first" if origins > 1 else ""
        raise InputError(
            f"--quota-share lists {len(parts)} shares. Give one, with a decimal point{each}."
        )
    shares = tuple(_share("A share in --quota-share", part) for part in parts)
    return shares if len(set(shares)) > 1 else shares[0]


def _reinsurer(entry: Any, regulation: Regulation) -> Reinsurer:
    keys = (
        entry
        if isinstance(entry, Mapping)
        else dict(zip(_KEYS, str(entry).rsplit(":", 2), strict=False))
    )
    if set(keys) != set(_KEYS) or not str(keys["name"]).strip():
        raise InputError(
            f"The reinsurer {entry!r} needs a name, a share and a credit_step, and nothing else: "
            '--reinsurer A:1:2, or { name = "A", share = 1, credit_step = 2 } in a file.'
        )
    name, step = str(keys["name"]).strip(), str(keys["credit_step"]).strip()
    if step not in map(str, steps := range(len(regulation.default.probabilities))):
        raise InputError(
            f"The credit_step of reinsurer {name!r} is {step}. Give a whole number from 0, the "
            f"strongest, to {steps[-1]}."
        )
    share = _share(f"The share of reinsurer {name!r}", keys["share"])
    return Reinsurer(name=name, share=share, credit_step=int(step))
