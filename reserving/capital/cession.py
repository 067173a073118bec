"""A line's reinsurance and claims-handling expenses, as the user states them."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from reserving.capital.regulation import Regulation
from reserving.options.net import Ceding
from reserving.options.values import parse_share
from reserving.support.errors import InputError, together
from reserving.support.frozen import Frozen

_ROUNDING = 1e-6
_KEYS = ("name", "share", "credit_step")
# A comma parts two entries only if a name follows it, since it may also be a decimal mark.
_BEFORE_A_NAME = re.compile(r"[,;]\s*(?=[^,;=:]+[=:])")


class NamedOrigins(NamedTuple):
    """The origins of a line, oldest first."""

    names: tuple[str, ...]
    place: Callable[[str], float | None]
    """It counts the origins before the start of a named period. What is no period gives None."""


class Reinsurer(Frozen):
    name: str
    share: float
    """The reinsurer's share of what the line cedes."""
    credit_step: int


class CessionTerms(Frozen):
    quota_share: float | tuple[float, ...] | None = None
    """The share ceded: of the line, or of each origin."""
    by_name: bool = False
    """Whether the origins' shares were given by name. A list gives them by position."""
    expenses: float = 0.0
    reinsurers: tuple[Reinsurer, ...] = ()

    @property
    def named_share(self) -> float:
        return math.fsum(reinsurer.share for reinsurer in self.reinsurers)

    def with_treaties(self, own: tuple[Reinsurer, ...]) -> "CessionTerms":
        """Add the reinsurers that treaties name. The line's own share what those leave unnamed."""
        if not own:
            return self
        left = max(1 - math.fsum(each.share for each in own), 0.0)
        others = (each.model_copy(update={"share": left * each.share}) for each in self.reinsurers)
        return self.model_copy(update={"reinsurers": (*own, *others)})


def read_cession(
    regulation: Regulation, other: str | None, origins: NamedOrigins | None, given: Ceding
) -> CessionTerms:
    """Check a cession. `other` names any other source of net figures, as "a net triangle"."""
    quota_share, expenses, *reinsurers = together(
        lambda: _quota_share(given.quota_share, origins),
        lambda: _share("--expenses", given.expenses or 0),
        *(lambda entry=entry: _reinsurer(entry, regulation) for entry in given.reinsurers),  # type: ignore[misc]
    )
    cover = CessionTerms(
        quota_share=quota_share,
        by_name=isinstance(quota_share, tuple) and _is_by_name(given.quota_share),
        expenses=expenses,
        reinsurers=tuple(reinsurers),
    )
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


def _is_by_name(given: Any) -> bool:
    return isinstance(given, Mapping) or (isinstance(given, str) and bool({*"=:"} & {*given}))


def _quota_share(given: Any, origins: NamedOrigins | None) -> float | tuple[float, ...] | None:
    if given is None:
        return None
    if _is_by_name(given):
        shares = _shares_by_name(given, origins)
    else:
        shares = _listed_shares(given, len(origins.names) if origins else 1)
    return shares if len(set(shares)) > 1 else shares[0]


def _shares_by_name(given: Any, origins: NamedOrigins | None) -> tuple[float, ...]:
    """Give each origin the share last named at or before it. Before the first, none is ceded."""
    if origins is None:
        raise InputError("Only a triangle takes a --quota-share by origin. Give one share.")
    if not (entries := _entries(given)):
        raise InputError("--quota-share names no origin. Give one share, or such as 2025=0.5.")
    from_place: dict[float, float] = {}
    for name, share in entries:
        if (place := origins.place(name)) is None:
            raise InputError(
                f"--quota-share names {name!r}, which is not an origin. Write it as the triangle "
                f"does: its origins run from {origins.names[0]} to {origins.names[-1]}."
            )
        if place % 1 and 0 < place < len(origins.names):
            raise InputError(
                f"--quota-share changes at {name}, which is inside origin "
                f"{origins.names[int(place)]}. Name a whole origin, or give --grain native if the "
                "file has shorter ones."
            )
        if place in from_place:
            raise InputError(f"--quota-share gives two shares from {name}. Keep one.")
        from_place[place] = _share(f"The --quota-share of {name}", share)
    shares = np.zeros(len(origins.names))
    for place in sorted(from_place):
        shares[np.arange(len(shares)) >= place] = from_place[place]
    return tuple(shares.tolist())


def _entries(given: Any) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(name).strip(), share) for name, share in given.items()]
    found = []
    for entry in _BEFORE_A_NAME.split(given.strip().strip("{}")):
        name, _, share = entry.replace(":", "=").partition("=")
        found.append((name.strip().strip("\"'"), share))
    return found


def _listed_shares(given: Any, origins: int) -> tuple[float, ...]:
    parts = given.split(",") if isinstance(given, str) else np.atleast_1d(given).tolist()
    # With two origins, "0,5%" could be either one share or two, so there it stays a list.
    if origins != 2 and parse_share(given) is not None:
        parts = [given]
    if len(parts) == 1:
        return (_share("--quota-share", parts[0]),)
    if len(parts) != origins:
        each = ""
        if origins > 1:
            each = f", or one for each of the {origins} origins, or name them, as in 2025=0.5"
        raise InputError(
            f"--quota-share lists {len(parts)} shares. Give one, with a decimal point{each}."
        )
    return tuple(_share("A share in --quota-share", part) for part in parts)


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
