"""Whether a quota share that is listed by position has slid along the origins."""

from collections.abc import Sequence

from reserving.capital.cession import CessionTerms
from reserving.portfolio.line_liability import LineLiability


def ceded_by_origin(cover: CessionTerms, origins: Sequence[str]) -> dict[str, float]:
    """Give each origin's share by its name. It is empty unless the origins' shares differ."""
    if not isinstance(cover.quota_share, tuple):
        return {}
    return dict(zip(origins, cover.quota_share, strict=True))


def slid_quota_share(old: LineLiability, cover: CessionTerms, origins: Sequence[str]) -> str | None:
    """Say how a list now gives an origin another share because the oldest origin has changed."""
    was = ceded_by_origin(old.cover, [part.name for part in old.gross.parts])
    now = ceded_by_origin(cover, origins)
    if cover.by_name or not was or not now or origins[0] == next(iter(was)):
        return None
    moved = next((name for name in now if was.get(name, now[name]) != now[name]), None)
    if moved is None:
        return None
    before = [0.0, *was.values()]
    changes = [
        f'"{n}" = {s:g}' for (n, s), last in zip(was.items(), before, strict=False) if s != last
    ]
    return (
        f"quota_share is a list, and the origins have moved under it: {moved} was {was[moved]:.0%} "
        f"ceded in the earlier close, and is now {now[moved]:.0%}. Give the shares by name, where "
        f"each holds until the next. The earlier close's were {{ {', '.join(changes)} }}."
    )
